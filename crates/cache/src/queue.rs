//! Queues of slots with constant-time removal, which most eviction policies are made of.

use std::cmp::Reverse;
use std::collections::VecDeque;

use priority_queue::PriorityQueue;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Name, Slot};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    newer: u32,
    older: u32,
}

/// A doubly linked list of slots, from the newest at the head to the oldest at the tail.
pub struct Queue {
    links: Vec<Link>,
    head: u32,
    tail: u32,
}

impl Default for Queue {
    fn default() -> Self {
        Self { links: Vec::new(), head: NONE, tail: NONE }
    }
}

impl Queue {
    #[inline]
    pub fn push_head(&mut self, slot: Slot) {
        let link = Link { newer: NONE, older: self.head };
        put(&mut self.links, slot, link);
        match self.links.get_mut(self.head as usize) {
            Some(old_head) => old_head.newer = slot.0,
            None => self.tail = slot.0,
        }
        self.head = slot.0;
    }

    #[inline]
    pub fn remove(&mut self, slot: Slot) {
        let Link { newer, older } = self.links[slot.index()];
        match self.links.get_mut(newer as usize) {
            Some(link) => link.older = older,
            None => self.head = older,
        }
        match self.links.get_mut(older as usize) {
            Some(link) => link.newer = newer,
            None => self.tail = newer,
        }
    }

    #[inline]
    pub fn move_to_head(&mut self, slot: Slot) {
        self.remove(slot);
        self.push_head(slot);
    }

    pub fn head(&self) -> Option<Slot> {
        (self.head != NONE).then_some(Slot(self.head))
    }

    #[inline]
    pub fn tail(&self) -> Option<Slot> {
        (self.tail != NONE).then_some(Slot(self.tail))
    }

    /// Takes out the tail, which the caller knows to exist.
    #[inline]
    pub fn pop_tail(&mut self) -> Slot {
        let slot = Slot(self.tail);
        self.remove(slot);
        slot
    }

    /// The slot next to `slot` on the side of the head.
    pub fn newer(&self, slot: Slot) -> Option<Slot> {
        Some(self.links[slot.index()].newer).filter(|&newer| newer != NONE).map(Slot)
    }
}

/// Sets a slot's entry in a table that grows as new slots appear.
#[inline]
pub fn put<T: Clone>(table: &mut Vec<T>, slot: Slot, value: T) {
    match table.get_mut(slot.index()) {
        Some(entry) => *entry = value,
        None => table.resize(slot.index() + 1, value),
    }
}

/// A [`Queue`] that knows its members and their total weight: one segment of a segmented policy.
#[derive(Default)]
pub struct Segment {
    queue: Queue,
    /// 0 for a slot that is not a member.
    weights: Vec<u64>,
    total: u64,
}

impl Segment {
    pub fn weight(&self) -> u64 {
        self.total
    }

    pub fn push_head(&mut self, slot: Slot, weight: u64) {
        if self.weights.len() <= slot.index() {
            self.weights.resize(slot.index() + 1, 0);
        }
        self.weights[slot.index()] = weight;
        self.total += weight;
        self.queue.push_head(slot);
    }

    /// Takes `slot` out if it is a member, and gives its weight.
    pub fn remove(&mut self, slot: Slot) -> Option<u64> {
        let weight = self.weights.get_mut(slot.index()).map(std::mem::take).filter(|&weight| weight > 0)?;
        self.total -= weight;
        self.queue.remove(slot);
        Some(weight)
    }

    pub fn pop_tail(&mut self) -> Option<(Slot, u64)> {
        let slot = self.queue.tail()?;
        Some((slot, self.remove(slot)?))
    }
}

/// The names of evicted items, oldest first.
#[derive(Default)]
pub struct Ghosts {
    /// A name's weight and the serial number of its live entry in `order`.
    members: FxHashMap<Name, (u64, u64)>,
    order: VecDeque<(Name, u64)>,
    serial: u64,
    total: u64,
}

impl Ghosts {
    pub fn weight(&self) -> u64 {
        self.total
    }

    pub fn push(&mut self, name: Name, weight: u64) {
        self.remove(name);
        self.serial += 1;
        self.members.insert(name, (weight, self.serial));
        self.order.push_back((name, self.serial));
        self.total += weight;
        if self.order.len() > 2 * self.members.len() + 16 {
            self.order.retain(|(name, serial)| self.members.get(name).is_some_and(|live| live.1 == *serial));
        }
    }

    pub fn remove(&mut self, name: Name) -> bool {
        self.members.remove(&name).map(|(weight, _)| self.total -= weight).is_some()
    }

    /// Forgets the oldest name. False if there was none.
    pub fn pop_oldest(&mut self) -> bool {
        while let Some((name, serial)) = self.order.pop_front() {
            if self.members.get(&name).is_some_and(|live| live.1 == serial) {
                return self.remove(name);
            }
        }
        false
    }
}

/// Slots by rank, the lowest first, and the longest unused first among equals.
#[derive(Default)]
pub struct Ranking {
    queue: PriorityQueue<Slot, Reverse<(u64, u64)>, FxBuildHasher>,
    clock: u64,
}

impl Ranking {
    /// Ranks `slot`, and makes it the most recently used.
    pub fn set(&mut self, slot: Slot, rank: u64) {
        self.clock += 1;
        self.queue.push(slot, Reverse((rank, self.clock)));
    }

    /// The lowest slot, with its rank.
    pub fn lowest(&self) -> Option<(Slot, u64)> {
        self.queue.peek().map(|(&slot, &Reverse((rank, _)))| (slot, rank))
    }

    /// Takes out the lowest slot, which the caller knows to exist, and gives its rank.
    pub fn pop_lowest(&mut self) -> (Slot, u64) {
        let (slot, Reverse((rank, _))) = self.queue.pop().expect("a full cache holds something");
        (slot, rank)
    }

    pub fn remove(&mut self, slot: Slot) {
        self.queue.remove(&slot);
    }
}
