//! What a strategy is handed.

use cachewave_cache::Name;
use cachewave_scheduler::{Duration, Time};

use super::{Orders, Takeover};
use crate::{Asked, Face, Flags, Key, NodeId, Waiting};

/// What a strategy may ask about the network. Only the engine implements it.
#[doc(hidden)]
pub trait Oracle {
    fn now(&self) -> Time;
    fn neighbour(&self, face: Face) -> Option<NodeId>;
    fn faces(&mut self, faces: &mut Vec<Face>);
    /// The working links, and the broadcast face if the node has a radio.
    fn links_and_broadcast(&mut self, faces: &mut Vec<Face>);
    fn radios_contend(&self) -> bool;
    fn share_of_range(&mut self, face: Face) -> Option<f64>;
    fn toward_nearest_copy(&mut self) -> Option<Face>;
    fn toward(&mut self, node: NodeId) -> Option<Face>;
}

/// An Interest that has missed the cache, and where it can go.
pub struct Choice<'a> {
    /// The node, by its position in the topology.
    pub node: u32,
    /// What is asked for.
    pub name: Name,
    /// The FIB's next hops toward the nearest producers, best first.
    pub next_hops: &'a [Face],
    /// Whether an Interest for this name has gone out from here and may yet be answered.
    pub is_pending: bool,
    waypoint: Option<NodeId>,
    key: Key,
    pub(super) waiting: &'a mut Waiting,
    pub(super) asked: &'a mut Asked,
    oracle: &'a mut dyn Oracle,
    pub(super) chosen: &'a mut Vec<Face>,
    pub(super) orders: &'a mut Orders,
}

impl<'a> Choice<'a> {
    #[doc(hidden)]
    #[inline]
    pub fn new(
        (node, key, waypoint): (NodeId, Key, Option<NodeId>),
        next_hops: &'a [Face],
        (waiting, asked): (&'a mut Waiting, &'a mut Asked),
        oracle: &'a mut dyn Oracle,
        (chosen, orders): (&'a mut Vec<Face>, &'a mut Orders),
    ) -> Self {
        // A node cannot know that an Interest was dropped without a Nack, so neither does its strategy.
        let is_pending = asked.is_pending_for(waiting.candidate(key)) || asked.is_unheard_of(waiting.nonce);
        Self {
            node: node.0,
            name: key.name,
            next_hops,
            is_pending,
            waypoint,
            key,
            waiting,
            asked,
            oracle,
            chosen,
            orders,
        }
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.oracle.now()
    }

    /// The face that the Interest came in on; `None` if it is from the node's own user or program.
    pub fn incoming(&self) -> Option<Face> {
        Some(self.waiting.face).filter(|face| !face.is_app())
    }

    /// The node at the other end of one of this node's faces.
    pub fn neighbour(&self, face: Face) -> Option<u32> {
        self.oracle.neighbour(face).map(|node| node.0)
    }

    /// The [waypoint](super::Strategy::waypoint) that the Interest has yet to visit, if any.
    pub fn next_waypoint(&self) -> Option<u32> {
        self.waypoint.map(|node| node.0)
    }

    /// Whether `face` is neither the one the Interest came in on nor one already tried.
    #[inline(always)]
    pub fn can_use(&self, face: Face) -> bool {
        self.asked.can_use(face, self.waiting.candidate(self.key))
    }

    /// Sends the Interest on `face`, if it [can be used](Self::can_use), and says whether it did.
    #[inline(always)]
    pub fn send(&mut self, face: Face) -> bool {
        let usable = self.can_use(face) && !self.chosen.contains(&face);
        if usable {
            self.chosen.push(face);
        }
        usable
    }

    /// Sends the Interest on the best next hop that can be used, and says whether there was one.
    pub fn send_on_best_route(&mut self) -> bool {
        self.next_hops.iter().any(|&face| self.send(face))
    }

    /// Sends the Interest on every link that can be used, and once by radio to all in reach, the sender included. No
    /// Nack answers a broadcast.
    ///
    /// Unless `wait` is zero, the radio waits that long first. It calls the broadcast off if it overhears the same Interest
    /// or its Data before its turn has come.
    pub fn broadcast(&mut self, wait: Duration) {
        let mut faces = Vec::new();
        self.oracle.links_and_broadcast(&mut faces);
        for face in faces {
            if self.send(face) && face == Face::BROADCAST {
                self.orders.wait = wait;
            }
        }
    }

    /// How far away the radio is that the Interest came from: from 0 beside this node to 1 at the end of that radio's
    /// range. `None` if it did not come by radio, or the run does not [know](super::StrategyInfo::knows_distances).
    pub fn sender_distance(&mut self) -> Option<f64> {
        self.oracle.share_of_range(self.waiting.face)
    }

    /// Sends the Interest on every face that can be used. Where radios contend for the air, one
    /// [broadcast](Self::broadcast) stands for all the radio's faces.
    pub fn send_on_every_face(&mut self) {
        if self.oracle.radios_contend() {
            return self.broadcast(Duration::ZERO);
        }
        let candidate = self.waiting.candidate(self.key);
        let chosen_before = if self.chosen.is_empty() { Vec::new() } else { self.chosen.clone() };
        self.asked.flood(candidate, &mut self.waiting.flooded, |faces| self.oracle.faces(faces), self.chosen);
        for face in chosen_before {
            self.send(face);
        }
    }

    /// Takes the Interest out of the forwarder's hands, as NFD's strategies have it.
    ///
    /// The strategy is then asked once for each Interest that arrives, and never again for it. The forwarder holds off
    /// no repeat, tries no other face after a Nack, and refuses nothing by itself. An Interest that is carried for
    /// neighbours met later stays the forwarder's even so, since no user would repeat it.
    #[inline]
    pub fn take_over(&mut self) -> Takeover<'_, 'a> {
        self.waiting.is_taken_over = !self.waiting.may_be_carried;
        Takeover(self)
    }

    /// Whether a strategy at an earlier node has [flagged](Self::flag) the Interest.
    pub fn is_flagged(&self) -> bool {
        self.waiting.flags.has(Flags::FLAGGED)
    }

    /// Sets the one bit that an Interest has for strategies. It adds nothing to its size.
    pub fn flag(&mut self) {
        self.waiting.flags = self.waiting.flags.with(Flags::FLAGGED, true);
    }

    /// The node's working links and the neighbours in range of its radio.
    pub fn faces(&mut self) -> Vec<Face> {
        let mut faces = Vec::new();
        self.oracle.faces(&mut faces);
        faces
    }

    /// The first face on the way to the nearest fresh copy or producer.
    pub fn toward_nearest_copy(&mut self) -> Option<Face> {
        self.oracle.toward_nearest_copy()
    }

    /// The first face on the least-cost path to `node`.
    pub fn toward(&mut self, node: u32) -> Option<Face> {
        self.oracle.toward(NodeId(node))
    }
}
