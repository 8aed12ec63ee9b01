//! PROB-CACHE-p, as described in the paper of Giaccone and co-authors on interest-based caching,
//! section III.

use cachewave_params::Probability;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores with probability `p`, at the requester like anywhere else (PROB-CACHE).
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Chance {
    /// The probability of storing.
    p: Probability,
}

pub fn build(policy: &Chance, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for Chance {
    fn admit(&mut self, data: &Passing) -> bool {
        data.coin < self.p.0
    }
}
