//! The values of packets' fields.
//!
//! Packets are copied and dropped without anyone being told, so the values that no packet refers to any more are
//! looked for now and then.

use cachewave_node::Label;
use cachewave_program::Fields;
use rustc_hash::{FxHashMap, FxHashSet};

const FEWEST_TO_TIDY: usize = 4096;

#[derive(Default)]
pub struct Labels {
    table: FxHashMap<u32, Fields>,
    last_id: u32,
    /// How many there were in use at the last tidying, with the work that it took.
    kept: usize,
    is_tidying_due: bool,
}

impl Labels {
    #[inline(always)]
    pub fn fields(&self, label: Label) -> Fields {
        if label.id == 0 { Fields::default() } else { self.table[&label.id].clone() }
    }

    /// The label for `fields`, which a packet with the label `before` has now.
    #[inline(always)]
    pub fn label(&mut self, before: Label, fields: &Fields) -> Label {
        if fields.is_empty() { Label::default() } else { self.enter(before, fields) }
    }

    #[inline(never)]
    fn enter(&mut self, before: Label, fields: &Fields) -> Label {
        if self.table.get(&before.id).is_some_and(|known| known.is_clone_of(fields)) {
            return before;
        }
        loop {
            self.last_id = self.last_id.wrapping_add(1);
            if self.last_id != 0 && !self.table.contains_key(&self.last_id) {
                self.table.insert(self.last_id, fields.clone());
                return Label { id: self.last_id, bits: fields.bits() as u32 };
            }
        }
    }

    /// True once when so many have piled up that [`keep_only`](Self::keep_only) pays.
    pub fn wants_tidying(&mut self) -> bool {
        self.table.len() >= 2 * self.kept + FEWEST_TO_TIDY
            && !std::mem::replace(&mut self.is_tidying_due, true)
    }

    /// Forgets all but those `in_use`, which took so much `work` to find.
    pub fn keep_only(&mut self, in_use: &FxHashSet<u32>, work: usize) {
        self.table.retain(|id, _| in_use.contains(id));
        (self.kept, self.is_tidying_due) = (self.table.len() + work / 2, false);
    }
}
