//! From a run's counts to its metrics.

use cachewave_node::{NodeId, Port, PortId, PortStats};
use cachewave_results::metrics::{OUTCOMES, overall};
use cachewave_results::own_metrics::is_released;
use cachewave_results::{Row, Run, RunDetails};
use cachewave_scheduler::{Duration, Time};

use super::counts::{Deliveries, ProgramCounts, Share, UserCounts};
use super::doubts::doubts;
use super::{Backlog, Meter, Window};
use crate::RunError;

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

impl UserCounts {
    /// Mean hops, latency and time to first byte.
    fn means(&self) -> [Option<f64>; 3] {
        let served = self.served as f64;
        let seconds = |nanos: f64| ratio(nanos, served).map(|mean| mean / 1e9);
        [ratio(self.hops, served), seconds(self.latency_ns), seconds(self.first_byte_ns)]
    }
}

impl Deliveries {
    fn round_trip_s(&self) -> Option<f64> {
        ratio(self.round_trip_ns / 1e9, self.round_trips as f64)
    }
}

impl<const PLAIN: bool> Meter<'_, PLAIN> {
    /// The figures of a run that has ended `now`, after users have `issued` so many requests and `events` fired.
    pub fn summarise(
        mut self,
        now: Time,
        backlog: Backlog,
        ports: &[Port],
        issued: u64,
        events: u64,
    ) -> Result<Run, RunError> {
        let defined = |(name, value): (&str, Option<f64>)| Some((name.to_owned(), value?));
        let mut metrics: Vec<(String, f64)> =
            self.overall(ports, events).into_iter().filter_map(defined).collect();
        let mut notes = self.add_own_metrics(&mut metrics)?;
        let Window { began, stopped, .. } = self.window;
        let mut warnings = doubts(self.series.between(began, stopped), self.subject.has_only_windows);
        warnings.extend(super::unserved::warning(&self.counts, ports, &self.subject));
        warnings.append(&mut self.warnings);
        warnings.append(&mut notes);
        if self.counts.requests.outcomes == [0; 8] && issued > 0 {
            warnings.push("no request was measured: the run ended within its warm-up".to_owned());
        }
        if let Some(end) = self.subject.trace_end.filter(|&end| stopped > end) {
            warnings.push(format!("the mobility trace ends at {:.0} s, but requests were issued until {:.0} s; nodes meet nobody new after its end", end.secs(), stopped.secs()));
        }
        let (nodes, links) = (self.node_rows(), self.link_rows(ports));
        let (program_metrics, series) = self.own.finish(&self.subject.nodes, self.window.seconds());
        let details = self.subject.details.map(|details| RunDetails {
            warmup_end_s: self.window.has_begun().then(|| began.secs()),
            issuing_end_s: stopped.secs(),
            series: self.series.finish(now, backlog),
            slowest: self.counts.requests.slowest.map(|(request, latency)| (request.0, latency.secs())),
            ..details
        });
        Ok(Run {
            metrics,
            nodes,
            links,
            latencies: self.counts.requests.latencies.coarse_bins(),
            warnings,
            details,
            program_metrics,
            series,
        })
    }

    /// Adds the metrics of the programs and the observers. One that has the name of a built-in metric newer than the first
    /// release takes its place, with a note.
    fn add_own_metrics(&self, metrics: &mut Vec<(String, f64)>) -> Result<Vec<String>, RunError> {
        let mut own: Vec<(String, f64)> = Vec::new();
        let mut notes = Vec::new();
        let given = self.observers.iter().flat_map(|observer| observer.get().metrics());
        let of_programs = self.own.overall(self.window.seconds()).map(|metric| ("a program", metric));
        let all = of_programs.chain(given.map(|metric| ("an observer", metric)));
        for (giver, (name, value)) in all.filter(|(_, (_, value))| value.is_finite()) {
            if is_released(&name) || own.iter().any(|(taken, _)| *taken == name) {
                return Err(RunError::Input(format!(
                    "{giver} gives the metric `{name}`, and that name is taken"
                )));
            }
            if overall(&name).is_some() {
                metrics.retain(|(built_in, _)| *built_in != name);
                notes.push(format!("{giver}'s metric `{name}` takes the place of the built-in one"));
            }
            own.push((name, value));
        }
        metrics.append(&mut own);
        Ok(notes)
    }

    fn overall(&self, ports: &[Port], events: u64) -> Vec<(&'static str, Option<f64>)> {
        let (totals, measures, subject) = (&self.counts, &self.counts.requests, &self.subject);
        let mut all = UserCounts::default();
        let (mut hit_probabilities, mut caches_asked) = (0.0, 0.0);
        let mut lookups = Share::default();
        for counts in self.nodes.iter() {
            lookups.of += counts.lookups;
            lookups.with += counts.hits();
            all.served += counts.own.served;
            all.hops += counts.own.hops;
            all.latency_ns += counts.own.latency_ns;
            all.first_byte_ns += counts.own.first_byte_ns;
            if let Some(probability) = share(counts.hits(), counts.lookups) {
                hit_probabilities += probability;
                caches_asked += 1.0;
            }
        }
        let requests: u64 = measures.outcomes.iter().sum();
        let [local, cache, _, cellular, blocked, dropped, ..] = measures.outcomes;
        let [hops, latency, first_byte] = all.means();
        let quantile = |q: f64| measures.latencies.quantile(q).map(|nanos| nanos as f64 / 1e9);
        let of = |counted: Share| share(counted.with, counted.of);
        let hit_bits = measures.local_bits + measures.cache_bits;
        let window = self.window.seconds();
        let ports = || ports.iter().map(|port| &port.stats).filter(|_| self.window.has_begun());
        let mut metrics = vec![("requests", count(requests))];
        metrics.extend(OUTCOMES.into_iter().zip(measures.outcomes.map(count)));
        metrics.extend([
            ("hit_ratio", share(local + cache, requests)),
            ("byte_hit_ratio", ratio(hit_bits as f64, measures.requested_bits as f64)),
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
            ("retries", count(totals.retries)),
            ("aggregated", count(totals.aggregated)),
            ("blocked_no_channel", count(measures.blocked_no_channel)),
            ("blocked_no_holder", count(measures.blocked_no_holder)),
            ("blocked_pit_full", count(measures.blocked_pit_full)),
            (
                "queue_drops",
                count(totals.frames.queue_drops + ports().map(|stats| stats.queue_drops).sum::<u64>()),
            ),
            ("losses", count(ports().map(|stats| stats.losses).sum())),
        ]);
        metrics.extend(self.deliveries());
        if subject.has_marking {
            metrics.push(("marks", count(ports().map(|stats| stats.marks).sum())));
        }
        let spectrum = &totals.spectrum;
        if subject.has_contention {
            let frames = &totals.frames;
            let busy: f64 = self.nodes.ids().filter_map(|node| self.busy_air_of(node)).sum();
            metrics.extend([
                ("frames", count(frames.sent)),
                ("frame_failure_probability", of(frames.failed)),
                ("frames_given_up", count(frames.given_up)),
                ("collisions", count(frames.collisions)),
                ("busy_air", ratio(busy, subject.radios as f64).filter(|_| window > 0.0)),
            ]);
        } else if subject.has_radios {
            metrics.push(("transfers", count(totals.transfers)));
        }
        if let Some(channels) = subject.channels {
            let utilisation = |seconds: f64| ratio(seconds, window * channels as f64);
            metrics.extend([
                ("handoffs", count(spectrum.handoffs)),
                (
                    "channel_blocking_probability",
                    share(spectrum.blocked, spectrum.blocked + totals.transfers),
                ),
                ("transfer_drop_probability", share(spectrum.drops, totals.transfers)),
                ("pu_blocking_probability", of(spectrum.primaries_blocked)),
                ("channel_utilisation", utilisation(spectrum.primary_seconds + spectrum.secondary_seconds)),
                ("channel_utilisation_pu", utilisation(spectrum.primary_seconds)),
                ("channel_utilisation_su", utilisation(spectrum.secondary_seconds)),
            ]);
        }
        if subject.may_miss_primaries {
            metrics.push(("pu_interference_probability", share(spectrum.interferences, totals.transfers)));
        }
        if subject.energy.is_some() {
            let joules: f64 = self.nodes.ids().filter_map(|node| self.joules_of(node)).sum();
            let served_bits = hit_bits + measures.producer_bits + measures.cellular_bits;
            metrics.extend([
                ("energy_j", Some(joules)),
                ("energy_per_byte_j", ratio(joules, served_bits as f64 / 8.0)),
            ]);
        }
        metrics.extend([
            ("local_hit_sq_base", of(measures.layers.base_alone)),
            ("local_hit_hq_base", of(measures.layers.base_with_more)),
            ("local_hit_enh_given_local", of(measures.layers.next_after_local_base)),
            ("local_hit_enh_given_d2d", of(measures.layers.next_after_remote_base)),
        ]);
        if subject.has_contacts {
            let contacts = &totals.contacts;
            metrics.extend([
                ("contacts", count(contacts.begun)),
                ("contact_duration_s", ratio(contacts.seconds, contacts.ended as f64)),
            ]);
        }
        if subject.can_offload {
            metrics.extend([
                ("offloaded_bytes", bytes(hit_bits + measures.producer_bits)),
                ("cellular_bytes", bytes(measures.cellular_bits)),
                ("pushed_bytes", bytes(totals.pushed_bits)),
            ]);
        }
        if subject.has_programs {
            let ProgramCounts { requests: own, fetched_bits, parcels, parcel_bits } = &totals.programs;
            let [_, latency, _] = own.means();
            metrics.extend([
                ("blocked_by_program", count(measures.blocked_by_program)),
                ("program_requests", count(own.requests)),
                ("program_satisfaction", share(own.served, own.requests)),
                ("program_latency_s", latency),
                ("program_fetched_bytes", bytes(*fetched_bits)),
                ("program_messages", count(*parcels)),
                ("program_sent_bytes", bytes(*parcel_bits)),
            ]);
        }
        let by_size = totals.lookup_bits.as_ref().map(|bits| ratio(bits.found as f64, bits.asked as f64));
        metrics.extend([
            ("local_bytes", bytes(measures.local_bits)),
            ("cache_bytes", bytes(measures.cache_bits)),
            ("producer_bytes", bytes(measures.producer_bits)),
            ("lookup_hit_ratio", of(lookups)),
            ("lookup_byte_hit_ratio", by_size.unwrap_or(of(lookups))),
            ("nodes", count(self.nodes.len() as u64)),
            ("measured_s", Some(window)),
            ("packets", count(totals.packets)),
            ("events", count(events)),
        ]);
        debug_assert!(
            metrics.iter().all(|(name, _)| overall(name).is_some()),
            "a metric has no meaning on record"
        );
        metrics
    }

    fn busy_air_of(&self, node: NodeId) -> Option<f64> {
        ratio(self.busy_air.get(node.index())?.seconds(self.window.stretch()), self.window.seconds())
    }

    fn joules_of(&self, node: NodeId) -> Option<f64> {
        Some(self.subject.energy.as_ref()?.joules(node, self.window.stretch()))
    }

    /// Whether `node` is one of a workload's consumers, or a program has asked for its user.
    fn is_consumer(&self, node: NodeId) -> bool {
        self.subject.is_consumer[node.index()]
            || self.nodes[node].own.requests > 0
            || self.nodes[node].delivered.bits > 0.0
    }

    fn deliveries(&self) -> [(&'static str, Option<f64>); 3] {
        let (mut all, mut squares, mut consumers) = (Deliveries::default(), 0.0, 0.0);
        for own in
            self.nodes.ids().filter(|&node| self.is_consumer(node)).map(|node| &self.nodes[node].delivered)
        {
            all.bits += own.bits;
            all.round_trips += own.round_trips;
            all.round_trip_ns += own.round_trip_ns;
            squares += own.bits * own.bits;
            consumers += 1.0;
        }
        [
            ("goodput_bps", ratio(all.bits, self.window.goodput_seconds())),
            ("round_trip_s", all.round_trip_s()),
            ("fairness", ratio(all.bits * all.bits, consumers * squares).map(|index| index.min(1.0))),
        ]
    }

    /// In the order of `metrics::NODE`.
    fn node_rows(&self) -> Vec<Row<String>> {
        let row = |&(node, capacity): &(NodeId, f64)| {
            let counts = &self.nodes[node];
            let (own, [hops, latency, first_byte]) = (&counts.own, counts.own.means());
            let values = vec![
                count(own.requests),
                count(counts.lookups),
                count(counts.hits()),
                share(counts.hits(), counts.lookups),
                count(counts.produced),
                share(own.hits, own.requests),
                share(own.served, own.requests),
                hops,
                latency,
                first_byte,
                Some(capacity),
                count(counts.local_hits),
                count(counts.remote_hits),
                ratio(counts.delivered.bits, self.window.goodput_seconds())
                    .filter(|_| self.is_consumer(node)),
                counts.delivered.round_trip_s(),
                self.busy_air_of(node),
                self.joules_of(node),
            ];
            Row(self.register.names.get(node.0).into_owned(), values)
        };
        self.subject.nodes.iter().map(row).collect()
    }

    /// In the order of `metrics::LINK`.
    fn link_rows(&self, ports: &[Port]) -> Vec<Row<(String, String)>> {
        let window = self.window.seconds();
        let row = |(&port, busy): (&PortId, &Duration)| {
            let name = |port: PortId| self.register.names.get(ports[port.index()].to.0).into_owned();
            let stats =
                if self.window.has_begun() { ports[port.index()].stats } else { PortStats::default() };
            let values = vec![
                count(stats.packets),
                bytes(stats.bits),
                ratio(busy.secs(), window),
                ratio(stats.queueing / 1e9, stats.packets as f64),
                count(stats.queue_drops),
                count(stats.losses),
                count(stats.marks).filter(|_| self.subject.has_marking),
            ];
            Row((name(port.opposite()), name(port)), values)
        };
        self.subject.ports.iter().zip(&self.port_busy).map(row).collect()
    }
}
