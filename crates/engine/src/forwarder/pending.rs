//! When a waiting Interest is sent, and when it is refused.

use cachewave_cache::Name;
use cachewave_node::{Face, Key, Kind, Packet, Reason, Waiting};
use smallvec::SmallVec;

use super::{Faces, Forwarder, Turn};
use crate::probe::Probe;

type Waits = SmallVec<[Waiting; 2]>;

impl Forwarder {
    #[inline(never)]
    pub(super) fn incoming_nack(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        nack: Packet,
        reason: Reason,
    ) {
        let key = nack.key();
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        if reason.is_final() {
            entry.sent.clear();
            for waiting in Waits::from_slice(&entry.waiting) {
                self.refuse(turn, key, &waiting, reason);
            }
        } else if let Some(sent) =
            entry.sent.iter_mut().find(|sent| sent.face == face && sent.nonce == nack.nonce)
        {
            sent.refused = Some(reason);
            self.reconsider(turn, key, false);
        }
    }

    pub(super) fn face_up(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, _face: Face) {
        let mut keys = Vec::new();
        self.pits.pending(turn.at, turn.now, &mut keys);
        for (_, key) in keys {
            self.reconsider(turn, key, true);
        }
    }

    /// What was asked of a neighbour that is gone can be asked of another.
    pub(super) fn face_down(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face) {
        let mut keys = Vec::new();
        self.pits.pending(turn.at, turn.now, &mut keys);
        for (_, key) in keys {
            let Some(entry) = self.pits.live(turn.at, key, turn.now) else { continue };
            let before = entry.sent.len();
            entry.sent.retain(|sent| sent.face != face);
            if entry.sent.len() < before {
                self.reconsider(turn, key, false);
            }
        }
    }

    pub(super) fn withdraw(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face, name: Name) {
        for key in Key::both(name) {
            if self.stop_waiting(turn, key, face) {
                turn.faces.cancel(turn.at, key, turn.probe);
            }
        }
    }

    /// Asks the strategy again about the waits on `key` that nothing is pending for. With `all`, as
    /// when there is a new face, it asks about the others too.
    fn reconsider(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key, all: bool) {
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        let mut waits = Waits::from_slice(&entry.waiting);
        if all {
            // The newest has the longest to wait, so it speaks for the others.
            waits.reverse();
        }
        for waiting in waits {
            let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
            let still_waits = entry.waiting.iter().any(|other| other.nonce == waiting.nonce);
            if still_waits && (all || !entry.is_pending_for(waiting.barred_face(key))) {
                self.forward_or_refuse(turn, key, waiting);
            }
        }
    }

    /// Sends the Interest of `waiting` where the strategy says, and refuses it if no answer can come.
    #[inline(never)]
    pub(super) fn forward_or_refuse(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        waiting: Waiting,
    ) {
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        let chosen = self.routing.choose(turn, key, &waiting, entry, &self.stores);
        let (at, expires, nonce) = (turn.now, waiting.expires, waiting.nonce);
        entry.sent.extend(chosen.iter().map(|&face| cachewave_node::Sent {
            face,
            at,
            expires,
            nonce,
            refused: None,
        }));
        let refusals = entry.sent.iter().filter_map(|sent| sent.refused);
        let refusal = (!entry.is_pending_for(waiting.barred_face(key)))
            .then(|| refusals.fold(Reason::NoRoute, Reason::max));
        for &face in &chosen {
            self.outgoing_interest(turn, face, key, &waiting);
        }
        self.routing.recycle(chosen);
        if let Some(reason) = refusal {
            self.refuse(turn, key, &waiting, reason);
        }
    }

    fn refuse(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        waiting: &Waiting,
        reason: Reason,
    ) {
        // A carried Interest waits for whoever comes next. Its application's stays even after a hard
        // refusal, which keeps the bits received so far.
        if waiting.may_be_carried && reason <= Reason::NoRoute {
            return;
        }
        if !(waiting.may_be_carried && waiting.face.is_app()) {
            self.stop_waiting(turn, key, waiting.face);
        }
        turn.answer(waiting.face, waiting.answer(Kind::Nack(reason), key), None);
    }

    /// Takes `face` off the entry for `key`, and says whether nobody waits on it now.
    fn stop_waiting(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key, face: Face) -> bool {
        if let Some(entry) = self.pits.live(turn.at, key, turn.now) {
            entry.waiting.retain(|waiting| waiting.face != face);
        }
        self.pits.live(turn.at, key, turn.now).is_none()
    }
}
