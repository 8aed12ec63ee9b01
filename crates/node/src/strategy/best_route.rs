//! One path to the nearest producer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, Strategy, StrategyInfo};

/// Sends to the cheapest next hop, and to the next one after a Nack.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct BestRoute {}

pub fn build(_: &BestRoute, _: &StrategyInfo) -> Built {
    Ok(Box::new(BestRoute {}))
}

impl Strategy for BestRoute {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        if !interest.is_pending {
            interest.send_on_best_route();
        }
    }

    fn is_best_route(&self) -> bool {
        true
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
