//! When requests are issued, and when that stops.

use cachewave_scenario::{CountOr, Patience};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::Pacing;

use super::Request;
use crate::engine::{Engine, Event, Timer};
use crate::{Happening, RunError};

/// A user whose requests all take no time would hold the clock still for ever. It is stopped after
/// this many in a row, unless a count of requests will end the run.
const LONGEST_STREAK: u32 = 100_000;

impl Engine<'_> {
    pub(crate) fn start_consumers(&mut self) {
        for group in (0..self.world.groups.len()).map(|group| group as u8) {
            let generator = &self.world.groups[usize::from(group)].generator;
            let users =
                if let Pacing::ClosedLoop(_) = generator.pacing() { generator.consumers() } else { 1 };
            self.consumers.groups[usize::from(group)].streaks = vec![0; users];
            self.consumers.sources += users;
            (0..users as u32).for_each(|user| self.schedule_ask(group, user, Duration::ZERO));
        }
        self.stop_if_dry();
    }

    /// Schedules a workload's next request: at its own time, or else after `pause`.
    #[inline]
    fn schedule_ask(&mut self, group: u8, user: u32, pause: Duration) {
        let (now, generator) = (self.now(), &mut self.world.groups[usize::from(group)].generator);
        if generator.is_spent() {
            self.consumers.sources -= 1;
        } else {
            let time = generator.next_time().map_or(now + pause, |time| time.max(now));
            self.calendar.schedule(time, Event::Ask { group, user });
        }
    }

    fn stop_if_dry(&mut self) {
        if self.consumers.sources == 0
            && !(self.consumers.outlasts_sources && self.measures.stop_is_scheduled())
        {
            self.stop_issuing();
        }
    }

    pub(crate) fn ask(&mut self, group: u8, user: u32) {
        let (now, number) = (self.now(), self.consumers.issued);
        if self.measures.has_stopped() {
            return;
        }
        if self.world.scenario.run.warmup == CountOr::Count(number) {
            self.begin_measuring();
        }
        if self.measures.is_time_up(now) {
            return self.stop_issuing();
        }
        let workload = &mut self.world.groups[usize::from(group)];
        let ask = match workload.generator.draw(now, user, &self.world.catalogs) {
            Ok(ask) => ask,
            Err(cause) => {
                (self.error, self.is_over) = (Some(RunError::Input(cause)), true);
                return;
            }
        };
        let is_timed = !matches!(
            workload.generator.pacing(),
            Pacing::ClosedLoop(_) | Pacing::Sequential | Pacing::Rounds
        );
        let deadline = match self.consumers.groups[usize::from(group)].patience {
            None => Time::NEVER,
            Some(Patience::Fixed(patience)) => now + patience,
            Some(Patience::Ride) => now + ask.ride,
        };
        let key = self.consumers.requests.insert(Request {
            number,
            node: ask.node,
            name: ask.name,
            issued_at: now,
            segments: ask.segments,
            delivered: 0,
            first_byte: Time::NEVER,
            last_byte: now,
            hops: 0,
            bits_from: [0; 4],
            cellular_bits: 0,
            first_sources: [None; 2],
            group,
            user,
            next_segment: 0,
            serial: 0,
            window: workload.given.window.open(),
            wants: Default::default(),
            deadline,
            is_out_of_patience: false,
            cellular_idle_at: now,
            is_filling: false,
        });
        self.consumers.issued += 1;
        self.note(ask.node, ask.name, cachewave_node::Nonce::new(number, 0), || Happening::Requested {
            segments: ask.segments,
        });
        let measured = self.consumers.issued.saturating_sub(self.measures.first_measured);
        if self.world.scenario.run.requests.is_some_and(|limit| measured >= limit.0) {
            self.stop_issuing();
        } else if is_timed {
            self.schedule_ask(group, user, Duration::ZERO);
            self.stop_if_dry();
        }
        self.fill_window(key);
        if deadline < Time::NEVER && self.consumers.requests.contains_key(key) {
            self.calendar.set_timer(deadline, Timer::Patience(key));
        }
    }

    /// Lets the request that waited for the end of `ended` begin.
    #[inline]
    pub(super) fn issue_after(&mut self, ended: &Request) {
        let workload = &self.world.groups[usize::from(ended.group)];
        let pause = match workload.generator.pacing() {
            _ if self.measures.has_stopped() => return,
            Pacing::ClosedLoop(think) => *think,
            Pacing::Sequential | Pacing::Rounds => Duration::ZERO,
            _ => return,
        };
        let took_no_time = self.now() + pause == ended.issued_at;
        let streak = &mut self.consumers.groups[usize::from(ended.group)].streaks[ended.user as usize];
        *streak = if took_no_time { streak.saturating_add(1) } else { 0 };
        if *streak >= LONGEST_STREAK && !workload.is_scripted && !self.count_will_end_it() {
            self.measures.warn(format!(
                "a user was stopped after {LONGEST_STREAK} requests in a row that took no time; give it a pause with \
                 `think` or `catalog.local_latency`, or end the run by `run.requests`"
            ));
            self.consumers.sources -= 1;
        } else {
            self.schedule_ask(ended.group, ended.user, pause);
        }
        self.stop_if_dry();
    }

    /// Whether issuing more requests, with the clock standing still, leads anywhere.
    fn count_will_end_it(&self) -> bool {
        let run = &self.world.scenario.run;
        if self.measures.has_begun() {
            run.requests.is_some()
        } else {
            matches!(run.warmup, CountOr::Count(_))
        }
    }
}
