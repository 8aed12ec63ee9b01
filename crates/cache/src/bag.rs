//! Slots to draw from.

use cachewave_scheduler::Stream;
use rand::{RngExt, SeedableRng};

use crate::Slot;
use crate::queue::put;

/// A set of slots, of which each is as likely to be drawn as any other.
pub struct Bag {
    slots: Vec<Slot>,
    /// Where each slot is in `slots`.
    places: Vec<u32>,
    rng: Stream,
}

impl Bag {
    pub fn new(seed: u64) -> Self {
        Self { slots: Vec::new(), places: Vec::new(), rng: Stream::seed_from_u64(seed) }
    }

    pub fn add(&mut self, slot: Slot) {
        put(&mut self.places, slot, self.slots.len() as u32);
        self.slots.push(slot);
    }

    pub fn remove(&mut self, slot: Slot) {
        let place = self.places[slot.index()];
        self.slots.swap_remove(place as usize);
        if let Some(moved) = self.slots.get(place as usize) {
            self.places[moved.index()] = place;
        }
    }

    /// One slot, which stays in the bag. There must be one.
    #[inline]
    pub fn draw(&mut self) -> Slot {
        self.slots[self.rng.random_range(0..self.slots.len())]
    }

    /// Takes out the slot with the highest `score` among so many draws, the first among equals.
    pub fn take_highest(&mut self, draws: u64, mut score: impl FnMut(Slot) -> f64) -> Slot {
        let first = self.draw();
        let mut highest = (first, score(first));
        for _ in 1..draws {
            let slot = self.draw();
            let its_score = score(slot);
            if its_score > highest.1 {
                highest = (slot, its_score);
            }
        }
        self.remove(highest.0);
        highest.0
    }
}
