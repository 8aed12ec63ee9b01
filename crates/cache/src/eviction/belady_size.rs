//! Belady-Size: Berger, Beckmann and Harchol-Balter, "Practical Bounds on Optimal Caching with Variable Object Sizes",
//! SIGMETRICS 2018, by sampling as in libCacheSim 0.3.5.

use cachewave_params::Count;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::bag::Bag;
use crate::queue::put;
use crate::{CacheInfo, Name};

/// Of some items drawn at random, evicts the one whose room times its wait is largest. It keeps nothing that is never
/// asked for again.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How many are drawn.
    #[serde(default = "usual_samples")]
    samples: Count<1, 100_000>,
}

fn usual_samples() -> Count<1, 100_000> {
    Count(128)
}

pub fn build(params: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(BeladySize {
        samples: params.samples.0,
        bag: Bag::new(cache.seed),
        items: Vec::new(),
        spent: None,
    }))
}

const NEVER: u64 = u64::MAX;

#[derive(Clone, Copy)]
struct Held {
    name: Name,
    weight: u64,
    next_use: u64,
}

struct BeladySize {
    samples: u64,
    bag: Bag,
    items: Vec<Held>,
    /// The item that has just had its last use.
    spent: Option<Slot>,
}

impl Eviction for BeladySize {
    fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings) {
        let next_use = around.next_use(item.name).unwrap_or(NEVER);
        put(&mut self.items, slot, Held { name: item.name, weight: item.weight, next_use });
        self.bag.add(slot);
    }

    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        let item = &mut self.items[slot.index()];
        item.next_use = around.next_use(item.name).unwrap_or(NEVER);
        self.spent = (item.next_use == NEVER).then_some(slot);
    }

    fn admits(&mut self, newcomer: &Item, _: bool, around: &mut dyn Surroundings) -> bool {
        around.next_use(newcomer.name).is_some()
    }

    fn evict(&mut self, _: &Item, around: &mut dyn Surroundings) -> Slot {
        let passed = around.requests_passed();
        self.bag.take_highest(self.samples, |slot| {
            let item = &mut self.items[slot.index()];
            // A use may have passed without a hit: its Interest was lost or joined another, or a hit did not count.
            if item.next_use < passed {
                item.next_use = around.next_use(item.name).unwrap_or(NEVER);
            }
            item.weight as f64 * (item.next_use.saturating_sub(passed) as f64 + 1.0)
        })
    }

    fn removed(&mut self, slot: Slot) {
        self.bag.remove(slot);
    }

    fn surplus(&mut self) -> Option<Slot> {
        self.spent.take().inspect(|&slot| self.bag.remove(slot))
    }

    fn sheds(&self) -> bool {
        true
    }

    fn needs_future(&self) -> bool {
        true
    }
}
