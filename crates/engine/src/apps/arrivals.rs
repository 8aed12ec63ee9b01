//! When requests come, from whom, and for what.

use cachewave_node::AppId;
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::{Ask, Generator, Pacing};

use crate::clock::Clock;
use crate::probe::Probe;
use crate::sizes::Catalogs;

/// A user whose requests all take no time would hold the clock still for ever. It is stopped after
/// this many in a row, unless a count of requests will end the run.
const LONGEST_STREAK: u32 = 100_000;

/// One source of requests: a workload, or in a closed loop its consumer number `user`. As an event, its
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
    /// For each asker, how many requests in a row have taken no time.
    streaks: Vec<u32>,
}

impl Workload {
    pub fn new(generator: Generator, is_scripted: bool) -> Self {
        let askers = if let Pacing::ClosedLoop(_) = generator.pacing() { generator.consumers() } else { 1 };
        Self { generator, is_scripted, streaks: vec![0; askers] }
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
                self.schedule(Asker { app, user }, Duration::ZERO, clock);
            }
        }
    }

    /// Whether no more requests will come.
    #[inline]
    pub fn is_dry(&self) -> bool {
        self.askers == 0
    }

    /// Whether all requests come from lists.
    pub fn is_scripted(&self) -> bool {
        self.workloads.iter().all(|workload| workload.is_scripted)
    }

    /// The request that is due. An error is a trace that could not be read on.
    #[inline]
    pub fn draw(&mut self, now: Time, asker: Asker) -> Result<Ask, String> {
        self.workloads[asker.app.index()].generator.draw(now, asker.user, self.catalogs.all())
    }

    /// A request has been issued: schedules the next, unless that waits for this one's end.
    #[inline]
    pub fn issued(&mut self, asker: Asker, clock: &mut impl Clock<Asker>) {
        if self.workloads[asker.app.index()].pause().is_none() {
            self.schedule(asker, Duration::ZERO, clock);
        }
    }

    /// A request that was `issued_at` has ended: schedules the one that waited for that. `is_counted`
    /// says whether issuing more with the clock standing still would lead anywhere.
    #[inline]
    pub fn ended(
        &mut self,
        asker: Asker,
        issued_at: Time,
        is_counted: bool,
        clock: &mut impl Clock<Asker>,
        probe: &mut impl Probe,
    ) {
        let workload = &mut self.workloads[asker.app.index()];
        let Some(pause) = workload.pause() else { return };
        let streak = &mut workload.streaks[asker.user as usize];
        *streak = if clock.now() + pause == issued_at { streak.saturating_add(1) } else { 0 };
        if *streak >= LONGEST_STREAK && !workload.is_scripted && !is_counted {
            probe.warn(&format!(
                "a user was stopped after {LONGEST_STREAK} requests in a row that took no time; give it a pause with \
                 `think` or `catalog.local_latency`, or end the run by `run.requests`"
            ));
            self.askers -= 1;
        } else {
            self.schedule(asker, pause, clock);
        }
    }

    /// Schedules an asker's next request: at its own time, or else after `pause`.
    #[inline]
    fn schedule(&mut self, asker: Asker, pause: Duration, clock: &mut impl Clock<Asker>) {
        let (now, generator) = (clock.now(), &mut self.workloads[asker.app.index()].generator);
        if generator.is_spent() {
            self.askers -= 1;
        } else {
            clock.schedule(generator.next_time().map_or(now + pause, |time| time.max(now)), asker);
        }
    }
}
