//! Names that are remembered without their contents.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::Name;

struct Ghost<T> {
    weight: u64,
    /// That of its live entry in the order.
    serial: u64,
    note: T,
}

/// Names in the order they were pushed, each with a weight and perhaps a note.
pub struct Ghosts<T = ()> {
    members: FxHashMap<Name, Ghost<T>>,
    order: VecDeque<(Name, u64)>,
    serial: u64,
    total: u64,
}

impl<T> Default for Ghosts<T> {
    fn default() -> Self {
        Self { members: FxHashMap::default(), order: VecDeque::new(), serial: 0, total: 0 }
    }
}

impl Ghosts {
    pub fn push(&mut self, name: Name, weight: u64) {
        self.push_noted(name, weight, ());
    }
}

impl<T> Ghosts<T> {
    pub fn weight(&self) -> u64 {
        self.total
    }

    pub fn contains(&self, name: Name) -> bool {
        self.members.contains_key(&name)
    }

    /// Makes `name` the newest, and gives its earlier note if it was there.
    pub fn push_noted(&mut self, name: Name, weight: u64, note: T) -> Option<T> {
        self.serial += 1;
        let earlier = self.members.insert(name, Ghost { weight, serial: self.serial, note });
        self.order.push_back((name, self.serial));
        self.total = self.total + weight - earlier.as_ref().map_or(0, |ghost| ghost.weight);
        if self.order.len() > 2 * self.members.len() + 16 {
            self.order
                .retain(|(name, serial)| self.members.get(name).is_some_and(|live| live.serial == *serial));
        }
        earlier.map(|ghost| ghost.note)
    }

    /// Forgets `name`, and gives its note if it was there.
    pub fn take(&mut self, name: Name) -> Option<T> {
        let ghost = self.members.remove(&name)?;
        self.total -= ghost.weight;
        Some(ghost.note)
    }

    pub fn remove(&mut self, name: Name) -> bool {
        self.take(name).is_some()
    }

    /// Forgets the oldest name. False if there was none.
    pub fn pop_oldest(&mut self) -> bool {
        while let Some((name, serial)) = self.order.pop_front() {
            if self.members.get(&name).is_some_and(|live| live.serial == serial) {
                return self.remove(name);
            }
        }
        false
    }

    /// Forgets the oldest names until the rest weigh `limit` at most.
    pub fn cut_to(&mut self, limit: u64) {
        while self.total > limit && self.pop_oldest() {}
    }
}
