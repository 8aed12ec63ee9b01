//! LeCaR: Vietri and others, "Driving Cache Replacement with ML-based LeCaR", HotStorage 2018, with the behaviour of
//! libCacheSim 0.3.5.

use cachewave_scheduler::Stream;
use rand::{RngExt, SeedableRng};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::ghosts::Ghosts;
use crate::queue::{Queue, put};
use crate::ranking::Ranking;
use crate::{CacheInfo, Name};

const LEARNING_RATE: f64 = 0.45;
/// What is left of a regret after as many requests as the cache has items or bytes.
const DISCOUNT: f64 = 0.005;
/// An expert keeps so much trust, from which it can recover.
const LEAST_TRUST: f64 = 1e-10;

/// Draws LRU or LFU for each eviction, and trusts one less when its victim is soon asked for again.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let (by_recency, by_frequency, items, ghosts) = Default::default();
    let rng = Stream::seed_from_u64(cache.seed);
    Ok(Box::new(Lecar {
        cache: *cache,
        by_recency,
        by_frequency,
        items,
        ghosts,
        trust: [0.5; 2],
        requests: 0,
        rng,
    }))
}

const LRU: usize = 0;
const LFU: usize = 1;

#[derive(Clone, Copy)]
struct Held {
    name: Name,
    weight: u64,
    uses: u64,
}

struct Lecar {
    cache: CacheInfo,
    by_recency: Queue,
    by_frequency: Ranking,
    items: Vec<Held>,
    /// Each expert's victims, with the requests before they were evicted.
    ghosts: [Ghosts<u64>; 2],
    /// They add up to 1.
    trust: [f64; 2],
    requests: u64,
    rng: Stream,
}

impl Eviction for Lecar {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, Held { name: item.name, weight: item.weight, uses: item.requests.into() });
        self.by_recency.push_head(slot);
        self.by_frequency.set(slot, item.requests.into());
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.requests += 1;
        self.items[slot.index()].uses += 1;
        self.by_recency.move_to_head(slot);
        self.by_frequency.set(slot, self.items[slot.index()].uses);
    }

    fn missed(&mut self, name: Name, _: &mut dyn Surroundings) {
        self.requests += 1;
        for expert in [LRU, LFU] {
            if let Some(evicted_at) = self.ghosts[expert].take(name) {
                let regret = DISCOUNT.powf((self.requests - evicted_at) as f64 / self.cache.units() as f64);
                self.trust[expert] *= (-LEARNING_RATE * regret).exp();
                let total = self.trust[LRU] + self.trust[LFU];
                self.trust = self.trust.map(|trust| (trust / total).max(LEAST_TRUST));
            }
        }
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let advice = [self.by_recency.tail(), self.by_frequency.lowest().map(|(slot, _)| slot)];
        let expert = if self.rng.random::<f64>() < self.trust[LRU] { LRU } else { LFU };
        let victim = advice[expert].expect("a full cache holds something");
        self.removed(victim);
        // Where both agree, neither is to blame.
        if advice[LRU] != advice[LFU] {
            let Held { name, weight, .. } = self.items[victim.index()];
            self.ghosts[expert].push_noted(name, weight, self.requests);
            self.ghosts[expert].cut_to(self.cache.share(1, 2));
        }
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.by_recency.remove(slot);
        self.by_frequency.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        self.cache.capacity = capacity;
    }
}
