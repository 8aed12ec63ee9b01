//! LRU*, as described in Mashhadi and Hui, "Proactive Caching for Hybrid Urban Mobile Networks",
//! section 3.3. Each step of the search undoes one use, so its cost is constant on average.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::{Queue, put};

/// LRU with a count of uses: the oldest item goes if its count is 0, and otherwise loses 1 and goes round again.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<LruStar>::default())
}

#[derive(Default)]
struct LruStar {
    queue: Queue,
    counts: Vec<u64>,
}

impl Eviction for LruStar {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        put(&mut self.counts, slot, 1);
        self.queue.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.counts[slot.index()] += 1;
        self.queue.move_to_head(slot);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        loop {
            let oldest = self.queue.pop_tail();
            match &mut self.counts[oldest.index()] {
                0 => return oldest,
                count => *count -= 1,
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
