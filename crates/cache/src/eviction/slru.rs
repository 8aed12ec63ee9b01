//! Segmented LRU, with the behaviour of Icarus 0.8.1.

use cachewave_params::Count;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings, slru_segments};
use crate::CacheInfo;
use crate::queue::Segment;

/// Two LRU halves: newcomers enter probation, and a hit moves them to the protected half.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// So many equal LRUs in place of the halves, as in libCacheSim: a hit climbs one, and newcomers may fill any that has room.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    segments: Option<Count<1, 16>>,
}

pub fn build(params: &Params, cache: &CacheInfo) -> Built {
    if let Some(segments) = params.segments {
        return Ok(slru_segments::build(segments.0, cache));
    }
    Ok(Box::new(Slru {
        probation: Segment::default(),
        protected: Segment::default(),
        capacity: cache.capacity,
    }))
}

struct Slru {
    probation: Segment,
    protected: Segment,
    capacity: u64,
}

impl Eviction for Slru {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        self.probation.push_head(slot, item.weight);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        if let Some(weight) = self.probation.remove(slot).or_else(|| self.protected.remove(slot)) {
            self.protected.push_head(slot, weight);
        }
        while self.protected.weight() > self.capacity / 2
            && let Some((demoted, weight)) = self.protected.pop_tail()
        {
            self.probation.push_head(demoted, weight);
        }
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        // Only a low watermark asks for more than probation holds.
        self.probation.pop_tail().or_else(|| self.protected.pop_tail()).expect("the cache is not empty").0
    }

    fn removed(&mut self, slot: Slot) {
        self.probation.remove(slot);
        self.protected.remove(slot);
    }

    fn resized(&mut self, capacity: u64) {
        self.capacity = capacity;
    }

    /// Probation has the odd unit, so that a cache of one item works.
    fn entrance(&self) -> Option<u64> {
        Some(self.capacity.div_ceil(2))
    }

    fn entrance_is_full(&self, newcomer: &Item) -> bool {
        self.probation.weight() + newcomer.weight > self.capacity.div_ceil(2)
    }

    fn only_orders(&self) -> bool {
        true
    }
}
