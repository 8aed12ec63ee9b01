//! A strategy's random numbers.

use std::collections::BTreeMap;

use crate::policy::StrategyInfo;
use crate::program::Random;

/// A stream for each node, so that no node's draws depend on another's.
pub struct Draws {
    seed: u64,
    streams: BTreeMap<u32, Random>,
}

impl Draws {
    pub fn new(run: &StrategyInfo) -> Self {
        Self { seed: run.seed, streams: BTreeMap::new() }
    }

    pub fn of(&mut self, node: u32) -> &mut Random {
        self.streams.entry(node).or_insert_with(|| Random::for_node(self.seed, node))
    }
}
