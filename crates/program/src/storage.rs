//! A node's cache, as its programs see it.

use cachewave_cache::{Name, Record};
use cachewave_scheduler::Time;

use crate::Node;
use crate::catalog::catalog_of;
use crate::host::fail;

/// One packet in a cache.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cached {
    /// Its name.
    pub name: Name,
    /// How much of the [capacity](Node::capacity) it takes.
    pub weight: f64,
    /// When it was stored.
    pub stored_at: Time,
    /// When it last answered a request, or else when it was stored.
    pub used_at: Time,
    /// Whether it can still answer. A stale copy keeps its place until it is asked for or evicted.
    pub is_fresh: bool,
    /// Whether it is [pinned](Node::pin).
    pub is_pinned: bool,
}

/// Why a copy left its cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Removal {
    /// Its room was needed.
    Displaced,
    /// It was found stale.
    Stale,
    /// Its node failed.
    Failure,
    /// A program evicted it.
    Program,
}

/// Its cache. That holds packets, so where contents have chunks or layers, act on each of their [`packets`](Node::packets).
impl Node<'_> {
    /// How much the cache can hold: in bytes if it [counts those](Self::counts_bytes), and otherwise in contents. It is 0
    /// if there is no cache, and infinite if there is no limit.
    pub fn capacity(&self) -> f64 {
        match self.host.cache(self.at) {
            None => 0.0,
            Some((store, _)) if store.capacity() == u64::MAX => f64::INFINITY,
            Some((store, scale)) => store.capacity() as f64 / scale.weight_of_one,
        }
    }

    /// How much of that is free.
    pub fn room(&self) -> f64 {
        match self.host.cache(self.at) {
            Some((store, scale)) if store.capacity() < u64::MAX => store.room() as f64 / scale.weight_of_one,
            _ => self.capacity(),
        }
    }

    /// Whether the scenario gives its capacity as a size, or as a percentage of contents that differ in size.
    pub fn counts_bytes(&self) -> bool {
        self.host.cache(self.at).is_some_and(|(_, scale)| scale.counts_bytes)
    }

    /// How much of the capacity the packet `name` takes, or would take. It is infinite if there is no cache.
    pub fn weight(&self, name: Name) -> f64 {
        catalog_of(self.host.site(), name);
        let scale = self.host.cache(self.at).map(|(_, scale)| scale);
        scale.map_or(f64::INFINITY, |scale| self.host.weight(self.at, name) as f64 / scale.weight_of_one)
    }

    /// Whether the cache has a fresh copy of `name`. Looking is no use of it.
    pub fn holds(&self, name: Name) -> bool {
        self.host.cache(self.at).is_some_and(|(store, _)| store.peek(name, self.now()))
    }

    /// Its copy of `name`, fresh or stale.
    pub fn copy(&self, name: Name) -> Option<Cached> {
        let (store, scale) = self.host.cache(self.at)?;
        Some(self.describe(store.record(name)?, scale.weight_of_one))
    }

    /// All its copies, in the order of their names.
    pub fn copies(&self) -> Vec<Cached> {
        let Some((store, scale)) = self.host.cache(self.at) else { return Vec::new() };
        let mut copies: Vec<Cached> =
            store.records().map(|record| self.describe(record, scale.weight_of_one)).collect();
        copies.sort_unstable_by_key(|copy| copy.name);
        copies
    }

    /// Puts `name` into the cache at once and at no cost, whatever the insertion policy, and says whether it is there now.
    /// The eviction policy makes room. To have it cross the network, [`ask`](Self::ask) for it.
    pub fn store(&mut self, name: Name) -> bool {
        catalog_of(self.host.site(), name);
        self.host.store(self.at, name);
        self.holds(name)
    }

    /// Takes `name` out, pinned or not, and says whether it was there.
    pub fn evict(&mut self, name: Name) -> bool {
        self.host.evict(self.at, name)
    }

    /// Keeps the eviction policy from choosing `name`, and says whether it is there. It can still go stale.
    pub fn pin(&mut self, name: Name) -> bool {
        self.copy(name).is_some() && self.host.set_pinned(self.at, name, true)
    }

    /// Hands `name` back to the eviction policy, as if it had just been stored.
    pub fn unpin(&mut self, name: Name) {
        if self.copy(name).is_some() {
            self.host.set_pinned(self.at, name, false);
        }
    }

    /// Changes the [capacity](Self::capacity), and the eviction policy makes the contents fit. The scenario must give the
    /// node a cache, and the pinned copies must fit, or the run ends.
    pub fn resize(&mut self, capacity: f64) {
        let Some((_, scale)) = self.host.cache(self.at) else {
            fail("resized the cache of a node that has none; give it one under [cache]".to_owned())
        };
        if capacity.is_nan() || capacity < 0.0 {
            fail(format!("gave its cache a capacity of {capacity}"));
        }
        // A sum of weights may fall a rounding short of the whole number that it stands for.
        if !self.host.resize(self.at, (capacity * scale.weight_of_one * (1.0 + 1e-12)) as u64) {
            fail(format!("gave its cache a capacity of {capacity}, which is less than it has pinned"));
        }
    }

    fn describe(&self, record: Record, weight_of_one: f64) -> Cached {
        let Record { name, weight, stale_at, stored_at, used_at, is_pinned } = record;
        let (weight, is_fresh) = (weight as f64 / weight_of_one, self.now() < stale_at);
        Cached { name, weight, stored_at, used_at, is_fresh, is_pinned }
    }
}
