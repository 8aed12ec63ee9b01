//! CLIMB, or the transposition rule: Rivest, "On Self-Organizing Sequential Search Heuristics", Communications of the
//! ACM, 1976, with the behaviour of Icarus 0.8.1.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::Queue;

/// A list in which a hit swaps an item with the one above. Newcomers join at the bottom, and victims leave there.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::new(Climb(Queue::default())))
}

/// The head is the top.
struct Climb(Queue);

impl Eviction for Climb {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        self.0.put_behind(self.0.tail(), slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        if let Some(above) = self.0.newer(slot) {
            self.0.remove(above);
            self.0.put_behind(Some(slot), above);
        }
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.0.pop_tail()
    }

    fn removed(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
