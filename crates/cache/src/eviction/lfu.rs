//! Least frequently used, counting within the cache, as in Mashhadi and Hui, "Proactive Caching
//! for Hybrid Urban Mobile Networks", section 3.3.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings, untried};
use crate::CacheInfo;
use crate::queue::put;
use crate::ranking::Ranking;

/// Evicts the item with the fewest uses since it was stored, and the longest unused among equals.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// If false, items that were never used since they were stored go first, the newest before the rest.
    /// Prefilled items count as used.
    #[serde(default = "untried::yes")]
    storing_is_use: bool,
}

pub fn build(params: &Params, _: &CacheInfo) -> Built {
    Ok(untried::unless(params.storing_is_use, Lfu::default()))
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

    fn only_orders(&self) -> bool {
        true
    }
}
