//! The ideal of knowing where every copy is.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, Strategy, StrategyInfo};

/// Sends toward the nearest copy anywhere, known without cost: by route cost on links, by distance on a radio.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct NearestReplica {}

pub fn build(_: &NearestReplica, _: &StrategyInfo) -> Built {
    Ok(Box::new(NearestReplica {}))
}

impl Strategy for NearestReplica {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        if !interest.is_pending && !interest.toward_nearest_copy().is_some_and(|face| interest.send(face)) {
            interest.send_on_best_route();
        }
    }

    fn may_have_waypoints(&self) -> bool {
        false
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
