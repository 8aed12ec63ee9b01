//! NFD's random strategy.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::policy::{Choice, Face, Strategy, StrategyInfo};
use crate::program::Random;

/// Each Interest, a repeat too, takes one next hop that is drawn evenly.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub struct RandomHop {
    seed: u64,
    /// By node.
    draws: BTreeMap<u32, Random>,
}

impl RandomHop {
    pub fn new(run: &StrategyInfo) -> Self {
        Self { seed: run.seed, draws: BTreeMap::new() }
    }
}

impl Strategy for RandomHop {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let draws =
            self.draws.entry(interest.node).or_insert_with(|| Random::for_node(self.seed, interest.node));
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
