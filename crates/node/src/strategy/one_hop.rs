//! Asking whoever is in reach, as in delay-tolerant networks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, Strategy, StrategyInfo};

/// Asks direct neighbours only, who answer from their caches or do nothing.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OneHop {}

pub fn build(_: &OneHop, _: &StrategyInfo) -> Built {
    Ok(Box::new(OneHop {}))
}

impl Strategy for OneHop {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        interest.send_on_every_face();
    }

    fn relays(&self) -> bool {
        false
    }

    fn may_have_waypoints(&self) -> bool {
        false
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
