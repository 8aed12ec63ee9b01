//! Most recently used: Chou and DeWitt, "An Evaluation of Buffer Management Strategies for Relational Database
//! Systems", VLDB 1985.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::Queue;

/// Evicts the item that was hit or stored last, which suits requests that go round in a loop.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::new(Mru(Queue::default())))
}

struct Mru(Queue);

impl Eviction for Mru {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        self.0.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.0.move_to_head(slot);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let latest = self.0.head().expect("a full cache holds something");
        self.0.remove(latest);
        latest
    }

    fn removed(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
