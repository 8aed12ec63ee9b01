//! Routes toward the producers of one prefix.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use smallvec::SmallVec;

use crate::{Edge, Face, Graph, NodeBits, NodeId, Outages, PerNode, RoutePlan};

/// Every node's FIB entry for one set of producers.
///
/// Next hops are ranked by the cost of the whole route, and ties go to the link that the topology lists first.
#[derive(Clone)]
pub struct Routes {
    costs: Vec<u64>,
    starts: Vec<u32>,
    next_hops: Vec<Face>,
    first_steps: Vec<FirstStep>,
    /// The nodes from which the best next hops lead round a ring.
    circling: NodeBits,
}

/// What a node does first with an Interest: all that most of them need of the FIB, in one load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirstStep {
    /// It is a producer.
    Produce,
    /// Its best next hop is this face.
    Forward(Face),
    /// It has no route.
    None,
}

/// Each node's next hops when it last had a route.
#[derive(Clone)]
pub struct LastRoutes(PerNode<SmallVec<[Face; 2]>>);

impl LastRoutes {
    /// Those of `routes`, before anything has failed.
    pub fn new(routes: &Routes) -> Self {
        Self(PerNode::new(routes.costs.len(), |node| routes.next_hops(node).into()))
    }
}

pub(crate) const UNREACHABLE: u64 = u64::MAX;

impl Routes {
    /// The least-cost routes to the nearest of `producers`, around known failures, from a single search. No choice
    /// among them can loop.
    pub fn toward(graph: &Graph, producers: &[NodeId], outages: &Outages) -> Self {
        let costs = least_costs(graph, producers, outages);
        let mut starts = Vec::with_capacity(graph.nodes() + 1);
        let mut next_hops = Vec::new();
        let mut hops: Vec<(u64, Face)> = Vec::new();
        for node in (0..graph.nodes() as u32).map(NodeId) {
            starts.push(next_hops.len() as u32);
            hops.extend(nearer(graph, node, &costs, outages));
            hops.sort_by_key(|&(cost, _)| cost);
            next_hops.extend(hops.drain(..).map(|(_, face)| face));
        }
        Self::new(costs, starts, next_hops, producers)
    }

    /// The routes of `plan`.
    pub fn planned(graph: &Graph, producers: &[NodeId], outages: &Outages, plan: &RoutePlan) -> Self {
        if plan.is_usual() {
            return Self::toward(graph, producers, outages);
        }
        let (mut starts, mut next_hops) = (Vec::with_capacity(graph.nodes() + 1), Vec::new());
        for hops in plan.hops(graph, producers, outages).iter() {
            starts.push(next_hops.len() as u32);
            next_hops.extend(hops.iter().map(|hop| hop.face));
        }
        let mut routes = Self::new(least_costs(graph, producers, outages), starts, next_hops, producers);
        routes.circling = routes.find_circling(graph);
        routes
    }

    /// `starts` says where each node's `next_hops` begin.
    fn new(costs: Vec<u64>, mut starts: Vec<u32>, next_hops: Vec<Face>, producers: &[NodeId]) -> Self {
        starts.push(next_hops.len() as u32);
        let best = |range: &[u32]| {
            if range[0] < range[1] {
                FirstStep::Forward(next_hops[range[0] as usize])
            } else {
                FirstStep::None
            }
        };
        let mut first_steps: Vec<FirstStep> = starts.windows(2).map(best).collect();
        producers.iter().for_each(|&node| first_steps[node.index()] = FirstStep::Produce);
        Self { costs, starts, next_hops, first_steps, circling: NodeBits::default() }
    }

    fn find_circling(&self, graph: &Graph) -> NodeBits {
        let (mut circling, mut seen, mut way) = (NodeBits::default(), NodeBits::default(), Vec::new());
        for start in (0..graph.nodes() as u32).map(NodeId) {
            let mut next = Some(start);
            while let Some(node) = next.filter(|&node| seen.insert(node)) {
                way.push(node);
                next = self.best_edge(graph, node).map(|edge| edge.peer);
            }
            let circles = next.is_some_and(|known| circling.contains(known) || way.contains(&known));
            for node in way.drain(..).filter(|_| circles) {
                circling.insert(node);
            }
        }
        circling
    }

    /// The first edge of the best route from `node`, unless following such edges would never end.
    pub fn best_edge<'a>(&self, graph: &'a Graph, node: NodeId) -> Option<&'a Edge> {
        let best = self.next_hops(node).first().filter(|_| !self.circling.contains(node))?;
        graph.edges(node).iter().find(|edge| edge.face == *best)
    }

    /// These routes, except that a node which has none keeps its `last` ones as far as they work, so that
    /// the caches on the way still answer. `last` is brought up to date.
    #[must_use]
    pub fn or_last(mut self, last: &mut LastRoutes, graph: &Graph, outages: &Outages) -> Self {
        let (mut starts, mut next_hops) = (Vec::with_capacity(self.starts.len()), Vec::new());
        for node in last.0.ids() {
            starts.push(next_hops.len() as u32);
            if self.cost(node).is_some() || !self.next_hops(node).is_empty() {
                last.0[node] = self.next_hops(node).into();
                next_hops.extend_from_slice(self.next_hops(node));
                continue;
            }
            let works =
                |face: &Face| graph.edges(node).iter().any(|edge| edge.face == *face && outages.allows(edge));
            let first = next_hops.len();
            next_hops.extend(last.0[node].iter().copied().filter(works));
            if let Some(&best) = next_hops.get(first) {
                self.first_steps[node.index()] = FirstStep::Forward(best);
            }
        }
        starts.push(next_hops.len() as u32);
        Self { starts, next_hops, ..self }
    }

    /// Makes `node` answer as a producer or stop doing so. Nobody's next hops change.
    pub fn set_producing(&mut self, node: NodeId, produces: bool) {
        self.first_steps[node.index()] = match self.next_hops(node).first() {
            _ if produces => FirstStep::Produce,
            Some(&best) => FirstStep::Forward(best),
            None => FirstStep::None,
        };
    }

    /// What `node` does first.
    #[inline(always)]
    pub fn first_step(&self, node: NodeId) -> FirstStep {
        self.first_steps[node.index()]
    }

    /// The next hops of `node`, best first.
    #[inline]
    pub fn next_hops(&self, node: NodeId) -> &[Face] {
        &self.next_hops[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }

    /// The cost from `node` to the nearest producer, if there is a route.
    pub fn cost(&self, node: NodeId) -> Option<u64> {
        Some(self.costs[node.index()]).filter(|&cost| cost != UNREACHABLE)
    }
}

/// The faces to the neighbours of `node` that are nearer by `costs`, each with the cost of the route through it.
pub(crate) fn nearer(
    graph: &Graph,
    node: NodeId,
    costs: &[u64],
    outages: &Outages,
) -> impl Iterator<Item = (u64, Face)> {
    graph.edges(node).iter().filter_map(move |edge| {
        let theirs = costs[edge.peer.index()];
        let is_nearer = theirs < costs[node.index()] && outages.allows(edge);
        is_nearer.then(|| (theirs.saturating_add(edge.cost), edge.face))
    })
}

/// Each node's cost to the nearest of `producers`.
pub(crate) fn least_costs(graph: &Graph, producers: &[NodeId], outages: &Outages) -> Vec<u64> {
    let mut costs = vec![UNREACHABLE; graph.nodes()];
    // Where all costs are equal, nodes are found in order of cost and need no heap.
    let uniform = graph.all_edges().windows(2).all(|pair| pair[0].cost == pair[1].cost);
    let mut heap = BinaryHeap::new();
    let mut in_order: VecDeque<(u64, NodeId)> =
        producers.iter().filter(|&&node| !outages.has_node(node)).map(|&node| (0, node)).collect();
    in_order.iter().for_each(|&(_, node)| costs[node.index()] = 0);
    while let Some((cost, node)) = in_order.pop_front().or_else(|| heap.pop().map(|Reverse(next)| next)) {
        if cost > costs[node.index()] {
            continue;
        }
        for edge in graph.edges(node) {
            let further = cost.saturating_add(edge.cost);
            if further < costs[edge.peer.index()] && outages.allows(edge) {
                costs[edge.peer.index()] = further;
                if uniform {
                    in_order.push_back((further, edge.peer))
                } else {
                    heap.push(Reverse((further, edge.peer)))
                }
            }
        }
    }
    costs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::tests::{graph, link};

    #[test]
    fn next_hops_are_ranked_by_the_whole_route_and_avoid_known_failures() {
        let graph = graph(5, &[(3, 0, 9), (3, 1, 1), (3, 2, 1), (1, 0, 5), (2, 0, 2)]);
        let routes = Routes::toward(&graph, &[NodeId(0)], &Outages::default());
        assert_eq!(routes.next_hops(NodeId(3)), [link(4), link(0)]);
        assert_eq!(
            [0, 1, 2, 3, 4].map(|node| routes.cost(NodeId(node))),
            [Some(0), Some(4), Some(2), Some(3), None]
        );
        let mut outages = Outages::default();
        *outages.of_node(NodeId(2)) += 1;
        assert_eq!(Routes::toward(&graph, &[NodeId(0)], &outages).next_hops(NodeId(3)), [link(2), link(0)]);
    }
}
