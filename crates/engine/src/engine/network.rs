//! The network as the applications and the radios see it: only through their own traits.

use cachewave_cache::{ContentStore, Name};
use cachewave_node::{AppId, EntryId, Face, Key, NodeId, Nonce, Packet, WantId};
use cachewave_scheduler::Time;
use smallvec::SmallVec;

use super::context::Context;
use super::events::{Event, Message, Timer};
use super::stage::Stage;
use super::wiring::Wiring;
use crate::apps::arrivals::Asker;
use crate::apps::consumer::{Answer, ConsumerEvent, Host, RequestKey};
use crate::apps::pushers::PushHost;
use crate::forwarder::{Forwarder, Input};
use crate::measure::Meter;
use crate::media::links::Arrival;
use crate::media::radio::{Radio, Received, Wishes};
use crate::probe::{BitsBySource, Probe};
use crate::programs::Programs;

/// Everything below the applications.
pub struct Network<'a, const PLAIN: bool> {
    pub forwarder: Forwarder,
    pub wiring: Wiring<PLAIN>,
    pub meter: Meter<'a, PLAIN>,
    pub programs: Option<Box<Programs>>,
}

impl<'a, const PLAIN: bool> Network<'a, PLAIN> {
    /// Lets `act` call the programs, if there are any, and then tells them what has changed in the caches.
    #[inline(always)]
    pub fn with_programs(&mut self, act: impl FnOnce(&mut Stage<'_, 'a, PLAIN>)) {
        if !PLAIN && let Self { forwarder, wiring, meter, programs: Some(programs) } = self {
            let Programs { roster, state } = &mut **programs;
            let stage = &mut Stage { roster, context: Context { forwarder, wiring, meter, state } };
            act(stage);
            stage.tell_cache_changes();
            stage.context.state.in_hand = None;
        }
    }

    /// A packet reaches the end of its link. It goes through the node `BY_STAGES` if the run has programs.
    #[inline(always)]
    pub fn arrive<const BY_STAGES: bool>(&mut self, arrival: &Arrival) {
        let Some((at, port)) = self.wiring.links.arrive(arrival, &mut self.meter) else { return };
        if BY_STAGES {
            return self.stage(at, &Input::Packet(Face::link(port), arrival.packet));
        }
        let Self { forwarder, wiring, meter, .. } = self;
        forwarder.receive(wiring.calendar.now(), (at, Face::link(port)), &arrival.packet, wiring, meter);
    }

    #[inline(always)]
    fn stage(&mut self, at: NodeId, input: &Input) {
        self.with_programs(
            #[inline(always)]
            |stage| stage.handle(at, input),
        );
    }

    #[inline(never)]
    fn forward_by_stages(&mut self, at: NodeId, input: Input) {
        self.stage(at, &input);
    }

    /// Hands the forwarder an input. Each call inlines the pipelines, so only the busiest callers use it.
    #[inline(always)]
    fn forward_inline(&mut self, at: NodeId, input: Input) {
        if !PLAIN && self.programs.is_some() {
            // A copy, or the compiler would put every run's input on the stack for the sake of this call.
            return self.forward_by_stages(at, input.rebuilt());
        }
        self.forwarder.handle(self.wiring.calendar.now(), at, input, &mut self.wiring, &mut self.meter);
    }

    /// The same, for all other callers.
    #[inline(never)]
    pub fn forward(&mut self, at: NodeId, input: Input) {
        self.forward_inline(at, input);
    }
}

impl Wishes for Forwarder {
    fn awaited(&self, node: NodeId, key: Key, now: Time) -> Option<EntryId> {
        self.awaited(node, key, now)
    }

    fn keys_of_user(&self, node: NodeId, name: Name) -> [Key; 2] {
        self.keys_of_user(node, name)
    }

    fn overhears(&self, node: NodeId, key: Key) -> bool {
        self.overhears(node, key)
    }
}

impl<const PLAIN: bool> Host for Network<'_, PLAIN> {
    const PLAIN: bool = PLAIN;

    #[inline(always)]
    fn now(&self) -> Time {
        self.wiring.calendar.now()
    }

    fn schedule(&mut self, time: Time, event: ConsumerEvent) {
        self.wiring.calendar.schedule(time, Event::Consumer(event));
    }

    fn call_for_request(&mut self, asker: Asker) {
        self.wiring.calendar.schedule(self.now(), Event::Ask(asker));
    }

    fn set_deadline(&mut self, request: RequestKey, deadline: Option<Time>) {
        match deadline {
            Some(time) => self.wiring.calendar.set_timer(time, Timer::Patience(request)),
            None => self.wiring.calendar.cancel(&Timer::Patience(request)),
        }
    }

    #[inline(always)]
    fn probe(&mut self) -> &mut impl Probe {
        &mut self.meter
    }

    #[inline(always)]
    fn express(&mut self, node: NodeId, want: WantId, interest: Packet) -> Option<Answer> {
        self.forward_inline(node, Input::Packet(Face::app(want), interest));
        match self.wiring.inbox.last() {
            Some(&Message::Answer(answer)) if answer.packet.nonce == interest.nonce => {
                self.wiring.inbox.pop();
                Some(answer)
            }
            _ => None,
        }
    }

    fn withdraw(&mut self, node: NodeId, want: WantId, name: Name) {
        self.forward(node, Input::Withdrawn(Face::app(want), name));
    }

    fn offer(&mut self, node: NodeId, name: Name, nonce: Nonce) {
        if self.forwarder.offer(self.now(), node, (name, nonce), &mut self.wiring, &mut self.meter) {
            self.wiring.inbox.push(Message::Stored(node, name));
        }
    }

    #[inline(always)]
    fn ended(&mut self, node: NodeId, asker: Asker, issued_at: Time) {
        self.wiring.inbox.push(Message::Ended { node, asker, issued_at });
    }

    fn is_up(&self, node: NodeId) -> bool {
        self.forwarder.is_up(node)
    }

    fn holds(&self, app: AppId, node: NodeId, name: Name) -> bool {
        self.forwarder.user_looks_in_own_cache(node, name)
            && self.forwarder.stores().holds_for(app, node, name, self.now())
    }

    #[inline(always)]
    fn received(&self, node: NodeId, name: Name) -> BitsBySource {
        let Some(radio) = self.wiring.radio() else { return BitsBySource::default() };
        let Received { from_caches, from_producers } =
            radio.received(self.now(), node, name, &self.forwarder);
        BitsBySource { cache: from_caches, producer: from_producers, ..BitsBySource::default() }
    }

    fn may_lose(&self, node: NodeId) -> bool {
        self.wiring.radio().is_some_and(Radio::contends)
            || !self.wiring.links.ports().is_empty() && self.forwarder.may_lose(node, &self.wiring)
    }
}

impl<const PLAIN: bool> PushHost for Network<'_, PLAIN> {
    fn store(&self, node: NodeId) -> Option<&ContentStore> {
        self.forwarder.stores().get(node)
    }

    fn weight(&self, node: NodeId, name: Name) -> u64 {
        self.forwarder.stores().content_weight(node, name)
    }

    fn holds(&self, node: NodeId, name: Name) -> bool {
        self.forwarder.stores().holds(node, name, self.now())
    }

    fn in_reach(
        &mut self,
        node: NodeId,
        candidates: &[NodeId],
        accept: impl Fn(NodeId) -> bool,
    ) -> SmallVec<[NodeId; 4]> {
        self.wiring.radio().map(|radio| radio.reach().among(node, candidates, accept)).unwrap_or_default()
    }

    fn can_talk(&self, a: NodeId, b: NodeId) -> bool {
        self.wiring.radio().is_some_and(|radio| radio.can_talk(a, b))
    }

    fn is_busy(&self, node: NodeId) -> bool {
        self.wiring.radio().is_some_and(|radio| radio.is_receiving(node))
            || self.forwarder.has_app_waiting(node, self.now())
    }

    fn may_have_room(&self) -> bool {
        self.wiring.radio().is_some_and(Radio::may_have_room)
    }

    fn has_room(&mut self, from: NodeId, to: NodeId) -> bool {
        let now = self.now();
        self.wiring.radio.as_mut().is_some_and(|radio| radio.has_room([from, to], now))
    }

    fn call_when_idle(&mut self, node: NodeId) {
        if let Some((radio, mut air)) = self.wiring.on_air(&mut self.meter) {
            radio.report_idle(node, &mut air);
        }
    }

    fn call_when_room(&mut self) {
        if let Some(radio) = &mut self.wiring.radio {
            radio.report_room();
        }
    }

    fn push(&mut self, from: NodeId, to: NodeId, name: Name) {
        if let Some((radio, mut air)) = self.wiring.on_air(&mut self.meter) {
            radio.push(from, to, name, &mut air);
        }
    }
}
