//! The adaptive replacement cache, with a real-valued target, as in libCacheSim 0.3.5. Lengths are
//! weights, and the target moves in steps of the newcomer's weight, so items may differ in size.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::Name;
use crate::queue::{Ghosts, Segment, put};

/// Splits the cache between items used once and items used again, and tunes the split from recent mistakes.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(Arc { capacity: cache.capacity, ..Arc::default() }))
}

const ONCE: usize = 0;
const AGAIN: usize = 1;

#[derive(Default)]
struct Arc {
    lists: [Segment; 2],
    ghosts: [Ghosts; 2],
    names: Vec<Name>,
    capacity: u64,
    /// The weight that the list of items used once should have.
    target: f64,
    /// The ghost list that the newcomer was found in.
    newcomer_from: Option<usize>,
}

impl Eviction for Arc {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        self.lists[if self.newcomer_from.is_some() { AGAIN } else { ONCE }].push_head(slot, item.weight);
        while self.lists[ONCE].weight() + self.ghosts[ONCE].weight() > self.capacity
            && self.ghosts[ONCE].pop_oldest()
        {}
        let cached = self.lists[ONCE].weight() + self.lists[AGAIN].weight();
        while cached + self.ghosts[ONCE].weight() + self.ghosts[AGAIN].weight()
            > self.capacity.saturating_mul(2)
            && self.ghosts[AGAIN].pop_oldest()
        {}
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        if let Some(weight) = self.lists.iter_mut().find_map(|list| list.remove(slot)) {
            self.lists[AGAIN].push_head(slot, weight);
        }
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let once = self.lists[ONCE].weight() as f64;
        let too_long = once > self.target || once == self.target && self.newcomer_from == Some(AGAIN);
        let list = if once > 0.0 && too_long || self.lists[AGAIN].weight() == 0 { ONCE } else { AGAIN };
        let (victim, weight) = self.lists[list].pop_tail().expect("a full cache holds something");
        self.ghosts[list].push(self.names[victim.index()], weight);
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.lists[ONCE].remove(slot);
        self.lists[AGAIN].remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        (self.capacity, self.target) = (capacity, self.target.min(capacity as f64));
    }

    fn entrance(&self) -> Option<u64> {
        Some(u64::MAX)
    }

    fn arriving(&mut self, newcomer: &Item) {
        let [once, again] = [ONCE, AGAIN].map(|list| self.ghosts[list].weight() as f64);
        self.newcomer_from = self.ghosts.iter_mut().position(|ghosts| ghosts.remove(newcomer.name));
        let step = match self.newcomer_from {
            Some(ONCE) => (again / once).max(1.0),
            Some(_) => -(once / again).max(1.0),
            None => return,
        };
        self.target = (self.target + step * newcomer.weight as f64).clamp(0.0, self.capacity as f64);
    }
}
