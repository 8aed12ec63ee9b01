//! Simulated time, the event calendar and named random streams.
//!
//! Together they make a run repeatable: time is a whole number of nanoseconds, events at equal
//! times fire in the order they were scheduled, and each random purpose has a generator of its own.

mod calendar;
mod streams;
mod time;
mod wheel;

pub use cachewave_params::Duration;
pub use calendar::{Calendar, Due};
pub use streams::{Stream, Streams, mix, unit_interval};
pub use time::Time;
