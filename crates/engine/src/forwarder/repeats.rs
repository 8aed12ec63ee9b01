//! Telling an Interest that has come round in a loop from one that is new.

use cachewave_cache::Name;
use cachewave_node::{Face, Leg, NodeId, Nonce, Packet, PerNode, Pits, RequestId, SeenNonces};
use cachewave_scheduler::Time;
use rustc_hash::{FxHashMap, FxHashSet};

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
    /// Carried Interests, whichever try they are.
    carried: FxHashMap<(RequestId, Name), Travels>,
    forget_at: usize,
}

/// Where a carried Interest has been.
#[derive(Default)]
struct Travels {
    /// Until when it may still be crossing a face.
    in_flight_until: Time,
    visits: FxHashMap<(NodeId, Leg), Visit>,
}

/// The latest time that a carried Interest reached a node.
#[derive(Clone, Copy)]
struct Visit {
    time: Time,
    /// Of the newest try that has come.
    nonce: Nonce,
    face: Face,
    /// The fewest links that this nonce has crossed to get there.
    least_hops: u32,
    /// Whether this or an earlier visit used a copy there.
    was_used: bool,
}

/// What a node has of the content that is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Has {
    Nothing,
    Copy,
    Original,
}

impl Repeats {
    pub fn new(nodes: usize) -> Self {
        Self { seen: PerNode::new(nodes, |_| None), carried: FxHashMap::default(), forget_at: 0 }
    }

    /// An ordinary Interest reaches a node. `None` if it has looped.
    pub fn arrive(&mut self, now: Time, at: NodeId, face: Face, interest: &Packet) -> Option<Novelty> {
        let seen = self.seen[at].get_or_insert_default();
        (!seen.has_looped((interest.nonce, interest.leg), face, now, interest.expires(now))).then_some(NEW)
    }

    /// A carried Interest reaches a node, over a face of `kind` or else from its application. `None` if it
    /// has looped.
    ///
    /// Another neighbour may bring the same nonce at a later contact, and over instant faces a loop takes
    /// no time. A node that can answer does so. Any other takes it again only from nearer to its user, and
    /// never an older try, or relays that have been answered would catch it anew from each other.
    pub fn visit(
        &mut self,
        now: Time,
        at: NodeId,
        (face, kind): (Face, Option<FaceKind>),
        interest: &Packet,
        has: Has,
    ) -> Option<Novelty> {
        let (mut nonce, place) = (interest.nonce, (at, interest.leg));
        let travels = self.carried.entry((nonce.request(), interest.name)).or_default();
        travels.in_flight_until = now + interest.lifetime;
        let earlier = travels.visits.get(&place).copied();
        let mut least_hops = interest.hops;

        if let Some(visit) = earlier.filter(|visit| nonce <= visit.nonce) {
            let is_instant = kind == Some(FaceKind::Instant);
            let is_same_way = visit.face == face && visit.nonce == nonce;
            let is_later_contact = is_instant && visit.time < now;
            let is_welcome = match has {
                Has::Copy => is_same_way || is_instant,
                Has::Original => is_same_way || is_later_contact,
                Has::Nothing if is_instant => {
                    is_later_contact && visit.nonce == nonce && interest.hops <= visit.least_hops
                }
                Has::Nothing => is_same_way,
            };
            if !is_welcome {
                return None;
            }
            (nonce, least_hops) = (visit.nonce, least_hops.min(visit.least_hops));
        }
        let was_used = earlier.is_some_and(|visit| visit.was_used);
        travels.visits.insert(
            place,
            Visit { time: now, nonce, face, least_hops, was_used: was_used || has == Has::Copy },
        );
        Some(Novelty { is_new_lookup: earlier.is_none(), is_new_use: !was_used })
    }

    /// Forgets the carried Interests that are nowhere any more, if those have piled up.
    pub fn tidy(&mut self, now: Time, pits: &mut Pits) {
        if self.carried.len() < self.forget_at {
            return;
        }
        let (mut waiting, mut waits) = (FxHashSet::default(), 0);
        for (.., entry) in pits.all() {
            waiting.extend(entry.waits(now).inspect(|_| waits += 1).map(|wait| wait.nonce.request()));
        }
        self.carried
            .retain(|(request, _), travels| now <= travels.in_flight_until || waiting.contains(request));
        self.forget_at = 2 * self.carried.len() + waits / 8 + 64;
    }
}
