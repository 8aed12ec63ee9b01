//! An eviction policy of your own: LRU among a few items, from a random place.

use cachewave::App;
use cachewave::policy::{CacheInfo, Eviction, Item, Slot, Surroundings};

/// Evicts the least recently used of a few items drawn at random.
#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Params {
    /// How many items to draw.
    pub samples: usize,
}

/// The state of one cache: its items, each with the tick of its last use.
pub struct SampledLru {
    items: Vec<(Slot, u64)>,
    tick: u64,
    samples: usize,
    random: u64,
}

impl SampledLru {
    /// Random choices must come from `cache.seed`, or runs could not be repeated and traced.
    pub fn new(params: &Params, cache: &CacheInfo) -> Self {
        Self { items: Vec::new(), tick: 0, samples: params.samples.max(1), random: cache.seed }
    }
}

impl Eviction for SampledLru {
    fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
        self.tick += 1;
        self.items.push((slot, self.tick));
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.tick += 1;
        self.items.iter_mut().filter(|item| item.0 == slot).for_each(|item| item.1 = self.tick);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let (start, count) = ((self.random >> 33) as usize, self.items.len());
        let drawn = (0..self.samples.min(count)).map(|step| (start + step) % count);
        self.items.swap_remove(drawn.min_by_key(|&place| self.items[place].1).unwrap_or(0)).0
    }

    fn removed(&mut self, slot: Slot) {
        self.items.retain(|item| item.0 != slot);
    }
}

/// cachewave with this policy.
pub fn app() -> App {
    App::new().eviction("sampled-lru", SampledLru::new)
}

fn main() -> std::process::ExitCode {
    app().main()
}
