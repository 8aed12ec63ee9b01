//! The event loop. It holds no rule of forwarding, of a medium or of an application.

use cachewave_node::{Face, NodeId};
use cachewave_program::{Blame, News};
use cachewave_results::Run;
use cachewave_scheduler::{Due, Time};

use super::events::{Event, Message, Timer};
use super::failures::Failures;
use super::network::Network;
use super::stop::StopRule;
use super::walks::Walks;
use super::{Pulse, RunError};
use crate::apps::arrivals::{Arrivals, Asker};
use crate::apps::consumer::{Consumers, Try};
use crate::apps::pushers::Pushers;
use crate::forwarder::Input;
use crate::measure::{Backlog, TIME_LIMIT};
use crate::media::radio::{Notice, Radio};

/// A run's [`Pulse`] beats after so many events.
pub const EVENTS_PER_BEAT: u32 = 1 << 10;

/// The parts of a run.
pub struct Dispatcher<'a, const PLAIN: bool> {
    pub network: Network<'a, PLAIN>,
    pub arrivals: Arrivals,
    pub consumers: Consumers,
    pub pushers: Option<Pushers>,
    pub failures: Failures,
    pub stop: StopRule,
    /// Those who ask one request at a time, and when their last was issued, while its copy is on its way to a cache.
    pub held_back: Vec<(Asker, Time)>,
    pub walks: Option<Walks>,
    pub is_over: bool,
}

impl<const PLAIN: bool> Dispatcher<'_, PLAIN> {
    /// Schedules the first events. At equal times, measuring begins first and requests come last.
    pub fn start(&mut self) {
        match self.stop.warmup_end() {
            Some(Time::ZERO) => self.begin_measuring(),
            Some(time) => self.network.wiring.calendar.schedule(time, Event::BeginMeasuring),
            None => {}
        }
        if let Some(due) = self.stop.due() {
            self.network.wiring.calendar.schedule(due, Event::StopIssuing);
            self.consumers.end_retries_at(due);
        }
        self.consumers.start(&mut self.network);
        self.failures.start(&mut self.network.wiring.calendar);
        if let Some((radio, mut air)) = self.network.wiring.on_air(&mut self.network.meter) {
            radio.start(&mut air);
        }
        if let Some(pushers) = &mut self.pushers {
            for node in (0..self.failures.graph.nodes() as u32).map(NodeId) {
                pushers.begin_again(node, &mut self.network);
            }
        }
        self.arrivals.start(&mut self.network.wiring.calendar);
        self.stop_if_dry();
        if !PLAIN && self.network.programs.is_some() {
            self.network.with_programs(|stage| stage.tell_all(&mut News::Start));
            self.empty_inbox();
        }
    }

    pub fn run(mut self, pulse: Pulse<'_>) -> Result<Run, RunError> {
        while !self.advance(EVENTS_PER_BEAT)? {
            self.beat(pulse)?;
        }
        self.finish()
    }

    pub fn beat(&self, pulse: Pulse<'_>) -> Result<(), RunError> {
        let goes_on = pulse(self.stop.progress(self.now(), self.consumers.issued_by_users()));
        if goes_on { Ok(()) } else { Err(RunError::Interrupted) }
    }

    /// Lets `act` call on users' parts, any of which may end the run.
    pub fn guard<T>(&mut self, act: impl FnOnce(&mut Self) -> T) -> Result<T, RunError> {
        Blame::catch(|| act(self)).map_err(|blame| {
            RunError::Program(blame.message(self.now(), |node| self.network.meter.site().node_name(node)))
        })
    }

    /// Ends the run where it stands, and gives its figures.
    pub fn finish(mut self) -> Result<Run, RunError> {
        self.guard(Self::stop_issuing)?;
        let mut events = self.network.wiring.calendar.fired();
        self.network.with_programs(|stage| {
            events -= stage.context.state.expiries.alarms;
            stage.context.state.is_ending = true;
            stage.tell_all(&mut News::End);
        });
        self.check_programs()?;
        let (now, backlog) = (self.now(), self.backlog(self.now()));
        let Network { wiring, mut meter, .. } = self.network;
        if let Some(radio) = wiring.radio() {
            radio.wind_up(now, &mut meter);
        }
        let issued = self.consumers.issued_by_users();
        Blame::catch(|| meter.summarise(now, backlog, wiring.links.ports(), issued, events))
            .map_err(|blame| RunError::Program(blame.message(now, |node| node.to_string())))?
    }

    pub fn replay(mut self, events: u64, pulse: Pulse<'_>) -> Result<bool, RunError> {
        while self.network.wiring.calendar.fired() < events {
            if self.advance(EVENTS_PER_BEAT)? || self.network.meter.has_seen_enough() {
                return Ok(true);
            }
            self.beat(pulse)?;
        }
        Ok(false)
    }

    /// Handles up to `events` events, and says whether the run is over.
    pub fn advance(&mut self, events: u32) -> Result<bool, RunError> {
        if !PLAIN && self.network.programs.is_some() {
            self.guard(|run| run.take_events::<true>(events))?
        } else {
            self.guard(|run| run.take_events::<false>(events))?
        }
    }

    /// The loop. It is compiled apart for runs whose packets go through a node `BY_STAGES`, for programs to hear.
    #[inline(never)]
    fn take_events<const BY_STAGES: bool>(&mut self, events: u32) -> Result<bool, RunError> {
        for _ in 0..events {
            if self.is_over {
                break;
            }
            match self.network.wiring.calendar.pop_soon() {
                // The commonest event is handled here.
                Some(&Event::Link(arrival)) => {
                    self.tick()?;
                    self.network.arrive::<BY_STAGES>(&arrival);
                }
                Some(&event) => self.handle(event)?,
                None => self.take_any()?,
            }
            if !self.network.wiring.inbox.is_empty() {
                self.empty_inbox();
            }
        }
        self.check_programs()?;
        Ok(self.is_over)
    }

    #[inline(never)]
    fn take_any(&mut self) -> Result<(), RunError> {
        match self.network.wiring.calendar.pop() {
            Some(Due::Event(&event)) => self.handle(event)?,
            Some(Due::Timer(timer)) => self.expire(timer)?,
            None => self.is_over = true,
        }
        Ok(())
    }

    /// Fails if a program has ended the run.
    pub fn check_programs(&self) -> Result<(), RunError> {
        let fault = self.network.programs.as_ref().and_then(|programs| programs.state.fault.clone());
        fault.map_or(Ok(()), |fault| Err(RunError::Program(fault)))
    }

    #[inline(always)]
    pub fn now(&self) -> Time {
        self.network.wiring.calendar.now()
    }

    /// Tells the meter the time, before an event is handled.
    #[inline(always)]
    pub fn tick(&mut self) -> Result<(), RunError> {
        if self.network.meter.tick(self.now()) { self.sample() } else { Ok(()) }
    }

    #[cold]
    fn sample(&mut self) -> Result<(), RunError> {
        if self.now() > TIME_LIMIT {
            return Err(RunError::TimeLimit);
        }
        let Network { forwarder, wiring, meter, .. } = &mut self.network;
        forwarder.account_for_expiries(wiring.calendar.now(), wiring, meter);
        while let Some(time) = self.network.meter.sample_due(self.now()) {
            let backlog = self.backlog(time);
            self.network.meter.sample(backlog);
        }
        Ok(())
    }

    fn backlog(&mut self, time: Time) -> Backlog {
        let Network { forwarder, wiring, .. } = &mut self.network;
        let queued = wiring.links.queued(time) + wiring.radio().map_or(0, Radio::queued);
        Backlog { pit_entries: forwarder.sweep(time) as u64, queued, window: self.consumers.mean_window() }
    }

    #[inline(never)]
    fn handle(&mut self, event: Event) -> Result<(), RunError> {
        self.tick()?;
        match event {
            Event::Link(arrival) => {
                if let Some((node, port)) =
                    self.network.wiring.links.arrive(&arrival, &mut self.network.meter)
                {
                    self.network.forward(node, Input::Packet(Face::link(port), arrival.packet));
                }
            }
            Event::Port(free) => {
                let Network { wiring, meter, .. } = &mut self.network;
                wiring.links.port_is_free(free, &mut wiring.calendar, meter);
            }
            Event::Ask(asker) => self.ask(asker)?,
            Event::Consumer(event) => self.consumers.handle(event, &mut self.network),
            Event::Radio(event) => {
                if let Some((radio, mut air)) = self.network.wiring.on_air(&mut self.network.meter) {
                    radio.handle(event, &self.network.forwarder, &mut air);
                }
            }
            Event::Failure(event) => self.handle_failure(event),
            Event::Program(event) => self.network.with_programs(|stage| stage.handle_event(event)),
            Event::BeginMeasuring => self.begin_measuring(),
            Event::StopIssuing => self.stop_issuing(),
        }
        Ok(())
    }

    #[inline(never)]
    fn expire(&mut self, timer: Timer) -> Result<(), RunError> {
        self.tick()?;
        match timer {
            Timer::Patience(request) => self.consumers.patience_runs_out(request, &mut self.network),
            Timer::Copy => self.copy_is_over(),
            Timer::Review => {
                self.network.with_programs(|stage| stage.tell_expiries());
                let Network { forwarder, wiring, meter, .. } = &mut self.network;
                forwarder.review(wiring.calendar.now(), wiring, meter);
            }
            Timer::Expiry => self.network.with_programs(|stage| {
                stage.context.state.expiries.alarms += 1;
                stage.tell_expiries();
            }),
            Timer::Program { instance, token } => {
                self.network.with_programs(|stage| {
                    stage.tell_owner(instance as usize, None, &mut News::Timer(token))
                });
            }
            Timer::Transfer(transfer) => {
                if let Some((radio, mut air)) = self.network.wiring.on_air(&mut self.network.meter) {
                    radio.complete(transfer, &mut air);
                }
            }
        }
        Ok(())
    }

    /// Delivers the messages in the order they were posted. What one of them sets off is delivered
    /// before the next, as if it had been a call.
    #[inline(never)]
    pub fn empty_inbox(&mut self) {
        let mut ordered = 0;
        loop {
            let inbox = &mut self.network.wiring.inbox;
            if inbox.len() > ordered + 1 {
                inbox[ordered..].reverse();
            }
            let Some(&message) = inbox.last() else { return };
            ordered = inbox.len() - 1;
            inbox.truncate(ordered);
            match message {
                Message::Answer(answer) if !PLAIN && Face::app(answer.want) == Face::NOBODY => {
                    self.copy_is_over()
                }
                Message::Answer(answer) => self.consumers.answer(&answer, &mut self.network),
                Message::Ended { node, asker, issued_at } => self.request_ended(node, asker, issued_at),
                Message::Stored(node, name) => self.network.forward(node, Input::Stored(name)),
                Message::Produced(node, name) => self.with_pushers(|pushers, _| pushers.hear(node, name)),
                Message::Radio(ref notice) => self.hear(notice),
                _ if PLAIN => {}
                Message::Order(number) => self.issue_order(number),
                Message::RoutesChanged(node) => self.network.forward(node, Input::RoutesChanged),
                Message::Parcel(id, progress) => self.hear(&Notice::Parcel(id, progress)),
                Message::Fault => self.is_over = true,
            }
        }
    }

    fn hear(&mut self, notice: &Notice) {
        match *notice {
            Notice::Input(node, input) => self.network.forward(node, input),
            Notice::Met { node, peer } => {
                self.network.forward(node, Input::FaceUp(Face::radio(peer)));
                self.with_pushers(|pushers, host| pushers.meet(node, peer, host));
                self.network.with_programs(|stage| stage.check_face(node, Face::radio(peer)));
            }
            Notice::Parted { node, peer } => {
                self.network.forward(node, Input::FaceDown(Face::radio(peer)));
                self.with_pushers(|pushers, _| pushers.part(node, peer));
                self.network.with_programs(|stage| stage.check_face(node, Face::radio(peer)));
            }
            Notice::Arriving(node, key) => {
                let now = self.now();
                for (want, nonce) in self.network.forwarder.wants(node, key, now) {
                    self.consumers.first_byte_arrives(Try { want, nonce }, now);
                }
            }
            Notice::Pushed { from, to, name } => {
                self.with_pushers(|pushers, network| {
                    for victim in pushers.replaced_by(to, name, network) {
                        network.forward(to, Input::Displaced { victim, by: name });
                    }
                    network.forward(to, Input::Pushed { name, requests: pushers.count(from, name) });
                });
            }
            Notice::Parcel(id, progress) => {
                self.network.with_programs(|stage| stage.parcel_advances(id, progress))
            }
            Notice::Idle(node) => self.with_pushers(|pushers, host| pushers.push_next(node, host)),
            Notice::Room => self.with_pushers(|pushers, host| pushers.resume(host)),
        }
    }

    #[inline(always)]
    pub(super) fn with_pushers(&mut self, act: impl FnOnce(&mut Pushers, &mut Network<'_, PLAIN>)) {
        if let Some(pushers) = self.pushers.as_mut().filter(|_| !PLAIN) {
            pushers.keep_up(self.network.wiring.calendar.now());
            act(pushers, &mut self.network);
        }
    }
}
