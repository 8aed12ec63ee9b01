//! How large a world will be, worked out before it is built, so that one past a limit is refused at once.

use std::collections::HashSet;
use std::f64::consts::PI;

use cachewave_params::Problem;
use cachewave_scenario::{MAX_LINKS, Mobility, Prefill, Push, Scenario, Topology};
use cachewave_workload::{Catalog, Popularity, SocialSpace};

use crate::generators::{check_links, node_count};
use crate::workloads::{MOST_ONE_REQUESTS, catalogs_of};
use crate::{Layout, Radios, Room, access_points, kinds};

// The bytes that building takes for each of these, as measured, with some room for tables that double.
const NODE: f64 = 70.0;
const LINK: f64 = 110.0;
const ACCESS_POINT: f64 = 200.0;
const PLACE: f64 = 40.0;
const FIXED_RADIO: f64 = 350.0;
const RADIO_PAIR: f64 = 60.0;
const MOVING_NODE: f64 = 1100.0;
const NODE_OF_A_TABLE: f64 = 16.0;
const LISTED_CONTENT: f64 = 9.0;
const SHARE: f64 = 48.0;
const ONE_REQUEST: f64 = 32.0;

/// Drawn sizes are listed for no more contents than this.
const LISTED_SIZES: f64 = (1 << 20) as f64;

/// What a world is made of.
#[derive(Default)]
pub(crate) struct Size {
    /// Each with its key, what it is, and its bytes.
    parts: Vec<(String, String, f64)>,
    /// The first count that is past its own limit.
    fault: Option<Problem>,
}

/// The nodes and links that `[topology]` or a mobility trace gives.
#[derive(Default)]
struct Network {
    nodes: f64,
    links: f64,
    /// How many of the nodes lie at random in `area`.
    scattered: f64,
    area: Option<[f64; 2]>,
}

/// The size of `scenario`, without what only its files can tell.
pub(crate) fn declared(scenario: &Scenario) -> Size {
    Size::new(scenario, &Network::declared(scenario))
}

/// The same, once its nodes and links are known.
pub(crate) fn laid_out(scenario: &Scenario, layout: &Layout) -> Size {
    let (nodes, links) = (layout.names.count().into(), layout.links.len() as f64);
    let mut network = Network { nodes, links, ..Network::declared(scenario) };
    if network.area.is_none() && !layout.points.is_empty() {
        let extent = |along: fn(&cachewave_mobility::Point) -> f64| {
            let values = || layout.points.iter().map(along);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        network.area = Some([extent(|point| point.x), extent(|point| point.y)]);
    }
    Size::new(scenario, &network)
}

impl Network {
    fn declared(scenario: &Scenario) -> Self {
        let plain = |nodes: f64, links: f64| Self { nodes, links, ..Self::default() };
        let scattered = |nodes: f64, area: [f64; 2], range: Option<f64>| Self {
            nodes,
            links: range.map_or(0.0, |range| pairs_in_range(nodes, area, range)),
            scattered: nodes,
            area: Some(area),
        };
        match &scenario.topology {
            Some(Topology::Line { nodes } | Topology::Ring { nodes } | Topology::Star { nodes }) => {
                plain(nodes.0 as f64, nodes.0 as f64)
            }
            Some(Topology::Tree { branching, depth }) => {
                let nodes = crate::generators::tree_nodes(branching.0, depth.0);
                plain(nodes, nodes)
            }
            Some(Topology::Grid { rows, columns }) => {
                let (rows, columns) = (rows.0 as f64, columns.0 as f64);
                plain(rows * columns, 2.0 * rows * columns - rows - columns)
            }
            Some(Topology::BarabasiAlbert { nodes, m }) => plain(nodes.0 as f64, (nodes.0 * m.0) as f64),
            Some(Topology::RandomGeometric { nodes, area, range, .. }) => {
                scattered(nodes.0 as f64, area.map(|side| side.0), range.map(|range| range.0))
            }
            Some(Topology::PoissonDisc { radius, density, range, .. }) => {
                let side = PI.sqrt() * radius.0;
                scattered(side * side * density.0, [side; 2], range.map(|range| range.0))
            }
            Some(Topology::Isolated { nodes: Some(nodes), .. }) => plain(nodes.0 as f64, 0.0),
            _ => Self::default(),
        }
    }
}

/// About how many pairs of so many `nodes`, scattered over `area`, are within `range` of each other.
pub(crate) fn pairs_in_range(nodes: f64, area: [f64; 2], range: f64) -> f64 {
    // A square with the disc's area stands in for the disc, so that the two directions are independent.
    let within = |side: f64| 1.0 - (1.0 - (range * PI.sqrt() / 2.0 / side).min(1.0)).powi(2);
    nodes * (nodes - 1.0).max(0.0) / 2.0 * within(area[0]) * within(area[1])
}

impl Size {
    fn new(scenario: &Scenario, network: &Network) -> Self {
        let mut size = Self::default();
        size.add_network(scenario, network);
        size.add_catalogs(scenario);
        size
    }

    fn add(&mut self, key: &str, count: f64, things: &str, bytes_each: f64) {
        self.parts.push((key.to_owned(), format!("{count:.0} {things}"), count * bytes_each));
    }

    fn limit<T>(&mut self, key: &str, checked: Result<T, String>) {
        self.fault = self.fault.take().or(checked.err().map(|cause| Problem::new(key, cause)));
    }

    /// A count of links that is only expected may still come out within the limit, if it is near.
    fn limit_links(&mut self, key: &str, links: f64, is_exact: bool) {
        if is_exact || links > 1.1 * MAX_LINKS as f64 {
            self.limit(key, check_links(links));
        }
    }

    fn add_network(&mut self, scenario: &Scenario, network: &Network) {
        let added = scenario.access_points.as_ref().map_or(0, access_points::count) as f64;
        let nodes = network.nodes + added;
        self.limit("topology", node_count(network.nodes));
        self.limit("access_points.count", node_count(nodes));
        self.limit_links("topology", network.links, network.scattered == 0.0);
        self.add("topology", network.nodes, "nodes", NODE);
        self.add("topology", network.links, "links", LINK);
        self.add("topology", network.scattered, "places", PLACE);
        self.add("access_points.count", added, "access points", NODE + ACCESS_POINT);
        if let (Some(range), Some(area)) = (Radios::least_fixed_range(scenario), network.area) {
            let is_listed = scenario.access_points.as_ref().is_some_and(|given| !given.positions.is_empty());
            let radios = network.scattered + if is_listed { 0.0 } else { added };
            let pairs = pairs_in_range(radios, area, range);
            self.limit_links("radio.range", pairs, false);
            self.add("radio", radios, "radios", FIXED_RADIO);
            self.add("radio.range", pairs, "pairs of radios in range", RADIO_PAIR);
        }
        match scenario.movers() {
            [] | [Mobility::PoissonContacts { .. }] => {}
            [Mobility::Trace { .. }] => self.add("access_points.count", added, "access points", MOVING_NODE),
            _ => self.add("mobility", nodes, "nodes in reach", MOVING_NODE),
        }
        let producers: HashSet<_> =
            scenario.catalog.0.iter().map(|given| format!("{:?}", given.producers)).collect();
        let everyone = scenario.workload.0.iter().filter(|given| given.consumers.is_none()).count();
        let further_sets = (producers.len() - 1) as f64;
        self.add(
            "catalog",
            further_sets,
            "further sets of routes",
            nodes * NODE_OF_A_TABLE + network.links * 8.0,
        );
        self.add(
            "workload",
            everyone.saturating_sub(1) as f64,
            "further groups of users",
            nodes * NODE_OF_A_TABLE,
        );
    }

    fn add_catalogs(&mut self, scenario: &Scenario) {
        let contents =
            |number: usize| scenario.catalog.0[number].contents.map_or(0.0, |count| count.0 as f64);
        for (number, given) in
            scenario.catalog.0.iter().enumerate().filter(|(n, _)| contents(*n) <= LISTED_SIZES)
        {
            let laws = given.size.iter().chain(given.layers.iter().map(|layer| &layer.size));
            let drawn = laws.filter(|law| law.as_constant().is_none()).count() as f64;
            self.add(&format!("catalog.{number}"), drawn * contents(number), "drawn sizes", LISTED_CONTENT);
        }
        let by_shares =
            |prefill: &Prefill| matches!(prefill, Prefill::Optimal { .. } | Prefill::SelectivePush { .. });
        let has_shares = scenario.cache.0.iter().any(|cache| by_shares(&cache.prefill))
            || scenario
                .access_points
                .as_ref()
                .is_some_and(|given| matches!(given.push, Push::Selective { .. }));
        // Past their own limits, the contents are refused with those before any memory is taken.
        if has_shares && contents(0) <= kinds::MOST_CONTENTS as f64 {
            self.add("catalog.0.contents", contents(0), "optimal shares", SHARE);
        }
        for (index, given) in scenario.workload.0.iter().enumerate() {
            if matches!(given.popularity, Some(Popularity::Social { .. })) {
                let asked = catalogs_of(scenario, index).unwrap_or_default().into_iter();
                let placed = asked
                    .map(|number| contents(number.into()))
                    .filter(|&n| n <= SocialSpace::MAX_CONTENTS as f64);
                self.add(
                    &format!("workload.{index}.popularity"),
                    placed.sum(),
                    "placed contents",
                    LISTED_CONTENT,
                );
            }
        }
    }

    /// Adds the requests that are listed beforehand, for the `consumers` of each workload.
    pub fn add_scripts(&mut self, scenario: &Scenario, consumers: &[Vec<u32>], catalogs: &[Catalog]) {
        for (index, users) in consumers.iter().enumerate() {
            let (key, requests) =
                (format!("workload.{index}.popularity"), one_requests(scenario, index, users, catalogs));
            let requests = requests.unwrap_or(0.0);
            let over = format!("this makes {requests:.3e} requests, over the limit of {MOST_ONE_REQUESTS}");
            self.limit(&key, if requests > MOST_ONE_REQUESTS as f64 { Err(over) } else { Ok(()) });
            self.add(&key, requests, "requests", ONE_REQUEST);
        }
    }

    /// The bytes that building it takes.
    pub fn bytes(&self) -> f64 {
        self.parts.iter().map(|(.., bytes)| bytes).sum()
    }

    /// Refuses a count past its limit, and then a world that does not fit, blaming its largest part.
    pub fn check(&self, room: Room) -> Result<(), Problem> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let Some((key, what, _)) = self.parts.iter().max_by(|a, b| a.2.total_cmp(&b.2)) else {
            return Ok(());
        };
        room.admit(self.bytes(), || format!("setting up {what}")).map_err(|cause| Problem::new(key, cause))
    }
}

/// The requests of workload `index`, to a thousandth and never too many, if it has zipf-one-request.
pub(crate) fn one_requests(
    scenario: &Scenario,
    index: usize,
    users: &[u32],
    catalogs: &[Catalog],
) -> Option<f64> {
    let Some(Popularity::ZipfOneRequest { alpha }) = scenario.workload.0[index].popularity else {
        return None;
    };
    let contents = catalogs[usize::from(*catalogs_of(scenario, index).ok()?.first()?)].contents;
    let (mut ranks, mut requests) = (0, 0.0);
    while ranks < contents {
        let block = (ranks / 10_000).clamp(1, contents - ranks);
        ranks += block;
        match (users.len() as f64 * (ranks as f64).powf(-alpha.0)).round() {
            0.0 => break,
            each => requests += each * block as f64,
        }
    }
    Some(requests)
}

#[cfg(test)]
mod tests {
    use cachewave_mobility::Point;
    use cachewave_scheduler::Streams;

    use super::*;
    use crate::generators::{in_range, point_in_rectangle};

    #[test]
    fn the_expected_pairs_in_range_are_within_a_tenth_of_those_drawn() {
        let rng = &mut Streams::new(1, 0).stream("topology");
        let (low, high) = (Point { x: 0.0, y: 0.0 }, Point { x: 1000.0, y: 600.0 });
        let points: Vec<Point> = (0..1500).map(|_| point_in_rectangle(low, high, rng)).collect();
        for range in [20.0, 200.0, 700.0, 5000.0] {
            let drawn = in_range(&points, range).unwrap().len() as f64;
            assert!((pairs_in_range(1500.0, [1000.0, 600.0], range) / drawn - 1.0).abs() < 0.1, "{range}");
        }
    }
}
