//! A binary min-heap of plain keys.
//!
//! The standard library's does the same. This one is here because replacing the least key, which
//! happens once for nearly every packet, inlines to half the instructions.

use std::cell::Cell;

/// The least key first.
#[derive(Default)]
pub struct Heap(Vec<u128>);

impl Heap {
    #[inline(always)]
    pub fn least(&self) -> Option<u128> {
        self.0.first().copied()
    }

    pub fn push(&mut self, key: u128) {
        let mut hole = self.0.len();
        self.0.push(key);
        while hole > 0 && key < self.0[(hole - 1) / 2] {
            self.0[hole] = self.0[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        self.0[hole] = key;
    }

    /// Takes out the least key.
    pub fn pop(&mut self) {
        if let Some(last) = self.0.pop().filter(|_| !self.0.is_empty()) {
            self.replace_least(last);
        }
    }

    /// Takes out the least key, of which there must be one, and puts in `key`.
    #[inline(always)]
    pub fn replace_least(&mut self, key: u128) {
        // As cells, the hole can be held by reference, and needs no index to be checked.
        let keys = Cell::from_mut(&mut self.0[..]).as_slice_of_cells();
        let (mut hole, mut left) = (&keys[0], 1);
        while let Some(pair) = keys.get(left..left + 2) {
            let is_right = usize::from(pair[1].get() < pair[0].get());
            if key < pair[is_right].get() {
                return hole.set(key);
            }
            hole.set(pair[is_right].get());
            (hole, left) = (&pair[is_right], 2 * (left + is_right) + 1);
        }
        match keys.get(left) {
            Some(only) if only.get() < key => hole.set(only.replace(key)),
            _ => hole.set(key),
        }
    }

    /// The keys, in no particular order.
    pub fn keys(&self) -> impl Iterator<Item = u128> {
        self.0.iter().copied()
    }

    /// The keys, for changes that keep their order.
    pub fn keys_mut(&mut self) -> impl Iterator<Item = &mut u128> {
        self.0.iter_mut()
    }
}
