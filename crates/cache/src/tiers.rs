//! LRU lists on top of each other.

use crate::Slot;
use crate::queue::Segment;

#[derive(Default)]
struct Tier {
    items: Segment,
    limit: u64,
}

/// A hit climbs one list, and what no longer fits falls to the head of the one below.
pub struct Tiers {
    /// The lowest first.
    tiers: Vec<Tier>,
    /// Whether something has just fallen into the lowest.
    is_spilling: bool,
}

impl Tiers {
    pub fn new(count: usize) -> Self {
        Self { tiers: (0..count).map(|_| Tier::default()).collect(), is_spilling: false }
    }

    /// Gives each list its limit, by its place from the lowest.
    pub fn set_limits(&mut self, limit: impl Fn(usize) -> u64) {
        self.tiers.iter_mut().enumerate().for_each(|(place, tier)| tier.limit = limit(place));
    }

    pub fn weight(&self) -> u64 {
        self.tiers.iter().map(|tier| tier.items.weight()).sum()
    }

    /// Adds `slot` to the lowest list that has room, or else to the lowest.
    pub fn add(&mut self, slot: Slot, weight: u64) {
        let with_room = self.tiers.iter().position(|tier| tier.items.weight() + weight <= tier.limit);
        self.tiers[with_room.unwrap_or(0)].items.push_head(slot, weight);
    }

    /// [`spill`](Self::spill) must follow, until it gives nothing.
    pub fn hit(&mut self, slot: Slot) {
        let Some((place, weight)) = self.remove(slot) else { return };
        let Some(above) = self.tiers.get_mut(place + 1) else {
            return self.tiers[place].items.push_head(slot, weight);
        };
        above.items.push_head(slot, weight);
        for upper in (1..=place + 1).rev() {
            while self.tiers[upper].items.weight() > self.tiers[upper].limit
                && let Some((fallen, weight)) = self.tiers[upper].items.pop_tail()
            {
                self.tiers[upper - 1].items.push_head(fallen, weight);
                self.is_spilling |= upper == 1;
            }
        }
    }

    /// Takes out the next slot that the last hit has pushed out of the lowest list.
    pub fn spill(&mut self) -> Option<Slot> {
        self.is_spilling &= self.tiers[0].items.weight() > self.tiers[0].limit;
        if self.is_spilling { self.pop_lowest() } else { None }
    }

    /// The oldest slot of the lowest list that has any.
    pub fn lowest(&self) -> Option<Slot> {
        self.tiers.iter().find_map(|tier| tier.items.tail()).map(|(slot, _)| slot)
    }

    pub fn pop_lowest(&mut self) -> Option<Slot> {
        self.tiers.iter_mut().find_map(|tier| tier.items.pop_tail()).map(|(slot, _)| slot)
    }

    /// Takes `slot` out if it is there, and gives the place of its list and its weight.
    pub fn remove(&mut self, slot: Slot) -> Option<(usize, u64)> {
        self.tiers.iter_mut().enumerate().find_map(|(place, tier)| Some((place, tier.items.remove(slot)?)))
    }
}
