//! What only programs do with the caches.

use cachewave_cache::Name;
use cachewave_node::NodeId;
use cachewave_program::host::Scale;
use cachewave_world::Unit;

use super::{CacheChange, Following, NodeCache, Stores};
use crate::forwarder::{Faces, Turn};
use crate::probe::Probe;

impl Stores {
    pub fn follow(&mut self, following: Following) {
        self.following = following;
    }

    #[inline(always)]
    pub fn next_change(&mut self) -> Option<CacheChange> {
        self.changes.pop_front()
    }

    /// The unit of the cache of `node`, which must have one.
    pub fn scale(&self, node: NodeId) -> Scale {
        match self.policies[usize::from(self.nodes[node].policy)].unit {
            Unit::Bits => Scale { weight_of_one: 8.0, counts_bytes: true },
            Unit::Packets => Scale { weight_of_one: 1.0, counts_bytes: false },
            Unit::Contents(weight) => Scale { weight_of_one: weight as f64, counts_bytes: false },
        }
    }

    /// False if `name` is not there to pin.
    pub(in crate::forwarder) fn set_pinned(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        name: Name,
        is_pinned: bool,
    ) -> bool {
        let item = self.item(turn.at, name);
        let Some(store) = &mut self.nodes[turn.at].store else { return false };
        if is_pinned { store.pin(name) } else { store.unpin(&item, &mut self.knowledge.around(turn)) }
    }

    /// False if the node has no cache, or its pinned items would not fit.
    pub(in crate::forwarder) fn resize(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        capacity: u64,
    ) -> bool {
        let NodeCache { store: Some(store), trail, policy, .. } = &mut self.nodes[turn.at] else {
            return false;
        };
        self.evicted.clear();
        if !store.resize(capacity, &mut self.knowledge.around(turn), &mut self.evicted) {
            return false;
        }
        if trail.caches > 0 {
            trail.capacity =
                self.policies[usize::from(*policy)].unit.in_contents(capacity, self.means) as f32;
        }
        self.announce_evicted(turn.at, turn.probe);
        true
    }
}
