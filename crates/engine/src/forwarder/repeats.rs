//! Telling an Interest that has come round in a loop from one that is new.

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, Leg, NodeId, Nonce, Packet, Pits, RequestId};
use cachewave_scheduler::Time;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{FaceKind, Faces, Vicinity};

/// Whether an Interest is news to a node. A carried one is offered at every contact, but counts once
/// as a look-up and once as a use.
#[derive(Clone, Copy)]
pub struct Novelty {
    pub is_new_lookup: bool,
    pub is_new_use: bool,
    /// Whether it has been here before, and has come again by an unbroken way from its waiting user.
    pub is_renewed: bool,
}

pub const NEW: Novelty = Novelty { is_new_lookup: true, is_new_use: true, is_renewed: false };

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
    /// How many nonces were in use the last time.
    nonces_before: usize,
}

/// Where a carried Interest has been.
#[derive(Default)]
struct Travels {
    visits: FxHashMap<(NodeId, Leg), Visit>,
}

impl Travels {
    /// The user's node, if the way that came to `node` by `face` still leads back to it.
    fn user_behind(
        &self,
        (mut node, mut face): (NodeId, Face),
        leg: Leg,
        ways: &mut Ways<'_, impl Faces>,
    ) -> Option<NodeId> {
        for _ in 0..=self.visits.len() {
            if face.is_app() {
                return Some(node);
            }
            node = ways.peer_in_reach(node, face)?;
            let visit_on = |leg| self.visits.get(&(node, leg));
            face = visit_on(leg).or_else(|| visit_on(leg.to_waypoint()))?.face;
        }
        None
    }
}

/// What tells whether an answer could get back to its user.
pub struct Ways<'a, F> {
    pub faces: &'a mut F,
    pub pits: &'a Pits,
}

impl<F: Faces> Ways<'_, F> {
    /// Only contacts break a way. After a failure, users ask again with new nonces.
    fn peer_in_reach(&mut self, node: NodeId, face: Face) -> Option<NodeId> {
        let (peer, is_radio) = (self.faces.peer(face), matches!(face.behind(), Behind::Radio(_)));
        let vicinity = self.faces.vicinity().filter(|vicinity| is_radio && !vicinity.is_routed());
        vicinity.is_none_or(|vicinity| vicinity.face_to(node, peer).is_some()).then_some(peer)
    }

    /// Whether an application of `user` waits for the name of `interest`, with a nonce that `fits`.
    fn user_waits(&self, user: NodeId, interest: &Packet, now: Time, fits: impl Fn(Nonce) -> bool) -> bool {
        let entries = interest.key().on_both_legs().into_iter().filter_map(|key| self.pits.get(user, key));
        entries.flat_map(|entry| entry.waits(now)).any(|wait| wait.face.is_app() && fits(wait.nonce))
    }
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
    /// Whether it has counted as a look-up there.
    was_counted: bool,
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
    #[inline]
    pub fn arrive(&mut self, (at, face): (NodeId, Face), nonce: Nonce, leg: Leg) -> Option<Novelty> {
        (*self.seen.entry((nonce, at, leg)).or_insert(face) == face).then_some(NEW)
    }

    /// What the nodes would remember of the ordinary Interests that wait in `pits`, had they kept watch from the start.
    pub fn of_waits(pits: &Pits, now: Time) -> Self {
        let mut repeats = Self::default();
        for (node, key, entry) in pits.entries() {
            repeats.seen.extend(entry.waits(now).map(|wait| ((wait.nonce, node, key.leg), wait.face)));
        }
        repeats
    }

    /// A carried Interest reaches a node. `None` if it has looped.
    ///
    /// Another neighbour may bring the same nonce at a later contact, and over instant faces a loop takes
    /// no time. A node that can answer does so. Any other takes it again only from nearer to its user, and
    /// never an older try, or relays that have been answered would catch it anew from each other. But a
    /// copy whose way back is broken does not keep out one that has a way back to a waiting user.
    pub fn visit(
        &mut self,
        now: Time,
        (at, face): (NodeId, Face),
        interest: &Packet,
        has: Has,
        ways: &mut Ways<'_, impl Faces>,
    ) -> Option<Novelty> {
        let (mut nonce, place) = (interest.nonce, (at, interest.leg));
        let travels = self.carried.entry((nonce.request(), interest.name)).or_default();
        // A try that its own node no longer holds may have been forgotten by now, so it never counts.
        if face.is_app()
            && !travels.visits.is_empty()
            && !ways.user_waits(at, interest, now, |wait| wait.request() == nonce.request())
        {
            travels
                .visits
                .values_mut()
                .for_each(|visit| (visit.was_counted, visit.was_used) = (false, false));
        }
        let earlier = travels.visits.get(&place).copied();
        let (mut least_hops, mut is_renewed) = (interest.hops, false);

        if let Some(visit) = earlier.filter(|visit| nonce <= visit.nonce) {
            let is_instant = !face.is_app() && ways.faces.kind(face) == FaceKind::Instant;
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
            if !is_welcome && travels.user_behind((at, visit.face), interest.leg, ways).is_some() {
                return None;
            }
            if has == Has::Nothing {
                let user = travels.user_behind((at, face), interest.leg, ways);
                is_renewed = visit.nonce == nonce
                    && user.is_some_and(|user| ways.user_waits(user, interest, now, |wait| wait == nonce));
                if !is_welcome && !is_renewed {
                    return None;
                }
            }
            (nonce, least_hops) = (visit.nonce, least_hops.min(visit.least_hops));
        }
        let was_used = earlier.is_some_and(|visit| visit.was_used);
        travels.visits.insert(
            place,
            Visit {
                time: now,
                nonce,
                face,
                least_hops,
                was_counted: true,
                was_used: was_used || has == Has::Copy,
            },
        );
        Some(Novelty {
            is_new_lookup: earlier.is_none_or(|visit| !visit.was_counted),
            is_new_use: !was_used,
            is_renewed,
        })
    }

    /// Forgets the Interests that are nowhere any more, if those have piled up. One is `in_hand`, and any
    /// other that can come again waits in a PIT or is under way.
    #[inline]
    pub fn tidy(&mut self, now: Time, in_hand: Nonce, pits: &mut Pits, faces: &impl Faces) {
        if self.seen.len() + self.carried.len() >= self.tidy_at {
            self.forget(now, in_hand, pits, faces);
        }
    }

    #[cold]
    fn forget(&mut self, now: Time, in_hand: Nonce, pits: &mut Pits, faces: &impl Faces) {
        let mut nonces = FxHashSet::with_capacity_and_hasher(self.nonces_before, FxBuildHasher);
        nonces.insert(in_hand);
        let mut work = faces.visit_under_way(|packet| nonces.extend([packet.nonce]));
        for (.., entry) in pits.all() {
            nonces.extend(entry.waits(now).inspect(|_| work += 1).map(|wait| wait.nonce));
        }
        self.nonces_before = nonces.len();
        // Few are kept, so it is quicker to put those back than to take the others out.
        let oldest = nonces.iter().copied().min().unwrap_or(in_hand);
        let is_kept =
            |((nonce, ..), _): &((Nonce, NodeId, Leg), Face)| *nonce >= oldest && nonces.contains(nonce);
        let kept: Vec<_> = self.seen.drain().filter(is_kept).collect();
        self.seen.extend(kept);
        if !self.carried.is_empty() {
            let requests: FxHashSet<RequestId> = nonces.iter().map(|nonce| nonce.request()).collect();
            self.carried.retain(|(request, _), _| requests.contains(request));
        }
        // The next time is far enough off to pay for this one, which walked both tables and the PITs.
        let tables = (self.seen.capacity() + self.carried.capacity() + pits.capacity()) / 8;
        self.tidy_at = 4 * (self.seen.len() + work) + 2 * self.carried.len() + tables + 1024;
    }
}
