//! From a run's counts to its metrics.

use cachewave_results::metrics::{OUTCOMES, overall};
use cachewave_results::{Map, MapNode, Row, Run, RunDetails};
use cachewave_world::{Reach, World};

use super::doubts::doubts;
use super::{RequestCounts, Share};
use crate::RunError;
use crate::engine::Engine;

/// Undefined where there is nothing to divide by.
fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

fn share(with: u64, of: u64) -> Option<f64> {
    ratio(with as f64, of as f64)
}

fn count(count: u64) -> Option<f64> {
    Some(count as f64)
}

fn bytes(bits: u128) -> Option<f64> {
    Some(bits as f64 / 8.0)
}

impl RequestCounts {
    /// Mean hops, latency and time to first byte.
    fn means(&self) -> [Option<f64>; 3] {
        let served = self.served as f64;
        let seconds = |nanos: f64| ratio(nanos, served).map(|mean| mean / 1e9);
        [ratio(self.hops, served), seconds(self.latency_ns), seconds(self.first_byte_ns)]
    }
}

/// The details that are known before the run.
pub fn empty_details(world: &World) -> RunDetails {
    let paths = world.medium.as_ref().map_or(&[][..], |medium| &medium.paths);
    let node = |&node: &u32| {
        let first_place = paths.get(node as usize).cloned().and_then(|mut path| match &path {
            cachewave_mobility::Path::Track(track) => (track.fixes() > 0).then(|| track.fix(0)),
            cachewave_mobility::Path::Waypoint(_) => path.position(0.0),
        });
        let point = first_place.or(world.layout.points.get(node as usize).copied());
        MapNode {
            name: world.layout.names.get(node).into_owned(),
            place: point.map(|point| (point.x, point.y)).or(world
                .layout
                .drawing
                .get(node as usize)
                .copied()
                .flatten()),
            produces: world.producers.iter().any(|producers| producers.is_member[node as usize]),
        }
    };
    let place = |node: u32| world.listed.binary_search(&node).ok().map(|place| place as u32);
    let map = Map {
        in_metres: !paths.is_empty() || !world.layout.points.is_empty(),
        moving: world.medium.as_ref().is_some_and(|medium| matches!(medium.reach, Reach::Contacts(_))),
        all_nodes: world.layout.names.count().into(),
        nodes: world.listed.iter().map(node).collect(),
        links: world
            .layout
            .links
            .iter()
            .filter_map(|link| place(link.ends[0]).zip(place(link.ends[1])))
            .collect(),
    };
    RunDetails {
        map,
        channels: world.scenario.spectrum.as_ref().map_or(0, |given| given.channels.0 as u32),
        ..RunDetails::default()
    }
}

impl Engine<'_> {
    /// The run's figures, with the observers' `extra` metrics.
    pub(crate) fn summarise(mut self, extra: Vec<(String, f64)>) -> Result<Run, RunError> {
        let now = self.now();
        self.stop_issuing();
        self.close_channels();
        let (began, stopped) = (self.measures.began, self.measures.stopped);
        let mut metrics: Vec<(String, f64)> =
            self.overall().into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
        for (name, value) in extra.into_iter().filter(|(_, value)| value.is_finite()) {
            if overall(&name).is_some() || metrics.iter().any(|(taken, _)| *taken == name) {
                return Err(RunError::Input(format!(
                    "an observer gives the metric `{name}`, and that name is taken"
                )));
            }
            metrics.push((name, value));
        }
        let samples = &self.measures.series.samples;
        let first = samples
            .iter()
            .position(|sample| sample.time_s >= began.secs())
            .map_or(samples.len(), |place| place + usize::from(began.nanos() > 0));
        let last = samples.partition_point(|sample| sample.time_s <= stopped.secs());
        let mut warnings = doubts(samples.get(first..last).unwrap_or_default());
        warnings.append(&mut self.measures.warnings);
        if self.measures.outcomes == [0; 8] && self.consumers.issued > 0 {
            warnings.push("no request was measured: the run ended within its warm-up".to_owned());
        }
        self.close_interval(now);
        let details = self.measures.details.take().map(|details| RunDetails {
            warmup_end_s: self.measures.has_begun().then(|| began.secs()),
            issuing_end_s: stopped.secs(),
            series: std::mem::take(&mut self.measures.series.samples),
            slowest: self.measures.slowest.map(|(request, latency)| (request, latency.secs())),
            ..details
        });
        let latencies = self.measures.latencies.coarse_bins();
        Ok(Run { metrics, nodes: self.node_rows(), links: self.link_rows(), latencies, warnings, details })
    }

    fn overall(&self) -> Vec<(&'static str, Option<f64>)> {
        let (measures, scenario) = (&self.measures, &self.world.scenario);
        let mut all = RequestCounts::default();
        let (mut hit_probabilities, mut caches_asked) = (0.0, 0.0);
        for counts in self.nodes.iter().map(|node| &node.counts) {
            all.served += counts.own.served;
            all.hops += counts.own.hops;
            all.latency_ns += counts.own.latency_ns;
            all.first_byte_ns += counts.own.first_byte_ns;
            if let Some(probability) = share(counts.hits, counts.lookups) {
                hit_probabilities += probability;
                caches_asked += 1.0;
            }
        }
        let requests: u64 = measures.outcomes.iter().sum();
        let [local, cache, _, cellular, blocked, dropped, ..] = measures.outcomes;
        let [hops, latency, first_byte] = all.means();
        let quantile = |q: f64| measures.latencies.quantile(q).map(|nanos| nanos as f64 / 1e9);
        let of = |counted: Share| share(counted.with, counted.of);
        let window = (measures.stopped - measures.began).secs();
        let ports = || self.wired.ports.iter().map(|port| &port.stats).filter(|_| measures.has_begun());
        let mut metrics = vec![("requests", count(requests))];
        metrics.extend(OUTCOMES.into_iter().zip(measures.outcomes.map(count)));
        metrics.extend([
            ("hit_ratio", share(local + cache, requests)),
            ("byte_hit_ratio", ratio(measures.hit_bits as f64, measures.requested_bits as f64)),
            ("local_hit_ratio", share(local, requests)),
            ("cellular_ratio", share(cellular, requests)),
            ("blocking_probability", share(blocked, requests)),
            ("drop_probability", share(dropped, requests)),
            ("satisfaction", share(all.served, requests)),
            ("satisfaction_without_cellular", of(measures.without_cellular)),
            ("node_hit_probability", ratio(hit_probabilities, caches_asked)),
            ("hops", hops),
            ("latency_s", latency),
            ("latency_p50_s", quantile(0.5)),
            ("latency_p95_s", quantile(0.95)),
            ("latency_p99_s", quantile(0.99)),
            ("latency_max_s", measures.slowest.map(|(_, latency)| latency.secs())),
            ("first_byte_s", first_byte),
            ("retries", count(measures.retries)),
            ("aggregated", count(measures.aggregated)),
            ("blocked_no_channel", count(measures.blocked[0])),
            ("blocked_no_holder", count(measures.blocked[1])),
            ("blocked_pit_full", count(measures.blocked[2])),
            ("queue_drops", count(ports().map(|stats| stats.queue_drops).sum())),
            ("losses", count(ports().map(|stats| stats.losses).sum())),
        ]);
        let spectrum = &measures.spectrum;
        if self.radio.is_some() {
            metrics.push(("transfers", count(spectrum.transfers)));
        }
        if let Some(given) = &scenario.spectrum {
            let utilisation = |seconds: f64| ratio(seconds, window * given.channels.0 as f64);
            metrics.extend([
                ("handoffs", count(spectrum.handoffs)),
                (
                    "channel_blocking_probability",
                    share(spectrum.attempts - spectrum.transfers, spectrum.attempts),
                ),
                ("transfer_drop_probability", share(spectrum.drops, spectrum.transfers)),
                ("pu_blocking_probability", share(spectrum.primaries_blocked, spectrum.primaries)),
                ("channel_utilisation", utilisation(spectrum.busy[0] + spectrum.busy[1])),
                ("channel_utilisation_pu", utilisation(spectrum.busy[0])),
                ("channel_utilisation_su", utilisation(spectrum.busy[1])),
            ]);
        }
        let layer_metrics = [
            "local_hit_sq_base",
            "local_hit_hq_base",
            "local_hit_enh_given_local",
            "local_hit_enh_given_d2d",
        ];
        metrics.extend(layer_metrics.into_iter().zip(measures.layers.map(of)));
        if self.radio.as_ref().is_some_and(|radio| radio.reach.has_contacts()) {
            let contacts = &measures.contacts;
            metrics.extend([
                ("contacts", count(contacts.begun)),
                ("contact_duration_s", ratio(contacts.seconds, contacts.ended as f64)),
            ]);
        }
        if self.radio.is_some() || scenario.cellular.is_some() {
            metrics.extend([
                ("offloaded_bytes", bytes(measures.served_bits - measures.cellular_bits)),
                ("cellular_bytes", bytes(measures.cellular_bits)),
                ("pushed_bytes", bytes(measures.pushed_bits)),
            ]);
        }
        metrics.extend([
            ("nodes", count(self.nodes.len() as u64)),
            ("measured_s", Some(window)),
            ("packets", count(measures.packets)),
            ("events", count(self.calendar.fired())),
        ]);
        debug_assert!(
            metrics.iter().all(|(name, _)| overall(name).is_some()),
            "a metric has no meaning on record"
        );
        metrics
    }

    /// In the order of `metrics::NODE`.
    fn node_rows(&self) -> Vec<Row<String>> {
        let row = |&node: &u32| {
            let counts = &self.nodes[node as usize].counts;
            let (own, [hops, latency, first_byte]) = (&counts.own, counts.own.means());
            let values = vec![
                count(own.requests),
                count(counts.lookups),
                count(counts.hits),
                share(counts.hits, counts.lookups),
                count(counts.produced),
                share(own.hits, own.requests),
                share(own.served, own.requests),
                hops,
                latency,
                first_byte,
                Some(self.world.caches.capacity_in_contents(node)),
            ];
            Row(self.world.layout.names.get(node).into_owned(), values)
        };
        self.world.listed.iter().map(row).collect()
    }

    /// In the order of `metrics::LINK`.
    fn link_rows(&self) -> Vec<Row<(String, String)>> {
        let window = (self.measures.stopped - self.measures.began).secs();
        let row = |&(port, busy): &(u32, cachewave_scheduler::Duration)| {
            let name =
                |port: u32| self.world.layout.names.get(self.wired.ports[port as usize].to).into_owned();
            let stats = if self.measures.has_begun() {
                self.wired.ports[port as usize].stats
            } else {
                Default::default()
            };
            let values = vec![
                count(stats.packets),
                bytes(stats.bits),
                ratio(busy.secs(), window),
                ratio(stats.queueing / 1e9, stats.packets as f64),
                count(stats.queue_drops),
                count(stats.losses),
            ];
            Row((name(port ^ 1), name(port)), values)
        };
        self.measures.port_busy.iter().map(row).collect()
    }
}
