//! Random choice, with the behaviour of Icarus 0.8.1.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores at one cache drawn from those on the return path.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct RandomOne {}

pub fn build(policy: &RandomOne, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for RandomOne {
    fn admit(&mut self, data: &Passing) -> bool {
        // One in as many as are left, unless one was chosen above, gives each the same chance.
        !data.stored_above && data.coin * f64::from(data.caches_below + 1) < 1.0
    }
}
