//! All that programs hear besides a passing packet.

use cachewave_node::strategy::Attempt;
use cachewave_node::{Face, Kind, NodeId, Nonce, Packet};
use cachewave_program::host::Host;
use cachewave_program::{Data, Expiry, Neighbour, News};
use cachewave_scheduler::Time;
use rustc_hash::FxHashSet;

use super::context::Context;
use super::events::{ProgramEvent, Timer};
use super::stage::Stage;
use crate::Cause;
use crate::forwarder::{CacheChange, Faces};
use crate::media::parcel::{ParcelId, Progress};
use crate::media::radio::Radio;
use crate::probe::Probe;
use crate::programs::{Contents, Next, ParcelOutcome, Paused, Watched};

impl<const PLAIN: bool> Stage<'_, '_, PLAIN> {
    /// Tells every instance, in the order of their tables.
    pub fn tell_all(&mut self, news: &mut News<'_>) {
        for instance in 0..self.roster.instances.len() {
            self.tell_owner(instance, None, news);
            self.tell_cache_changes();
        }
    }

    /// Tells one instance of what concerns it alone, and happens `at` a node or else at its own.
    #[inline(never)]
    pub fn tell_owner(&mut self, instance: usize, at: Option<NodeId>, news: &mut News<'_>) {
        self.tell_one(instance, at.or(self.context.state.seats[instance].node), news);
    }

    /// Tells those who hear a node of what is rare enough not to need a copy of its own of the calling code.
    #[inline(never)]
    fn announce(&mut self, at: NodeId, news: &mut News<'_>) {
        self.tell(at, news);
    }

    #[inline(always)]
    pub fn tell_cache_changes(&mut self) {
        if let Some(first) = self.context.forwarder.next_cache_change() {
            self.tell_cache_changes_from(first);
        }
    }

    #[inline(never)]
    fn tell_cache_changes_from(&mut self, first: CacheChange) {
        let mut next = Some(first);
        while let Some((at, name, removal)) = next {
            match removal {
                None => self.tell(at, &mut News::Stored(name)),
                Some(why) => self.tell(at, &mut News::Evicted(name, why)),
            }
            next = self.context.forwarder.next_cache_change();
        }
    }

    /// Tells of the waits that run out now. Whatever touches a PIT at this instant might clear them away, so this comes first.
    #[inline(always)]
    pub fn tell_expiries(&mut self) {
        if self.context.now() >= self.context.state.expiries.next() {
            self.find_expiries();
        }
    }

    #[inline(never)]
    fn find_expiries(&mut self) {
        let (now, Context { forwarder, wiring, state, .. }) = (self.context.now(), &mut self.context);
        let is_watched = |node| state.strategy_listens || !self.roster.places(node).is_empty();
        let due = state.expiries.take_due(now, forwarder.pits(), is_watched);
        match state.expiries.next() {
            Time::NEVER => wiring.calendar.cancel(&Timer::Expiry),
            next => wiring.calendar.set_timer(next, Timer::Expiry),
        }
        for wait in due {
            self.tell_expiry(wait);
        }
    }

    fn tell_expiry(&mut self, Watched { expires, node, key, face, .. }: Watched) {
        let Some(entry) = self.context.forwarder.pits().get(node, key) else { return };
        let Some(nonce) = entry.wait_ending(face, expires).map(|wait| wait.nonce) else { return };
        let own = entry.asked.pending().filter(|sent| sent.nonce == nonce && sent.expires <= expires);
        let mut attempts: Vec<Attempt> =
            own.map(|sent| Attempt::new(node, expires, key.name, sent)).collect();
        attempts.reverse();
        for attempt in &attempts {
            self.context.forwarder.strategy().timed_out(attempt);
        }
        let expiry = Expiry::new(key.name, face, attempts.iter().map(|attempt| attempt.face).collect());
        self.context.state.in_hand = Some((key.name, nonce));
        self.announce(node, &mut News::Expired(&expiry));
        self.context.state.in_hand = None;
    }

    pub fn handle_event(&mut self, event: ProgramEvent) {
        match event {
            ProgramEvent::Crossing(crossing) => {
                let Context { wiring, meter, .. } = &mut self.context;
                let (id, progress) = wiring.links.cross(crossing, &mut wiring.calendar, *meter);
                self.parcel_advances(id, progress);
            }
            ProgramEvent::Release(key) => {
                self.tell_expiries();
                if let Some(paused) = self.context.wiring.held.take(key) {
                    self.resume(paused);
                }
            }
            ProgramEvent::Tidy => self.tidy_labels(),
        }
    }

    /// Between two events, every packet is in a PIT, on a medium or being delayed.
    fn tidy_labels(&mut self) {
        let (now, Context { forwarder, wiring, state, .. }) = (self.context.now(), &mut self.context);
        let mut in_use = FxHashSet::default();
        let work = wiring.visit_under_way(|packet| in_use.extend([packet.label.id]));
        in_use.extend(wiring.radio().into_iter().flat_map(Radio::data_under_way).map(|data| data.label.id));
        in_use.extend(
            forwarder.pits().entries().flat_map(|(.., entry)| entry.waits(now)).map(|wait| wait.label.id),
        );
        let nodes = if wiring.radio().is_some() { forwarder.routing().graph().nodes() } else { 0 };
        state.labels.keep_only(&in_use, work + nodes + forwarder.pits().capacity());
    }

    pub fn parcel_advances(&mut self, id: ParcelId, progress: Progress) {
        match self.context.state.parcels.advance(id, progress) {
            None => {}
            Some(ParcelOutcome::Departed { sender, node, message, departure }) => {
                self.tell_owner(sender, Some(node), &mut News::Sent(&message, departure));
            }
            Some(ParcelOutcome::Arrived(at, face, Contents::Message(message))) => {
                for &(metric, amount) in &message.counts {
                    let measure = self.context.meter.own_figures().way_of_counting(metric);
                    self.context
                        .try_measure(Some(at), metric, measure, amount)
                        .unwrap_or_else(|cause| self.context.meter.warn(&format!("a message {cause}")));
                }
                let from = Neighbour::new(self.context.wiring.peer(face), face);
                self.announce(at, &mut News::Message(from, &message));
            }
            Some(ParcelOutcome::Arrived(at, face, Contents::Data(name, source))) => {
                let mut view = Data::pushed(name, face, source);
                view.waiting = self.context.waiting(at, name).into();
                self.announce(at, &mut News::Data(&mut view));
                let packet = Packet { hops: view.hops(), ..Packet::new(Kind::Data(source), name, Nonce(0)) };
                self.decide(Paused { at, face, packet, next: Next::Store, handling: view.handling });
            }
        }
    }

    /// Tells of `face` if it has come up or gone down.
    pub fn check_face(&mut self, at: NodeId, face: Face) {
        let (now, Context { wiring, state, .. }) = (self.context.now(), &mut self.context);
        let works = wiring.works(at, face);
        if state.sightings.see(now, (at, face), wiring.is_lasting(at, face), works) {
            let neighbour = Neighbour::new(wiring.peer(face), face);
            self.announce(at, &mut if works { News::FaceUp(neighbour) } else { News::FaceDown(neighbour) });
        }
    }

    /// `node` has gone down or come up, and its faces with it.
    pub fn node_changes(&mut self, node: NodeId) {
        if self.context.is_up(node) {
            self.announce(node, &mut News::Recovered);
        } else {
            for paused in self.context.wiring.held.take_all(|paused| paused.at == node) {
                self.context.note_lost(&paused, Cause::Failure);
            }
            self.announce(node, &mut News::Failed);
        }
        for (peer, face) in self.context.faces(node) {
            self.check_face(node, face);
            self.check_face(peer, face.reverse(node));
        }
    }
}
