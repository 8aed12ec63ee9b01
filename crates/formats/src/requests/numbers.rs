//! The contents of ids that are numbers.
//!
//! A trace's ids are far too many for the processor's cache. This table is our own so that a place in it can be
//! [fetched ahead](Numbers::prefetch), which one in `hashbrown` cannot. With `hashbrown`, a long replay takes half as long again.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;
use prefetch_index::prefetch_index;

/// Many traces count their contents from 0 or 1. Ids below this need no hashing.
const SMALL: usize = 1 << 22;

/// A content's number plus one, or 0 for none.
type Mark = u32;

/// Packed, so that more of a large table stays in the processor's cache.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
struct Entry {
    id: u64,
    mark: Mark,
}

#[derive(Debug)]
pub(super) struct Numbers {
    /// By id. Only the pages that are written to take memory.
    small: Vec<Mark>,
    /// A hash table in which an id is at its own place, or at the first after it that was free. It is never over half full.
    large: Vec<Entry>,
    large_count: usize,
    hasher: DefaultHashBuilder,
}

impl Default for Numbers {
    fn default() -> Self {
        let (large_count, hasher) = Default::default();
        Self { small: vec![0; SMALL], large: vec![Entry::default(); 16], large_count, hasher }
    }
}

impl Numbers {
    #[inline(always)]
    fn small_index(id: u64) -> Option<usize> {
        (id < SMALL as u64).then_some(id as usize)
    }

    #[inline(always)]
    fn home(&self, id: u64) -> usize {
        self.hasher.hash_one(id) as usize & (self.large.len() - 1)
    }

    /// Where a large `id` is, or would go.
    #[inline(always)]
    fn place(&self, id: u64) -> usize {
        let mut place = self.home(id);
        while { self.large[place].id } != id && self.large[place].mark != 0 {
            place = (place + 1) & (self.large.len() - 1);
        }
        place
    }

    #[inline(always)]
    pub fn get(&self, id: u64) -> Option<u32> {
        match Self::small_index(id) {
            Some(index) => self.small[index].checked_sub(1),
            None => self.large[self.place(id)].mark.checked_sub(1),
        }
    }

    /// `id` is about to be looked up.
    #[inline(always)]
    pub fn prefetch(&self, id: u64) {
        match Self::small_index(id) {
            Some(index) => prefetch_index(&self.small, index),
            None => [0, 2].into_iter().for_each(|step| prefetch_index(&self.large, self.home(id) + step)),
        }
    }

    /// Adds an id that is not there.
    pub fn add(&mut self, id: u64, content: u32) {
        if let Some(index) = Self::small_index(id) {
            self.small[index] = content + 1;
            return;
        }
        self.large_count += 1;
        if 2 * self.large_count > self.large.len() {
            let larger = vec![Entry::default(); 2 * self.large.len()];
            let entries = std::mem::replace(&mut self.large, larger);
            entries.into_iter().filter(|entry| entry.mark != 0).for_each(|entry| self.put(entry));
        }
        self.put(Entry { id, mark: content + 1 });
    }

    /// Of two ids that want one place, the one that came first has it, since that is mostly the more popular.
    #[inline(always)]
    fn put(&mut self, mut entry: Entry) {
        let mut place = self.home(entry.id);
        while entry.mark != 0 {
            let there = &mut self.large[place];
            if there.mark == 0 || entry.mark < there.mark {
                std::mem::swap(there, &mut entry);
            }
            place = (place + 1) & (self.large.len() - 1);
        }
    }
}
