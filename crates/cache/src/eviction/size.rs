//! SIZE: Williams, Abrams, Standridge, Abdulla and Fox, "Removal Policies in Network Caches for World-Wide Web
//! Documents", SIGCOMM 1996.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::put;
use crate::ranking::Ranking;

/// Evicts the item that takes the most room, and the longest unused among equals.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<Size>::default())
}

#[derive(Default)]
struct Size {
    ranking: Ranking,
    weights: Vec<u64>,
}

impl Eviction for Size {
    fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings) {
        put(&mut self.weights, slot, item.weight);
        self.hit(slot, around);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.ranking.set(slot, u64::MAX - self.weights[slot.index()]);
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
