//! Random replacement, the classical policy.

use cachewave_scheduler::Stream;
use rand::{RngExt, SeedableRng};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::put;

/// Evicts an item drawn at random.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(Random { slots: Vec::new(), places: Vec::new(), rng: Stream::seed_from_u64(cache.seed) }))
}

struct Random {
    slots: Vec<Slot>,
    /// Where each slot is in `slots`.
    places: Vec<u32>,
    rng: Stream,
}

impl Eviction for Random {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        put(&mut self.places, slot, self.slots.len() as u32);
        self.slots.push(slot);
    }

    fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let victim = self.slots[self.rng.random_range(0..self.slots.len())];
        self.removed(victim);
        victim
    }

    fn removed(&mut self, slot: Slot) {
        let place = self.places[slot.index()];
        self.slots.swap_remove(place as usize);
        if let Some(moved) = self.slots.get(place as usize) {
            self.places[moved.index()] = place;
        }
    }

    fn only_orders(&self) -> bool {
        true
    }
}
