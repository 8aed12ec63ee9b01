//! A packet's way through a node that has programs: they hear it between the forwarder's stages.

use std::panic::{AssertUnwindSafe, catch_unwind};

use cachewave_node::strategy::Attempt;
use cachewave_node::{Behind, Face, Key, Kind, NodeId, Packet, Reason, Sent, Source};
use cachewave_program::host::{Hook, Host, cause_of, fail};
use cachewave_program::{Data, Fate, Handling, Interest, Nack, News};
use cachewave_scheduler::Duration;
use smallvec::SmallVec;

use super::context::Context;
use super::events::{Event, Message, ProgramEvent, Timer};
use crate::forwarder::{Admission, Found, Input, Onward};
use crate::probe::Probe;
use crate::programs::{Next, Paused, Roster, Watched};
use crate::{Cause, Happening};

/// The programs, and all that their hooks may act on.
pub struct Stage<'n, 'a, const PLAIN: bool> {
    pub roster: &'n mut Roster,
    pub context: Context<'n, 'a, PLAIN>,
}

/// Whether a packet simply goes on.
#[inline(always)]
fn is_unhindered(handling: &Handling) -> bool {
    handling.fate == Fate::Passed && handling.delay == Duration::ZERO
}

/// Calling hooks.
impl<const PLAIN: bool> Stage<'_, '_, PLAIN> {
    /// Tells those who hear the node `at`, in turn.
    #[inline(always)]
    pub fn tell(&mut self, at: NodeId, news: &mut News<'_>) {
        for place in self.roster.places(at) {
            self.tell_one(self.roster.hearer(place), Some(at), news);
            if news.is_settled() {
                break;
            }
        }
    }

    /// Calls one hook. What happens to a controller may be at no node.
    #[inline(always)]
    pub fn tell_one(&mut self, instance: usize, at: Option<NodeId>, news: &mut News<'_>) {
        self.guard(instance, at, |roster, context| {
            let at = at.unwrap_or_default();
            roster.instances[instance].hear(context, at, news);
            if let News::Interest(interest) | News::Miss(interest) = news
                && interest.handling.redirects.iter().any(|&face| !context.may_use(at, face))
            {
                fail("redirected an Interest to a face that is gone, or that the node never had".to_owned());
            }
        });
    }

    /// Lets `act` act as `instance`. If it does not return, the run ends.
    #[inline(always)]
    pub fn guard(
        &mut self,
        instance: usize,
        at: Option<NodeId>,
        act: impl FnOnce(&mut Roster, &mut Context<'_, '_, PLAIN>),
    ) {
        let state = &mut *self.context.state;
        if state.fault.is_some() {
            return;
        }
        state.current = instance;
        state.watchdog.hook_begins();
        if let Err(unwound) = catch_unwind(AssertUnwindSafe(|| act(self.roster, &mut self.context))) {
            self.end_run(at, &cause_of(&*unwound));
        }
    }

    #[cold]
    fn end_run(&mut self, at: Option<NodeId>, cause: &str) {
        let Context { wiring, meter, state, .. } = &mut self.context;
        let title = self.roster.title(state.seats[state.current].table);
        let place =
            at.map_or_else(String::new, |node| format!(" at node `{}`", meter.site().node_name(node.0)));
        state.fault = Some(format!("at {} s, {title}{place} {cause}", wiring.calendar.now().secs()));
        wiring.inbox.push(Message::Fault);
    }

    #[inline(always)]
    fn wants(&self, hook: Hook) -> bool {
        self.context.state.hearing.wants(hook)
    }

    #[inline(always)]
    fn is_heard(&self, at: NodeId) -> bool {
        !self.roster.places(at).is_empty()
    }

    /// What programs note and measure from now on belongs to the request of `packet`.
    #[inline(always)]
    fn take_in_hand(&mut self, packet: &Packet) {
        self.context.state.in_hand = Some((packet.name, packet.nonce));
    }
}

/// The pipelines.
impl<const PLAIN: bool> Stage<'_, '_, PLAIN> {
    /// Does what `Forwarder::handle` does.
    #[inline(always)]
    pub fn handle(&mut self, at: NodeId, input: &Input) {
        self.tell_expiries();
        match *input {
            Input::Packet(face, ref packet) => {
                self.take_in_hand(packet);
                match packet.kind {
                    Kind::Interest => self.interest(at, face, *packet),
                    Kind::Data(source) if self.wants(Hook::Data) => self.data(at, face, *packet, source),
                    Kind::Data(_) => self.take_data(at, face, *packet, None),
                    Kind::Nack(reason) => self.nack(at, face, *packet, reason),
                }
            }
            Input::Withdrawn(face, _) => {
                self.context.wiring.held.forget_own(face);
                self.context.forward(at, *input);
            }
            _ => self.context.forward(at, *input),
        }
    }

    #[inline(always)]
    fn view(&self, face: Face, interest: &Packet) -> Interest {
        let now = self.context.now();
        Interest::new(
            face,
            interest,
            interest.expires(now) - now,
            self.context.state.labels.fields(interest.label),
        )
    }

    #[inline(always)]
    fn interest(&mut self, at: NodeId, face: Face, mut packet: Packet) {
        self.context.wiring.held.forget_own(face);
        let mut view = self.view(face, &packet);
        if self.wants(Hook::Interest) && self.context.forwarder.is_up(at) {
            self.tell(at, &mut News::Interest(&mut view));
            self.context.relabel(&mut packet, &view.fields);
        }
        if is_unhindered(&view.handling) {
            self.look_up(at, face, packet, &mut view);
        } else {
            self.decide(Paused { at, face, packet, next: Next::LookUp, handling: view.handling });
        }
    }

    /// `view` has the redirects so far.
    #[inline(always)]
    fn look_up(&mut self, at: NodeId, face: Face, mut packet: Packet, view: &mut Interest) {
        let found = self.context.controls(at).look_up(face, &packet);
        self.tell_cache_changes();
        match found {
            Found::TurnedAway => {}
            Found::Answer(source) => self.answer(at, face, &packet, source),
            Found::Nothing(onward) => {
                if self.wants(Hook::Miss) {
                    self.tell(at, &mut News::Miss(view));
                    self.context.relabel(&mut packet, &view.fields);
                }
                if is_unhindered(&view.handling) {
                    self.pass_on(at, face, &packet, onward, &view.handling.redirects);
                } else {
                    let handling = std::mem::take(&mut view.handling);
                    self.decide(Paused { at, face, packet, next: Next::PassOn(onward), handling });
                }
            }
        }
    }

    #[inline(never)]
    fn answer(&mut self, at: NodeId, face: Face, interest: &Packet, source: Source) {
        let mut packet = interest.answer(Kind::Data(source));
        let (asked, mut view) =
            (self.view(face, interest), Data::new(packet.name, None, source, 0, Default::default()));
        view.waiting.push(asked.face());
        if source == Source::Cache {
            self.tell(at, &mut News::Hit(&asked, &mut view));
        } else {
            view.delay(self.context.forwarder.routing().serving_delay(at, packet.name));
            self.tell(at, &mut News::Produced(&asked, &mut view));
        }
        self.context.relabel(&mut packet, &view.fields);
        if is_unhindered(&view.handling) {
            self.context.controls(at).answer(face, packet);
        } else {
            self.decide(Paused { at, face, packet, next: Next::Leave, handling: view.handling });
        }
    }

    #[inline(always)]
    fn pass_on(&mut self, at: NodeId, face: Face, interest: &Packet, onward: Onward, redirects: &[Face]) {
        self.context.controls(at).pass_on(face, interest, onward, redirects);
        let expires = interest.expires(self.context.now());
        if self.context.state.expiries.is_near(expires) {
            let key = Key { name: interest.name, leg: onward.leg };
            self.watch(Watched { expires, nonce: interest.nonce, node: at, key, face });
        }
    }

    #[inline(never)]
    fn watch(&mut self, wait: Watched) {
        let is_heard = self.is_heard(wait.node) || self.context.state.strategy_listens;
        let is_watched = is_heard && wait.expires > self.context.now();
        if is_watched && self.context.state.expiries.watch(wait) {
            self.context.wiring.calendar.set_timer(wait.expires, Timer::Expiry);
        }
    }

    /// Adds the faces that wait for `answer`, and gives the Interest that went out on the `face` that it came from.
    #[inline(always)]
    fn find_waits(
        &self,
        at: NodeId,
        face: Face,
        answer: &Packet,
        waiting: &mut SmallVec<[Option<Face>; 2]>,
    ) -> Option<Attempt> {
        let (now, entry) = (self.context.now(), self.context.forwarder.pits().get(at, answer.key())?);
        for wait in entry.waits(now) {
            waiting.push(Some(wait.face).filter(|face| !face.is_app()));
        }
        let is_answered = |nonce| matches!(answer.kind, Kind::Data(_)) || nonce == answer.nonce;
        let by_broadcast =
            || entry.asked.sent_on(Face::BROADCAST).filter(|_| matches!(face.behind(), Behind::Radio(_)));
        let sent = entry.asked.sent_on(face).or_else(by_broadcast);
        let sent = sent.filter(|sent| now < sent.expires && is_answered(sent.nonce))?;
        Some(Attempt::new(at, now, answer.name, &Sent { face, ..*sent }))
    }

    #[inline(never)]
    fn data(&mut self, at: NodeId, face: Face, mut packet: Packet, source: Source) {
        let fields = self.context.state.labels.fields(packet.label);
        let mut view = Data::new(packet.name, Some(face), source, packet.hops, fields);
        view.round_trip =
            self.find_waits(at, face, &packet, &mut view.waiting).map(|attempt| attempt.elapsed);
        self.tell(at, &mut News::Data(&mut view));
        self.context.relabel(&mut packet, &view.fields);
        if is_unhindered(&view.handling) {
            self.take_data(at, face, packet, view.handling.keep);
        } else {
            self.decide(Paused { at, face, packet, next: Next::Enter, handling: view.handling });
        }
    }

    #[inline(always)]
    fn take_data(&mut self, at: NodeId, face: Face, data: Packet, keep: Option<bool>) {
        if self.context.state.strategy_listens {
            self.tell_strategy(at, face, &data);
        }
        let admission = match keep {
            None => Admission::ByPolicy,
            Some(true) if self.context.forwarder.stores().get(at).is_some() => Admission::Kept,
            Some(_) => Admission::Refused,
        };
        self.context.controls(at).take_data(face, data, admission);
    }

    #[inline(never)]
    fn tell_strategy(&mut self, at: NodeId, face: Face, answer: &Packet) {
        if let Some(attempt) = self.find_waits(at, face, answer, &mut SmallVec::new()) {
            match answer.kind {
                Kind::Nack(reason) => self.context.forwarder.strategy().refused(&attempt, reason),
                _ => self.context.forwarder.strategy().answered(&attempt),
            }
        }
    }

    #[inline(never)]
    fn nack(&mut self, at: NodeId, face: Face, packet: Packet, reason: Reason) {
        let mut view = Nack::new(packet.name, face, reason);
        view.round_trip =
            self.find_waits(at, face, &packet, &mut view.waiting).map(|attempt| attempt.elapsed);
        self.tell(at, &mut News::Nack(&mut view));
        self.decide(Paused { at, face, packet, next: Next::Enter, handling: view.handling });
    }

    /// Discards a packet, holds it, or lets it go on.
    #[inline(never)]
    pub fn decide(&mut self, paused: Paused) {
        if paused.handling.fate == Fate::Discarded {
            return self.context.note_lost(&paused, Cause::Program);
        }
        if paused.handling.delay == Duration::ZERO {
            return self.resume(paused);
        }
        let (until, Context { wiring, meter, .. }) =
            (self.context.now() + paused.handling.delay, &mut self.context);
        let packet = paused.packet.kind.into();
        meter.step(paused.at, paused.packet.name, paused.nonce(), || Happening::Delayed { packet, until });
        let key = wiring.held.insert(paused);
        wiring.calendar.schedule(until, Event::Program(ProgramEvent::Release(key)));
    }

    /// Takes a packet into its next stage.
    #[inline(never)]
    pub fn resume(&mut self, paused: Paused) {
        if paused.nonce().is_some() {
            self.take_in_hand(&paused.packet);
        }
        let Paused { at, face, packet, next, mut handling } = paused;
        // A face may have gone during a delay.
        handling.redirects.retain(|&face| self.context.wiring.works(at, face));
        match (handling.fate, next) {
            (Fate::Refused, _) => {
                let mut controls = self.context.controls(at);
                controls.expect_loops();
                controls.answer(face, packet.answer(Kind::Nack(Reason::Declined)));
            }
            (Fate::Answered, _) => {
                self.context.controls(at).produce(&packet);
                self.answer(at, face, &packet, Source::Producer);
            }
            (_, Next::LookUp) => {
                let mut view = self.view(face, &packet);
                view.handling.redirects = handling.redirects;
                self.look_up(at, face, packet, &mut view);
            }
            (_, Next::PassOn(onward)) => self.pass_on(at, face, &packet, onward, &handling.redirects),
            (_, Next::Leave) => self.context.controls(at).answer(face, packet),
            (_, Next::Enter) if matches!(packet.kind, Kind::Data(_)) => {
                self.take_data(at, face, packet, handling.keep)
            }
            (_, Next::Enter) => {
                if self.context.state.strategy_listens {
                    self.tell_strategy(at, face, &packet);
                }
                self.context.forward(at, Input::Packet(face, packet));
            }
            (_, Next::Store) => {
                self.context.controls(at).take_push(face, packet, handling.keep != Some(false))
            }
        }
    }
}
