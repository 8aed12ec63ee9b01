//! CAR: Bansal and Modha, "CAR: Clock with Adaptive Replacement", FAST 2004, with a real-valued target. Lengths are
//! weights, and the target moves in steps of the newcomer's weight, so items may differ in size.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::ghosts::Ghosts;
use crate::queue::{Segment, put};
use crate::{CacheInfo, Name};

/// Two CLOCKs, of items used once and items used again, whose split is tuned from recent mistakes as in `arc`.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(Car { capacity: cache.capacity, ..Car::default() }))
}

const ONCE: usize = 0;
const AGAIN: usize = 1;

#[derive(Default)]
struct Car {
    clocks: [Segment; 2],
    ghosts: [Ghosts; 2],
    /// Each slot's name, and whether it was used since its last turn.
    items: Vec<(Name, bool)>,
    capacity: u64,
    /// The weight that the clock of items used once should have.
    target: f64,
}

impl Eviction for Car {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, (item.name, false));
        let [once, again] = [ONCE, AGAIN].map(|list| self.ghosts[list].weight() as f64);
        let (clock, step) = match self.ghosts.iter_mut().position(|ghosts| ghosts.remove(item.name)) {
            Some(ONCE) => (AGAIN, (again / once).max(1.0)),
            Some(_) => (AGAIN, -(once / again).max(1.0)),
            None => (ONCE, 0.0),
        };
        self.target = (self.target + step * item.weight as f64).clamp(0.0, self.capacity as f64);
        self.clocks[clock].push_head(slot, item.weight);
        self.ghosts[ONCE].cut_to(self.capacity.saturating_sub(self.clocks[ONCE].weight()));
        let others = self.clocks[ONCE].weight() + self.clocks[AGAIN].weight() + self.ghosts[ONCE].weight();
        self.ghosts[AGAIN].cut_to(self.capacity.saturating_mul(2).saturating_sub(others));
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.items[slot.index()].1 = true;
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        loop {
            let is_long = self.clocks[ONCE].weight() as f64 >= self.target.max(1.0);
            let clock = if is_long || self.clocks[AGAIN].weight() == 0 { ONCE } else { AGAIN };
            let (slot, weight) = self.clocks[clock].pop_tail().expect("a full cache holds something");
            let (name, was_used) = &mut self.items[slot.index()];
            if !std::mem::take(was_used) {
                self.ghosts[clock].push(*name, weight);
                return slot;
            }
            self.clocks[AGAIN].push_head(slot, weight);
        }
    }

    fn removed(&mut self, slot: Slot) {
        self.clocks[ONCE].remove(slot);
        self.clocks[AGAIN].remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        (self.capacity, self.target) = (capacity, self.target.min(capacity as f64));
    }

    fn only_orders(&self) -> bool {
        true
    }
}
