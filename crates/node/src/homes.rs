//! The one cache that each user is tied to.

use crate::{Graph, Leg, NodeId, Outages, PerNode, Routes};

/// Every user's home. An Interest says by its [`Leg`] which one it goes through.
pub struct Homes {
    /// In order, and [not too many](Leg::MAX_HOMES).
    caches: Vec<NodeId>,
    of_user: PerNode<Leg>,
}

impl Homes {
    /// Ties each node to the nearest of `caches`, if it can reach any.
    pub fn nearest(graph: &Graph, caches: Vec<NodeId>) -> Self {
        let routes = Routes::toward(graph, &caches, &Outages::default());
        let mut homes = Self { caches, of_user: PerNode::new(graph.nodes(), |_| Leg::DIRECT) };
        let mut outward: Vec<NodeId> = homes.of_user.ids().collect();
        outward.sort_by_key(|&node| routes.cost(node));
        for node in outward {
            let nearer = routes.best_edge(graph, node);
            homes.of_user[node] =
                nearer.map_or_else(|| homes.leg_from(node), |edge| homes.of_user[edge.peer]);
        }
        homes
    }

    /// Ties `user` to `cache` instead. False if that is none of the caches.
    pub fn tie(&mut self, user: NodeId, cache: NodeId) -> bool {
        self.of_user[user] = self.leg_from(cache);
        self.of_user[user] != Leg::DIRECT
    }

    /// The leg that leads on from the home of `user`.
    #[inline]
    pub fn leg_of_user(&self, user: NodeId) -> Leg {
        self.of_user[user]
    }

    /// The leg that leads on from `cache`.
    pub fn leg_from(&self, cache: NodeId) -> Leg {
        self.caches.binary_search(&cache).map_or(Leg::DIRECT, Leg::from_home)
    }

    /// The leg that leads on from each home.
    pub fn legs(&self) -> impl Iterator<Item = Leg> {
        (0..self.caches.len()).map(Leg::from_home)
    }

    /// The home that `leg` leads to or from.
    #[inline]
    pub fn cache_of(&self, leg: Leg) -> Option<NodeId> {
        leg.home().map(|home| self.caches[home])
    }
}
