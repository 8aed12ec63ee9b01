//! Forwarding strategies: where does an Interest go after a miss?

mod best_route;
mod choice;
mod flood;
mod hash_routing;
mod home_cache;
mod multicast;
mod nearest_replica;
mod one_hop;
mod takeover;

use std::collections::BTreeMap;

use cachewave_cache::Name;
use cachewave_params::{NodeName, Registry};
use cachewave_scheduler::{Duration, Time};

use crate::{Face, NodeId, Reason};
pub use choice::{Choice, Oracle};
pub use hash_routing::Delivery;
pub use takeover::{Orders, PassOn, Sending, Takeover};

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
    strategies.add("home-cache", home_cache::build);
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
    /// Whether the nodes have places, and radios of a limited range.
    pub knows_distances: bool,
    /// A seed for a strategy that tosses coins.
    pub seed: u64,
}

/// Chooses the faces on which Interests go out. One instance serves every node of a run.
pub trait Strategy {
    /// Calls [`Choice::send`] for each face to use.
    ///
    /// It is asked after a miss, and again for a waiting Interest after a Nack, when a contact begins
    /// or ends, when a neighbour gains the content, and when the Interest that it joined expires. If nothing is sent or pending, the Interest is refused with a Nack.
    /// A strategy that wants none of that calls [`Choice::take_over`].
    fn forward(&mut self, interest: &mut Choice<'_>);

    /// Data has come for an Interest that went out on a face.
    fn answered(&mut self, _attempt: &Attempt) {}

    /// A Nack has come for one. [`forward`](Self::forward) may be asked next.
    fn refused(&mut self, _attempt: &Attempt, _reason: Reason) {}

    /// One has reached the end of its lifetime with neither. A face that was asked in vain because another
    /// answered first is not reported.
    fn timed_out(&mut self, _attempt: &Attempt) {}

    /// True promises that it has none of those three. The simulator then need not watch for them, and runs faster.
    fn only_forwards(&self) -> bool {
        false
    }

    /// What becomes of a Nack for an Interest that it has [taken over](Choice::take_over).
    fn pass_on(&self, _attempt: &Attempt, _reason: Reason) -> PassOn {
        PassOn::WhenLast
    }

    /// True promises that it takes every Interest over and sends it on at most one of the next hops: on the first, if
    /// nobody else waits for its name. The simulator then does that itself without asking, and runs faster.
    fn takes_over_on_first_hop(&self) -> bool {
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

    /// False promises that it has no [`waypoint`](Self::waypoint), so that the simulator need not ask.
    #[doc(hidden)]
    fn may_have_waypoints(&self) -> bool {
        !self.needs_routes()
    }

    /// What the simulator does for it beyond leading Interests through a [`waypoint`](Self::waypoint).
    #[doc(hidden)]
    fn detour(&self) -> Option<Detour> {
        None
    }

    /// Has no effect: copies are tracked from the first call of [`Choice::toward_nearest_copy`].
    fn needs_replicas(&self) -> bool {
        false
    }

    /// True promises that it sends only on the FIB's next hops and has no waypoints. A run in which those lead nowhere
    /// then warns beforehand.
    fn needs_routes(&self) -> bool {
        self.is_best_route()
    }

    /// When it is sure to send an Interest that nobody else waits for on the first next hop and no other, if that can be
    /// used. The simulator then does that itself without asking.
    #[doc(hidden)]
    fn first_hop(&self) -> FirstHop {
        if self.is_best_route() || self.takes_over_on_first_hop() {
            FirstHop::PastWaypoint
        } else {
            FirstHop::Never
        }
    }

    /// Whether it always sends on just the first usable next hop, and nothing while an Interest is
    /// pending. The simulator then need not watch for loops.
    #[doc(hidden)]
    fn is_best_route(&self) -> bool {
        false
    }
}

/// When a strategy takes the [first hop](Strategy::first_hop).
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstHop {
    Never,
    /// At a node that has no other next hop.
    IfOnly,
    /// Unless the Interest has yet to visit a waypoint.
    PastWaypoint,
    /// The same, and until then it takes the first face [toward](Choice::toward) the waypoint.
    ByWaypoint,
}

/// A use of waypoints that needs the simulator's help.
#[doc(hidden)]
pub enum Detour {
    /// A producer's Data may leave the waypoint out.
    Delivery { delivery: Delivery, stretch: f64 },
    /// The waypoint is the user's [home](crate::Homes). These users are given one by name.
    Homes(BTreeMap<String, NodeName>),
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
