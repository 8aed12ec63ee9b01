//! What is worth saying before a run: it will work, but perhaps not as meant.

use cachewave_mobility::Point;
use cachewave_node::{Behind, NodeId, RouteKind};
use cachewave_scenario::{Cache, CountOr, Defaults};
use cachewave_scheduler::Duration;
use cachewave_workload::{Demand, Pacing, Pieces, Popularity};

use crate::terrain::FURTHEST_M;
use crate::{Connectivity, Group, RadioKind, Unit, World};

impl World {
    /// The warnings for this world.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.layout.notes.clone();
        for (index, table) in self.programs.iter().enumerate().filter(|(_, table)| table.nodes.is_empty()) {
            warnings.push(format!("programs.{index}, `{}`, has no nodes", table.kind));
        }
        let has_users = self.groups.iter().any(|group| !group.consumers.is_empty());
        if self.programs.is_empty() && !has_users {
            warnings.push("there are no consumers, so nothing is asked for".to_owned());
        }
        let produces =
            |node: &u32| self.producers.iter().all(|producers| producers.is_member[*node as usize]);
        if let count @ 1.. =
            self.groups.iter().flat_map(|group| &group.consumers).filter(|node| produces(node)).count()
        {
            warnings.push(format!(
                "consumers that are producers too, whose requests take no hops and no time: {count}"
            ));
        }
        let has_caches_everywhere = self.scenario.defaults == Defaults::Ndnsim;
        if let count @ 1.. =
            self.caches.nodes().filter(|node| !has_caches_everywhere && produces(node)).count()
        {
            warnings.push(format!("caches at producers, which never look in them: {count}"));
        }
        let spares_consumers = |cache: &Cache| cache.nodes.is_none() && !cache.at_consumers;
        if self.scenario.cache.0.iter().any(spares_consumers) && self.caches.nodes().next().is_none() {
            warnings.push(
                "no node has a cache, since consumers have none; name workload.consumers or cache.nodes"
                    .to_owned(),
            );
        }
        warnings.extend(self.warning_of_switches());
        for (index, group) in self.groups.iter().enumerate() {
            warnings.extend(group.note.clone());
            self.warn_of_habits(index, group, &mut warnings);
            for demand in group.generator.demands() {
                self.warn_of_paths(group, demand.catalog, &mut warnings);
            }
        }
        let smallest = |node: &u32| {
            self.caches.group(*node).is_some_and(|group| group.unit == Unit::Bits) && {
                let packet = self
                    .catalogs
                    .iter()
                    .filter(|catalog| catalog.constant_bits().is_some() && !catalog.is_layered());
                packet
                    .map(|catalog| catalog.largest_packet_bits())
                    .min()
                    .is_some_and(|bits| bits > self.caches.of_node[*node as usize].1)
            }
        };
        if self.caches.nodes().take(1000).any(|node| smallest(&node)) {
            warnings.push("some caches are smaller than one Data packet and will stay empty".to_owned());
        }
        for (index, group) in
            self.caches.groups.iter().enumerate().filter(|(_, group)| group.refuses_usual_items)
        {
            warnings.push(format!(
                "cache.{index}.eviction, `{}`, takes only items up to a share of the capacity, and some caches are so small \
                 that it refuses a Data packet of the mean size",
                group.given.eviction.kind
            ));
        }
        warnings.extend(
            [&self.prefill_shares, &self.push_shares].into_iter().filter_map(|shares| shares.warning.clone()),
        );
        if let count @ 1.. = self.caches.lost_to_watermarks {
            warnings.push(format!(
                "nodes without a cache, since the high watermark leaves less than one content: {count}"
            ));
        }
        if let Some(sources) = self.caches.betweenness_sources {
            warnings.push(format!("the graph is large, so betweenness is estimated from {sources} sources"));
        }
        warnings.extend(self.groups_far_apart());
        if has_users && self.scenario.mobility.is_some() && self.strategy.needs_routes() {
            warnings.push("moving nodes have no routes, nor have radios that stand among them, so this strategy reaches only a producer in direct contact; one-hop or flood asks other nodes".into());
        }
        if self.medium.as_ref().is_some_and(|medium| medium.is_instant)
            && self.groups.iter().any(|group| !group.consumers.is_empty() && group.given.patience.is_none())
        {
            warnings.push(
                "encounters take no time, so a request with no `workload.patience` meets nobody".to_owned(),
            );
        }
        if let Some(end) = self.trace_end.filter(|_| self.outlasts_trace()) {
            warnings.push(format!(
                "the mobility trace ends at {:.0} s, before run.warmup and run.duration are over",
                end.secs()
            ));
        }
        if let Some(Connectivity::Contacts(feed)) = self.medium.as_ref().map(|medium| &medium.reach) {
            warnings.extend(feed.warning(&self.layout.names));
        }
        if let Some(medium) = &self.medium {
            warnings.extend(medium.radios.warning_of_rates());
            let is_alone =
                |&node: &NodeId| medium.radios.of(node).is_none() && self.graph.edges(node).is_empty();
            if let count @ 1.. = (0..self.graph.nodes() as u32).map(NodeId).filter(is_alone).count() {
                warnings.push(format!(
                    "nodes with no link that are in no [radio] table, and so reach nobody: {count}"
                ));
            }
        }
        warnings.dedup();
        warnings
    }

    /// Warns of a workload's keys that do nothing here, or less than they seem to.
    fn warn_of_habits(&self, index: usize, group: &Group, warnings: &mut Vec<String>) {
        let given = &group.given;
        let is_chunked =
            |demand: &Demand| matches!(self.catalogs[usize::from(demand.catalog)].pieces, Pieces::Chunks(..));
        let has_window = matches!(group.generator.pacing(), Pacing::Window)
            || group.generator.demands().iter().any(is_chunked);
        if given.window.is_elaborate() && !has_window {
            warnings.push(format!(
                "workload.{index}.window has nothing to control; set arrivals = \"window\" or catalog.chunk"
            ));
        }
        if matches!(group.generator.pacing(), Pacing::Window) {
            if given.popularity != Some(Popularity::Sequence {}) && given.trace.is_none() {
                warnings.push(format!(
                    "workload.{index} fills its window with names that repeat, and its goodput counts those that it has or \
                     awaits already; to load the network, set popularity = \"sequence\""
                ));
            }
            let has_no_rates =
                self.medium.is_none() && self.layout.links.iter().all(|link| link.rate.is_infinite());
            if has_no_rates && given.window.largest() > 10_000.0 {
                warnings.push(format!(
                    "no link has a rate to hold back workload.{index}.window, so it may grow to {}; give it a `max`",
                    given.window.largest()
                ));
            }
        }
        if given.retries.0.is_none()
            && given.patience.is_none()
            && given.cellular
            && self.scenario.cellular.is_some()
        {
            warnings.push(format!("workload.{index} retries without limit, and so turns to cellular only at the end; give it `patience` or `retries`"));
        }
        let run = &self.scenario.run;
        let warmup = match run.warmup {
            CountOr::Amount(time) => Some(time),
            CountOr::Count(count) => (count == 0).then_some(Duration::ZERO),
        };
        let (what, last) = match group.generator.pacing() {
            Pacing::Batches(batches) => {
                ("has a batch", given.start + batches.last().map_or(Duration::ZERO, |last| last.0))
            }
            _ => ("starts", given.start),
        };
        let end = warmup.zip(run.duration).map(|(warmup, duration)| warmup + duration);
        if last > Duration::ZERO && end.into_iter().chain(given.stop).any(|end| last >= end) {
            warnings.push(format!("workload.{index} {what} at {last}, when issuing has stopped"));
        }
    }

    fn warning_of_switches(&self) -> Option<String> {
        let by_default = self.scenario.cache.0.iter().any(|cache| cache.nodes.is_none())
            || self.groups.iter().any(|group| group.given.consumers.is_none());
        let count = self.layout.switches.iter().filter(|&&is_switch| is_switch).count();
        (by_default && count > 0).then(|| {
            format!("switches, which neither ask nor cache unless workload.consumers or cache.nodes names them: {count}")
        })
    }

    /// Whether it is known beforehand that requests will be issued after the mobility trace has ended.
    pub fn outlasts_trace(&self) -> bool {
        let run = &self.scenario.run;
        let warmup = if let CountOr::Amount(time) = run.warmup { time } else { Duration::ZERO };
        let length = warmup + run.duration.unwrap_or(Duration::ZERO);
        self.trace_end.is_some_and(|end| length.nanos() > end.nanos())
    }

    /// Warns of consumers with no route, and of paths that take longer than an Interest lives.
    fn warn_of_paths(&self, group: &Group, number: u8, warnings: &mut Vec<String>) {
        let (catalog, producers) = (&self.catalogs[usize::from(number)], self.producers_of(number));
        let routed = self.medium.as_ref().is_none_or(|medium| matches!(medium.reach, Connectivity::Graph));
        let cut_off =
            group.consumers.iter().filter(|&&node| producers.routes.cost(NodeId(node)).is_none()).count();
        if routed && producers.any_named && cut_off > 0 {
            warnings.push(format!(
                "{cut_off} of {} consumers are cut off from the producers of {}; topology.largest_component = true \
                 keeps only the largest connected part",
                group.consumers.len(),
                catalog.prefix
            ));
        }
        let lacks_way = |&&node: &&u32| {
            let way = std::iter::successors(Some(node), |&node| {
                self.next_edge(node, number).map(|edge| edge.peer.0)
            });
            way.last().is_none_or(|end| !producers.is_member[end as usize])
        };
        let is_static = match producers.plan.kind {
            RouteKind::None => true,
            RouteKind::Default => false,
            _ => !producers.plan.statics.is_empty(),
        };
        let has_static_ways = is_static && group.hint.is_none() && self.strategy.needs_routes();
        if routed
            && has_static_ways
            && cut_off == 0
            && let count @ 1.. = group.consumers.iter().take(1000).filter(lacks_way).count()
        {
            warnings.push(format!("consumers whose best routes lead to no producer of {}: {count}; `cachewave routes` shows them", catalog.prefix));
        }
        let packets = &self.scenario.packets;
        let data = (catalog.largest_packet_bits() + packets.data_header.0) as f64;
        let timed =
            self.medium.as_ref().filter(|medium| !medium.is_instant && group.given.patience.is_none());
        let rates = timed.iter().flat_map(|medium| medium.radios.kinds()).filter_map(RadioKind::fixed_rate);
        let radio_hop = rates.reduce(f64::max).map_or(0.0, |rate| data / rate);
        // Each node's round trip is worked out once, from that of its next hop.
        let mut round_trips = vec![f64::NAN; self.graph.nodes()];
        let mut longest = if routed { 0.0 } else { radio_hop };
        let mut path = Vec::new();
        for &consumer in &group.consumers {
            let mut node = consumer;
            while round_trips[node as usize].is_nan()
                && let Some(edge) = self.next_edge(node, number)
            {
                path.push((node, edge.face.behind()));
                node = edge.peer.0;
            }
            let mut total = round_trips[node as usize].max(0.0);
            for (node, behind) in path.drain(..).rev() {
                total += match behind {
                    Behind::Link(port) => {
                        let link = &self.layout.links[port.link().index()];
                        (packets.interest_size.0 as f64 + data) / link.rate + 2.0 * link.delay.secs()
                    }
                    _ => radio_hop,
                };
                round_trips[node as usize] = total;
            }
            longest = total.max(longest);
        }
        if Duration::from_secs(longest) >= group.given.lifetime {
            warnings.push(format!(
                "one Data packet of {} needs up to {longest:.3} s on an idle path, but an Interest lives {}; raise \
                 workload.lifetime or set catalog.chunk",
                catalog.prefix, group.given.lifetime
            ));
        }
    }
}

impl World {
    /// Groups with a wide stretch of empty land between them probably do not share their coordinates.
    fn groups_far_apart(&self) -> Option<String> {
        let paths = &self.medium.as_ref().filter(|_| self.scenario.movers().len() > 1)?.paths;
        let movers = (0..).zip(paths).filter(|(node, _)| self.access_points.binary_search(node).is_err());
        let areas: Vec<_> = movers.filter_map(|(node, path)| Some((node, path.corners()?))).collect();
        let gap_along = |axis: fn(Point) -> f64| {
            let mut spans: Vec<_> = areas.iter().map(|&(node, corners)| (corners.map(axis), node)).collect();
            spans.sort_unstable_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.1.cmp(&b.1)));
            let (mut reached, mut by) = spans.first().map(|&([_, high], node)| (high, node))?;
            for ([low, high], node) in spans {
                if low - reached > FURTHEST_M {
                    return Some((by, node, low - reached));
                } else if high > reached {
                    (reached, by) = (high, node);
                }
            }
            None
        };
        let (a, b, metres) = gap_along(|at| at.x).or_else(|| gap_along(|at| at.y))?;
        let [a, b] = [a, b].map(|node| self.layout.names.get(node));
        Some(format!(
            "nodes `{a}` and `{b}` stay at least {:.0} km apart, with nobody in between; check that the [[mobility]] tables \
             share their coordinates",
            metres / 1e3
        ))
    }
}
