//! What a cache's policies may know about the world beyond it.

use std::rc::Rc;

use cachewave_cache::{Name, Radius, Surroundings};
use cachewave_mobility::Point;
use cachewave_node::{Graph, NodeBits, NodeId, Replicas};
use cachewave_scheduler::Time;
use cachewave_world::Future;

use super::{Faces, Providers, Tastes, Turn, Vicinity};
use crate::probe::Probe;

/// All that policies can ask about.
pub struct Knowledge {
    pub graph: Rc<Graph>,
    /// The places of nodes that stand still, or nothing.
    pub points: Vec<Point>,
    pub tastes: Tastes,
    /// The nodes that serve a copy of each name, if a policy needs to know them.
    pub replicas: Option<Replicas>,
    /// How far each node's eviction policy counts copies; nothing if none does.
    pub radii: Vec<Option<Radius>>,
    pub future: Future,
    /// `None` unless a policy asks how far away providers are.
    pub providers: Option<Providers>,
    /// That distance, for the item that is being used.
    pub provider_hops: Option<u32>,
    /// The other nodes within the radius of the node that last asked.
    pub nearby: NodeBits,
}

impl Knowledge {
    /// The surroundings of the node whose turn it is.
    #[inline(always)]
    pub(super) fn around<'a, 'b, F, P>(&'a mut self, turn: &'a mut Turn<'b, F, P>) -> Around<'a, 'b, F, P> {
        Around { knowledge: self, turn, knows_nearby: false }
    }
}

pub(super) struct Around<'a, 'b, F, P> {
    knowledge: &'a mut Knowledge,
    turn: &'a mut Turn<'b, F, P>,
    knows_nearby: bool,
}

impl<F: Faces, P: Probe> Around<'_, '_, F, P> {
    fn find_nearby(&mut self) {
        let (now, node) = (self.turn.now, self.turn.at);
        let Knowledge { graph, points, radii, nearby, .. } = &mut *self.knowledge;
        nearby.clear();
        match (radii.get(node.index()).copied().flatten(), self.turn.faces.vicinity()) {
            (Some(Radius::Hops(hops)), vicinity) => {
                within_hops(graph, vicinity.as_deref(), &[node], hops, nearby)
            }
            (Some(Radius::Metres(metres)), Some(vicinity)) if vicinity.has_places() => {
                vicinity.visit_within(node, metres, now, |other| _ = nearby.insert(other));
            }
            (Some(Radius::Metres(metres)), _) => {
                for (other, point) in (0..).zip(points.iter()) {
                    if point.distance(points[node.index()]) <= metres {
                        nearby.insert(NodeId(other));
                    }
                }
            }
            _ => self
                .turn
                .probe
                .warn("an eviction policy calls `copies_nearby` but gives no `radius`, so it always gets 0"),
        }
        nearby.remove(node);
    }
}

/// Adds the nodes within so many `hops` of `starts` to `found`, whether or not anything has failed.
pub fn within_hops(
    graph: &Graph,
    vicinity: Option<&impl Vicinity>,
    starts: &[NodeId],
    hops: u32,
    found: &mut NodeBits,
) {
    let mut ring: Vec<NodeId> = starts.iter().copied().filter(|&start| found.insert(start)).collect();
    for _ in 0..hops {
        ring = next_ring(graph, vicinity, &ring, found);
        if ring.is_empty() {
            break;
        }
    }
}

/// The neighbours of `ring` that were not yet `found`, and now are.
pub fn next_ring(
    graph: &Graph,
    vicinity: Option<&impl Vicinity>,
    ring: &[NodeId],
    found: &mut NodeBits,
) -> Vec<NodeId> {
    let mut next = Vec::new();
    let mut visit = |peer: NodeId| {
        if found.insert(peer) {
            next.push(peer);
        }
    };
    for &inner in ring {
        graph.edges(inner).iter().for_each(|edge| visit(edge.peer));
        if let Some(vicinity) = vicinity {
            vicinity.visit_unrouted(inner, |peer, _| visit(peer));
        }
    }
    next
}

impl<F: Faces, P: Probe> Surroundings for Around<'_, '_, F, P> {
    fn now(&self) -> Time {
        self.turn.now
    }

    fn copies_nearby(&mut self, name: Name) -> u32 {
        if !std::mem::replace(&mut self.knows_nearby, true) {
            self.find_nearby();
        }
        let holders = self.knowledge.replicas.as_ref().and_then(|replicas| replicas.holders(name));
        holders.map_or(0, |holders| holders.count_common(&self.knowledge.nearby))
    }

    fn popularity(&mut self, name: Name) -> f64 {
        self.knowledge.tastes.popularity(self.turn.at, name, self.turn.now)
    }

    fn next_use(&mut self, name: Name) -> Option<u64> {
        if !self.knowledge.future.is_known() {
            self.turn
                .probe
                .warn("an eviction policy calls `next_use` but not `needs_future`, so it always gets none");
        }
        self.knowledge.future.next_use(self.turn.at, name)
    }

    fn requests_passed(&self) -> u64 {
        self.knowledge.future.reached(self.turn.at)
    }

    fn provider_hops(&mut self) -> Option<u32> {
        if self.knowledge.providers.is_none() {
            self.turn.probe.warn(
                "an eviction policy calls `provider_hops` but not `needs_provider`, so it always gets none",
            );
        }
        self.knowledge.provider_hops
    }
}
