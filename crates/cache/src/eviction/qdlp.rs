//! QD-LP-FIFO: Yang, Qiu, Zhang, Yue and Rashmi, "FIFO can be Better than LRU: the Power of Lazy Promotion and Quick
//! Demotion", HotOS 2023, with the behaviour of its authors' simulator, libCacheSim 0.3.5.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::ghosts::Ghosts;
use crate::queue::{Segment, put};
use crate::{CacheInfo, Name};

const MOST_HITS: u8 = 3;

/// A small FIFO (10%) filters out one-timers; a CLOCK keeps items that were hit there or seen again soon.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let (small, main, ghosts, items) = Default::default();
    Ok(Box::new(Qdlp {
        cache: *cache,
        small,
        main,
        ghosts,
        items,
        newcomer_was_ghost: false,
        is_promoting: false,
    }))
}

struct Qdlp {
    cache: CacheInfo,
    small: Segment,
    main: Segment,
    ghosts: Ghosts,
    /// Each slot's name and hits.
    items: Vec<(Name, u8)>,
    newcomer_was_ghost: bool,
    /// Whether main is making room for the oldest item of the small queue.
    is_promoting: bool,
}

impl Qdlp {
    fn main_lacks_room(&self, weight: u64) -> bool {
        let limit = self.cache.capacity - self.cache.share(1, 10);
        self.main.weight() > 0 && self.main.weight() + weight > limit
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

    /// Moves the small queue's oldest to main, or takes a step toward that. It gives main's victim, if there is one.
    fn promote(&mut self, slot: Slot, weight: u64) -> Option<Slot> {
        let victim = self.main_lacks_room(weight).then(|| self.evict_main());
        self.is_promoting = self.main_lacks_room(weight);
        if !self.is_promoting {
            self.small.remove(slot);
            self.items[slot.index()].1 = 0;
            self.main.push_head(slot, weight);
        }
        victim
    }
}

impl Eviction for Qdlp {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, (item.name, 0));
        let queue = if self.newcomer_was_ghost { &mut self.main } else { &mut self.small };
        queue.push_head(slot, item.weight);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        let hits = &mut self.items[slot.index()].1;
        *hits = (*hits + 1).min(MOST_HITS);
    }

    fn evict(&mut self, newcomer: &Item, _: &mut dyn Surroundings) -> Slot {
        let has_room = self.small.weight() + self.main.weight() + newcomer.weight <= self.cache.capacity;
        if has_room && !self.is_promoting && self.entrance_is_full(newcomer) {
            return self.evict_main();
        }
        while let Some((slot, weight)) = self.small.tail() {
            let (name, hits) = self.items[slot.index()];
            if hits == 0 {
                self.small.remove(slot);
                self.ghosts.push(name, weight);
                self.ghosts.cut_to(self.cache.share(9, 10));
                return slot;
            }
            if let Some(victim) = self.promote(slot, weight) {
                return victim;
            }
        }
        self.evict_main()
    }

    fn removed(&mut self, slot: Slot) {
        self.small.remove(slot);
        self.main.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        self.cache.capacity = capacity;
    }

    fn entrance(&self) -> Option<u64> {
        Some(self.cache.share(1, 10).saturating_sub(1))
    }

    fn arriving(&mut self, newcomer: &Item) {
        (self.newcomer_was_ghost, self.is_promoting) = (self.ghosts.remove(newcomer.name), false);
    }

    fn entrance_is_full(&self, newcomer: &Item) -> bool {
        self.is_promoting || self.newcomer_was_ghost && self.main_lacks_room(newcomer.weight)
    }

    fn only_orders(&self) -> bool {
        true
    }
}
