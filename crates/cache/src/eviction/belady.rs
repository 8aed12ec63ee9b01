//! Belady's optimal replacement, in the form that always admits the newcomer, as libCacheSim's does.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::Name;
use crate::queue::put;
use crate::ranking::Ranking;

/// Evicts the item whose next use is furthest away: the bound for items of equal size.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<Belady>::default())
}

#[derive(Default)]
struct Belady {
    /// The items by their next use, each way round.
    furthest: Ranking,
    soonest: Ranking,
    names: Vec<Name>,
}

impl Eviction for Belady {
    fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        self.hit(slot, around);
    }

    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        let next_use = around.next_use(self.names[slot.index()]).unwrap_or(u64::MAX);
        self.furthest.set(slot, u64::MAX - next_use);
        self.soonest.set(slot, next_use);
    }

    fn evict(&mut self, _: &Item, around: &mut dyn Surroundings) -> Slot {
        // A use may have passed without a hit: its Interest was lost or joined another, or a hit did not count.
        while let Some((slot, next_use)) = self.soonest.lowest()
            && next_use < around.next_use(self.names[slot.index()]).unwrap_or(u64::MAX)
        {
            self.hit(slot, around);
        }
        let (victim, _) = self.furthest.pop_lowest();
        self.soonest.remove(victim);
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.furthest.remove(slot);
        self.soonest.remove(slot);
    }

    fn needs_future(&self) -> bool {
        true
    }

    fn only_orders(&self) -> bool {
        true
    }
}
