//! NFD's random strategy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use crate::policy::{Choice, Face, Strategy, StrategyInfo};

/// Each Interest, a repeat too, takes one next hop that is drawn evenly.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub struct RandomHop {
    draws: Draws,
}

impl RandomHop {
    pub fn new(run: &StrategyInfo) -> Self {
        Self { draws: Draws::new(run) }
    }
}

impl Strategy for RandomHop {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let draws = self.draws.of(interest.node);
        let mut interest = interest.take_over();
        let hops: Vec<Face> = interest.next_hops().collect();
        match draws.pick(&hops) {
            Some(&face) => _ = interest.send(face),
            None => interest.refuse(),
        }
    }

    fn only_forwards(&self) -> bool {
        true
    }

    fn needs_routes(&self) -> bool {
        true
    }
}
