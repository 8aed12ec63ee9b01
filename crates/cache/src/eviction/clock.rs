//! CLOCK, or second chance, with one bit that is clear on insertion, as libCacheSim's is.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::{Queue, put};

/// FIFO in which an item that was used since its last turn goes round again.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<Clock>::default())
}

#[derive(Default)]
struct Clock {
    queue: Queue,
    used: Vec<bool>,
}

impl Eviction for Clock {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        put(&mut self.used, slot, false);
        self.queue.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.used[slot.index()] = true;
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        loop {
            let oldest = self.queue.pop_tail();
            if !std::mem::take(&mut self.used[oldest.index()]) {
                return oldest;
            }
            self.queue.push_head(oldest);
        }
    }

    fn removed(&mut self, slot: Slot) {
        self.queue.remove(slot);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
