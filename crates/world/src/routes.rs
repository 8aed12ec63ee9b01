//! The FIB: the routes toward each catalog's producers, and toward each region.

use cachewave_node::{
    Graph, Hop, NodeId, Outages, Prefix, RouteKind, RoutePlan, Routes, Standing, StaticRoute,
};
use cachewave_params::suggestion;
use cachewave_scenario::{MAX_TABLES, NodeName, Scenario};
use rustc_hash::FxHashMap;

use crate::World;
use crate::error::{Built, refuse};
use crate::network::CostScale;
use crate::selection::Selector;

/// The most edges that the searches for one prefix's routes may visit, which takes about a minute.
const MOST_WORK: f64 = 4e9;

/// One set of producers, which may serve several catalogs, or the nodes of a region: an entry in every node's FIB.
#[derive(Clone)]
pub struct Producers {
    /// The producers and the access points, in order.
    pub nodes: Vec<NodeId>,
    /// Whether each node is one of them.
    pub is_member: Vec<bool>,
    /// Whether the scenario names any, access points aside.
    pub any_named: bool,
    /// How the routes to them come about.
    pub plan: RoutePlan,
    /// Those routes.
    pub routes: Routes,
}

/// One next hop, as users see it.
pub struct FibRow {
    /// Whose it is.
    pub node: String,
    /// The prefix of a catalog or a region.
    pub prefix: String,
    /// The neighbour; `None` if the node is a producer, or in the region.
    pub via: Option<String>,
    /// Its cost, unless it is a default route.
    pub cost: Option<f64>,
}

/// Makes the entries of the FIB.
pub struct Router<'a> {
    scenario: &'a Scenario,
    graph: &'a Graph,
    /// Each of `[[routes]]`, with its prefix.
    statics: Vec<(NodeId, Hop, Option<&'a Prefix>)>,
}

/// Refuses a `prefix`, given at `key`, that none of the `known` ones begins with.
pub fn check_prefix<'a>(key: String, prefix: &Prefix, known: impl Iterator<Item = &'a Prefix>) -> Built<()> {
    let known: Vec<&Prefix> = known.collect();
    if known.iter().any(|known| prefix.encloses(known)) {
        return Ok(());
    }
    let known: Vec<String> = known.iter().map(ToString::to_string).collect();
    let near = suggestion(&prefix.to_string(), known.iter().map(String::as_str));
    refuse(key, format!("unknown prefix {prefix}: none of {} begins with it{near}", known.join(", ")))
}

impl<'a> Router<'a> {
    pub fn new(
        scenario: &'a Scenario,
        selector: &Selector<'_>,
        graph: &'a Graph,
        scale: CostScale,
    ) -> Built<Self> {
        let mut statics = Vec::new();
        for (index, route) in scenario.routes.iter().enumerate() {
            let key = |part: &str| format!("routes.{index}.{part}");
            let find = |name: &NodeName, part: &str| {
                selector.names.require(&name.0).map(NodeId).or_else(|cause| refuse(key(part), cause))
            };
            let (node, via) = (find(&route.node, "node")?, find(&route.via, "via")?);
            let Some(edge) = graph.edges(node).iter().find(|edge| edge.peer == via) else {
                return refuse(
                    key("via"),
                    format!(
                        "`{}` is no neighbour of `{}`: neither a link nor fixed radios in range join them",
                        route.via.0, route.node.0
                    ),
                );
            };
            if let Some(prefix) = &route.prefix {
                let catalogs = scenario.catalog.0.iter().map(|catalog| &catalog.prefix);
                check_prefix(
                    key("prefix"),
                    prefix,
                    catalogs.chain(scenario.regions.iter().map(|region| &region.prefix)),
                )?;
            }
            statics.push((
                node,
                Hop { face: edge.face, cost: scale.in_graph(route.cost.0) },
                route.prefix.as_ref(),
            ));
        }
        Ok(Self { scenario, graph, statics })
    }

    /// The distinct entries for the catalogs, whose producers are `named`, and which of them each catalog has.
    pub fn of_catalogs(&self, named: &[Vec<u32>], access_points: &[u32]) -> Built<(Vec<Producers>, Vec<u8>)> {
        let (mut distinct, mut entries) = (Vec::new(), Vec::new());
        for (catalog, named) in self.scenario.catalog.0.iter().zip(named) {
            let entry = (named, self.plan(&catalog.prefix, true));
            let place = distinct.iter().position(|known| *known == entry).unwrap_or(distinct.len());
            entries.push(place as u8);
            if place == distinct.len() {
                distinct.push(entry);
            }
        }
        let made = distinct.into_iter().map(|(named, plan)| self.entry(named, access_points, plan));
        Ok((made.collect::<Built<_>>()?, entries))
    }

    /// The entry for each region.
    pub fn of_regions(&self, selector: &Selector<'_>) -> Built<Vec<Producers>> {
        let regions = &self.scenario.regions;
        if regions.len() > MAX_TABLES {
            return refuse("regions", format!("{} tables are over the limit of {MAX_TABLES}", regions.len()));
        }
        let mut entries = Vec::new();
        for (index, region) in regions.iter().enumerate() {
            if regions[..index].iter().any(|earlier| earlier.prefix == region.prefix) {
                return refuse(
                    format!("regions.{index}.prefix"),
                    format!("two regions have the prefix {}", region.prefix),
                );
            }
            let nodes = selector.select(&format!("regions.{index}.nodes"), &region.nodes)?;
            entries.push(self.entry(&nodes, &[], self.plan(&region.prefix, false))?);
        }
        Ok(entries)
    }

    /// Of a node's static routes that fit `name`, those of the longest prefix count, and those that give none.
    fn plan(&self, name: &Prefix, is_catalog: bool) -> RoutePlan {
        let kind = self.scenario.forwarding.routes;
        let routed_length = if kind == RouteKind::Default { 0 } else { name.components().len() };
        let length = |prefix: &Prefix| prefix.encloses(name).then(|| prefix.components().len());
        let mut longest = FxHashMap::<NodeId, usize>::default();
        for (node, length) in
            self.statics.iter().filter_map(|&(node, _, prefix)| Some((node, length(prefix?)?)))
        {
            longest.entry(node).and_modify(|known| *known = length.max(*known)).or_insert(length);
        }
        let route = |&(node, hop, prefix): &(NodeId, Hop, Option<&Prefix>)| {
            let standing = match prefix.map(length) {
                None if is_catalog => Standing::Beside,
                Some(Some(length)) if length == longest[&node] => match length.cmp(&routed_length) {
                    std::cmp::Ordering::Greater => Standing::Above,
                    std::cmp::Ordering::Equal => Standing::Beside,
                    std::cmp::Ordering::Less => Standing::Below,
                },
                _ => return None,
            };
            Some(StaticRoute { node, hop, standing })
        };
        RoutePlan { kind, statics: self.statics.iter().filter_map(route).collect() }
    }

    fn entry(&self, named: &[u32], access_points: &[u32], plan: RoutePlan) -> Built<Producers> {
        let mut is_member = vec![false; self.graph.nodes()];
        named.iter().chain(access_points).for_each(|&node| is_member[node as usize] = true);
        let nodes: Vec<NodeId> =
            (0..self.graph.nodes() as u32).map(NodeId).filter(|node| is_member[node.index()]).collect();
        let searches = plan.searches(self.graph, &nodes);
        if searches as f64 * (self.graph.nodes() + self.graph.all_edges().len()) as f64 > MOST_WORK {
            return refuse(
                "forwarding.routes",
                format!(
                    "these routes take {searches} searches of the whole network, which is too large for that; use nearest-producer"
                ),
            );
        }
        let routes = Routes::planned(self.graph, &nodes, &Outages::default(), &plan);
        Ok(Producers { nodes, is_member, any_named: !named.is_empty(), plan, routes })
    }
}

impl World {
    /// Whether every Interest that keeps to the routes comes nearer to a producer with each hop.
    pub fn has_usual_routes(&self) -> bool {
        self.producers.iter().all(|producers| producers.plan.is_usual())
            && self.groups.iter().all(|group| group.hint.is_none())
    }

    /// The same, also of those routes of other kinds that are some of the usual ones.
    pub fn has_routes_that_lead_nearer(&self) -> bool {
        let lead_nearer = |Producers { plan, nodes, .. }: &Producers| {
            plan.is_usual()
                || plan.kind == RouteKind::EachProducer && nodes.len() == 1 && plan.statics.is_empty()
        };
        self.producers.iter().all(lead_nearer) && self.groups.iter().all(|group| group.hint.is_none())
    }

    /// Every node's next hops before anything fails: by prefix, then by node, and best first.
    pub fn fib(&self) -> Vec<FibRow> {
        let catalogs = self
            .scenario
            .catalog
            .0
            .iter()
            .enumerate()
            .map(|(number, given)| (&given.prefix, self.producers_of(number as u8)));
        let regions = self.scenario.regions.iter().map(|given| &given.prefix).zip(&self.regions);
        let name = |node: NodeId| self.layout.names.get(node.0).into_owned();
        let mut rows = Vec::new();
        for (prefix, entry) in catalogs.chain(regions) {
            let hops = entry.plan.hops(&self.graph, &entry.nodes, &Outages::default());
            for node in hops.ids() {
                let row = |via, cost| FibRow { node: name(node), prefix: prefix.to_string(), via, cost };
                rows.extend(entry.is_member[node.index()].then(|| row(None, Some(0.0))));
                for hop in &hops[node] {
                    let edge = self.graph.edges(node).iter().find(|edge| edge.face == hop.face);
                    let cost = hop.cost.is_finite().then(|| self.cost_scale.as_given(hop.cost));
                    rows.push(row(edge.map(|edge| name(edge.peer)), cost));
                }
            }
        }
        rows
    }
}
