//! Leave copy down (LCD), with the behaviour of Icarus 0.8.1.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores at the first cache below the node that served.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct LeaveCopyDown {}

pub fn build(policy: &LeaveCopyDown, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for LeaveCopyDown {
    fn admit(&mut self, data: &Passing) -> bool {
        data.caches_above == 0
    }
}
