//! Least frequently used, counting within the cache, as in Mashhadi and Hui, "Proactive Caching
//! for Hybrid Urban Mobile Networks", section 3.3.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::{Ranking, put};

/// Evicts the item with the fewest uses since it was stored, and the longest unused among equals.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<Lfu>::default())
}

#[derive(Default)]
struct Lfu {
    ranking: Ranking,
    counts: Vec<u64>,
}

impl Eviction for Lfu {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.counts, slot, item.requests.into());
        self.ranking.set(slot, item.requests.into());
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.counts[slot.index()] += 1;
        self.ranking.set(slot, self.counts[slot.index()]);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.ranking.pop_lowest().0
    }

    fn removed(&mut self, slot: Slot) {
        self.ranking.remove(slot);
    }
}
