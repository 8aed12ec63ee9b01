//! The forwarder of one node, a stage at a time, and what programs may change in it.

use cachewave_cache::Name;
use cachewave_node::{Face, FirstStep, Kind, Packet, Source};
use cachewave_program::Removal;
use cachewave_scheduler::Duration;

use super::interest::{answer_at_once, produce};
use super::repeats::{NEW, Repeats};
use super::{Admission, Faces, Forwarder, Found, Onward, Turn};
use crate::probe::Probe;

/// Each method leaves the forwarder whole, so that anything may come between two of them.
pub struct Controls<'a, F, P> {
    pub(super) forwarder: &'a mut Forwarder,
    pub(super) turn: Turn<'a, F, P>,
}

impl<F: Faces, P: Probe> Controls<'_, F, P> {
    /// The first stage of an Interest. [`answer`](Self::answer) or [`pass_on`](Self::pass_on) is the second.
    #[inline(always)]
    pub fn look_up(mut self, face: Face, interest: &Packet) -> Found {
        self.forwarder.find_answer(&mut self.turn, face, interest)
    }

    /// Takes note that the node answers `interest` as a producer, though it is none.
    pub fn produce(mut self, interest: &Packet) {
        produce(&mut self.turn, interest.name, interest.nonce, NEW);
    }

    /// Sends Data or a Nack back for an Interest that is in no PIT.
    #[inline(always)]
    pub fn answer(mut self, face: Face, answer: Packet) {
        if self.forwarder.deliveries.is_some() && answer.kind == Kind::Data(Source::Producer) {
            return self.forwarder.deliver(&mut self.turn, face, answer);
        }
        answer_at_once(&mut self.turn, face, answer);
    }

    /// Enters an Interest in the PIT, and sends it on the `redirects`, or with none where the strategy says.
    #[inline(always)]
    pub fn pass_on(mut self, face: Face, interest: &Packet, mut onward: Onward, redirects: &[Face]) {
        if !redirects.is_empty() {
            self.expect_loops();
            self.forwarder.routing.redirect(redirects);
            onward.first_step = FirstStep::None;
        }
        self.forwarder.content_store_miss(&mut self.turn, face, interest, onward);
        if !redirects.is_empty() {
            self.forwarder.routing.redirect(&[]);
        }
        self.hear_echoes();
    }

    /// The Data pipeline.
    #[inline(always)]
    pub fn take_data(mut self, face: Face, data: Packet, admission: Admission) {
        let (now, at) = (self.turn.now, self.turn.at);
        let is_kept_unasked =
            admission == Admission::Kept && self.forwarder.pits.live(at, data.key(), now).is_none();
        self.forwarder.incoming_data(&mut self.turn, face, data, admission);
        if is_kept_unasked && self.forwarder.is_up(at) && self.forwarder.stores.keep(&mut self.turn, &data) {
            self.forwarder.answer_from_store(&mut self.turn, data.name);
        }
        self.hear_echoes();
    }

    /// Takes in Data that a program has pushed.
    pub fn take_push(mut self, face: Face, data: Packet, is_kept: bool) {
        if self.forwarder.is_up(self.turn.at) {
            self.forwarder.incoming_pushed_data(&mut self.turn, face, data, is_kept);
            self.hear_echoes();
        }
    }

    /// Puts `name` into the cache, and says whether it is new there. If so, [`Input::Stored`](super::Input::Stored) must follow.
    pub fn store(mut self, name: Name) -> bool {
        let item = self.forwarder.stores.item(self.turn.at, name);
        self.forwarder.is_up(self.turn.at) && self.forwarder.stores.store(&mut self.turn, &item, None)
    }

    pub fn evict(mut self, name: Name) -> bool {
        self.forwarder.stores.displace(&mut self.turn, name, name, Removal::Program)
    }

    pub fn set_pinned(mut self, name: Name, is_pinned: bool) -> bool {
        self.forwarder.stores.set_pinned(&mut self.turn, name, is_pinned)
    }

    pub fn resize(mut self, capacity: u64) -> bool {
        self.forwarder.stores.resize(&mut self.turn, capacity)
    }

    /// [`Input::RoutesChanged`](super::Input::RoutesChanged) must follow.
    pub fn set_next_hops(mut self, catalog: u8, faces: Option<&[Face]>) {
        self.expect_loops();
        self.forwarder.routing.set_next_hops(self.turn.at, catalog, faces);
    }

    pub fn set_serving(mut self, catalog: u8, delay: Option<Duration>) {
        self.expect_loops();
        self.forwarder.routing.set_serving(self.turn.at, catalog, delay);
    }

    /// From now on an Interest may come to a node twice. Until a program leaves the best routes or causes a Nack, a
    /// run that had no need to watch for that saves the work.
    pub fn expect_loops(&mut self) {
        let Forwarder { repeats, pits, .. } = &mut *self.forwarder;
        repeats.get_or_insert_with(|| Repeats::of_waits(pits, self.turn.now));
    }

    #[inline(always)]
    fn hear_echoes(self) {
        if !self.forwarder.echoes.is_empty() {
            self.forwarder.hear_echoes(self.turn.now, self.turn.faces, self.turn.probe);
        }
    }
}
