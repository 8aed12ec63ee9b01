//! How far away the closest provider of a name is, for the eviction policies that ask.

use cachewave_cache::Name;
use cachewave_node::{Graph, NodeBits, NodeId};
use cachewave_world::Producers;

use super::Vicinity;
use super::surroundings::next_ring;

/// The producers of every catalog, and the routes to them before anything fails.
pub struct Providers {
    sets: Vec<ProducerSet>,
    /// Which of the sets serves each catalog.
    of_catalog: Vec<u8>,
    /// Kept for its memory.
    seen: NodeBits,
}

struct ProducerSet {
    is_member: Vec<bool>,
    /// Each node's next on its best route; nothing unless Interests keep to those routes.
    next: Vec<Option<NodeId>>,
}

impl Providers {
    pub fn new(graph: &Graph, producers: &[Producers], of_catalog: &[u8], keeps_to_routes: bool) -> Self {
        let set = |producers: &Producers| {
            let next = |node: NodeId| producers.routes.best_edge(graph, node).map(|edge| edge.peer);
            let nodes = (0..graph.nodes() as u32).filter(|_| keeps_to_routes).map(NodeId);
            ProducerSet { is_member: producers.is_member.clone(), next: nodes.map(next).collect() }
        };
        Self {
            sets: producers.iter().map(set).collect(),
            of_catalog: of_catalog.to_vec(),
            seen: NodeBits::default(),
        }
    }

    /// The links from `start` to the closest other node that produces `name` or `offers` a copy, whether or not
    /// anything has failed.
    pub(super) fn hops(
        &mut self,
        (graph, vicinity): (&Graph, Option<&impl Vicinity>),
        start: NodeId,
        name: Name,
        offers: impl Fn(NodeId) -> bool,
    ) -> Option<u32> {
        let set = &self.sets[usize::from(self.of_catalog[usize::from(name.catalog())])];
        let provides = |node: NodeId| set.is_member[node.index()] || offers(node);
        if !set.next.is_empty() {
            let mut in_contact = false;
            if let Some(vicinity) = vicinity {
                vicinity.visit_unrouted(start, |peer, _| in_contact |= set.is_member[peer.index()]);
            }
            if in_contact {
                return Some(1);
            }
            let route = std::iter::successors(set.next[start.index()], |node| set.next[node.index()]);
            return (1..).zip(route).find(|&(_, node)| provides(node)).map(|(hops, _)| hops);
        }
        self.seen.clear();
        self.seen.insert(start);
        let (mut ring, mut hops) = (vec![start], 0);
        while !ring.is_empty() {
            (ring, hops) = (next_ring(graph, vicinity, &ring, &mut self.seen), hops + 1);
            if ring.iter().any(|&node| provides(node)) {
                return Some(hops);
            }
        }
        None
    }
}
