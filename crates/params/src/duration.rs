//! Spans of simulated time.

use std::fmt;
use std::ops::{Add, AddAssign};

use serde_json::Value;

use crate::units::{Units, write_whole};
use crate::{Leaf, leaf};

/// A span of simulated time, in whole nanoseconds. Sums saturate instead of wrapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(u64);

impl Duration {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// Longer than any run.
    pub const FOREVER: Self = Self(u64::MAX);

    /// A span of `nanos` nanoseconds.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// A span of `millis` milliseconds.
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// The nearest whole number of nanoseconds; zero for a negative span.
    #[inline]
    pub fn from_secs(seconds: f64) -> Self {
        Self((seconds * 1e9 + 0.5) as u64)
    }

    /// The span in nanoseconds.
    #[inline]
    pub const fn nanos(self) -> u64 {
        self.0
    }

    /// The span in seconds.
    #[inline]
    pub fn secs(self) -> f64 {
        self.0 as f64 / 1e9
    }
}

impl Add for Duration {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Duration {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

const UNITS: Units = Units {
    what: "a duration",
    example: "10 ms",
    plain: &[
        ("ns", 1.0),
        ("us", 1e3),
        ("µs", 1e3),
        ("μs", 1e3),
        ("ms", 1e6),
        ("s", 1e9),
        ("min", 6e10),
        ("h", 3.6e12),
        ("d", 8.64e13),
        ("y", 3.1536e16),
    ],
    zero: true,
    limit: (3.1536e18, "100 years"),
    ..Units::NONE
};

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const S: u64 = 1_000_000_000;
        let units = [
            ("d", 86_400 * S),
            ("h", 3600 * S),
            ("min", 60 * S),
            ("s", S),
            ("ms", 1_000_000),
            ("us", 1000),
            ("ns", 1),
        ];
        f.write_str(&if self.0 == 0 { "0 s".to_owned() } else { write_whole(self.0, &units) })
    }
}

impl Leaf for Duration {
    fn read(value: &Value) -> Result<Self, String> {
        UNITS.read(value).map(|nanos| Self(nanos.round() as u64))
    }

    fn write(&self) -> Value {
        self.to_string().into()
    }

    fn schema() -> Value {
        UNITS.schema("duration")
    }
}

leaf!(Duration);
