//! What a node does about packets that were not addressed to it alone.

use cachewave_node::strategy::Orders;
use cachewave_node::{Face, Flags, Key, NodeId, Nonce, Packet};

use super::pending::Which;
use super::stores::{Passage, Waiters};
use super::{Faces, Forwarder, Turn};
use crate::probe::Probe;
use crate::{Cause, Closing};

impl Forwarder {
    /// Sends `interest` on a face that the strategy has chosen.
    #[inline(always)]
    pub(super) fn send_chosen(
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        interest: Packet,
        orders: &mut Orders,
    ) {
        if face == Face::BROADCAST {
            turn.faces.broadcast(turn.at, interest, std::mem::take(&mut orders.wait), turn.probe);
        } else {
            turn.faces.send(turn.at, face, interest, turn.probe);
        }
    }

    /// Whether `node` has a use for the Data of `key` that goes to another node: it may cache it, or has broadcast for it.
    pub fn overhears(&self, node: NodeId, key: Key) -> bool {
        self.stores.overhears(node)
            || self.pits.get(node, key).is_some_and(|entry| entry.asked.is_pending_on(Face::BROADCAST))
    }

    /// Another node has broadcast an Interest that this one has had before, so this one need not.
    #[inline(never)]
    pub(super) fn duplicate_is_heard(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        nonce: Nonce,
    ) {
        if turn.faces.call_off(turn.at, key, Some(nonce), turn.probe).is_some() {
            self.leave_to_others(turn, key, nonce);
            self.reconsider(turn, key, Which::Stranded);
        }
    }

    /// Data has come for a name that the node may be about to broadcast for. If it answers that very Interest, then that
    /// has got through by another way, and the Data is on its way back there.
    #[inline(never)]
    pub(super) fn data_is_heard(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, data: &Packet) {
        let is_due = self
            .pits
            .get(turn.at, data.key())
            .is_some_and(|entry| entry.asked.is_pending_on(Face::BROADCAST));
        while is_due && let Some(nonce) = turn.faces.call_off(turn.at, data.key(), None, turn.probe) {
            if nonce == data.nonce {
                self.leave_to_others(turn, data.key(), nonce);
            }
        }
    }

    /// The node has not broadcast the Interest with `nonce` after all, and so will not relay its Data. It does stay for an
    /// Interest that has gone out on a link too, or that it carries.
    fn leave_to_others(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key, nonce: Nonce) {
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        let was_all =
            entry.asked.pending().map(|sent| (sent.face, sent.nonce)).eq([(Face::BROADCAST, nonce)]);
        let wait = entry
            .waits(turn.now)
            .find(|wait| wait.nonce == nonce && !wait.may_be_carried && !wait.face.is_app());
        if let Some(face) = wait.map(|wait| wait.face).filter(|_| was_all) {
            entry.asked.face_down(Face::BROADCAST);
            self.stop_waiting(turn, key, face, Closing::Unsatisfied);
        }
    }

    /// Nobody at the node waits for `data`. If it was overheard, the insertion policy may be offered it.
    #[inline(never)]
    pub(super) fn unsolicited(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        data: &Packet,
    ) {
        let (at, key) = (turn.at, data.key());
        let is_offered = data.flags.has(Flags::BROADCAST)
            && self.stores.overhears(at)
            && self.routing.may_cache(at, key)
            && !self.stores.holds(at, key.name, turn.now);
        if is_offered {
            let above_may_cache = self.routing.may_cache_behind(face, key, turn.faces);
            if self.stores.offer(
                turn,
                data,
                Some(Passage { from: face, above_may_cache, to: Waiters::Nobody }),
            ) {
                return self.tell_neighbours(turn, key.name, None);
            }
        }
        turn.probe.lost(at, data, Cause::Unsolicited);
    }
}
