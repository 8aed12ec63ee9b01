//! Least recently used, the classical policy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings, untried};
use crate::CacheInfo;
use crate::queue::Queue;

/// Evicts the least recently used item.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// If false, items that were never used since they were stored go first, the newest before the rest.
    /// Prefilled items count as used.
    #[serde(default = "untried::yes")]
    storing_is_use: bool,
}

pub fn build(params: &Params, _: &CacheInfo) -> Built {
    Ok(untried::unless(params.storing_is_use, Lru(Queue::default())))
}

struct Lru(Queue);

impl Eviction for Lru {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        self.0.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.0.move_to_head(slot);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.0.pop_tail()
    }

    fn removed(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn next_victims(&self) -> Option<[Slot; 2]> {
        self.0.two_oldest()
    }

    fn only_orders(&self) -> bool {
        true
    }
}
