//! Queues of slots with constant-time removal, which most eviction policies are made of.

use prefetch_index::prefetch_index;

use crate::Slot;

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
        let older = std::mem::replace(&mut self.head, slot.0);
        match self.links.get_mut(older as usize) {
            Some(old_head) => old_head.newer = slot.0,
            None => self.tail = slot.0,
        }
        put(&mut self.links, slot, Link { newer: NONE, older });
    }

    /// Puts `slot` on the tail's side of `newer`, or with `None` at the head.
    pub fn put_behind(&mut self, newer: Option<Slot>, slot: Slot) {
        let Some(newer) = newer else { return self.push_head(slot) };
        let older = std::mem::replace(&mut self.links[newer.index()].older, slot.0);
        put(&mut self.links, slot, Link { newer: newer.0, older });
        match self.links.get_mut(older as usize) {
            Some(link) => link.newer = slot.0,
            None => self.tail = slot.0,
        }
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

    /// The tail and the slot next to it, whose link is prefetched.
    #[inline]
    pub fn two_oldest(&self) -> Option<[Slot; 2]> {
        let (tail, next) = (self.tail, self.links.get(self.tail as usize)?.newer);
        prefetch_index(&self.links, next as usize);
        Some([Slot(tail), Slot(next)]).filter(|_| next != NONE)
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
        None => grow(table, slot, value),
    }
}

#[cold]
fn grow<T: Clone>(table: &mut Vec<T>, slot: Slot, value: T) {
    table.resize(slot.index() + 1, value);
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

    pub fn contains(&self, slot: Slot) -> bool {
        self.weights.get(slot.index()).is_some_and(|&weight| weight > 0)
    }

    /// Makes `slot` the newest. False if it is no member.
    pub fn refresh(&mut self, slot: Slot) -> bool {
        let is_member = self.contains(slot);
        if is_member {
            self.queue.move_to_head(slot);
        }
        is_member
    }

    /// The oldest member, with its weight.
    pub fn tail(&self) -> Option<(Slot, u64)> {
        self.queue.tail().map(|slot| (slot, self.weights[slot.index()]))
    }

    pub fn pop_tail(&mut self) -> Option<(Slot, u64)> {
        let slot = self.queue.tail()?;
        Some((slot, self.remove(slot)?))
    }
}
