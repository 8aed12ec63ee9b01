//! The Pending Interest Tables.
//!
//! Expiry costs no calendar entries. A wait is void once its time has passed, and an entry is gone once
//! all its waits are. When its memory is cleared away makes no difference to anything.

mod asked;
mod by_face;
mod entry;

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use cachewave_scheduler::Time;

use crate::{Key, NodeId, Nonce};
pub use asked::{Asked, Scope, Sent, Verdict};
pub use entry::{Entry, EntryId, Joining, Waiting};

/// The place of an entry that has been [detached](Pits::detach).
#[derive(Clone, Copy, Debug)]
pub struct Detached(u32);

const NONE: u32 = u32::MAX;

struct Slot {
    key: Key,
    node: NodeId,
    is_in_table: bool,
    /// The next slot in the same bucket, or the next free one.
    chain: u32,
    /// The neighbours in the list of the node's entries.
    before: u32,
    after: u32,
    entry: Entry,
}

#[derive(Clone, Copy)]
struct Table {
    first: u32,
    entries: u32,
}

/// Every node's pending Interests.
///
/// They share one chained hash table whose entries never move and keep their buffers when they are
/// reused. So memory follows what is pending in the whole network, an idle node takes 8 bytes, and
/// no Interest allocates.
pub struct Pits {
    buckets: Vec<u32>,
    slots: Vec<Slot>,
    free: u32,
    tables: Vec<Table>,
    opened: u64,
    /// Only bounded tables need to know which entry expires first.
    expiries: BinaryHeap<Reverse<(Time, NodeId, Key)>>,
}

impl Pits {
    /// Empty tables for `nodes` nodes. With 0, entries are not listed by node, which is quicker and serves
    /// a run that never bounds, lists or clears one node's table.
    pub fn new(nodes: usize) -> Self {
        let tables = vec![Table { first: NONE, entries: 0 }; nodes];
        Self {
            buckets: vec![NONE],
            slots: Vec::new(),
            free: NONE,
            tables,
            opened: 0,
            expiries: BinaryHeap::new(),
        }
    }

    #[inline(always)]
    fn bucket(&self, node: NodeId, key: Key) -> usize {
        key.name.bucket(node.0, self.buckets.len())
    }

    #[inline(always)]
    fn find(&self, node: NodeId, key: Key) -> Option<u32> {
        let mut place = self.buckets[self.bucket(node, key)];
        loop {
            let slot = self.slots.get(place as usize)?;
            if slot.key == key && slot.node == node {
                return Some(place);
            }
            place = slot.chain;
        }
    }

    /// The entry of `node` for `key`, which is [new](Entry::is_new) if nobody waits on it.
    #[inline(always)]
    pub fn entry(&mut self, node: NodeId, key: Key, now: Time) -> &mut Entry {
        if let Some(place) = self.find(node, key) {
            return self.reuse(place, now);
        }
        if self.free == NONE {
            self.make_room(now);
        }
        let (place, bucket) = (self.free, self.bucket(node, key));
        if !self.tables.is_empty() {
            self.list(node, place);
            self.opened += 1;
            self.slots[place as usize].entry.id = EntryId(self.opened);
        }
        let slot = &mut self.slots[place as usize];
        self.free = std::mem::replace(&mut slot.chain, std::mem::replace(&mut self.buckets[bucket], place));
        (slot.key, slot.node, slot.is_in_table) = (key, node, true);
        &mut slot.entry
    }

    /// A retry comes just as the last wait runs out, and goes on with the same entry's id.
    #[inline(never)]
    fn reuse(&mut self, place: u32, now: Time) -> &mut Entry {
        let entry = &mut self.slots[place as usize].entry;
        if !entry.has_lasted_until(now) {
            self.opened += 1;
            entry.id = EntryId(self.opened);
        }
        if entry.is_alive(now) {
            entry.asked.expire(now);
        } else {
            entry.clear();
        }
        entry
    }

    fn list(&mut self, node: NodeId, place: u32) {
        let table = &mut self.tables[node.index()];
        let after = std::mem::replace(&mut table.first, place);
        table.entries += 1;
        (self.slots[place as usize].before, self.slots[place as usize].after) = (NONE, after);
        if let Some(next) = self.slots.get_mut(after as usize) {
            next.before = place;
        }
    }

    fn unlist(&mut self, node: NodeId, place: u32) {
        let (Slot { before, after, .. }, table) =
            (&self.slots[place as usize], &mut self.tables[node.index()]);
        let (before, after) = (*before, *after);
        table.entries -= 1;
        *self.slots.get_mut(before as usize).map_or(&mut table.first, |slot| &mut slot.after) = after;
        if let Some(next) = self.slots.get_mut(after as usize) {
            next.before = before;
        }
    }

    /// Clears void entries, and doubles the slots unless that freed half of them.
    #[cold]
    fn make_room(&mut self, now: Time) {
        let (live, count) = (self.sweep(now), self.slots.len() as u32);
        if 2 * live < count as usize {
            return;
        }
        for place in count..(2 * count).max(16) {
            let chain = std::mem::replace(&mut self.free, place);
            self.slots.push(Slot {
                key: Key::default(),
                node: NodeId(0),
                is_in_table: false,
                chain,
                before: NONE,
                after: NONE,
                entry: Entry::default(),
            });
        }
        self.buckets = vec![NONE; (8 * self.slots.len()).max(1024)];
        for place in 0..count {
            let Slot { node, key, is_in_table, .. } = self.slots[place as usize];
            if is_in_table {
                let bucket = self.bucket(node, key);
                self.slots[place as usize].chain = std::mem::replace(&mut self.buckets[bucket], place);
            }
        }
    }

    /// Takes the entry for `key` out of the table of `node`, void records and all. It can still be
    /// read until it is [released](Self::release).
    #[inline(always)]
    pub fn detach(&mut self, node: NodeId, key: Key) -> Option<Detached> {
        let bucket = self.bucket(node, key);
        let (mut previous, mut place) = (NONE, self.buckets[bucket]);
        let slot = loop {
            let slot = self.slots.get_mut(place as usize)?;
            if slot.key == key && slot.node == node {
                break slot;
            }
            (previous, place) = (place, slot.chain);
        };
        slot.is_in_table = false;
        let chain = slot.chain;
        match previous {
            NONE => self.buckets[bucket] = chain,
            previous => self.slots[previous as usize].chain = chain,
        }
        if !self.tables.is_empty() {
            self.unlist(node, place);
        }
        Some(Detached(place))
    }

    /// A detached entry.
    #[inline(always)]
    pub fn detached(&self, entry: Detached) -> &Entry {
        &self.slots[entry.0 as usize].entry
    }

    /// Frees a detached entry.
    #[inline(always)]
    pub fn release(&mut self, entry: Detached) {
        let slot = &mut self.slots[entry.0 as usize];
        slot.entry.clear();
        slot.chain = std::mem::replace(&mut self.free, entry.0);
    }

    /// Takes an entry away.
    pub fn remove(&mut self, node: NodeId, key: Key) {
        if let Some(entry) = self.detach(node, key) {
            self.release(entry);
        }
    }

    /// Whether a table of at most `limit` entries can take an Interest for `key` that `expires`.
    pub fn admits(&mut self, (node, key): (NodeId, Key), now: Time, expires: Time, limit: usize) -> bool {
        let has_room = |pits: &Self| {
            (pits.tables[node.index()].entries as usize) < limit || pits.find(node, key).is_some()
        };
        while !has_room(self) {
            let Some(Reverse((_, node, key))) =
                self.expiries.peek_mut().filter(|first| first.0.0 <= now).map(PeekMut::pop)
            else {
                return false;
            };
            if self.get(node, key).is_some_and(|entry| !entry.is_alive(now)) {
                self.remove(node, key);
            }
        }
        if self.expiries.len() > 4 * self.slots.len() {
            let last =
                |slot: &Slot| slot.entry.waits(now).map(|waiting| waiting.expires).max().unwrap_or(now);
            let in_tables = self.slots.iter().filter(|slot| slot.is_in_table);
            self.expiries = in_tables.map(|slot| Reverse((last(slot), slot.node, slot.key))).collect();
        }
        self.expiries.push(Reverse((expires, node, key)));
        true
    }

    /// The entry of `node` for `key`, if anyone still waits on it.
    #[inline(always)]
    pub fn live(&mut self, node: NodeId, key: Key, now: Time) -> Option<&mut Entry> {
        let place = self.find(node, key)?;
        let entry = Some(&mut self.slots[place as usize].entry).filter(|entry| entry.is_alive(now))?;
        entry.asked.expire(now);
        Some(entry)
    }

    /// How many entries there is memory for.
    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// Every entry, with its node and key, whether or not anyone still waits on it.
    pub fn all(&mut self) -> impl Iterator<Item = (NodeId, Key, &mut Entry)> {
        self.slots
            .iter_mut()
            .filter(|slot| slot.is_in_table)
            .map(|slot| (slot.node, slot.key, &mut slot.entry))
    }

    /// The same, only to read.
    pub fn entries(&self) -> impl Iterator<Item = (NodeId, Key, &Entry)> {
        self.slots.iter().filter(|slot| slot.is_in_table).map(|slot| (slot.node, slot.key, &slot.entry))
    }

    /// The entry of `node` for `key`, whether or not anyone still waits on it.
    pub fn get(&self, node: NodeId, key: Key) -> Option<&Entry> {
        self.find(node, key).map(|place| &self.slots[place as usize].entry)
    }

    /// The same, to change.
    pub fn get_mut(&mut self, node: NodeId, key: Key) -> Option<&mut Entry> {
        self.find(node, key).map(|place| &mut self.slots[place as usize].entry)
    }

    fn slots_of(&self, node: NodeId) -> impl Iterator<Item = &Slot> {
        let slot = |place: u32| self.slots.get(place as usize);
        std::iter::successors(slot(self.tables[node.index()].first), move |this| slot(this.after))
    }

    /// The entries of `node`, whether or not anyone still waits on them.
    pub fn entries_of(&self, node: NodeId) -> impl Iterator<Item = (Key, &Entry)> {
        self.slots_of(node).map(|slot| (slot.key, &slot.entry))
    }

    /// Whether an application of `node` waits for anything.
    pub fn has_app_waiting(&self, node: NodeId, now: Time) -> bool {
        self.slots_of(node).flat_map(|slot| slot.entry.waits(now)).any(|waiting| waiting.face.is_app())
    }

    /// Adds the names that are waited for at `node` to `names`, oldest request first.
    pub fn pending(&self, node: NodeId, now: Time, names: &mut Vec<(Nonce, Key)>) {
        names.extend(
            self.slots_of(node).filter_map(|slot| Some((slot.entry.waits(now).next()?.nonce, slot.key))),
        );
        names.sort_unstable();
    }

    /// Empties the table of `node`.
    pub fn clear(&mut self, node: NodeId) {
        while let Some(slot) = self.slots.get(self.tables[node.index()].first as usize) {
            self.remove(node, slot.key);
        }
    }

    /// Clears the entries that were void before `now`, and counts the slots still in a table.
    pub fn sweep(&mut self, now: Time) -> usize {
        let mut live = 0;
        for place in 0..self.slots.len() {
            match &self.slots[place] {
                Slot { is_in_table: false, .. } => {}
                slot if slot.entry.has_lasted_until(now) => live += 1,
                &Slot { node, key, .. } => self.remove(node, key),
            }
        }
        live
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kind, Packet};
    use cachewave_cache::Name;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use std::collections::BTreeMap;

    fn wait(pits: &mut Pits, node: NodeId, key: Key, now: u64) {
        let interest = Packet::new(Kind::Interest, key.name, Nonce(now));
        let waiting = Waiting::new(crate::graph::tests::link(0), &interest, Time::from_nanos(now + 40));
        let entry = pits.entry(node, key, Time::from_nanos(now));
        if entry.is_new() {
            entry.start(waiting);
        } else {
            entry.join(waiting);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn behaves_as_a_bounded_map_of_expiry_times(limit in 1..20usize, steps in prop::collection::vec((0..30u8, 0..3u32, 0..30u64), 0..400)) {
            let mut pits = Pits::new(3);
            let mut model: BTreeMap<(NodeId, Key), u64> = BTreeMap::new();
            for (now, (action, node, content)) in (0..).zip(steps) {
                let (node, key, time) = (NodeId(node), Key::direct(Name::new(0, content, 0)), Time::from_nanos(now));
                model.retain(|_, expires| now < *expires);
                match action {
                    0 => {
                        pits.clear(node);
                        model.retain(|key, _| key.0 != node);
                    }
                    1..10 => {
                        let entry = pits.detach(node, key);
                        let is_live = entry.is_some_and(|entry| pits.detached(entry).is_alive(time));
                        prop_assert_eq!(is_live, model.remove(&(node, key)).is_some());
                        if let Some(entry) = entry {
                            pits.release(entry);
                        }
                    }
                    _ => {
                        let has_room = model.contains_key(&(node, key)) || model.keys().filter(|key| key.0 == node).count() < limit;
                        prop_assert_eq!(pits.admits((node, key), time, Time::from_nanos(now + 40), limit), has_room);
                        if has_room {
                            wait(&mut pits, node, key, now);
                            model.insert((node, key), now + 40);
                        }
                    }
                }
                let mut pending = Vec::new();
                pits.pending(node, time, &mut pending);
                pending.sort_by_key(|&(_, key)| key);
                prop_assert!(pending.iter().map(|&(_, key)| (node, key)).eq(model.keys().copied().filter(|key| key.0 == node)));
            }
        }
    }

    #[test]
    fn unanswered_entries_do_not_pile_up() {
        let mut pits = Pits::new(1);
        (0..10_000).for_each(|now| wait(&mut pits, NodeId(0), Key::direct(Name::new(0, now, 0)), now));
        assert!(pits.slots.len() <= 128);
    }
}
