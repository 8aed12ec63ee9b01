//! The stop rule: when the warm-up is over, and when issuing ends.

use cachewave_scenario::CountOr;
use cachewave_scheduler::{Duration, Time};

/// How far a run has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    WarmingUp,
    /// Since so many requests had been issued.
    Measuring {
        after: u64,
    },
    /// Nothing more is issued, and the requests under way finish.
    Draining {
        after: u64,
    },
}

pub struct StopRule {
    warmup: CountOr<Duration>,
    requests: Option<u64>,
    duration: Option<Duration>,
    /// The time at which issuing ends, once that is known.
    due: Option<Time>,
    /// Whether the run goes on to that time when its requests run out.
    outlasts_requests: bool,
    phase: Phase,
}

impl StopRule {
    /// A run with neither a count nor a duration ends with its mobility trace.
    pub fn new(run: &cachewave_scenario::Run, trace_end: Option<Time>, is_scripted: bool) -> Self {
        let (requests, duration) = (run.requests.map(|limit| limit.0), run.duration);
        let mut rule = Self {
            warmup: run.warmup,
            requests,
            duration,
            due: None,
            outlasts_requests: !is_scripted,
            phase: Phase::WarmingUp,
        };
        rule.due = match (rule.warmup_end(), duration, requests) {
            (Some(begin), Some(duration), _) => Some(begin + duration),
            (_, None, None) => trace_end,
            _ => None,
        };
        rule
    }

    /// When the warm-up ends, unless a count decides that.
    pub fn warmup_end(&self) -> Option<Time> {
        match self.warmup {
            CountOr::Count(0) => Some(Time::ZERO),
            CountOr::Count(_) => None,
            CountOr::Amount(time) => Some(Time::ZERO + time),
        }
    }

    /// When issuing ends, if that is known.
    pub fn due(&self) -> Option<Time> {
        self.due
    }

    #[inline]
    pub fn is_warming_up(&self) -> bool {
        self.phase == Phase::WarmingUp
    }

    #[inline]
    pub fn has_stopped(&self) -> bool {
        matches!(self.phase, Phase::Draining { .. })
    }

    /// Whether the warm-up is over once so many requests have been `issued`.
    #[inline]
    pub fn is_warm_after(&self, issued: u64) -> bool {
        self.warmup == CountOr::Count(issued)
    }

    /// Ends the warm-up, and gives the time at which issuing ends if that follows only now.
    pub fn begin(&mut self, now: Time, issued: u64) -> Option<Time> {
        self.phase = Phase::Measuring { after: issued };
        let duration = self.duration.filter(|_| self.due.is_none())?;
        self.due = Some(now + duration);
        self.due
    }

    pub fn stop(&mut self, issued: u64) {
        self.phase = Phase::Draining { after: self.warmup_requests(issued) };
    }

    #[inline]
    pub fn is_time_up(&self, now: Time) -> bool {
        self.due.is_some_and(|due| now >= due)
    }

    #[inline]
    pub fn has_enough(&self, issued: u64) -> bool {
        self.requests.is_some_and(|limit| issued - self.warmup_requests(issued) >= limit)
    }

    /// Whether the warm-up or the issuing is over once so many requests have been `issued`.
    #[inline]
    pub fn is_eventful_after(&self, issued: u64) -> bool {
        self.is_warm_after(issued) || self.has_enough(issued)
    }

    /// Whether issuing ends as soon as no more requests can come.
    pub fn stops_when_dry(&self) -> bool {
        !(self.outlasts_requests && self.due.is_some())
    }

    /// Whether issuing more requests, with the clock standing still, leads anywhere.
    #[inline]
    pub fn is_counting(&self) -> bool {
        if self.is_warming_up() { matches!(self.warmup, CountOr::Count(_)) } else { self.requests.is_some() }
    }

    /// The share of the run that is done, where its end is known.
    pub fn progress(&self, now: Time, issued: u64) -> Option<f64> {
        let warmup =
            if let CountOr::Count(count) = self.warmup { count } else { self.warmup_requests(issued) };
        let by_count = self.requests.map(|limit| issued as f64 / (warmup + limit) as f64);
        let by_time = self.due.map(|due| now.secs() / due.secs());
        by_count.into_iter().chain(by_time).reduce(f64::max).map(|share| share.min(1.0))
    }

    #[inline]
    fn warmup_requests(&self, issued: u64) -> u64 {
        match self.phase {
            Phase::WarmingUp => issued,
            Phase::Measuring { after } | Phase::Draining { after } => after,
        }
    }
}
