//! The Content Store.

use cachewave_scheduler::Time;

use crate::index::{Index, Stored};
use crate::{Eviction, Item, Name, Slot, Surroundings};

/// What a look-up found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup {
    /// A fresh copy.
    Hit(Slot),
    /// Nothing.
    Miss,
    /// A stale copy, which has now been thrown out.
    Stale,
}

/// A node's cache. It keeps the items and their total weight; its [`Eviction`] policy keeps their order.
pub struct ContentStore {
    index: Index,
    room: u64,
    capacity: u64,
    largest: u64,
    eviction: Box<dyn Eviction>,
    /// The room to leave beside a newcomer, once anything has to be evicted for it.
    slack: u64,
    /// Whether making room takes more than evicting until the newcomer fits.
    is_elaborate: bool,
}

impl ContentStore {
    /// An empty store that holds up to `capacity` in weight. It takes memory only as it fills.
    pub fn new(capacity: u64, eviction: Box<dyn Eviction>) -> Self {
        let entrance = eviction.entrance();
        Self {
            index: Index::default(),
            room: capacity,
            capacity,
            largest: entrance.unwrap_or(capacity).min(capacity),
            eviction,
            slack: 0,
            is_elaborate: entrance.is_some(),
        }
    }

    /// The same store, which evicts down to the weight `low`, the newcomer's included, whenever it is full.
    #[must_use]
    pub fn with_low_watermark(self, low: u64) -> Self {
        let slack = self.capacity.saturating_sub(low);
        Self { slack, is_elaborate: self.is_elaborate || slack > 0, ..self }
    }

    /// The most weight it can hold.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// The weight it can take without evicting.
    pub fn room(&self) -> u64 {
        self.room
    }

    /// Makes room in memory for `items` more, which saves growing step by step.
    pub fn reserve(&mut self, items: usize) {
        self.index.reserve(items);
    }

    /// Whether its policy keeps newcomers apart until they are used.
    pub fn has_probation(&self) -> bool {
        self.largest < self.capacity || self.eviction.distrusts_newcomers()
    }

    /// The names it holds, stale ones included, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.index.items().map(|(_, item)| item.name)
    }

    /// The same, each with its weight.
    pub fn weights(&self) -> impl Iterator<Item = (Name, u64)> {
        self.index.items().map(|(_, item)| (item.name, item.weight))
    }

    /// Whether it holds a fresh copy. The policy is not told.
    #[inline(always)]
    pub fn peek(&self, name: Name, now: Time) -> bool {
        self.index.find(name).is_some_and(|(_, item)| now < item.stale_at)
    }

    /// Looks for a fresh copy. Follow a hit with [`touch`](Self::touch) if it counts as a use.
    #[inline(always)]
    pub fn lookup(&mut self, name: Name, now: Time) -> Lookup {
        match self.index.find(name) {
            None => Lookup::Miss,
            Some((slot, item)) if now < item.stale_at => Lookup::Hit(slot),
            Some((slot, _)) => {
                self.discard(slot);
                Lookup::Stale
            }
        }
    }

    /// Tells the policy that the item in `slot` was used.
    #[inline(always)]
    pub fn touch(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        self.eviction.hit(slot, around);
    }

    /// Stores `item`, evicting until it fits and adding the victims to `evicted`.
    ///
    /// False if nothing new was stored: an item that is already there only has its freshness
    /// renewed, and one that can never fit evicts nothing.
    #[inline(always)]
    pub fn insert(
        &mut self,
        item: &Item,
        stale_at: Time,
        around: &mut dyn Surroundings,
        evicted: &mut Vec<Name>,
    ) -> bool {
        if let Some((slot, _)) = self.index.find(item.name) {
            self.index.renew(slot, stale_at);
            return false;
        }
        if item.weight > self.largest {
            return false;
        }
        if self.is_elaborate {
            self.make_room(item, around, evicted);
        }
        while item.weight > self.room {
            let victim = self.eviction.evict(item, around);
            evicted.push(self.vacate(victim));
        }
        let slot = self.index.insert(item.name, item.weight, stale_at);
        self.room -= item.weight;
        self.eviction.inserted(slot, item, around);
        true
    }

    #[inline(never)]
    fn make_room(&mut self, item: &Item, around: &mut dyn Surroundings, evicted: &mut Vec<Name>) {
        let has_segments = self.eviction.entrance().is_some();
        if has_segments {
            self.eviction.arriving(item);
        }
        let slack = if item.weight > self.room { self.slack } else { 0 };
        let wanted = item.weight.saturating_add(slack).min(self.capacity);
        while wanted > self.room || has_segments && self.eviction.entrance_is_full(item) {
            let victim = self.eviction.evict(item, around);
            evicted.push(self.vacate(victim));
        }
    }

    /// Throws `name` out, without asking the policy. False if it was not there.
    pub fn remove(&mut self, name: Name) -> bool {
        let slot = self.index.find(name).map(|(slot, _)| slot);
        slot.inspect(|&slot| self.discard(slot)).is_some()
    }

    /// Throws everything out.
    pub fn clear(&mut self) {
        let slots: Vec<Slot> = self.index.items().map(|(slot, _)| slot).collect();
        slots.into_iter().for_each(|slot| self.discard(slot));
    }

    #[cold]
    fn discard(&mut self, slot: Slot) {
        self.eviction.removed(slot);
        self.vacate(slot);
    }

    #[inline(always)]
    fn vacate(&mut self, slot: Slot) -> Name {
        let Stored { name, weight, .. } = self.index.remove(slot);
        self.room += weight;
        name
    }
}
