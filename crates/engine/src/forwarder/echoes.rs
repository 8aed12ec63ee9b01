//! What one node's turn sets off at another, with no packet between them.

use cachewave_node::{Face, Key, NodeId, Nonce, Packet, Scope, Verdict};
use cachewave_scheduler::Time;

use super::pending::Which;
use super::{Faces, Forwarder, Turn};
use crate::probe::Probe;

/// News for the entry of `node` under `key`. It is heard when the present turn is over.
pub(super) enum Echo {
    /// The Interest that went out on `face` was dropped at its hop limit. Its user is told nothing, but
    /// the requests that have joined it may have hops to spare.
    OutOfHops { node: NodeId, key: Key, face: Face, nonce: Nonce },
    /// The neighbour on `face` has gained the content.
    Gained { node: NodeId, key: Key, face: Face },
    /// The entry was caught in a [knot](super::knots), and has been made strict.
    Untie { node: NodeId, key: Key },
}

impl Echo {
    /// For the neighbour whose `interest` came in on `face`.
    pub fn out_of_hops(turn: &Turn<'_, impl Faces, impl Probe>, face: Face, interest: &Packet) -> Self {
        Self::OutOfHops {
            node: turn.faces.peer(face),
            key: interest.key(),
            face: face.reverse(turn.at),
            nonce: interest.nonce,
        }
    }
}

impl Forwarder {
    #[inline(never)]
    pub(super) fn hear_echoes(&mut self, now: Time, faces: &mut impl Faces, probe: &mut impl Probe) {
        while let Some(echo) = self.echoes.pop_front() {
            match echo {
                Echo::OutOfHops { node, key, face, nonce } => {
                    let turn = &mut Turn { now, at: node, faces, probe };
                    self.refused(turn, key, (face, nonce), Verdict::OutOfHops, Scope::ThatNonce);
                }
                Echo::Gained { node, key, face } => {
                    self.ask_anew(&mut Turn { now, at: node, faces, probe }, key, face)
                }
                Echo::Untie { node, key } => {
                    self.reconsider(&mut Turn { now, at: node, faces, probe }, key, Which::Stranded)
                }
            }
        }
    }
}
