//! Forwarding with no routes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, Strategy, StrategyInfo};

/// Sends on every other face; a dead end answers with a Nack. A radio that contends for the air broadcasts once.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Flood {}

pub fn build(_: &Flood, _: &StrategyInfo) -> Built {
    Ok(Box::new(Flood {}))
}

impl Strategy for Flood {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        interest.send_on_every_face();
    }

    fn may_have_waypoints(&self) -> bool {
        false
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
