//! The event loop. It holds no rule of forwarding, of a medium or of an application.

use cachewave_node::{Face, NodeId};
use cachewave_program::{Blame, News};
use cachewave_results::Run;
use cachewave_scheduler::{Due, Time};

use super::events::{Event, Message, Timer};
use super::failures::Failures;
use super::network::Network;
use super::stop::StopRule;
use super::{Pulse, RunError};
use crate::apps::arrivals::{Arrivals, Asker};
use crate::apps::consumer::{Consumers, Try};
use crate::apps::pushers::Pushers;
use crate::forwarder::Input;
use crate::measure::{Backlog, TIME_LIMIT};
use crate::media::links::Arrival;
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
            match self.network.wiring.calendar.pop() {
                // The commonest event is handled here, unless a sample is due first.
                Some(Due::Event(&Event::Link(arrival))) => {
                    if self.network.meter.tick(self.now()) {
                        self.handle(Event::Link(arrival))?;
                    } else if let Some((node, input)) = self.arrive(arrival) {
                        self.network.forward_inline::<BY_STAGES>(node, input);
                    }
                }
                Some(Due::Event(&event)) => self.handle(event)?,
                Some(Due::Timer(timer)) => self.expire(timer)?,
                None => self.is_over = true,
            }
            if !self.network.wiring.inbox.is_empty() {
                self.empty_inbox();
            }
        }
        self.check_programs()?;
        Ok(self.is_over)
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

    #[inline(always)]
    fn arrive(&mut self, arrival: Arrival) -> Option<(NodeId, Input)> {
        if !PLAIN && let Some(lane) = arrival.lane() {
            self.network.wiring.calendar.move_up(lane);
        }
        let (node, port) = self.network.wiring.links.arrive(&arrival, &mut self.network.meter)?;
        Some((node, Input::Packet(Face::link(port), arrival.packet)))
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
                if let Some((node, input)) = self.arrive(arrival) {
                    self.network.forward(node, input);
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
            let Some(message) = inbox.pop() else { return };
            ordered = inbox.len();
            match message {
                Message::Answer(answer) if !PLAIN && Face::app(answer.want) == Face::NOBODY => {
                    self.copy_is_over()
                }
                Message::Answer(answer) => self.consumers.answer(&answer, &mut self.network),
                Message::Ended { node, asker, issued_at } => self.request_ended(node, asker, issued_at),
                Message::Stored(node, name) => self.network.forward(node, Input::Stored(name)),
                Message::Produced(node, name) => self.with_pushers(|pushers, _| pushers.hear(node, name)),
                Message::Radio(notice) => self.hear(notice),
                _ if PLAIN => {}
                Message::Order(number) => self.issue_order(number),
                Message::RoutesChanged(node) => self.network.forward(node, Input::RoutesChanged),
                Message::Parcel(id, progress) => self.hear(Notice::Parcel(id, progress)),
                Message::Fault => self.is_over = true,
            }
        }
    }

    fn hear(&mut self, notice: Notice) {
        match notice {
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

    /// Whether a user may make one more request now. If that ends the warm-up or the issuing, it does so.
    #[inline(always)]
    fn may_issue(&mut self) -> bool {
        if self.stop.is_warm_after(self.consumers.issued_by_users()) {
            self.begin_measuring();
        }
        if self.stop.has_stopped() || self.stop.is_time_up(self.now()) {
            self.stop_issuing();
            return false;
        }
        true
    }

    #[inline(never)]
    fn issue_order(&mut self, number: usize) {
        let Some(programs) = &mut self.network.programs else { return };
        let order = programs.state.orders.remove(number);
        let is_for_user = order.ask.is_for_user;
        if self.is_over || is_for_user && !self.may_issue() {
            return;
        }
        let has_radios = self.network.wiring.radio().is_some();
        let request =
            self.consumers.issue_order(order, self.stop.has_stopped(), has_radios, &mut self.network);
        if is_for_user && self.stop.has_enough(self.consumers.issued_by_users()) {
            self.stop_issuing();
        }
        self.consumers.begin(request, &mut self.network);
    }

    fn ask(&mut self, asker: Asker) -> Result<(), RunError> {
        if !self.may_issue() {
            return Ok(());
        }
        if !PLAIN && let Some(programs) = &mut self.network.programs {
            programs.state.watchdog.start_afresh();
        }
        let is_taken = !PLAIN && self.arrivals.has_slots(asker) && self.offer_slot(asker);
        let drawn =
            if is_taken { None } else { self.arrivals.draw(self.now(), asker).map_err(RunError::Input)? };
        let Some(ask) = drawn else {
            self.arrivals.passed(
                asker,
                self.consumers.has_requests(asker.app),
                &mut self.network.wiring.calendar,
            );
            self.stop_if_dry();
            return Ok(());
        };
        let request = self.consumers.issue(asker, &ask, &mut self.network);
        if self.stop.has_enough(self.consumers.issued_by_users()) {
            self.stop_issuing();
        } else {
            self.arrivals.issued(asker, &mut self.network.wiring.calendar);
            self.stop_if_dry();
        }
        self.consumers.begin(request, &mut self.network);
        Ok(())
    }

    /// Lets a retry have the slot that is due. True if no new request may have it.
    #[inline(never)]
    fn offer_slot(&mut self, asker: Asker) -> bool {
        let node = self.arrivals.user_of_slot(asker);
        let is_taken =
            self.consumers.use_slot(asker.app, node, &mut self.network) || self.arrivals.is_spent(asker);
        if is_taken {
            self.arrivals.skip(asker);
        }
        is_taken
    }

    #[inline]
    fn request_ended(&mut self, node: NodeId, asker: Asker, issued_at: Time) {
        let is_errand = !PLAIN && self.consumers.is_errand(asker);
        if is_errand && let Some((owner, reply)) = self.consumers.take_reply(asker) {
            self.network.with_programs(|stage| stage.tell_owner(owner, Some(node), &mut News::Reply(&reply)));
        }
        if self.stop.has_stopped() {
            self.end_if_drained();
        } else if !is_errand {
            if self.awaits_copy() && self.arrivals.takes_turns(asker) {
                self.held_back.push((asker, issued_at));
            } else {
                self.ask_after(asker, issued_at);
            }
        }
        self.with_pushers(|pushers, host| pushers.begin_again(node, host));
    }

    /// Lets `asker` go on, now that the request that it `issued_at` is over.
    #[inline(always)]
    fn ask_after(&mut self, asker: Asker, issued_at: Time) {
        let Network { wiring, meter, .. } = &mut self.network;
        self.arrivals.ended(asker, issued_at, self.stop.is_counting(), &mut wiring.calendar, meter);
        if !PLAIN && self.arrivals.has_slots(asker) && !self.consumers.has_requests(asker.app) {
            self.arrivals.close_slots_if_spent(asker);
        }
        self.stop_if_dry();
    }

    /// Whether a copy of some request's Data is still on its way to a cache. If so, `copy_is_over` will follow.
    #[inline(always)]
    fn awaits_copy(&mut self) -> bool {
        let Network { forwarder, wiring, .. } = &mut self.network;
        let given_up = if PLAIN { None } else { forwarder.copy_under_way(wiring.calendar.now()) };
        given_up.inspect(|&time| wiring.calendar.set_timer(time, Timer::Copy)).is_some()
    }

    #[inline(never)]
    fn copy_is_over(&mut self) {
        self.network.wiring.calendar.cancel(&Timer::Copy);
        if self.stop.has_stopped() {
            self.end_if_drained();
        } else if !self.held_back.is_empty() && !self.awaits_copy() {
            for (asker, issued_at) in std::mem::take(&mut self.held_back) {
                self.ask_after(asker, issued_at);
            }
        }
    }

    fn end_if_drained(&mut self) {
        self.is_over |= self.consumers.are_all_done() && !self.awaits_copy();
    }

    fn begin_measuring(&mut self) {
        if !self.stop.is_warming_up() {
            return;
        }
        let (now, issued) = (self.now(), self.consumers.issued());
        let Network { wiring, meter, .. } = &mut self.network;
        if issued > 0 || now > Time::ZERO {
            wiring.links.reset_stats();
        }
        meter.begin(now, issued, wiring.links.ports());
        if let Some(due) = self.stop.begin(now, self.consumers.issued_by_users()) {
            wiring.calendar.schedule(due, Event::StopIssuing);
            self.consumers.end_retries_at(due);
        }
    }

    #[inline]
    fn stop_if_dry(&mut self) {
        if self.arrivals.is_dry() && self.stop.stops_when_dry() {
            self.network.meter.await_late_data(self.now());
            self.stop_issuing();
        }
    }

    pub fn stop_issuing(&mut self) {
        if !self.stop.has_stopped() {
            self.stop.stop(self.consumers.issued_by_users());
            self.network.meter.stop(self.now(), self.consumers.issued(), self.network.wiring.links.ports());
            self.consumers.end_slots(&mut self.network);
        }
        self.end_if_drained();
    }
}
