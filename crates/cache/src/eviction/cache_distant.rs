//! CacheDistant: Iqbal, Giaccone and Rossi, "Local cooperative caching policies in multi-hop D2D
//! networks", IEEE WiMob 2014, Algorithm 3.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::{Ranking, put};

/// GreedyDual on hops: evicts items that are old or that came from nearby.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<CacheDistant>::default())
}

#[derive(Default)]
struct CacheDistant {
    ranking: Ranking,
    hops: Vec<u32>,
    /// The paper takes a victim's priority off all others. Raising a floor gives the same order.
    floor: u64,
}

impl Eviction for CacheDistant {
    fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings) {
        put(&mut self.hops, slot, item.hops);
        self.hit(slot, around);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.ranking.set(slot, self.floor + u64::from(self.hops[slot.index()]));
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let (victim, priority) = self.ranking.pop_lowest();
        self.floor = priority;
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.ranking.remove(slot);
    }
}
