//! Perfect LFU: Breslau, Cao, Fan, Phillips and Shenker, "Web Caching and Zipf-like Distributions: Evidence and
//! Implications", INFOCOM 1999.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::queue::put;
use crate::{CacheInfo, Name};

/// Keeps the items that have been asked for most often, counting every request that the cache has ever seen.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(PerfectLfu { capacity: cache.capacity, ..PerfectLfu::default() }))
}

/// The lowest goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    requests: u64,
    /// How many other names had been seen before this one.
    first_seen: u64,
}

#[derive(Default)]
struct PerfectLfu {
    standings: FxHashMap<Name, Standing>,
    /// The slot and the weight of what is cached.
    held: BTreeMap<Standing, (Slot, u64)>,
    names: Vec<Name>,
    weight: u64,
    capacity: u64,
}

impl PerfectLfu {
    fn standing(&mut self, name: Name) -> &mut Standing {
        let first_seen = self.standings.len() as u64;
        self.standings.entry(name).or_insert(Standing { requests: 0, first_seen })
    }

    /// A content that is pushed or prefilled comes with requests that the cache has not seen.
    fn standing_of_newcomer(&mut self, item: &Item) -> Standing {
        let standing = self.standing(item.name);
        standing.requests = standing.requests.max(item.requests.into());
        *standing
    }

    fn count(&mut self, name: Name) {
        let standing = self.standing(name);
        let before = *standing;
        standing.requests += 1;
        let after = *standing;
        if let Some(item) = self.held.remove(&before) {
            self.held.insert(after, item);
        }
    }
}

impl Eviction for PerfectLfu {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        let standing = self.standing_of_newcomer(item);
        self.held.insert(standing, (slot, item.weight));
        self.weight += item.weight;
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.count(self.names[slot.index()]);
    }

    fn missed(&mut self, name: Name, _: &mut dyn Surroundings) {
        self.count(name);
    }

    /// Only if the items that stand lower can make room for it.
    fn admits(&mut self, newcomer: &Item, _: bool, _: &mut dyn Surroundings) -> bool {
        let standing = self.standing_of_newcomer(newcomer);
        let mut lacking = (self.weight + newcomer.weight).saturating_sub(self.capacity);
        let mut lower = self.held.range(..standing);
        while lacking > 0
            && let Some((_, &(_, weight))) = lower.next()
        {
            lacking = lacking.saturating_sub(weight);
        }
        lacking == 0
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let (_, (victim, weight)) = self.held.pop_first().expect("a full cache holds something");
        self.weight -= weight;
        victim
    }

    fn removed(&mut self, slot: Slot) {
        if let Some((_, weight)) = self.held.remove(&self.standings[&self.names[slot.index()]]) {
            self.weight -= weight;
        }
    }

    fn resized(&mut self, capacity: u64) {
        self.capacity = capacity;
    }
}
