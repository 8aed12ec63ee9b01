//! Telling an Interest that has come round in a loop from one that is new.

use cachewave_cache::Name;
use cachewave_node::{Leg, NodeId, Nonce, Packet, PerNode, RequestId, SeenNonces};
use cachewave_scheduler::Time;
use rustc_hash::FxHashMap;

use super::FaceKind;

/// Whether an Interest is news to a node. A carried one is offered at every contact, but counts once
/// as a look-up and once as a use.
#[derive(Clone, Copy)]
pub struct Novelty {
    pub is_new_lookup: bool,
    pub is_new_use: bool,
}

pub const NEW: Novelty = Novelty { is_new_lookup: true, is_new_use: true };

/// What the nodes remember of the Interests that they have seen.
pub struct Repeats {
    seen: PerNode<Option<Box<SeenNonces>>>,
    /// Carried Interests, whichever try they are, with their deadlines and the nodes they have reached.
    carried: FxHashMap<(RequestId, Name), (Time, FxHashMap<(NodeId, Leg), Visit>)>,
    forget_at: usize,
}

/// The latest time that a carried Interest reached a node.
#[derive(Clone, Copy)]
struct Visit {
    time: Time,
    nonce: Nonce,
    /// Whether this or an earlier visit used a copy there.
    was_used: bool,
}

impl Repeats {
    pub fn new(nodes: usize) -> Self {
        Self { seen: PerNode::new(nodes, |_| None), carried: FxHashMap::default(), forget_at: 0 }
    }

    /// An ordinary Interest reaches a node. `None` if it has looped.
    pub fn arrive(&mut self, now: Time, at: NodeId, interest: &Packet) -> Option<Novelty> {
        let seen = self.seen[at].get_or_insert_default();
        (!seen.is_repeat((interest.nonce, interest.leg), now, interest.lifetime)).then_some(NEW)
    }

    /// A carried Interest reaches a node, over a face of `kind` or else from its application. The same
    /// nonce may come again at a later contact, but one that comes again at the same instant has looped.
    pub fn visit(
        &mut self,
        now: Time,
        at: NodeId,
        interest: &Packet,
        kind: Option<FaceKind>,
        holds: bool,
    ) -> Option<Novelty> {
        if self.carried.len() >= self.forget_at {
            self.carried.retain(|_, (deadline, _)| now <= *deadline);
            self.forget_at = 2 * self.carried.len() + 64;
        }
        let (nonce, place) = (interest.nonce, (at, interest.leg));
        let new = || (interest.deadline, FxHashMap::default());
        let (_, visits) = self.carried.entry((nonce.request(), interest.name)).or_insert_with(new);
        let earlier = visits.get(&place).copied();
        let may_return = |visit: Visit| kind == Some(FaceKind::Instant) && (visit.time < now || holds);
        if earlier.is_some_and(|visit| visit.nonce == nonce && !may_return(visit)) {
            return None;
        }
        let was_used = earlier.is_some_and(|visit| visit.was_used);
        visits.insert(place, Visit { time: now, nonce, was_used: was_used || holds });
        Some(Novelty { is_new_lookup: earlier.is_none(), is_new_use: !was_used })
    }
}
