//! Instants of simulated time.

use std::ops::{Add, Sub};

use cachewave_params::Duration;

/// An instant, in nanoseconds since the run began. Sums saturate at [`Time::NEVER`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of a run.
    pub const ZERO: Self = Self(0);
    /// The latest that a run may reach: 250 years.
    pub const LIMIT: Self = Self(250 * 365 * 86_400 * 1_000_000_000);
    /// Later than any event.
    pub const NEVER: Self = Self(u64::MAX);

    /// The instant `nanos` nanoseconds into the run.
    #[inline]
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// The instant nearest to `seconds` into the run.
    #[inline]
    pub fn from_secs(seconds: f64) -> Self {
        Self(Duration::from_secs(seconds).nanos())
    }

    /// Nanoseconds since the run began.
    #[inline]
    pub const fn nanos(self) -> u64 {
        self.0
    }

    /// Seconds since the run began.
    #[inline]
    pub fn secs(self) -> f64 {
        self.0 as f64 / 1e9
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    #[inline]
    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span.nanos()))
    }
}

impl Sub for Time {
    type Output = Duration;

    /// The time from `earlier` to `self`, or zero if `earlier` is later.
    #[inline]
    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}
