//! The Content Store.

use cachewave_scheduler::Time;

use crate::index::{Index, Stored};
use crate::queue::put;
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

/// What a store knows of one copy.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// Its name.
    pub name: Name,
    /// How much of the capacity it takes.
    pub weight: u64,
    /// When it goes stale.
    pub stale_at: Time,
    /// When it was stored, as far as that was [noted](ContentStore::note_stored).
    pub stored_at: Time,
    /// When it was stored or last [used](ContentStore::note_used).
    pub used_at: Time,
    /// Whether it is [pinned](ContentStore::pin).
    pub is_pinned: bool,
}

/// What only runs with programs keep for a slot.
#[derive(Clone, Copy, Default)]
struct Extra {
    stored_at: Time,
    used_at: Time,
    is_pinned: bool,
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
    /// The same as a share of the capacity, which stays when that changes.
    slack_share: f64,
    /// Whether storing takes more than evicting until the newcomer fits.
    is_elaborate: bool,
    /// Whether the policy hears of misses, and may refuse newcomers.
    is_consulted: bool,
    /// Whether it may let items go although there is room.
    sheds: bool,
    /// By slot, as far as any was ever set.
    extras: Vec<Extra>,
    /// The weight of the pinned items, of which the policy knows nothing.
    pinned: u64,
    refusals: u64,
}

impl ContentStore {
    /// An empty store that holds up to `capacity` in weight. It takes memory only as it fills.
    pub fn new(capacity: u64, eviction: Box<dyn Eviction>) -> Self {
        let (entrance, is_consulted) = (eviction.entrance(), !eviction.only_orders());
        let sheds = eviction.sheds();
        Self {
            index: Index::default(),
            room: capacity,
            capacity,
            largest: entrance.unwrap_or(capacity).min(capacity),
            eviction,
            slack: 0,
            slack_share: 0.0,
            is_elaborate: entrance.is_some() || is_consulted || sheds,
            is_consulted,
            sheds,
            extras: Vec::new(),
            pinned: 0,
            refusals: 0,
        }
    }

    /// The same store, which evicts down to the weight `low`, the newcomer's included, whenever it is full.
    #[must_use]
    pub fn with_low_watermark(self, low: u64) -> Self {
        let slack = self.capacity.saturating_sub(low);
        let slack_share = slack as f64 / self.capacity as f64;
        Self { slack, slack_share, is_elaborate: self.is_elaborate || slack > 0, ..self }
    }

    /// The most weight it can hold.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// The weight it can take without evicting.
    pub fn room(&self) -> u64 {
        self.room
    }

    /// The heaviest item that its policy takes.
    pub fn largest(&self) -> u64 {
        self.largest
    }

    /// Makes room in memory for `items` more, which saves growing step by step.
    pub fn reserve(&mut self, items: usize) {
        self.index.reserve(items);
    }

    /// Whether its policy keeps newcomers apart until they are used.
    pub fn has_probation(&self) -> bool {
        self.largest < self.capacity && !self.sheds || self.eviction.distrusts_newcomers()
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

    /// The slot of a copy, fresh or stale, and when it goes stale. The policy is not told.
    #[inline]
    pub fn find(&self, name: Name) -> Option<(Slot, Time)> {
        self.index.find(name).map(|(slot, item)| (slot, item.stale_at))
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

    /// Tells the policy that the item in `slot` was used. What it then lets go, perhaps that item, is added to `evicted`.
    #[inline(always)]
    pub fn touch(&mut self, slot: Slot, around: &mut dyn Surroundings, evicted: &mut Vec<Name>) {
        if !self.is_pinned(slot) {
            self.eviction.hit(slot, around);
            if self.sheds {
                self.shed(evicted);
            }
        }
    }

    #[inline(never)]
    fn shed(&mut self, evicted: &mut Vec<Name>) {
        while let Some(victim) = self.eviction.surplus() {
            evicted.push(self.vacate(victim));
        }
    }

    /// Whether the policy wants to be [told of misses](Self::missed).
    #[inline(always)]
    pub fn hears_misses(&self) -> bool {
        self.is_consulted
    }

    /// Tells the policy that a request did not find `name`.
    pub fn missed(&mut self, name: Name, around: &mut dyn Surroundings) {
        self.eviction.missed(name, around);
    }

    /// How many newcomers the policy has refused.
    pub(crate) fn refusals(&self) -> u64 {
        self.refusals
    }

    /// Stores `item`, evicting until it fits and adding the victims to `evicted`, and gives its slot.
    ///
    /// `None` if nothing new was stored: an item that is already there only has its freshness
    /// renewed, and one that can never fit, or that the policy refuses, evicts nothing.
    #[inline(always)]
    pub fn insert(
        &mut self,
        item: &Item,
        stale_at: Time,
        around: &mut dyn Surroundings,
        evicted: &mut Vec<Name>,
    ) -> Option<Slot> {
        if let Some((slot, _)) = self.index.find(item.name) {
            self.index.renew(slot, stale_at);
            return None;
        }
        if item.weight > self.largest {
            return None;
        }
        if self.is_elaborate {
            return self.insert_elaborately(item, stale_at, around, evicted);
        }
        while item.weight > self.room {
            let victim = self.eviction.evict(item, around);
            if self.index.victim(victim).weight == item.weight {
                evicted.push(self.index.replace(victim, item.name, item.weight, stale_at).name);
                self.eviction.inserted(victim, item, around);
                return Some(victim);
            }
            evicted.push(self.vacate(victim));
        }
        Some(self.occupy(item, stale_at, around))
    }

    #[inline(never)]
    fn insert_elaborately(
        &mut self,
        item: &Item,
        stale_at: Time,
        around: &mut dyn Surroundings,
        evicted: &mut Vec<Name>,
    ) -> Option<Slot> {
        if self.is_consulted && !self.eviction.admits(item, item.weight > self.room, around) {
            self.refusals += 1;
            return None;
        }
        let has_segments = self.eviction.entrance().is_some();
        if has_segments {
            self.eviction.arriving(item);
        }
        let slack = if item.weight > self.room { self.slack } else { 0 };
        let wanted = item.weight.saturating_add(slack).min(self.capacity - self.pinned);
        while wanted > self.room || has_segments && self.eviction.entrance_is_full(item) {
            let victim = self.eviction.evict(item, around);
            evicted.push(self.vacate(victim));
        }
        let slot = self.occupy(item, stale_at, around);
        if self.sheds {
            self.shed(evicted);
        }
        Some(slot)
    }

    #[inline(always)]
    fn occupy(&mut self, item: &Item, stale_at: Time, around: &mut dyn Surroundings) -> Slot {
        let slot = self.index.insert(item.name, item.weight, stale_at);
        self.room -= item.weight;
        self.eviction.inserted(slot, item, around);
        slot
    }

    /// These `names` will be asked for, the first in a few requests and the second in twice as many. A large store has the
    /// processor fetch their places meanwhile, and those of its next victims.
    #[inline(always)]
    pub fn prefetch(&self, names: [Name; 2]) {
        if self.index.is_large() {
            self.index.prefetch_names(names);
            self.eviction.next_victims().inspect(|&victims| self.index.prefetch_victims(victims));
        }
    }

    /// Answers a request from the cache, or else stores `item`, as a cache does that keeps everything fresh for good.
    /// True for a hit.
    #[inline]
    pub fn request(&mut self, item: &Item, around: &mut dyn Surroundings, evicted: &mut Vec<Name>) -> bool {
        if let Lookup::Hit(slot) = self.lookup(item.name, Time::ZERO) {
            self.touch(slot, around, evicted);
            return true;
        }
        if self.hears_misses() {
            self.missed(item.name, around);
        }
        self.insert(item, Time::NEVER, around, evicted);
        false
    }

    /// Notes that the item in `slot` was stored `now`.
    #[inline]
    pub fn note_stored(&mut self, slot: Slot, now: Time) {
        *self.extra(slot) = Extra { stored_at: now, used_at: now, is_pinned: false };
    }

    /// Notes that the item in `slot` answered a request `now`.
    pub fn note_used(&mut self, slot: Slot, now: Time) {
        self.extra(slot).used_at = now;
    }

    /// The record of `name`, fresh or stale.
    pub fn record(&self, name: Name) -> Option<Record> {
        self.index.find(name).map(|(slot, item)| self.record_of(slot, item))
    }

    /// The records of all that it holds, in no particular order.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        self.index.items().map(|(slot, item)| self.record_of(slot, item))
    }

    fn record_of(&self, slot: Slot, &Stored { name, weight, stale_at, .. }: &Stored) -> Record {
        let Extra { stored_at, used_at, is_pinned } =
            self.extras.get(slot.index()).copied().unwrap_or_default();
        Record { name, weight, stale_at, stored_at, used_at, is_pinned }
    }

    /// Takes `name` out of the policy's hands, so that it is never a victim. False if it is not there.
    pub fn pin(&mut self, name: Name) -> bool {
        let Some((slot, &Stored { weight, .. })) = self.index.find(name) else { return false };
        if !self.is_pinned(slot) {
            self.eviction.removed(slot);
            self.extra(slot).is_pinned = true;
            self.pinned += weight;
            self.tell_capacity();
        }
        true
    }

    /// Hands a pinned `item` back to the policy, as if it had just been stored. False if it is not there.
    pub fn unpin(&mut self, item: &Item, around: &mut dyn Surroundings) -> bool {
        let Some((slot, _)) = self.index.find(item.name) else { return false };
        if self.release(slot, item.weight) {
            if self.eviction.entrance().is_some() {
                self.eviction.arriving(item);
            }
            self.eviction.inserted(slot, item, around);
        }
        true
    }

    /// Changes the capacity, adding the policy's victims to `evicted`. False, with nothing changed, if the pinned
    /// items would not fit.
    pub fn resize(&mut self, capacity: u64, around: &mut dyn Surroundings, evicted: &mut Vec<Name>) -> bool {
        if capacity < self.pinned {
            return false;
        }
        let before = std::mem::replace(&mut self.capacity, capacity);
        self.slack = (self.slack_share * capacity as f64).round() as u64;
        self.tell_capacity();
        while before - self.room > capacity {
            let victim = self.eviction.evict(&Item::new(Name::default(), 1), around);
            evicted.push(self.vacate(victim));
        }
        self.room = capacity - (before - self.room);
        true
    }

    fn tell_capacity(&mut self) {
        let unpinned = self.capacity - self.pinned;
        self.eviction.resized(unpinned);
        self.largest = self.eviction.entrance().unwrap_or(unpinned).min(unpinned);
    }

    #[inline(always)]
    fn is_pinned(&self, slot: Slot) -> bool {
        self.pinned > 0 && self.extras.get(slot.index()).is_some_and(|extra| extra.is_pinned)
    }

    /// Ends the pinning of `slot`, and says whether it was pinned.
    fn release(&mut self, slot: Slot, weight: u64) -> bool {
        let was_pinned = self.is_pinned(slot);
        if was_pinned {
            self.extra(slot).is_pinned = false;
            self.pinned -= weight;
            self.tell_capacity();
        }
        was_pinned
    }

    fn extra(&mut self, slot: Slot) -> &mut Extra {
        if self.extras.len() <= slot.index() {
            put(&mut self.extras, slot, Extra::default());
        }
        &mut self.extras[slot.index()]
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
        if !self.release(slot, self.index.weight(slot)) {
            self.eviction.removed(slot);
        }
        self.vacate(slot);
    }

    #[inline(always)]
    fn vacate(&mut self, slot: Slot) -> Name {
        let Stored { name, weight, .. } = self.index.remove(slot);
        self.room += weight;
        name
    }
}
