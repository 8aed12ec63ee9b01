//! Move copy down (MCD): Laoutaris, Syntila and Stavrakakis, "Meta Algorithms for Hierarchical Web Caches", IPCCC 2004.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores at the first cache below the node that served. A cache that serves gives its copy up, unless none is below it.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct MoveCopyDown {}

pub fn build(policy: &MoveCopyDown, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for MoveCopyDown {
    fn admit(&mut self, data: &Passing) -> bool {
        data.caches_above == 0
    }

    fn acts_on_requests(&self) -> bool {
        true
    }

    fn hands_copies_down(&self) -> bool {
        true
    }
}
