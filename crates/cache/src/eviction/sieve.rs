//! SIEVE, with the behaviour of its authors' simulator, libCacheSim.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::queue::{Queue, put};

/// A hand sweeps from the oldest item to the newest, sparing used items where they stand.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(Box::<Sieve>::default())
}

#[derive(Default)]
struct Sieve {
    queue: Queue,
    used: Vec<bool>,
    hand: Option<Slot>,
}

impl Eviction for Sieve {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        put(&mut self.used, slot, false);
        self.queue.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.used[slot.index()] = true;
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        loop {
            let slot = self.hand.or(self.queue.tail()).expect("a full cache holds something");
            self.hand = self.queue.newer(slot);
            if !std::mem::take(&mut self.used[slot.index()]) {
                self.queue.remove(slot);
                return slot;
            }
        }
    }

    fn removed(&mut self, slot: Slot) {
        if self.hand == Some(slot) {
            self.hand = self.queue.newer(slot);
        }
        self.queue.remove(slot);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
