//! The adaptive replacement cache: Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", FAST 2003, with a
//! real-valued target, as in libCacheSim 0.3.5. Lengths are weights, so items may differ in size.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::Name;
use crate::ghosts::Ghosts;
use crate::queue::{Segment, put};

/// Splits the cache between items used once and items used again, and tunes the split from recent mistakes.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// What it does where items differ in size; by default, "scaled".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rule: Option<Rule>,
}

/// How ARC treats sizes. In a capacity that counts items, both rules are the paper's.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "ArcRule")]
enum Rule {
    /// The split moves in steps of the newcomer's size, and ghosts are forgotten until the rest fit.
    #[default]
    Scaled,
    /// The split moves in steps of a byte, and each eviction forgets at most one ghost.
    Libcachesim,
}

pub fn build(params: &Params, cache: &CacheInfo) -> Built {
    let rule = params.rule.unwrap_or_default();
    Ok(Box::new(Arc { rule, capacity: cache.capacity, unit: cache.unit, ..Arc::default() }))
}

const ONCE: usize = 0;
const AGAIN: usize = 1;

#[derive(Default)]
struct Arc {
    rule: Rule,
    lists: [Segment; 2],
    ghosts: [Ghosts; 2],
    names: Vec<Name>,
    capacity: u64,
    unit: u64,
    /// The weight that the list of items used once should have.
    target: f64,
    /// The ghost list that the newcomer was found in.
    newcomer_from: Option<usize>,
}

impl Arc {
    /// The weight of a list and its ghosts.
    fn known(&self, list: usize) -> u64 {
        self.lists[list].weight() + self.ghosts[list].weight()
    }

    /// Forgets a ghost for the sake of a new name of this `weight`. False if one is due and there is none, so that the
    /// victim must be an item used once, and leave no ghost.
    fn forget_one_ghost(&mut self, weight: u64) -> bool {
        if self.known(ONCE) + weight > self.capacity {
            return self.ghosts[ONCE].pop_oldest();
        }
        if self.known(ONCE) + self.known(AGAIN) >= self.capacity.saturating_mul(2) {
            self.ghosts[AGAIN].pop_oldest();
        }
        true
    }
}

impl Eviction for Arc {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.names, slot, item.name);
        self.lists[if self.newcomer_from.is_some() { AGAIN } else { ONCE }].push_head(slot, item.weight);
        if self.rule == Rule::Scaled {
            self.ghosts[ONCE].cut_to(self.capacity.saturating_sub(self.lists[ONCE].weight()));
            let others = self.known(ONCE) + self.lists[AGAIN].weight();
            self.ghosts[AGAIN].cut_to(self.capacity.saturating_mul(2).saturating_sub(others));
        }
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        if let Some(weight) = self.lists.iter_mut().find_map(|list| list.remove(slot)) {
            self.lists[AGAIN].push_head(slot, weight);
        }
    }

    fn evict(&mut self, newcomer: &Item, _: &mut dyn Surroundings) -> Slot {
        if self.rule == Rule::Libcachesim
            && self.newcomer_from.is_none()
            && !self.forget_one_ghost(newcomer.weight)
            && let Some((victim, _)) = self.lists[ONCE].pop_tail()
        {
            return victim;
        }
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
        let stride = if self.rule == Rule::Scaled { newcomer.weight } else { self.unit };
        self.target = (self.target + step * stride as f64).clamp(0.0, self.capacity as f64);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
