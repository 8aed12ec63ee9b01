//! The periods that a table counts in.

use cachewave_scheduler::{Duration, Time};

use crate::export::Filter;

/// Periods that follow each other from the filter's start. The last is cut short at the filter's end.
#[derive(Clone, Copy)]
pub struct Periods {
    start: Time,
    length: Duration,
    until: Time,
    /// Whether the run has got as far as the first.
    has_begun: bool,
}

/// One of them. It includes its start and not its end.
#[derive(Clone, Copy)]
pub struct Period {
    pub end: Time,
    pub seconds: f64,
}

impl Periods {
    pub fn new(filter: &Filter, length: Duration) -> Self {
        assert!(length > Duration::ZERO, "a period needs a length");
        Self { start: filter.from, length, until: filter.until, has_begun: false }
    }

    /// When the current period begins.
    pub fn start(&self) -> Time {
        self.start
    }

    fn current(&self) -> Period {
        let end = (self.start + self.length).min(self.until);
        Period { end, seconds: (end - self.start).secs() }
    }

    /// Leaves the current period and gives it, if it is over at `now`.
    pub fn close(&mut self, now: Time) -> Option<Period> {
        self.has_begun |= now >= self.start;
        let period = Some(self.current()).filter(|period| self.start < period.end && period.end <= now)?;
        self.start = period.end;
        Some(period)
    }

    /// When the table ends: with the filter if the run went on beyond it, and else with the period
    /// of the last step.
    pub fn last_end(&self, is_cut: bool) -> Time {
        match (is_cut, self.has_begun) {
            (true, _) => self.until,
            (false, true) => self.current().end,
            (false, false) => Time::ZERO,
        }
    }
}
