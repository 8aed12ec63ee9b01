//! First in, first out, the classical policy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::Queue;

/// Evicts the item that has been in the cache longest.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::new(Fifo(Queue::default())))
}

struct Fifo(Queue);

impl Eviction for Fifo {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        self.0.push_head(slot);
    }

    fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.0.pop_tail()
    }

    fn removed(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn next_victims(&self) -> Option<[Slot; 2]> {
        self.0.two_oldest()
    }

    fn only_orders(&self) -> bool {
        true
    }
}
