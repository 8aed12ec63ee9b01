//! Telling an Interest that has come round in a loop from one that is new.

use cachewave_cache::Name;
use cachewave_node::{Face, Leg, NodeId, Nonce, Packet, Pits, RequestId};
use cachewave_scheduler::Time;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FaceKind, Faces};

/// Whether an Interest is news to a node. A carried one is offered at every contact, but counts once
/// as a look-up and once as a use.
#[derive(Clone, Copy)]
pub struct Novelty {
    pub is_new_lookup: bool,
    pub is_new_use: bool,
}

pub const NEW: Novelty = Novelty { is_new_lookup: true, is_new_use: true };

/// What the nodes remember of the Interests that they have seen. They do so for as long as one can come
/// again, since a loop may take longer than any lifetime.
#[derive(Default)]
pub struct Repeats {
    /// The face that each nonce first came in on. The two legs of a detour count apart.
    seen: FxHashMap<(Nonce, NodeId, Leg), Face>,
    /// Carried Interests, whichever try they are.
    carried: FxHashMap<(RequestId, Name), Travels>,
    /// How many of both there may be before they are tidied.
    tidy_at: usize,
}

/// Where a carried Interest has been.
#[derive(Default)]
struct Travels {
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
    /// An ordinary Interest reaches a node. `None` if it has looped. On the same face as before it has
    /// not: the neighbour is asking again.
    pub fn arrive(&mut self, at: NodeId, face: Face, interest: &Packet) -> Option<Novelty> {
        (*self.seen.entry((interest.nonce, at, interest.leg)).or_insert(face) == face).then_some(NEW)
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
        let earlier = travels.visits.get(&place).copied();
        let mut least_hops = interest.hops;

        if let Some(visit) = earlier.filter(|visit| nonce <= visit.nonce) {
            let is_instant = kind == Some(FaceKind::Instant);
            let is_same_way = visit.face == face && visit.nonce == nonce;
            let is_later_contact = is_instant && visit.time < now;
            let is_welcome = match has {
                Has::Copy => is_same_way || is_instant || !visit.was_used,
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

    /// Forgets the Interests that are nowhere any more, if those have piled up. One is `in_hand`, and any
    /// other that can come again waits in a PIT or is under way.
    #[inline]
    pub fn tidy(&mut self, now: Time, in_hand: Nonce, pits: &mut Pits, faces: &impl Faces) {
        if self.seen.len() + self.carried.len() < self.tidy_at {
            return;
        }
        let mut nonces = FxHashSet::from_iter([in_hand]);
        let mut work = faces.visit_under_way(|packet| nonces.extend([packet.nonce]));
        for (.., entry) in pits.all() {
            nonces.extend(entry.waits(now).inspect(|_| work += 1).map(|wait| wait.nonce));
        }
        let requests: FxHashSet<RequestId> = nonces.iter().map(|nonce| nonce.request()).collect();
        self.seen.retain(|(nonce, ..), _| nonces.contains(nonce));
        self.carried.retain(|(request, _), _| requests.contains(request));
        // The next time is far enough off to pay for this one, which walked both tables and the PITs.
        let tables = (self.seen.capacity() + self.carried.capacity() + pits.capacity()) / 8;
        self.tidy_at = 2 * (self.seen.len() + self.carried.len()) + work + tables + 256;
    }
}
