//! Cache less for more (CL4M), with the behaviour of Icarus 0.8.1.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores at the cache of highest betweenness on the return path; ties go to the requester's side (CL4M).
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Betweenness {}

pub fn build(policy: &Betweenness, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for Betweenness {
    fn admit(&mut self, data: &Passing) -> bool {
        data.betweenness >= data.betweenness_above
            && (data.caches_below == 0 || data.betweenness > data.betweenness_below)
    }

    fn needs_betweenness(&self) -> bool {
        true
    }
}
