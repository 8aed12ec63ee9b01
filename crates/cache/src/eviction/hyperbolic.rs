//! Hyperbolic caching: Blankstein, Sen and Freedman, "Hyperbolic Caching: Flexible Caching for Web Applications", USENIX
//! ATC 2017. Time is counted in requests, as in libCacheSim 0.3.5.

use cachewave_params::Count;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::bag::Bag;
use crate::queue::put;
use crate::{CacheInfo, Name};

/// Of some items drawn at random, evicts the one with the fewest uses for the requests since it was stored.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How many are drawn.
    #[serde(default = "sixty_four")]
    samples: Count<1, 100_000>,
}

fn sixty_four() -> Count<1, 100_000> {
    Count(64)
}

pub fn build(params: &Params, cache: &CacheInfo) -> Built {
    Ok(Box::new(Hyperbolic {
        samples: params.samples.0,
        bag: Bag::new(cache.seed),
        items: Vec::new(),
        requests: 0.0,
    }))
}

struct Hyperbolic {
    samples: u64,
    bag: Bag,
    /// Each slot's uses, and the requests before it was stored.
    items: Vec<(f64, f64)>,
    requests: f64,
}

impl Eviction for Hyperbolic {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, (item.requests.into(), self.requests));
        self.bag.add(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.requests += 1.0;
        self.items[slot.index()].0 += 1.0;
    }

    fn missed(&mut self, _: Name, _: &mut dyn Surroundings) {
        self.requests += 1.0;
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.bag.take_highest(self.samples, |slot| {
            let (uses, before) = self.items[slot.index()];
            (self.requests - before) / uses
        })
    }

    fn removed(&mut self, slot: Slot) {
        self.bag.remove(slot);
    }
}
