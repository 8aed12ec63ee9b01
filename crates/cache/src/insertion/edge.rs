//! Edge caching: one copy, as near to the user as there is a cache.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores at the cache nearest the requester.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Edge {}

pub fn build(policy: &Edge, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for Edge {
    fn admit(&mut self, data: &Passing) -> bool {
        data.caches_below == 0
    }
}
