//! W-TinyLFU: Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy", ACM Transactions on
//! Storage, 2017. Counts are exact, where the paper keeps a sketch. What counts is as in libCacheSim 0.3.5.

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::queue::{Segment, put};
use crate::tiers::Tiers;
use crate::{CacheInfo, Name};

/// Counts are halved after so many hits in main for each item or byte that it holds.
const HITS_TO_HALVE: u64 = 32;

/// Newcomers enter an LRU window (1%), and go on to a segmented LRU only if they have been seen more often than its victim.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let (window, names, counts) = Default::default();
    let mut policy = WTinyLfu { main_size: *cache, window, main: Tiers::new(2), names, counts, hits: 0 };
    policy.resized(cache.capacity);
    Ok(Box::new(policy))
}

struct WTinyLfu {
    main_size: CacheInfo,
    window: Segment,
    main: Tiers,
    names: Vec<Name>,
    counts: FxHashMap<Name, u64>,
    /// The hits in main since the counts were halved.
    hits: u64,
}

impl WTinyLfu {
    fn count(&mut self, slot: Slot) {
        *self.counts.entry(self.names[slot.index()]).or_default() += 1;
    }

    fn frequency(&self, slot: Slot) -> u64 {
        self.counts.get(&self.names[slot.index()]).copied().unwrap_or(0)
    }

    fn halve(&mut self) {
        self.hits = 0;
        self.counts.retain(|_, count| {
            *count /= 2;
            *count > 0
        });
    }
}

impl Eviction for WTinyLfu {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        self.window.push_head(slot, item.weight);
        self.count(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        if self.window.refresh(slot) {
            return;
        }
        self.main.hit(slot);
        self.count(slot);
        self.hits += 1;
        if self.hits >= self.main_size.units().saturating_mul(HITS_TO_HALVE) {
            self.halve();
        }
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        if let Some(victim) = self.surplus() {
            return victim;
        }
        while let Some((candidate, weight)) = self.window.pop_tail() {
            let fits = self.main.weight() + weight <= self.main_size.capacity;
            let beaten = self.main.lowest().filter(|&rival| {
                !fits
                    && weight <= self.main_size.capacity
                    && self.frequency(candidate) > self.frequency(rival)
            });
            self.count(candidate);
            if let Some(victim) = beaten {
                self.main.remove(victim);
                self.main.add(candidate, weight);
                return victim;
            }
            if !fits {
                return candidate;
            }
            self.main.add(candidate, weight);
        }
        self.main.pop_lowest().expect("a full cache holds something")
    }

    fn removed(&mut self, slot: Slot) {
        self.window.remove(slot);
        self.main.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        let whole = CacheInfo { capacity, ..self.main_size };
        self.main_size.capacity = capacity.saturating_sub(whole.share(1, 100).max(whole.unit));
        let limits = [self.main_size.share(1, 5).max(whole.unit), self.main_size.share(4, 5)];
        self.main.set_limits(|place| limits[place]);
    }

    fn surplus(&mut self) -> Option<Slot> {
        let is_over = self.main.weight() > self.main_size.capacity;
        self.main.spill().or_else(|| if is_over { self.main.pop_lowest() } else { None })
    }

    fn sheds(&self) -> bool {
        true
    }

    fn only_orders(&self) -> bool {
        true
    }
}
