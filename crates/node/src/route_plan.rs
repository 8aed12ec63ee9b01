//! The kinds of routes, and static routes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fib::{UNREACHABLE, least_costs, nearer};
use crate::loop_free::{self, Detour};
use crate::{Face, Graph, NodeId, Outages, PerNode};

/// Which next hops routing gives a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RouteKind {
    /// Every neighbour that is nearer to a producer.
    #[default]
    NearestProducer,
    /// The first hop of the shortest path to each producer.
    EachProducer,
    /// Every neighbour that can reach a producer without coming back.
    All,
    /// As many of those as cannot loop, as long as no Interest goes back the way it came (LFID).
    LoopFree,
    /// Every neighbour, as a route for the prefix `/`.
    Default,
    /// None but those of `[[routes]]`.
    None,
}

/// How a static route stands to the routes that routing gives its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It has a longer prefix, and so takes their place.
    Above,
    /// It is added to them.
    Beside,
    /// It has a shorter prefix, and counts only where there are no others.
    Below,
}

/// A next hop that the scenario gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StaticRoute {
    /// Whose it is.
    pub node: NodeId,
    /// The face and its cost.
    pub hop: Hop,
    /// Whether it counts.
    pub standing: Standing,
}

/// A next hop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hop {
    /// Its face.
    pub face: Face,
    /// The cost of the route through it, in the graph's unit.
    pub cost: f64,
}

/// How the routes of one prefix come about.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RoutePlan {
    /// What routing works out.
    pub kind: RouteKind,
    /// What the scenario adds.
    pub statics: Vec<StaticRoute>,
}

impl RoutePlan {
    /// Whether all its routes lead nearer to a producer.
    pub fn is_usual(&self) -> bool {
        self.kind == RouteKind::NearestProducer && self.statics.is_empty()
    }

    /// How many searches of the whole graph it takes.
    pub fn searches(&self, graph: &Graph, producers: &[NodeId]) -> usize {
        match self.kind {
            RouteKind::EachProducer => producers.len(),
            RouteKind::All => graph.nodes(),
            RouteKind::LoopFree => graph.nodes() + graph.all_edges().len() / 2,
            RouteKind::NearestProducer | RouteKind::Default | RouteKind::None => 1,
        }
    }

    /// Every node's next hops around known failures, best first. Producers have none.
    pub fn hops(&self, graph: &Graph, producers: &[NodeId], outages: &Outages) -> PerNode<Vec<Hop>> {
        let mut hops = self.routed(graph, producers, outages);
        let works = |route: &&StaticRoute| {
            graph.edges(route.node).iter().any(|edge| edge.face == route.hop.face && outages.allows(edge))
        };
        let statics = || self.statics.iter().filter(works);
        for route in statics().filter(|route| route.standing == Standing::Above) {
            hops[route.node].clear();
        }
        for route in statics().filter(|route| route.standing != Standing::Below) {
            set(&mut hops[route.node], route.hop);
        }
        let is_needed =
            |route: &&StaticRoute| route.standing == Standing::Below && hops[route.node].is_empty();
        for route in statics().filter(is_needed).collect::<Vec<_>>() {
            set(&mut hops[route.node], route.hop);
        }
        producers.iter().for_each(|&producer| hops[producer].clear());
        for node in hops.ids() {
            hops[node].sort_by_cached_key(|hop| {
                // Costs are never negative, so their bits are in the same order.
                (hop.cost.to_bits(), graph.edges(node).iter().position(|edge| edge.face == hop.face))
            });
        }
        hops
    }

    fn routed(&self, graph: &Graph, producers: &[NodeId], outages: &Outages) -> PerNode<Vec<Hop>> {
        let hop = |(cost, face): (u64, Face)| Hop { face, cost: cost as f64 };
        let of_detours = |detours: PerNode<Vec<Detour>>| {
            let of_node =
                |own: &Vec<Detour>| own.iter().map(|detour| hop((detour.cost(), detour.edge.face))).collect();
            detours.iter().map(of_node).collect()
        };
        match self.kind {
            RouteKind::NearestProducer => {
                let costs = least_costs(graph, producers, outages);
                PerNode::new(graph.nodes(), |node| nearer(graph, node, &costs, outages).map(hop).collect())
            }
            RouteKind::EachProducer => toward_each(graph, producers, outages),
            RouteKind::All => of_detours(detours(graph, producers, outages)),
            RouteKind::LoopFree => {
                let costs = least_costs(graph, producers, outages);
                of_detours(loop_free::prune(detours(graph, producers, outages), &costs))
            }
            RouteKind::Default => PerNode::new(graph.nodes(), |node| {
                let working = graph.edges(node).iter().filter(|edge| outages.allows(edge));
                working.map(|edge| Hop { face: edge.face, cost: f64::INFINITY }).collect()
            }),
            RouteKind::None => PerNode::new(graph.nodes(), |_| Vec::new()),
        }
    }
}

/// Adds `hop`, in the place of any on the same face.
fn set(hops: &mut Vec<Hop>, hop: Hop) {
    hops.retain(|other| other.face != hop.face);
    hops.push(hop);
}

/// A face that leads to several producers has the cost of the nearest.
fn toward_each(graph: &Graph, producers: &[NodeId], outages: &Outages) -> PerNode<Vec<Hop>> {
    let mut hops: PerNode<Vec<Hop>> = PerNode::new(graph.nodes(), |_| Vec::new());
    for &producer in producers {
        let costs = least_costs(graph, &[producer], outages);
        for node in hops.ids() {
            let Some((cost, face)) = nearer(graph, node, &costs, outages).min_by_key(|&(cost, _)| cost)
            else {
                continue;
            };
            match hops[node].iter_mut().find(|hop| hop.face == face) {
                Some(known) => known.cost = known.cost.min(cost as f64),
                None => hops[node].push(Hop { face, cost: cost as f64 }),
            }
        }
    }
    hops
}

/// For each node that is no producer, the neighbours that can reach one without it.
fn detours(graph: &Graph, producers: &[NodeId], outages: &Outages) -> PerNode<Vec<Detour>> {
    PerNode::new(graph.nodes(), |node| {
        if producers.contains(&node) {
            return Vec::new();
        }
        let mut without = outages.clone();
        *without.of_node(node) += 1;
        let costs = least_costs(graph, producers, &without);
        let working = graph.edges(node).iter().filter(|edge| outages.allows(edge));
        let all = working.map(|&edge| Detour { edge, onward: costs[edge.peer.index()] });
        all.filter(|detour| detour.onward != UNREACHABLE).collect()
    })
}
