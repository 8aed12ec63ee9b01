//! Distributed caching (p-DC): Iqbal, Giaccone and Rossi, "Local cooperative caching policies in
//! multi-hop D2D networks", IEEE WiMob 2014, Algorithm 1.

use cachewave_params::Probability;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores always at the requester, and elsewhere with probability `p` (p-DC).
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Distributed {
    /// The probability of storing Data that only passes through.
    p: Probability,
}

pub fn build(policy: &Distributed, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for Distributed {
    fn admit(&mut self, data: &Passing) -> bool {
        data.requested_here || data.coin < self.p.0
    }
}
