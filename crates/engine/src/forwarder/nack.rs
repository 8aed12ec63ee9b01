//! The Nack pipeline, and what becomes of an Interest that has nowhere left to go.

use cachewave_cache::Name;
use cachewave_node::{Face, Kind, Packet, Reason, Waiting};
use smallvec::SmallVec;

use crate::engine::Engine;

type Waits = SmallVec<[Waiting; 2]>;

impl Engine<'_> {
    /// Refuses an Interest that has no PIT record.
    #[cold]
    pub(super) fn nack(&mut self, node: u32, face: Face, interest: Packet, reason: Reason) {
        self.send::<false>(
            node,
            face,
            Packet::new(Kind::Nack(reason), interest.name, interest.nonce, interest.group),
            None,
        );
    }

    #[inline(never)]
    pub(crate) fn incoming_nack(&mut self, node: u32, face: Face, nack: Packet, reason: Reason) {
        let now = self.now();
        let Some(entry) = self.pits.live(node, nack.name, now) else { return };
        if reason.is_final() {
            entry.sent.clear();
            return Waits::from_slice(&entry.waiting)
                .iter()
                .for_each(|waiting| self.refuse(node, nack.name, waiting, reason));
        }
        let Some(sent) = entry.sent.iter_mut().find(|sent| sent.face == face && sent.nonce == nack.nonce)
        else {
            return;
        };
        sent.refused = Some(reason);
        self.reconsider(node, nack.name, false);
    }

    /// Asks the strategy again about the waits on `name` that nothing is pending for. With `all`, as
    /// when there is a new face, it asks about the others too.
    pub(crate) fn reconsider(&mut self, node: u32, name: Name, all: bool) {
        let now = self.now();
        let Some(entry) = self.pits.live(node, name, now) else { return };
        let mut waits = Waits::from_slice(&entry.waiting);
        if all {
            // The newest has the longest to wait, so it speaks for the others.
            waits.reverse();
        }
        for waiting in waits {
            let Some(entry) = self.pits.live(node, name, now) else { return };
            let still_waits = entry.waiting.iter().any(|other| other.nonce == waiting.nonce);
            if still_waits && (all || !entry.is_pending_for(waiting.barred_face(name))) {
                self.forward_or_refuse(node, name, waiting);
            }
        }
    }

    /// Sends the Interest of `waiting` where the strategy says, and refuses it if no answer can come.
    #[inline(never)]
    pub(super) fn forward_or_refuse(&mut self, node: u32, name: Name, waiting: Waiting) {
        let mut chosen = std::mem::take(&mut self.forwarder.chosen);
        let refusal = self.choose(node, name, &waiting, &mut chosen);
        chosen.drain(..).for_each(|face| self.outgoing_interest::<false>(node, face, name, &waiting));
        self.forwarder.chosen = chosen;
        if let Some(reason) = refusal {
            self.refuse(node, name, &waiting, reason);
        }
    }

    fn refuse(&mut self, node: u32, name: Name, waiting: &Waiting, reason: Reason) {
        // A patient Interest waits for whoever comes next. Its user's stays even after a hard
        // refusal, which keeps the bits received so far.
        let is_patient = self.is_patient(waiting.group);
        if is_patient && reason <= Reason::NoRoute {
            return;
        }
        if !(is_patient && waiting.face.is_user()) {
            self.stop_waiting(node, name, waiting.face);
        }
        self.send::<false>(node, waiting.face, waiting.answer(Kind::Nack(reason), name), None);
    }

    /// Takes `face` off the entry for `name`, and says whether nobody waits on it now.
    pub(crate) fn stop_waiting(&mut self, node: u32, name: Name, face: Face) -> bool {
        let now = self.now();
        self.pits
            .live(node, name, now)
            .into_iter()
            .for_each(|entry| entry.waiting.retain(|waiting| waiting.face != face));
        self.pits.live(node, name, now).is_none()
    }

    /// The name that the PIT of `node` files its own user's Interest under.
    pub(crate) fn user_pit_name(&self, node: u32, name: Name) -> Name {
        name.with_detour(self.forwarder.has_waypoints && self.world.strategy.waypoint(name) != Some(node))
    }
}
