//! 2Q: Johnson and Shasha, "2Q: A Low Overhead High Performance Buffer Management Replacement Algorithm", VLDB 1994,
//! with the behaviour of libCacheSim 0.3.5.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::ghosts::Ghosts;
use crate::queue::{Segment, put};
use crate::{CacheInfo, Name};

/// Newcomers pass through a FIFO (25%), and only those that come back soon after enter the main LRU (2Q).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let (entry, main, ghosts, names) = Default::default();
    Ok(Box::new(TwoQueue { cache: *cache, entry, main, ghosts, names, newcomer_was_ghost: false }))
}

struct TwoQueue {
    cache: CacheInfo,
    entry: Segment,
    main: Segment,
    ghosts: Ghosts,
    names: Vec<Name>,
    newcomer_was_ghost: bool,
}

impl TwoQueue {
    fn entry_share(&self) -> u64 {
        self.cache.share(1, 4)
    }
}

impl Eviction for TwoQueue {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        let queue = if self.newcomer_was_ghost { &mut self.main } else { &mut self.entry };
        queue.push_head(slot, item.weight);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.main.refresh(slot);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        if self.entry.weight() <= self.entry_share()
            && let Some((victim, _)) = self.main.pop_tail()
        {
            return victim;
        }
        let (victim, weight) = self.entry.pop_tail().expect("a full cache holds something");
        self.ghosts.push(self.names[victim.index()], weight);
        self.ghosts.cut_to(self.cache.share(1, 2));
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.entry.remove(slot);
        self.main.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        self.cache.capacity = capacity;
    }

    fn entrance(&self) -> Option<u64> {
        Some(self.entry_share())
    }

    fn arriving(&mut self, newcomer: &Item) {
        self.newcomer_was_ghost = self.ghosts.remove(newcomer.name);
    }

    fn surplus(&mut self) -> Option<Slot> {
        let is_over = self.main.weight() > self.cache.capacity - self.entry_share();
        if is_over { self.main.pop_tail().map(|(victim, _)| victim) } else { None }
    }

    fn sheds(&self) -> bool {
        true
    }

    fn only_orders(&self) -> bool {
        true
    }
}
