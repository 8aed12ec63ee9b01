//! CacheDistant: Iqbal, Giaccone and Rossi, "Local cooperative caching policies in multi-hop D2D
//! networks", IEEE WiMob 2014, Algorithm 3.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::put;
use crate::ranking::Ranking;

/// GreedyDual on hops: evicts items that are old or that came from nearby.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// Which distance an item's priority is set to at each use. When it is stored, that is always the hops that it came over.
    #[serde(default)]
    distance: Distance,
}

/// The distance that an item is worth.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Distance {
    /// The hops that it came over.
    #[default]
    Fetched,
    /// The hops to its closest other provider at that moment.
    Now,
}

/// The distance of an item that nobody in reach provides.
const OUT_OF_REACH: u32 = u32::MAX;

pub fn build(params: &Params, _: &CacheInfo) -> Built {
    Ok(Box::new(CacheDistant { distance: params.distance, ..CacheDistant::default() }))
}

#[derive(Default)]
struct CacheDistant {
    distance: Distance,
    ranking: Ranking,
    hops: Vec<u32>,
    /// The paper takes a victim's priority off all others. Raising a floor gives the same order.
    floor: u64,
}

impl Eviction for CacheDistant {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.hops, slot, item.hops);
        self.ranking.set(slot, self.floor.saturating_add(item.hops.into()));
    }

    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        let hops = match self.distance {
            Distance::Fetched => self.hops[slot.index()],
            Distance::Now => around.provider_hops().unwrap_or(OUT_OF_REACH),
        };
        self.ranking.set(slot, self.floor.saturating_add(hops.into()));
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let (victim, priority) = self.ranking.pop_lowest();
        self.floor = priority;
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.ranking.remove(slot);
    }

    fn needs_provider(&self) -> bool {
        self.distance == Distance::Now
    }

    fn only_orders(&self) -> bool {
        true
    }
}
