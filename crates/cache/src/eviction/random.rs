//! Random replacement, the classical policy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::bag::Bag;

/// Evicts an item drawn at random.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(Random(Bag::new(cache.seed))))
}

struct Random(Bag);

impl Eviction for Random {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        self.0.add(slot);
    }

    fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let victim = self.0.draw();
        self.0.remove(victim);
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
