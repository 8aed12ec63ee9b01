//! The arrival processes, as a scenario gives them.

use cachewave_params::{Count, Duration, Rate, part};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

part! {
    /// When requests are issued.
    pub enum Arrivals {
        /// A Poisson process.
        Poisson(Pace),
        /// Evenly spaced from the start. With `rate` all consumers ask together; with `total_rate` they take turns.
        Constant(Pace),
        /// Each user asks again when its last request ends.
        ClosedLoop {
            /// A pause between the end of a request and the next.
            #[serde(default)]
            think: Duration,
        },
        /// One request at a time, from a random consumer or the trace's.
        Sequential {},
        /// One request at a time, with every consumer once a round in a fresh random order.
        Rounds {},
        /// At the times recorded in the request trace.
        Trace {},
        /// Whenever a taxi in the mobility trace picks up a passenger.
        Pickups {},
        /// Every consumer makes so many requests at once, at each of some times.
        Batches {
            /// Each is a table such as `{ at = "1 s", requests = 10 }`. Times count from the workload's `start`.
            batches: Vec<Batch>,
        },
        /// Each user asks whenever `workload.window` has room, which then spans all its requests.
        Window {},
    }
}

/// Requests that each consumer makes together.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Batch {
    /// When.
    pub at: Duration,
    /// How many.
    pub requests: Count<1, 1_000_000>,
}

/// How often requests come. Give one of the two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pace {
    /// Requests of each consumer.
    #[serde(default)]
    pub rate: Option<Rate>,
    /// Requests of all consumers together.
    #[serde(default)]
    pub total_rate: Option<Rate>,
}

impl Pace {
    /// Requests a second from all of `consumers` together.
    pub fn total(&self, consumers: usize) -> f64 {
        self.total_rate
            .map_or_else(|| self.rate.map_or(0.0, |rate| rate.0 * consumers as f64), |total| total.0)
    }
}
