//! Counting what happens between the end of the warm-up and the end of issuing.
//!
//! What belongs to a request is counted if that request was issued in this window, however late it
//! happens. Anything else is counted if it happens in the window.

mod doubts;
mod series;
mod summary;

use cachewave_analysis::histogram::Histogram;
use cachewave_channel::Ending;
use cachewave_node::{Nonce, PortStats, Reason};
use cachewave_results::ChannelUse;
use cachewave_scenario::CountOr;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use crate::Outcome;
use crate::consumer::Request;
use crate::engine::{Engine, Event};
use series::Series;

/// The most uses of channels that a run's history keeps.
const LONGEST_HISTORY: usize = 20_000;

/// The counts of one node.
#[derive(Default)]
pub struct NodeCounts {
    pub lookups: u64,
    pub hits: u64,
    pub produced: u64,
    own: RequestCounts,
}

#[derive(Default)]
struct RequestCounts {
    requests: u64,
    hits: u64,
    served: u64,
    hops: f64,
    latency_ns: f64,
    first_byte_ns: f64,
}

/// Of some requests, how many there were and how many had a property.
#[derive(Clone, Copy, Default)]
struct Share {
    of: u64,
    with: u64,
}

impl Share {
    fn add(&mut self, has_it: bool) {
        self.of += 1;
        self.with += u64::from(has_it);
    }
}

#[derive(Default)]
pub struct SpectrumCounts {
    pub attempts: u64,
    pub transfers: u64,
    pub handoffs: u64,
    pub drops: u64,
    pub primaries: u64,
    pub primaries_blocked: u64,
    /// Seconds of channel time held by primary and by secondary users.
    busy: [f64; 2],
}

#[derive(Default)]
pub struct ContactCounts {
    pub begun: u64,
    pub ended: u64,
    pub seconds: f64,
}

/// All counts of a run.
pub struct Measures {
    /// The number of the first measured request, once the warm-up is over.
    pub first_measured: u64,
    began: Time,
    stopped: Time,
    stop_due: Time,
    pub packets: u64,
    pub retries: u64,
    pub aggregated: u64,
    pub pushed_bits: u128,
    pub spectrum: SpectrumCounts,
    pub contacts: ContactCounts,
    pub series: Series,
    outcomes: [u64; 8],
    /// By no channel, no holder and a full PIT.
    blocked: [u64; 3],
    requested_bits: u128,
    hit_bits: u128,
    served_bits: u128,
    cellular_bits: u128,
    latencies: Histogram,
    slowest: Option<(u64, Duration)>,
    without_cellular: Share,
    /// Local hits: of the base for one layer and for more, and of the next after a local and a remote base.
    layers: [Share; 4],
    /// Each listed port's busy time when measuring began, and then in the window.
    port_busy: Vec<(u32, Duration)>,
    details: Option<cachewave_results::RunDetails>,
    warnings: Vec<String>,
}

impl Measures {
    pub fn new(world: &World, details: bool) -> Self {
        let is_listed = |node: &u32| world.listed.binary_search(node).is_ok();
        let links = (0..).zip(&world.layout.links).filter(|(_, link)| link.ends.iter().all(is_listed));
        Self {
            first_measured: u64::MAX,
            began: Time::NEVER,
            stopped: Time::NEVER,
            stop_due: Time::NEVER,
            packets: 0,
            retries: 0,
            aggregated: 0,
            pushed_bits: 0,
            spectrum: SpectrumCounts::default(),
            contacts: ContactCounts::default(),
            series: Series::new(world),
            outcomes: [0; 8],
            blocked: [0; 3],
            requested_bits: 0,
            hit_bits: 0,
            served_bits: 0,
            cellular_bits: 0,
            latencies: Histogram::new(),
            slowest: None,
            without_cellular: Share::default(),
            layers: [Share::default(); 4],
            port_busy: links
                .flat_map(|(link, _)| [2 * link, 2 * link + 1].map(|port| (port, Duration::ZERO)))
                .collect(),
            details: details.then(|| summary::empty_details(world)),
            warnings: Vec::new(),
        }
    }

    #[inline]
    pub fn has_begun(&self) -> bool {
        self.began < Time::NEVER
    }

    #[inline]
    pub fn has_stopped(&self) -> bool {
        self.stopped < Time::NEVER
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        self.has_begun() && !self.has_stopped()
    }

    pub fn stop_is_scheduled(&self) -> bool {
        self.stop_due < Time::NEVER
    }

    #[inline]
    pub fn is_time_up(&self, now: Time) -> bool {
        now >= self.stop_due
    }

    /// Whether what happens to a packet with this nonce is counted.
    #[inline]
    pub fn counts(&self, nonce: Nonce) -> bool {
        nonce.request() >= self.first_measured && (nonce != Nonce::NONE || !self.has_stopped())
    }

    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// A use of `channel` is over. `user` is a transfer's sender, receiver and nonce.
    pub fn channel_was_used(
        &mut self,
        world: &World,
        channel: u32,
        (since, until): (Time, Time),
        user: Option<(u32, u32, Nonce)>,
        ending: Ending,
    ) {
        self.spectrum.busy[usize::from(user.is_some())] +=
            (until.min(self.stopped) - since.max(self.began)).secs();
        let Some(details) = &mut self.details else { return };
        details.channel_history_is_cut = details.channel_history.len() == LONGEST_HISTORY;
        if !details.channel_history_is_cut {
            let name = |node| world.layout.names.get(node).into_owned();
            details.channel_history.push(ChannelUse {
                channel,
                start_s: since.secs(),
                end_s: until.secs(),
                nodes: user.map(|(from, to, _)| (name(from), name(to))),
                request: user
                    .map(|(.., nonce)| nonce)
                    .filter(|&nonce| nonce != Nonce::NONE)
                    .map(Nonce::request),
                ending: ending.name().to_owned(),
            });
        }
    }
}

impl Engine<'_> {
    pub(crate) fn schedule_measuring(&mut self) {
        let run = &self.world.scenario.run;
        let (duration, requests) = (run.duration, run.requests);
        let begin = match run.warmup {
            CountOr::Count(0) => Some(Time::ZERO),
            CountOr::Count(_) => None,
            CountOr::Amount(time) => Some(Time::ZERO + time),
        };
        match begin {
            Some(Time::ZERO) => self.begin_measuring(),
            Some(time) => self.calendar.schedule(time, Event::BeginMeasuring),
            None => {}
        }
        match (begin.zip(duration), self.world.trace_end) {
            (Some((begin, duration)), _) => self.schedule_stop(begin + duration),
            (None, Some(end)) if duration.is_none() && requests.is_none() => self.schedule_stop(end),
            _ => {}
        }
    }

    fn schedule_stop(&mut self, time: Time) {
        if !self.measures.stop_is_scheduled() {
            self.measures.stop_due = time;
            self.calendar.schedule(time, Event::StopIssuing);
        }
    }

    pub(crate) fn begin_measuring(&mut self) {
        let now = self.now();
        if self.measures.has_begun() || self.measures.has_stopped() {
            return;
        }
        (self.measures.began, self.measures.first_measured) = (now, self.consumers.issued);
        if self.measures.packets > 0 || now > Time::ZERO {
            self.wired.ports.iter_mut().for_each(|port| port.stats = PortStats::default());
        }
        self.measures
            .port_busy
            .iter_mut()
            .for_each(|(port, busy)| *busy = self.wired.ports[*port as usize].busy_time(now));
        if let Some(duration) = self.world.scenario.run.duration {
            self.schedule_stop(now + duration);
        }
    }

    pub(crate) fn stop_issuing(&mut self) {
        let now = self.now();
        if !self.measures.has_stopped() {
            self.measures.stopped = now;
            for (port, busy) in &mut self.measures.port_busy {
                *busy = Duration::from_nanos(
                    self.wired.ports[*port as usize].busy_time(now).nanos() - busy.nanos(),
                );
            }
        }
        self.is_over |= self.consumers.under_way() == 0;
    }

    /// The share of the run that is done, where its end is known.
    pub(crate) fn progress(&self) -> Option<f64> {
        let run = &self.world.scenario.run;
        let warmup = if let CountOr::Count(count) = run.warmup {
            count
        } else {
            self.measures.first_measured.min(self.consumers.issued)
        };
        let by_count = run.requests.map(|limit| self.consumers.issued as f64 / (warmup + limit.0) as f64);
        let by_time =
            self.measures.stop_is_scheduled().then(|| self.now().secs() / self.measures.stop_due.secs());
        by_count.into_iter().chain(by_time).reduce(f64::max).map(|share| share.min(1.0))
    }

    #[inline]
    pub(crate) fn count_request(
        &mut self,
        request: &Request,
        outcome: Outcome,
        reason: Option<Reason>,
        latency: Duration,
    ) {
        let measures = &mut self.measures;
        measures.series.count(request.issued_at, outcome, latency);
        if request.number < measures.first_measured {
            return;
        }
        let catalog = &self.world.catalogs[usize::from(request.name.catalog())];
        measures.outcomes[outcome as usize] += 1;
        measures.requested_bits += u128::from(catalog.content_bits(request.name.content(), request.segments));
        let own = &mut self.nodes[request.node as usize].counts.own;
        own.requests += 1;
        if outcome.is_served() {
            own.served += 1;
            own.hits += u64::from(outcome.is_hit());
            own.hops += request.hops as i64 as f64 / f64::from(request.delivered);
            own.latency_ns += latency.nanos() as i64 as f64;
            own.first_byte_ns += (request.first_byte - request.issued_at).nanos() as i64 as f64;
            let [local, cache, producer, cellular] = request.bits_from;
            measures.hit_bits += u128::from(local + cache);
            measures.served_bits += u128::from(local + cache + producer + cellular);
            measures.cellular_bits += u128::from(request.cellular_bits);
            measures.latencies.record(latency.nanos());
            if measures.slowest.is_none_or(|(_, slowest)| latency > slowest) {
                measures.slowest = Some((request.number, latency));
            }
        } else if outcome == Outcome::Blocked {
            measures.blocked[match reason {
                Some(Reason::NoChannel) => 0,
                Some(Reason::Congestion) => 2,
                _ => 1,
            }] += 1;
        }
        if self.world.cellular.get(request.node as usize) == Some(&false) {
            measures.without_cellular.add(outcome.is_served());
        }
        if catalog.is_layered() {
            let [base_is_local, next_is_local] =
                request.first_sources.map(|source| source == Some(Outcome::ServedLocal));
            measures.layers[usize::from(request.segments > 1)].add(base_is_local);
            if request.segments > 1 && outcome.is_served() && outcome != Outcome::ServedCellular {
                measures.layers[if base_is_local { 2 } else { 3 }].add(next_is_local);
            }
        }
    }
}
