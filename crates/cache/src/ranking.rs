//! Slots in the order of a number that the policy gives them.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Slot;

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
