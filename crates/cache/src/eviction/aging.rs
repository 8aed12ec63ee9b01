//! Frequency with dynamic aging, which `lfuda` and `gdsf` share.

use super::{Eviction, Item, Slot, Surroundings};
use crate::queue::put;
use crate::ranking::Ranking;

/// An item's key is the last victim's key plus its `worth`, by its uses and its weight. The lowest goes, and the
/// longest unused among equals.
pub fn by_worth(worth: impl Fn(f64, u64) -> f64 + 'static) -> Box<dyn Eviction> {
    Box::new(Aging { worth, ranking: Ranking::default(), items: Vec::new(), floor: 0.0 })
}

struct Aging<W> {
    worth: W,
    /// By the bits of the keys, which for positive numbers have the same order.
    ranking: Ranking,
    /// Each slot's uses and weight.
    items: Vec<(f64, u64)>,
    floor: f64,
}

impl<W: Fn(f64, u64) -> f64> Aging<W> {
    fn rank(&mut self, slot: Slot) {
        let (uses, weight) = self.items[slot.index()];
        self.ranking.set(slot, (self.floor + (self.worth)(uses, weight)).to_bits());
    }
}

impl<W: Fn(f64, u64) -> f64> Eviction for Aging<W> {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, (item.requests.into(), item.weight));
        self.rank(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.items[slot.index()].0 += 1.0;
        self.rank(slot);
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        let (victim, key) = self.ranking.pop_lowest();
        self.floor = f64::from_bits(key);
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.ranking.remove(slot);
    }

    fn only_orders(&self) -> bool {
        true
    }
}
