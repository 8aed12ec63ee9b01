//! NFD's best route.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hold_off::{holds_off, used_longest_ago};
use crate::policy::{Choice, Strategy};

/// NFD's best route: a new Interest takes the cheapest next hop, and a repeat another. A Nack makes it try no other.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct NfdBestRoute {}

impl Strategy for NfdBestRoute {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let mut interest = interest.take_over();
        if !interest.is_repeat() {
            if !interest.next_hops().any(|face| interest.send(face)) {
                interest.refuse();
            }
        } else if !holds_off(&interest) {
            let unused = interest.next_hops().find(|&face| interest.sending(face).is_none());
            if let Some(face) = unused.or_else(|| used_longest_ago(&interest)) {
                interest.send(face);
            }
        }
    }

    fn takes_over_on_first_hop(&self) -> bool {
        true
    }

    fn only_forwards(&self) -> bool {
        true
    }

    fn needs_routes(&self) -> bool {
        true
    }
}
