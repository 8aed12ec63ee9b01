//! Local caching (LC): Iqbal, Giaccone and Rossi, "Local cooperative caching policies in
//! multi-hop D2D networks", IEEE WiMob 2014, Algorithm 2.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores only what the node's own user asked for (local caching).
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Requester {}

pub fn build(policy: &Requester, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for Requester {
    fn admit(&mut self, data: &Passing) -> bool {
        data.requested_here
    }
}
