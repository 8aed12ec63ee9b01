//! Belady's optimal replacement, in the form that always admits the newcomer, as libCacheSim's does.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::Name;
use crate::queue::{Ranking, put};

/// Evicts the item whose next use is furthest away: the bound for items of equal size.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<Belady>::default())
}

#[derive(Default)]
struct Belady {
    ranking: Ranking,
    names: Vec<Name>,
}

impl Eviction for Belady {
    fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        self.hit(slot, around);
    }

    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        let next_use = around.next_use(self.names[slot.index()]).unwrap_or(u64::MAX);
        self.ranking.set(slot, u64::MAX - next_use);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.ranking.pop_lowest().0
    }

    fn removed(&mut self, slot: Slot) {
        self.ranking.remove(slot);
    }

    fn needs_future(&self) -> bool {
        true
    }
}
