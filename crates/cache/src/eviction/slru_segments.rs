//! Segmented LRU with any number of segments: S4LRU of Huang and others, "An Analysis of Facebook Photo Caching",
//! SOSP 2013, with the behaviour of libCacheSim 0.3.5.

use super::{Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::tiers::Tiers;

pub fn build(segments: u64, cache: &CacheInfo) -> Box<dyn Eviction> {
    let mut policy = Segmented { cache: *cache, segments, tiers: Tiers::new(segments as usize) };
    policy.resized(cache.capacity);
    Box::new(policy)
}

struct Segmented {
    cache: CacheInfo,
    segments: u64,
    tiers: Tiers,
}

impl Eviction for Segmented {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        self.tiers.add(slot, item.weight);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.tiers.hit(slot);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.tiers.pop_lowest().expect("a full cache holds something")
    }

    fn removed(&mut self, slot: Slot) {
        self.tiers.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        self.cache.capacity = capacity;
        let share = self.cache.share(1, self.segments);
        self.tiers.set_limits(|_| share);
    }

    fn entrance(&self) -> Option<u64> {
        Some(self.cache.share(1, self.segments))
    }

    fn surplus(&mut self) -> Option<Slot> {
        self.tiers.spill()
    }

    fn sheds(&self) -> bool {
        true
    }

    fn only_orders(&self) -> bool {
        true
    }
}
