//! Forwarding strategies: where does an Interest go after a miss?

mod best_route;
mod flood;
mod hash_routing;
mod multicast;
mod nearest_replica;
mod one_hop;

use cachewave_cache::Name;
use cachewave_params::Registry;
use cachewave_scheduler::{Duration, Time};

use crate::{Asked, Face, Key, NodeId, Reason, Waiting};

/// The forwarding strategies, by name.
pub type Strategies = Registry<StrategyInfo, Box<dyn Strategy>>;

/// The strategies that come with cachewave.
pub fn built_in() -> Strategies {
    let mut strategies = Registry::new("strategy");
    strategies.add("best-route", best_route::build);
    strategies.add("multicast", multicast::build);
    strategies.add("flood", flood::build);
    strategies.add("nearest-replica", nearest_replica::build);
    strategies.add("hash-routing", hash_routing::build);
    strategies.add("one-hop", one_hop::build);
    strategies
}

type Built = Result<Box<dyn Strategy>, String>;

/// The run that a strategy is being made for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StrategyInfo {
    /// The nodes that have a cache.
    pub caches: Vec<u32>,
    /// Whether nodes move or meet, so that there are no lasting paths between them.
    pub nodes_move: bool,
    /// A seed for a strategy that tosses coins.
    pub seed: u64,
}

/// Chooses the faces on which Interests go out. One instance serves every node of a run.
pub trait Strategy {
    /// Calls [`Choice::send`] for each face to use.
    ///
    /// It is asked after a miss, and again for a waiting Interest after a Nack, when a contact begins
    /// or ends, when a neighbour gains the content, and when the Interest that it joined expires. If nothing is sent or pending, the Interest is refused with a Nack.
    fn forward(&mut self, interest: &mut Choice<'_>);

    /// Data has come for an Interest that went out on a face.
    fn answered(&mut self, _attempt: &Attempt) {}

    /// A Nack has come for one. [`forward`](Self::forward) may be asked next.
    fn refused(&mut self, _attempt: &Attempt, _reason: Reason) {}

    /// One has reached the end of its lifetime with neither. A face that was asked in vain because another
    /// answered first is not reported.
    fn timed_out(&mut self, _attempt: &Attempt) {}

    /// Whether it leaves those three as they are, so that the simulator need not watch for them.
    #[doc(hidden)]
    fn only_forwards(&self) -> bool {
        false
    }

    /// Whether nodes pass on other nodes' Interests. If not, they ignore what they cannot answer.
    fn relays(&self) -> bool {
        true
    }

    /// The node that Interests for `name` must visit first, which is then the only one to cache it.
    /// While that node cannot be reached, they go without. See [`Choice::next_waypoint`].
    fn waypoint(&self, _name: Name) -> Option<u32> {
        None
    }

    /// Has no effect: copies are tracked from the first call of [`Choice::toward_nearest_copy`].
    fn needs_replicas(&self) -> bool {
        false
    }

    /// Whether it sends only on the FIB's next hops, which moving nodes lack.
    #[doc(hidden)]
    fn needs_routes(&self) -> bool {
        self.is_best_route()
    }

    /// Whether it always sends on just the first usable next hop, and nothing while an Interest is
    /// pending. The simulator then takes the first step without asking, and need not watch for loops.
    #[doc(hidden)]
    fn is_best_route(&self) -> bool {
        false
    }
}

/// An Interest that a node sent to a neighbour, at the moment when its outcome is known.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// The node, by its position in the topology.
    pub node: u32,
    /// The simulated time.
    pub now: Time,
    /// What was asked for.
    pub name: Name,
    /// Where it went out.
    pub face: Face,
    /// How long ago it last went out there: for Data, the round trip.
    pub elapsed: Duration,
}

impl Attempt {
    #[doc(hidden)]
    pub fn new(node: NodeId, now: Time, name: Name, sent: &crate::Sent) -> Self {
        Self { node: node.0, now, name, face: sent.face, elapsed: now - sent.at }
    }
}

/// What a strategy may ask about the network. Only the engine implements it.
#[doc(hidden)]
pub trait Oracle {
    fn now(&self) -> Time;
    fn neighbour(&self, face: Face) -> Option<NodeId>;
    fn faces(&mut self, faces: &mut Vec<Face>);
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
    waiting: &'a mut Waiting,
    asked: &'a mut Asked,
    oracle: &'a mut dyn Oracle,
    chosen: &'a mut Vec<Face>,
}

impl<'a> Choice<'a> {
    #[doc(hidden)]
    #[inline]
    pub fn new(
        (node, key, waypoint): (NodeId, Key, Option<NodeId>),
        next_hops: &'a [Face],
        (waiting, asked): (&'a mut Waiting, &'a mut Asked),
        oracle: &'a mut dyn Oracle,
        chosen: &'a mut Vec<Face>,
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

    /// The [waypoint](Strategy::waypoint) that the Interest has yet to visit, if any.
    pub fn next_waypoint(&self) -> Option<u32> {
        self.waypoint.map(|node| node.0)
    }

    /// Whether `face` is neither the one the Interest came in on nor one already tried.
    pub fn can_use(&self, face: Face) -> bool {
        self.asked.can_use(face, self.waiting.candidate(self.key))
    }

    /// Sends the Interest on `face`, if it [can be used](Self::can_use), and says whether it did.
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

    /// Sends the Interest on every face that can be used.
    pub fn send_on_every_face(&mut self) {
        let candidate = self.waiting.candidate(self.key);
        let chosen_before = if self.chosen.is_empty() { Vec::new() } else { self.chosen.clone() };
        self.asked.flood(candidate, &mut self.waiting.flooded, |faces| self.oracle.faces(faces), self.chosen);
        for face in chosen_before {
            self.send(face);
        }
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
