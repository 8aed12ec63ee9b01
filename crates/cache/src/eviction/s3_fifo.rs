//! S3-FIFO, with the behaviour of its authors' simulator, libCacheSim 0.3.5, except that an item
//! as large as the small queue is admitted, so that small caches work.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::Name;
use crate::ghosts::Ghosts;
use crate::queue::{Segment, put};

const HITS_TO_PROMOTE: u8 = 2;
const MOST_HITS: u8 = 3;

/// A small FIFO (10%) filters out one-timers; a main FIFO keeps items hit twice or seen again soon.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let mut policy = S3Fifo::default();
    policy.resized(cache.capacity);
    Ok(Box::new(policy))
}

#[derive(Default)]
struct S3Fifo {
    small: Segment,
    main: Segment,
    ghosts: Ghosts,
    /// Each slot's name and hits.
    items: Vec<(Name, u8)>,
    small_size: u64,
    main_size: u64,
    ghost_size: u64,
    newcomer_was_ghost: bool,
    has_evicted: bool,
}

impl S3Fifo {
    /// Promotes items off the small queue until one does not deserve it.
    fn evict_small(&mut self) -> Option<Slot> {
        loop {
            let (slot, weight) = self.small.pop_tail()?;
            let (name, hits) = &mut self.items[slot.index()];
            if std::mem::take(hits) < HITS_TO_PROMOTE {
                self.ghosts.push(*name, weight);
                self.ghosts.cut_to(self.ghost_size);
                return Some(slot);
            }
            self.main.push_head(slot, weight);
        }
    }

    fn evict_main(&mut self) -> Slot {
        loop {
            let (slot, weight) = self.main.pop_tail().expect("a full cache holds something");
            match &mut self.items[slot.index()].1 {
                0 => return slot,
                hits => *hits -= 1,
            }
            self.main.push_head(slot, weight);
        }
    }
}

impl Eviction for S3Fifo {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, (item.name, 0));
        let filling_up = !self.has_evicted && self.small.weight() >= self.small_size;
        let queue = if self.newcomer_was_ghost || filling_up { &mut self.main } else { &mut self.small };
        queue.push_head(slot, item.weight);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        let hits = &mut self.items[slot.index()].1;
        *hits = (*hits + 1).min(MOST_HITS);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.has_evicted = true;
        let from_small = if self.main.weight() > self.main_size { None } else { self.evict_small() };
        from_small.unwrap_or_else(|| self.evict_main())
    }

    fn removed(&mut self, slot: Slot) {
        self.small.remove(slot);
        self.main.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        self.small_size = (capacity / 10).max(1);
        self.main_size = capacity.saturating_sub(self.small_size);
        self.ghost_size = capacity - capacity.div_ceil(10);
    }

    fn entrance(&self) -> Option<u64> {
        Some(u64::MAX)
    }

    fn arriving(&mut self, newcomer: &Item) {
        self.newcomer_was_ghost = self.ghosts.remove(newcomer.name);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
