//! When requests come, from whom, and for what.

use cachewave_cache::Name;
use cachewave_node::{AppId, NodeId};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::{Ask, Generator, Pacing};

use crate::clock::Clock;
use crate::probe::Probe;
use crate::sizes::Catalogs;

/// A user whose requests all take no time would hold the clock still for ever. It is stopped after
/// this many in a row, unless a count of requests will end the run.
const LONGEST_STREAK: u32 = 100_000;
/// In place of the streak of such a user.
const STOPPED: u32 = u32::MAX;

/// One source of requests: a workload, or where each user has a loop of its own its consumer number `user`. As an event, its
/// next request is due.
#[derive(Clone, Copy, Debug, Default)]
pub struct Asker {
    pub app: AppId,
    pub user: u32,
}

/// The requests of one workload.
pub struct Workload {
    generator: Generator,
    /// Whether they come from a list, which ends.
    is_scripted: bool,
    /// Whether retries may have their slots.
    has_slots: bool,
    /// Whether those slots are over.
    has_closed_slots: bool,
    /// For each asker, how many requests in a row have taken no time.
    streaks: Vec<u32>,
}

impl Workload {
    pub fn new(generator: Generator, is_scripted: bool, has_slots: bool) -> Self {
        let askers = if generator.pacing().is_per_user() { generator.consumers() } else { 1 };
        Self { generator, is_scripted, has_slots, has_closed_slots: false, streaks: vec![0; askers] }
    }

    /// The pause between the end of a request and the next, if requests wait for each other.
    #[inline]
    fn pause(&self) -> Option<Duration> {
        match self.generator.pacing() {
            Pacing::ClosedLoop(think) => Some(*think),
            Pacing::Sequential | Pacing::Rounds => Some(Duration::ZERO),
            _ => None,
        }
    }

    /// Whether its users call for their requests themselves, as their windows open.
    #[inline]
    fn is_on_call(&self) -> bool {
        matches!(self.generator.pacing(), Pacing::Window)
    }
}

/// The arrival processes of all workloads.
pub struct Arrivals {
    workloads: Vec<Workload>,
    catalogs: Catalogs,
    /// The askers that may still issue a request.
    askers: usize,
}

impl Arrivals {
    pub fn new(workloads: Vec<Workload>, catalogs: Catalogs) -> Self {
        let askers = workloads.iter().map(|workload| workload.streaks.len()).sum();
        Self { workloads, catalogs, askers }
    }

    /// Schedules everyone's first request.
    pub fn start(&mut self, clock: &mut impl Clock<Asker>) {
        for app in (0..self.workloads.len()).map(|app| AppId(app as u8)) {
            for user in 0..self.workloads[app.index()].streaks.len() as u32 {
                self.schedule(Asker { app, user }, Duration::ZERO, false, clock);
            }
        }
    }

    /// Whether no more requests will come.
    #[inline]
    pub fn is_dry(&self) -> bool {
        self.askers == 0
    }

    /// Whether a retry may have the slot of `asker`.
    #[inline]
    pub fn has_slots(&self, asker: Asker) -> bool {
        self.workloads[asker.app.index()].has_slots
    }

    /// Whether the workload of `asker` has one request under way at a time.
    #[inline]
    pub fn takes_turns(&self, asker: Asker) -> bool {
        matches!(self.workloads[asker.app.index()].generator.pacing(), Pacing::Sequential | Pacing::Rounds)
    }

    /// Whose slot is due. [`draw`](Self::draw) or [`skip`](Self::skip) must follow.
    pub fn user_of_slot(&mut self, asker: Asker) -> NodeId {
        NodeId(self.workloads[asker.app.index()].generator.user_of_slot())
    }

    /// That slot brings no new request.
    pub fn skip(&mut self, asker: Asker) {
        self.workloads[asker.app.index()].generator.skip();
    }

    /// Whether the last request of its workload has been drawn.
    pub fn is_spent(&mut self, asker: Asker) -> bool {
        self.workloads[asker.app.index()].generator.is_spent()
    }

    /// The request that is due, if its user has any left. An error is a trace that could not be read on.
    #[inline(always)]
    pub fn draw(&mut self, now: Time, asker: Asker) -> Result<Option<Ask>, String> {
        let workload = &mut self.workloads[asker.app.index()];
        if workload.is_on_call()
            && (now >= workload.generator.stop() || workload.streaks[asker.user as usize] == STOPPED)
        {
            return Ok(None);
        }
        workload.generator.draw(now, asker.user, self.catalogs.all())
    }

    /// As [`Generator::upcoming`].
    #[inline(always)]
    pub fn upcoming(&self, asker: Asker) -> Option<[Name; 2]> {
        self.workloads[asker.app.index()].generator.upcoming()
    }

    /// A request has been issued: schedules the next, unless that waits for this one.
    #[inline]
    pub fn issued(&mut self, asker: Asker, clock: &mut impl Clock<Asker>) {
        let workload = &self.workloads[asker.app.index()];
        if workload.pause().is_none() && !workload.is_on_call() {
            self.schedule(asker, Duration::ZERO, workload.has_slots, clock);
        }
    }

    /// No request was issued after all. The slots go on for as long as the workload `has_requests` that may need them.
    #[cold]
    pub fn passed(&mut self, asker: Asker, has_requests: bool, clock: &mut impl Clock<Asker>) {
        let workload = &self.workloads[asker.app.index()];
        if workload.generator.pacing().is_per_user() {
            self.askers -= 1;
        } else if !workload.has_closed_slots {
            self.schedule(asker, Duration::ZERO, workload.has_slots && has_requests, clock);
        }
    }

    /// No request of a workload that [has slots](Self::has_slots) is under way. If it has no more to make, it is done now,
    /// and not at its next slot.
    pub fn close_slots_if_spent(&mut self, asker: Asker) {
        let workload = &mut self.workloads[asker.app.index()];
        if workload.generator.is_spent() && !std::mem::replace(&mut workload.has_closed_slots, true) {
            self.askers -= 1;
        }
    }

    /// A request that was `issued_at` has ended: schedules the one that waited for that. `is_counted`
    /// says whether issuing more with the clock standing still would lead anywhere.
    #[inline(always)]
    pub fn ended(
        &mut self,
        asker: Asker,
        issued_at: Time,
        is_counted: bool,
        clock: &mut impl Clock<Asker>,
        probe: &mut impl Probe,
    ) {
        let workload = &mut self.workloads[asker.app.index()];
        let is_on_call = workload.is_on_call();
        let Some(pause) = workload.pause().or(is_on_call.then_some(Duration::ZERO)) else { return };
        let streak = &mut workload.streaks[asker.user as usize];
        if *streak == STOPPED {
            return;
        }
        *streak = if clock.now() + pause == issued_at { LONGEST_STREAK.min(*streak + 1) } else { 0 };
        if *streak == LONGEST_STREAK && !workload.is_scripted && !is_counted {
            probe.warn(&format!(
                "a user was stopped after {LONGEST_STREAK} requests in a row that took no time; give it a pause with \
                 `think` or `catalog.local_latency`, or end the run by `run.requests`"
            ));
            *streak = STOPPED;
            // One that is on call is taken off at its next call.
            self.askers -= usize::from(!is_on_call);
        } else if !is_on_call {
            self.schedule(asker, pause, false, clock);
        }
    }

    /// Schedules an asker's next request: at its own time, or else after `pause`. If it `needs_slots`, those go on even
    /// when it has no requests left.
    #[inline(always)]
    fn schedule(&mut self, asker: Asker, pause: Duration, needs_slots: bool, clock: &mut impl Clock<Asker>) {
        let (now, generator) = (clock.now(), &mut self.workloads[asker.app.index()].generator);
        if needs_slots || !generator.is_spent() {
            let time = match generator.next_time() {
                Some(time) => time.max(now),
                None => (now + pause).max(generator.start()),
            };
            if time < generator.stop() || generator.stop() == Time::NEVER {
                return clock.schedule(time, asker);
            }
        }
        self.workloads[asker.app.index()].has_closed_slots = true;
        self.askers -= 1;
    }
}
