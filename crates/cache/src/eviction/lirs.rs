//! LIRS: Jiang and Zhang, "LIRS: An Efficient Low Inter-reference Recency Set Replacement Policy to Improve Buffer Cache
//! Performance", SIGMETRICS 2002.
//!
//! Items that come back soon are *LIR*, and hold most of the cache. The others are *HIR*, and wait in a short queue. The
//! *stack* lists, by last use, the LIR items and whatever has been used since the oldest of them, evicted or not.

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use slab::Slab;

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::queue::{Queue, Segment, put};
use crate::{CacheInfo, Name};

/// Keeps the items whose last two uses were closest together, and gives the rest 1% of the cache.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let (entries, stack, hir, ghosts, of_slot, of_ghost) = Default::default();
    Ok(Box::new(Lirs {
        cache: *cache,
        entries,
        stack,
        hir,
        ghosts,
        of_slot,
        of_ghost,
        lir_weight: 0,
        newcomer_was_ghost: false,
    }))
}

/// The number of an entry. An entry outlives its slot, so the lists hold these.
type Id = Slot;

struct Entry {
    name: Name,
    /// `None` for a ghost.
    slot: Option<Slot>,
}

struct Lirs {
    cache: CacheInfo,
    entries: Slab<Entry>,
    stack: Segment,
    /// The HIR items in the cache.
    hir: Segment,
    /// The evicted ones in the stack, in the order they were evicted.
    ghosts: Queue,
    of_slot: Vec<Id>,
    of_ghost: FxHashMap<Name, Id>,
    lir_weight: u64,
    newcomer_was_ghost: bool,
}

impl Lirs {
    fn hir_share(&self) -> u64 {
        self.cache.share(1, 100).max(self.cache.unit).min(self.cache.capacity)
    }

    fn lir_share(&self) -> u64 {
        self.cache.capacity - self.hir_share()
    }

    /// Takes what is not LIR off the bottom of the stack.
    fn prune(&mut self) {
        while let Some((bottom, _)) = self.stack.tail() {
            if self.entries[bottom.index()].slot.is_none() {
                self.forget_ghost(bottom);
            } else if self.hir.contains(bottom) {
                self.stack.remove(bottom);
            } else {
                return;
            }
        }
    }

    fn forget_ghost(&mut self, id: Id) {
        self.stack.remove(id);
        self.ghosts.remove(id);
        self.of_ghost.remove(&self.entries.remove(id.index()).name);
    }

    /// The LIR item at the bottom of the stack becomes HIR.
    fn demote(&mut self) {
        let (bottom, weight) = self.stack.pop_tail().expect("every LIR item is in the stack");
        self.lir_weight -= weight;
        self.hir.push_head(bottom, weight);
        self.prune();
    }

    /// Restores the rules of the stack, after any change.
    fn settle(&mut self) {
        self.prune();
        while self.lir_weight > self.lir_share() {
            self.demote();
        }
    }

    fn evict_hir(&mut self) -> Option<Slot> {
        let (id, _) = self.hir.pop_tail()?;
        if !self.stack.contains(id) {
            return self.entries.remove(id.index()).slot;
        }
        let entry = &mut self.entries[id.index()];
        self.ghosts.push_head(id);
        self.of_ghost.insert(entry.name, id);
        entry.slot.take()
    }
}

impl Eviction for Lirs {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        let id = Slot(self.entries.insert(Entry { name: item.name, slot: Some(slot) }) as u32);
        put(&mut self.of_slot, slot, id);
        self.stack.push_head(id, item.weight);
        if self.newcomer_was_ghost || self.lir_weight + item.weight <= self.lir_share() {
            self.lir_weight += item.weight;
        } else {
            self.hir.push_head(id, item.weight);
        }
        self.settle();
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        let id = self.of_slot[slot.index()];
        let was_in_stack = self.stack.refresh(id);
        match self.hir.remove(id) {
            Some(weight) if was_in_stack => self.lir_weight += weight,
            Some(weight) => {
                self.stack.push_head(id, weight);
                self.hir.push_head(id, weight);
            }
            None => {}
        }
        self.settle();
    }

    fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
        loop {
            match self.evict_hir() {
                Some(victim) => return victim,
                None => self.demote(),
            }
        }
    }

    fn removed(&mut self, slot: Slot) {
        let id = self.of_slot[slot.index()];
        if let (Some(weight), None) = (self.stack.remove(id), self.hir.remove(id)) {
            self.lir_weight -= weight;
        }
        self.entries.remove(id.index());
        self.prune();
    }

    fn resized(&mut self, capacity: u64) {
        self.cache.capacity = capacity;
        self.settle();
    }

    fn entrance(&self) -> Option<u64> {
        Some(self.hir_share())
    }

    fn arriving(&mut self, newcomer: &Item) {
        let ghost = self.of_ghost.get(&newcomer.name).copied();
        self.newcomer_was_ghost = ghost.inspect(|&id| self.forget_ghost(id)).is_some();
    }

    /// This ends every request, so the stack is cut here too.
    fn surplus(&mut self) -> Option<Slot> {
        if self.hir.weight() > self.hir_share() {
            return self.evict_hir();
        }
        while self.stack.weight() > self.cache.capacity.saturating_mul(2)
            && let Some(earliest) = self.ghosts.tail()
        {
            self.forget_ghost(earliest);
        }
        None
    }

    fn sheds(&self) -> bool {
        true
    }

    fn only_orders(&self) -> bool {
        true
    }
}
