//! Evicting items that have never been used before all others, as an option of other policies.

use super::{Eviction, Item, Slot, Surroundings};
use crate::queue::{Queue, put};

/// The default of such a policy's `storing_is_use`.
pub fn yes() -> bool {
    true
}

/// `policy` itself, or one for which storing an item is no use of it.
pub fn unless(storing_is_use: bool, policy: impl Eviction + 'static) -> Box<dyn Eviction> {
    if storing_is_use {
        return Box::new(policy);
    }
    Box::new(UntriedFirst { untried: Queue::default(), items: Vec::new(), tried: policy })
}

/// An item enters the other policy at its first use. Until then it goes first, the newest before the rest.
struct UntriedFirst<P> {
    untried: Queue,
    /// By slot, the items that are in that queue.
    items: Vec<Option<Item>>,
    tried: P,
}

impl<P> UntriedFirst<P> {
    fn take(&mut self, slot: Slot) -> Option<Item> {
        self.items[slot.index()].take().inspect(|_| self.untried.remove(slot))
    }
}

impl<P: Eviction> Eviction for UntriedFirst<P> {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, Some(*item));
        self.untried.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        match self.take(slot) {
            Some(item) => self.tried.inserted(slot, &item, around),
            None => self.tried.hit(slot, around),
        }
    }

    fn evict(&mut self, newcomer: &Item, around: &mut dyn Surroundings) -> Slot {
        let newest = self.untried.head().inspect(|&slot| _ = self.take(slot));
        newest.unwrap_or_else(|| self.tried.evict(newcomer, around))
    }

    fn removed(&mut self, slot: Slot) {
        if self.take(slot).is_none() {
            self.tried.removed(slot);
        }
    }

    fn distrusts_newcomers(&self) -> bool {
        true
    }
}
