//! Finding a name's slot.
//!
//! The hash chains run through the slots themselves. A cache that evicts on most requests is the
//! worst case for a general hash map, which probes for each of look-up, removal and insertion and
//! leaves tombstones behind; here each is a few loads. With `hashbrown` in its place, a whole run takes 10 to 17% longer.

use cachewave_scheduler::Time;
use prefetch_index::prefetch_index;

use crate::{Name, Slot};

const NONE: u32 = u32::MAX;

/// The buckets to have for so many slots. Most look-ups miss, and one that meets an empty bucket
/// costs no mispredicted branch, so a small table is kept sparser still.
fn buckets_for(slots: usize) -> usize {
    (4 * slots).max((16 * slots).min(1024)).next_power_of_two()
}

/// Aligned, so that it lies in one line of the processor's cache.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Stored {
    pub name: Name,
    /// 0 while the slot is free.
    pub weight: u64,
    pub stale_at: Time,
    /// The next slot in the same bucket, or the next free one.
    chain: u32,
    bucket: u32,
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

    /// Whether it is too large to stay in the processor's nearer caches.
    #[inline(always)]
    pub fn is_large(&self) -> bool {
        self.slots.len() > 1 << 12
    }

    /// `soon` is about to be looked for, and `later` after it. Each takes two reads, of which `soon` has had its first.
    #[inline(always)]
    pub fn prefetch_names(&self, [soon, later]: [Name; 2]) {
        prefetch_index(&self.buckets, later.bucket(0, self.buckets.len()));
        let first = self.buckets.get(soon.bucket(0, self.buckets.len()));
        prefetch_index(&self.slots, self.slots.len().min(first.map_or(0, |&place| place as usize)));
    }

    /// The same for slots that are about to be emptied.
    #[inline(always)]
    pub fn prefetch_victims(&self, [soon, later]: [Slot; 2]) {
        prefetch_index(&self.slots, later.index());
        prefetch_index(&self.buckets, self.slots.get(soon.index()).map_or(0, |item| item.bucket as usize));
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
        let slot = Slot(self.free);
        self.free = self.link(slot, name, weight, stale_at).chain;
        slot
    }

    /// Puts a name that is not there in place of what is in `slot`, and gives that.
    #[inline(always)]
    pub fn replace(&mut self, slot: Slot, name: Name, weight: u64, stale_at: Time) -> Stored {
        self.unlink(slot);
        self.link(slot, name, weight, stale_at)
    }

    /// Fills a `slot` that is in no bucket, and gives what it held.
    #[inline(always)]
    fn link(&mut self, slot: Slot, name: Name, weight: u64, stale_at: Time) -> Stored {
        let bucket = name.bucket(0, self.buckets.len());
        let chain = std::mem::replace(&mut self.buckets[bucket], slot.0);
        std::mem::replace(
            &mut self.slots[slot.index()],
            Stored { name, weight, stale_at, chain, bucket: bucket as u32 },
        )
    }

    #[inline(always)]
    fn unlink(&mut self, slot: Slot) {
        let Stored { chain, bucket, .. } = *self.victim(slot);
        let mut link = &mut self.buckets[bucket as usize];
        while *link != slot.0 {
            let next = *link as usize;
            link = &mut self.slots[next].chain;
        }
        *link = chain;
    }

    /// What is in a `slot` that is to be emptied.
    #[inline(always)]
    pub fn victim(&self, slot: Slot) -> &Stored {
        let item = self.slots.get(slot.index()).filter(|item| item.weight > 0);
        item.expect("the eviction policy chose a slot that holds nothing")
    }

    pub fn reserve(&mut self, items: usize) {
        self.slots.reserve(items);
        if items > 0 && self.buckets.len() < buckets_for(self.slots.len() + items) {
            self.buckets = vec![NONE; buckets_for(self.slots.len() + items)].into();
            for (place, item) in (0..).zip(&mut self.slots).filter(|(_, item)| item.weight > 0) {
                item.bucket = item.name.bucket(0, self.buckets.len()) as u32;
                item.chain = std::mem::replace(&mut self.buckets[item.bucket as usize], place);
            }
        }
    }

    #[inline(never)]
    fn add_slot(&mut self) {
        self.reserve(1);
        self.free = self.slots.len() as u32;
        self.slots.push(Stored {
            name: Name::default(),
            weight: 0,
            stale_at: Time::ZERO,
            chain: NONE,
            bucket: 0,
        });
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) -> Stored {
        self.unlink(slot);
        let vacated = &mut self.slots[slot.index()];
        let item = *vacated;
        (vacated.weight, vacated.chain) = (0, std::mem::replace(&mut self.free, slot.0));
        item
    }

    /// The slots in use, in order.
    pub fn items(&self) -> impl Iterator<Item = (Slot, &Stored)> {
        (0..).map(Slot).zip(&self.slots).filter(|(_, item)| item.weight > 0)
    }
}
