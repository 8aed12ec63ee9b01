//! Users that are [paced](Pacing): their time-outs, and the retries that wait for their turn.

use std::collections::{BTreeSet, VecDeque};

use cachewave_cache::Name;
use cachewave_node::{AppId, NodeId, Reason, Source, WantId};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::RoundTrips;
use rustc_hash::FxHashMap;
use slab::Slab;

use super::flows::{Flow, FlowId};
use super::{ConsumerEvent, Consumers, Host, Pacing, RequestKey, Try, Want, is_open};
use crate::apps::arrivals::Asker;

/// Time-outs are noticed at multiples of this, as in ndnSIM.
const CHECK_EVERY: Duration = Duration::from_millis(50);

/// All that paced users have beyond the others.
pub struct Paced {
    users: Vec<User>,
    numbers: FxHashMap<(AppId, NodeId), u32>,
    pub flows: Slab<Flow>,
    /// By want.
    notes: Vec<Note>,
    apps: Vec<AppState>,
}

#[derive(Clone, Copy, Default)]
struct AppState {
    /// How many are under way.
    requests: u64,
    are_slots_over: bool,
}

/// Where a request stands among them.
#[derive(Clone, Copy)]
pub struct Seat {
    user: u32,
    /// The window that it is under: its user's, or one of its own for its chunks.
    pub flow: Option<FlowId>,
}

/// The user of one workload on one node.
struct User {
    app: AppId,
    pacing: Pacing,
    flow: Option<FlowId>,
    round_trips: RoundTrips,
    /// Its tries with their times, in order, if it estimates time-outs.
    sent: VecDeque<(Time, Try)>,
    /// When it next looks at those.
    check_at: Time,
    /// The tries that are to be repeated in its next slots.
    retries: Queue,
}

/// What is known of a paced user's want.
#[derive(Clone, Copy, Default)]
pub struct Note {
    /// Its place in the order in which its flow has asked.
    pub serial: u64,
    /// Whether its last try was lost, and the next waits for its turn.
    pub is_waiting: bool,
    /// The Nack that its last try got.
    pub refusal: Option<Reason>,
}

/// Lost tries, lowest name first. One that has been answered after all stays until its turn.
#[derive(Default)]
pub struct Queue(BTreeSet<(Name, Try)>);

impl Queue {
    pub fn add(&mut self, name: Name, lost: Try) {
        self.0.insert((name, lost));
    }

    #[inline]
    pub(super) fn take(&mut self, wants: &Slab<Want>) -> Option<WantId> {
        while !self.0.is_empty() {
            if let Some((_, lost)) = self.0.pop_first().filter(|&(_, lost)| is_open(wants, lost)) {
                return Some(lost.want);
            }
        }
        None
    }
}

impl Paced {
    pub fn new(apps: usize) -> Self {
        let (users, numbers, flows, notes) = Default::default();
        Self { users, numbers, flows, notes, apps: vec![AppState::default(); apps] }
    }

    #[inline]
    pub fn note(&mut self, want: WantId) -> &mut Note {
        if want.index() >= self.notes.len() {
            self.notes.resize(want.index() + 1, Note::default());
        }
        &mut self.notes[want.index()]
    }

    pub fn pacing(&self, seat: Seat) -> Pacing {
        self.users[seat.user as usize].pacing
    }
}

/// Requests and wants.
impl Consumers {
    /// Seats a new request of the user of `node`, with so many packets that a window can span.
    #[inline(never)]
    pub(super) fn seat(&mut self, asker: Asker, node: NodeId, pacing: Pacing, chunks: u32) -> Seat {
        let (window, Paced { users, numbers, flows, apps, .. }) =
            (&self.apps[asker.app.index()].habits.window, &mut self.paced);
        apps[asker.app.index()].requests += 1;
        let user = *numbers.entry((asker.app, node)).or_insert_with(|| {
            let flow =
                pacing.has_window.then(|| FlowId::add(flows, Flow::new(window.control(), Some(asker))));
            let (round_trips, sent, retries) = Default::default();
            users.push(User {
                app: asker.app,
                pacing,
                flow,
                round_trips,
                sent,
                check_at: Time::NEVER,
                retries,
            });
            users.len() as u32 - 1
        });
        let own = || (chunks > 1).then(|| FlowId::add(flows, Flow::new(window.control(), None)));
        Seat { user, flow: users[user as usize].flow.or_else(own) }
    }

    /// A request has ended, and all its wants have [left](Self::leave).
    #[inline(never)]
    pub(super) fn vacate(&mut self, seat: Seat, host: &mut impl Host) {
        let user = &self.paced.users[seat.user as usize];
        self.paced.apps[user.app.index()].requests -= 1;
        match (seat.flow, user.flow) {
            (Some(own), None) => _ = self.paced.flows.remove(own.index()),
            (Some(shared), Some(_)) => self.pump(shared, host),
            (None, _) => {}
        }
    }

    /// A want that has been [removed](Self::remove_want) takes up no more of its window.
    #[inline]
    pub(super) fn leave(&mut self, seat: Seat, want: WantId) -> Note {
        let note = std::mem::take(self.paced.note(want));
        if let Some(flow) = seat.flow.filter(|_| !note.is_waiting) {
            self.paced.flows[flow.index()].under_way -= 1;
        }
        note
    }

    /// The packet of a want that has just been removed has come.
    #[inline(never)]
    pub(super) fn learn_from_data(
        &mut self,
        seat: Seat,
        (id, want): (WantId, &Want),
        (source, hops, is_marked): (Source, u32, bool),
        host: &mut impl Host,
    ) {
        let (now, note) = (host.now(), self.leave(seat, id));
        // The own cache and cellular say nothing of how much the network can take.
        if let Some(flow) = seat.flow.filter(|_| hops > 0 && source != Source::Cellular) {
            self.paced.flows[flow.index()].receive(now, (want.name, note.serial), is_marked);
        }
        let user = &mut self.paced.users[seat.user as usize];
        // Nobody knows which try of several the Data answers.
        if user.pacing.estimates_timeouts && want.tries == 0 && !note.is_waiting && source != Source::Cellular
        {
            user.round_trips.sample(now - want.last_try);
            self.arrange_check(seat.user, host);
        }
    }

    /// Whether any request of `app` is under way, if its users are paced.
    pub fn has_requests(&self, app: AppId) -> bool {
        self.paced.apps[app.index()].requests > 0
    }

    /// The mean size of the paced users' windows.
    pub fn mean_window(&self) -> Option<f64> {
        let flows = &self.paced.flows;
        (!flows.is_empty())
            .then(|| flows.iter().map(|(_, flow)| flow.size()).sum::<f64>() / flows.len() as f64)
    }
}

/// Time-outs that are estimated.
impl Consumers {
    /// Starts the clock for the Interest just expressed.
    #[inline(never)]
    pub(super) fn watch_round_trip(&mut self, seat: Seat, attempt: Try, host: &mut impl Host) {
        let (sent, wants) = (&mut self.paced.users[seat.user as usize].sent, &self.wants);
        if sent.len() > 4 * wants.len() + 64 {
            sent.retain(|&(_, other)| is_open(wants, other));
        }
        sent.push_back((host.now(), attempt));
        self.arrange_check(seat.user, host);
    }

    /// Sees to it that the user looks no later than the first check at which its oldest try has timed out.
    #[inline]
    fn arrange_check(&mut self, number: u32, host: &mut impl Host) {
        let user = &mut self.paced.users[number as usize];
        while user.sent.pop_front_if(|&mut (_, oldest)| !is_open(&self.wants, oldest)).is_some() {}
        let Some(&(since, _)) = user.sent.front() else { return };
        let timeout = since + user.round_trips.timeout();
        if timeout >= user.check_at {
            return;
        }
        // Among the events of its instant, a check stands where one that was arranged by the check before would.
        let (now, period) = (host.now().nanos(), CHECK_EVERY.nanos());
        let due = timeout.nanos().div_ceil(period).saturating_mul(period);
        let next = Time::from_nanos(due.saturating_sub(period).max((now / period + 1) * period));
        if next < user.check_at {
            user.check_at = next;
            host.schedule(next, ConsumerEvent::Check(number));
        }
    }

    pub(super) fn check_timeouts(&mut self, number: u32, host: &mut impl Host) {
        let (now, user) = (host.now(), &mut self.paced.users[number as usize]);
        if user.check_at != now {
            return;
        }
        let timeout = user.round_trips.timeout();
        while let Some((_, attempt)) =
            self.paced.users[number as usize].sent.pop_front_if(|(since, _)| *since + timeout <= now)
        {
            if is_open(&self.wants, attempt) {
                self.paced.users[number as usize].round_trips.back_off();
                self.time_out_if_open(attempt, host);
            }
        }
        self.paced.users[number as usize].check_at = Time::NEVER;
        self.arrange_check(number, host);
    }
}

/// Retries that wait for their turn.
impl Consumers {
    /// Schedules the end of the slots of each application that has a `stop`.
    pub fn start(&mut self, host: &mut impl Host) {
        for (number, app) in self.apps.iter().enumerate() {
            if app.habits.stop < Time::NEVER && app.habits.pacing.is_some_and(|pacing| pacing.has_slots) {
                host.schedule(app.habits.stop, ConsumerEvent::Stop(AppId(number as u8)));
            }
        }
    }

    /// Puts the retry after `lost` in line, and says whether it did. If not, it goes at once.
    #[inline(never)]
    pub(super) fn line_up(&mut self, key: RequestKey, seat: Seat, lost: Try, host: &mut impl Host) -> bool {
        let (name, user) = (self.wants[lost.want.index()].name, &mut self.paced.users[seat.user as usize]);
        // A slot is for a whole request, and so is not for one layer of several.
        let has_slots = user.pacing.has_slots
            && !self.paced.apps[user.app.index()].are_slots_over
            && self.requests[key].segments == 1;
        match seat.flow {
            Some(flow) if user.pacing.retries_wait => {
                if !std::mem::replace(&mut self.paced.note(lost.want).is_waiting, true) {
                    self.paced.flows[flow.index()].set_aside(name, lost);
                }
                self.pump(flow, host);
            }
            None if has_slots => {
                user.retries.add(name, lost);
                self.paced.note(lost.want).is_waiting = true;
            }
            _ => return false,
        }
        true
    }

    /// The next try of a want is about to be expressed.
    #[inline(never)]
    pub(super) fn step_up(&mut self, seat: Seat, want: WantId) {
        let note = self.paced.note(want);
        note.refusal = None;
        if std::mem::take(&mut note.is_waiting)
            && let Some(flow) = seat.flow
        {
            self.paced.flows[flow.index()].under_way += 1;
        }
    }

    /// A slot of the user of `node` is due. True if a retry has taken it.
    pub fn use_slot(&mut self, app: AppId, node: NodeId, host: &mut impl Host) -> bool {
        let user = self.paced.numbers.get(&(app, node)).map(|&number| &mut self.paced.users[number as usize]);
        let Some(want) = user.and_then(|user| user.retries.take(&self.wants)) else { return false };
        self.retry_or_give_up(want, host);
        true
    }

    /// Issuing is over, and with it all slots.
    pub fn end_slots(&mut self, host: &mut impl Host) {
        for app in 0..self.apps.len() {
            self.end_slots_of(AppId(app as u8), host);
        }
    }

    /// From now on, retries that would wait for a slot of `app` go at once.
    pub(super) fn end_slots_of(&mut self, app: AppId, host: &mut impl Host) {
        self.paced.apps[app.index()].are_slots_over = true;
        for number in 0..self.paced.users.len() {
            while self.paced.users[number].app == app
                && let Some(want) = self.paced.users[number].retries.take(&self.wants)
            {
                self.retry_or_give_up(want, host);
            }
        }
    }
}
