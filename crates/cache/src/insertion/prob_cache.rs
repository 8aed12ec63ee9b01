//! ProbCache, with the formula that Icarus 0.8.1 uses.

use cachewave_params::Positive;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores with a probability that grows toward the requester and with the capacity left on the path (ProbCache).
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct ProbCache {
    /// The target time window of the formula.
    #[serde(default = "ten")]
    t: Positive,
}

pub fn build(policy: &ProbCache, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for ProbCache {
    fn admit(&mut self, data: &Passing) -> bool {
        let caches = data.caches_above + 1 + data.caches_below + u32::from(data.served_by_cache);
        let (c, x) = (f64::from(caches), f64::from(data.caches_above + 1));
        let capacity_left = data.capacity_one_above + data.capacity + data.capacity_below;
        data.coin < capacity_left / (self.t.0 * data.capacity) * (x / c).powf(c)
    }
}

fn ten() -> Positive {
    Positive(10.0)
}
