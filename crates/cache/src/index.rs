//! Finding a name's slot.
//!
//! The hash chains run through the slots themselves. A cache that evicts on most requests is the
//! worst case for a general hash map, which probes for each of look-up, removal and insertion and
//! leaves tombstones behind; here each is a few loads.

use cachewave_scheduler::Time;

use crate::{Name, Slot};

const NONE: u32 = u32::MAX;

/// The buckets to have for so many slots. Most look-ups miss, and one that meets an empty bucket
/// costs no mispredicted branch, so a small table is kept sparser still.
fn buckets_for(slots: usize) -> usize {
    (4 * slots).max((16 * slots).min(1024)).next_power_of_two()
}

#[derive(Clone, Copy)]
pub struct Stored {
    pub name: Name,
    /// 0 while the slot is free.
    pub weight: u64,
    pub stale_at: Time,
    /// The next slot in the same bucket, or the next free one.
    chain: u32,
}

pub struct Index {
    buckets: Box<[u32]>,
    slots: Vec<Stored>,
    free: u32,
}

impl Default for Index {
    fn default() -> Self {
        Self { buckets: Box::default(), slots: Vec::new(), free: NONE }
    }
}

impl Index {
    #[inline(always)]
    pub fn find(&self, name: Name) -> Option<(Slot, &Stored)> {
        let mut place = *self.buckets.get(name.bucket(0, self.buckets.len()))?;
        loop {
            let item = self.slots.get(place as usize)?;
            if item.name == name {
                return Some((Slot(place), item));
            }
            place = item.chain;
        }
    }

    pub fn weight(&self, slot: Slot) -> u64 {
        self.slots[slot.index()].weight
    }

    pub fn renew(&mut self, slot: Slot, stale_at: Time) {
        self.slots[slot.index()].stale_at = stale_at;
    }

    /// Adds a name that is not there, with a `weight` above 0.
    #[inline(always)]
    pub fn insert(&mut self, name: Name, weight: u64, stale_at: Time) -> Slot {
        if self.free == NONE {
            self.add_slot();
        }
        let place = self.free;
        let chain = std::mem::replace(&mut self.buckets[name.bucket(0, self.buckets.len())], place);
        self.free =
            std::mem::replace(&mut self.slots[place as usize], Stored { name, weight, stale_at, chain })
                .chain;
        Slot(place)
    }

    pub fn reserve(&mut self, items: usize) {
        self.slots.reserve(items);
        if items > 0 && self.buckets.len() < buckets_for(self.slots.len() + items) {
            self.buckets = vec![NONE; buckets_for(self.slots.len() + items)].into();
            for (place, item) in (0..).zip(&mut self.slots).filter(|(_, item)| item.weight > 0) {
                item.chain =
                    std::mem::replace(&mut self.buckets[item.name.bucket(0, self.buckets.len())], place);
            }
        }
    }

    #[inline(never)]
    fn add_slot(&mut self) {
        self.reserve(1);
        self.free = self.slots.len() as u32;
        self.slots.push(Stored { name: Name::default(), weight: 0, stale_at: Time::ZERO, chain: NONE });
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) -> Stored {
        let vacated = self.slots.get_mut(slot.index()).filter(|item| item.weight > 0);
        let vacated = vacated.expect("the eviction policy chose a slot that holds nothing");
        let item = *vacated;
        (vacated.weight, vacated.chain) = (0, std::mem::replace(&mut self.free, slot.0));
        let mut link = &mut self.buckets[item.name.bucket(0, self.buckets.len())];
        while *link != slot.0 {
            let next = *link as usize;
            link = &mut self.slots[next].chain;
        }
        *link = item.chain;
        item
    }

    /// The slots in use, in order.
    pub fn items(&self) -> impl Iterator<Item = (Slot, &Stored)> {
        (0..).map(Slot).zip(&self.slots).filter(|(_, item)| item.weight > 0)
    }
}
