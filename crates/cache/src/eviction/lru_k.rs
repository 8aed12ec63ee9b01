//! LRU-K: O'Neil, O'Neil and Weikum, "The LRU-K Page Replacement Algorithm for Database Disk Buffering", SIGMOD 1993,
//! with the behaviour of libCacheSim 0.3.5: an evicted item's history is forgotten.

use cachewave_params::Count;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::ranking::Ranking;

/// Evicts the item whose k-th last use is oldest. Those used fewer than k times go first, in the order they came.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How many uses to look back. Storing is the first.
    #[serde(default = "two")]
    k: Count<1, 64>,
}

fn two() -> Count<1, 64> {
    Count(2)
}

pub fn build(params: &Params, _: &CacheInfo) -> Built {
    Ok(Box::new(LruK { k: params.k.0 as usize, ranking: Ranking::default(), uses: Vec::new(), clock: 0 }))
}

struct LruK {
    k: usize,
    ranking: Ranking,
    /// The times of each slot's last `k` uses, the latest first, and 0 where there was none.
    uses: Vec<u64>,
    clock: u64,
}

impl LruK {
    /// Notes a use, and gives the time of the k-th last.
    fn note_use(&mut self, slot: Slot) -> u64 {
        let uses = &mut self.uses[slot.index() * self.k..][..self.k];
        self.clock += 1;
        uses.copy_within(..self.k - 1, 1);
        uses[0] = self.clock;
        uses[self.k - 1]
    }
}

impl Eviction for LruK {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        let (start, end) = (slot.index() * self.k, (slot.index() + 1) * self.k);
        self.uses.resize(self.uses.len().max(end), 0);
        self.uses[start..end].fill(0);
        let rank = self.note_use(slot);
        self.ranking.set(slot, rank);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        if let rank @ 1.. = self.note_use(slot) {
            self.ranking.set(slot, rank);
        }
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
