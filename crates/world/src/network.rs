//! The graph that routes are searched in.

use cachewave_mobility::{Grid, Point};
use cachewave_node::{Edge, Face, Graph, LinkId, NodeId};
use cachewave_params::Problem;
use cachewave_scenario::{Metric, Scenario};
use num_integer::gcd;

use crate::error::Built;
use crate::generators::{Pairs, check_links, in_range};
use crate::selection::Selector;
use crate::{Layout, Link, RadioKind, Radios};

/// Between the graph's costs and the scenario's, in which a delay counts in milliseconds.
#[derive(Clone, Copy)]
pub struct CostScale {
    /// How many steps make 1 in the scenario, and how many make 1 in the graph.
    scenario: f64,
    graph: f64,
}

impl CostScale {
    pub fn in_graph(self, given: f64) -> f64 {
        given * self.scenario / self.graph
    }

    pub fn as_given(self, cost: f64) -> f64 {
        (cost * self.graph * 1e6).round() / 1e6 / self.scenario
    }
}

/// The radios, if there are any. Where they are dealt out by degree, that goes by the links alone.
pub fn radios(scenario: &Scenario, layout: &Layout, selector: &Selector<'_>) -> Built<Option<Radios>> {
    let names_nodes = scenario.radio.iter().flat_map(|tables| &tables.0).any(|table| table.nodes.is_some());
    let wired = names_nodes.then(|| graph(scenario, layout, None)).transpose()?;
    Radios::build(scenario, &Selector { graph: wired.as_ref().map(|(graph, _)| graph), ..*selector })
}

/// The pairs of radios at `points` that hear each other.
fn radio_pairs(radios: &Radios, points: &[Point]) -> Result<Pairs, String> {
    if radios.are_alike() {
        return in_range(points, radios.longest_range());
    }
    let shortest = radios.kinds().iter().map(|kind| kind.range).fold(f64::INFINITY, f64::min);
    let (grid, mut pairs) = (Grid::new(points, shortest.clamp(1.0, f64::MAX)), Pairs::new());
    for (node, &point) in (0..).zip(points) {
        let Some(own) = radios.of(NodeId(node)) else { continue };
        let first = pairs.len();
        grid.within(point, own.range, |other| {
            let is_heard = |kind: &RadioKind| point.distance(points[other as usize]) <= kind.range;
            pairs.extend(
                (other > node && radios.of(NodeId(other)).is_some_and(is_heard)).then_some((node, other)),
            );
        });
        pairs[first..].sort_unstable();
        check_links(pairs.len() as f64)?;
    }
    Ok(pairs)
}

/// The links, and the pairs in range of the radios that stand still at their `places`.
pub fn graph(
    scenario: &Scenario,
    layout: &Layout,
    places: Option<(&Radios, &[Point])>,
) -> Result<(Graph, CostScale), Problem> {
    let routed = places.filter(|(radios, _)| scenario.mobility.is_none() && !radios.reach_everyone());
    let points = routed.map_or(&[][..], |(_, points)| points);
    let radios = routed.map_or(Ok(Pairs::new()), |(radios, points)| radio_pairs(radios, points));
    let mut radios = radios.map_err(|cause| Problem::new("radio.range", cause))?;
    // Ties between routes go to the edge that comes first, so among radios to the nearest.
    radios.sort_by_cached_key(|&(a, b)| points[a as usize].distance(points[b as usize]).to_bits());
    // Costs are whole millionths, so that sums are exact and equal routes tie.
    let dearest = layout.links.iter().map(|link| link.cost).fold(1.0, f64::max);
    let scale = 10f64.powf((12.0 - dearest.log10().ceil()).min(6.0));
    let (link_cost, radio_cost): (&dyn Fn(&Link) -> u64, u64) = match scenario.forwarding.metric {
        Metric::Cost => (&|link| ((link.cost * scale).round() as u64).max(1), (scale as u64).max(1)),
        Metric::Hops => (&|_| 1, 1),
        Metric::Delay => (&|link| link.delay.nanos().max(1), 1),
    };
    // In their largest common unit, which lets searches stop a ring sooner.
    let unit =
        layout.links.iter().map(link_cost).fold(if radios.is_empty() { 0 } else { radio_cost }, gcd).max(1);
    let wired = (0u32..).zip(&layout.links).map(|(index, link)| {
        let ([node, peer], [port, _]) = (link.ends.map(NodeId), LinkId(index).ports());
        (node, Edge { peer, face: Face::link(port), cost: link_cost(link) / unit })
    });
    let wireless = radios
        .iter()
        .map(|&(node, peer)| (NodeId(node), NodeId(peer)))
        .map(|(node, peer)| (node, Edge { peer, face: Face::radio(peer), cost: radio_cost / unit }));
    let steps = match scenario.forwarding.metric {
        Metric::Cost => scale,
        Metric::Hops => 1.0,
        Metric::Delay => 1e6,
    };
    let graph = Graph::new(layout.names.count() as usize, wired.chain(wireless));
    Ok((graph, CostScale { scenario: steps, graph: unit as f64 }))
}
