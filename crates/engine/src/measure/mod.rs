//! Counting what happens between the end of the warm-up and the end of issuing.
//!
//! What belongs to a request is counted if that request was issued in this window, however late it
//! happens. Anything else is counted if it happens in the window. Programs' own requests load the media and the
//! producers like any other, and are otherwise counted apart.

mod counts;
mod doubts;
mod own;
mod series;
mod spells;
mod subject;
mod summary;
mod unserved;

use std::sync::Arc;

use cachewave_cache::Name;
use cachewave_node::{NodeId, Nonce, PerNode, Port, RequestId};
use cachewave_program::Site;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::{Names, Trace};

use crate::observer::{Register, Watcher};
use crate::probe::{Activity, ChannelUse, Ended, Probe, Tally};
use crate::sizes::Catalogs;
use crate::{Account, Directory, Happening, Step};
use counts::{Counts, LookupBits, NodeCounts};
use own::OwnFigures;
use series::Series;
pub use series::{Backlog, TIME_LIMIT};
use spells::{Gauge, Stretch};
pub use subject::{Subject, map_of};

/// The most uses of channels that a run's history keeps.
const LONGEST_HISTORY: usize = 20_000;

/// A program may put a number into each of its warnings.
const MOST_WARNINGS: usize = 20;

/// The probe of a real run. If `PLAIN`, it has no observers.
pub struct Meter<'a, const PLAIN: bool> {
    now: Time,
    /// An event from this time on must wait for a sample, or for the accounts.
    next_duty: Time,
    keeps_accounts: bool,
    window: Window<PLAIN>,
    counts: Counts,
    nodes: PerNode<NodeCounts>,
    /// For how long each node has sent or sensed a frame; nothing without contention.
    busy_air: PerNode<Gauge>,
    series: Series,
    own: OwnFigures,
    /// Each listed port's busy time when measuring began, and then in the window.
    port_busy: Vec<Duration>,
    subject: Subject,
    register: Register,
    observers: Vec<Watcher<'a>>,
    warnings: Vec<String>,
}

/// What is measured. Whatever has not come yet is later than anything.
struct Window<const PLAIN: bool> {
    first_request: RequestId,
    /// Only programs make requests from this one on.
    first_late_request: RequestId,
    began: Time,
    stopped: Time,
    /// When the latest Data came, if that which comes after the stop counts too.
    last_data: Option<Time>,
}

impl<const PLAIN: bool> Window<PLAIN> {
    fn has_begun(&self) -> bool {
        self.began < Time::NEVER
    }

    #[inline]
    fn is_open(&self) -> bool {
        self.has_begun() && self.stopped == Time::NEVER
    }

    /// Whether what happens now is counted, for the request of `nonce` or for none.
    #[inline(always)]
    fn holds(&self, nonce: impl Into<Option<Nonce>>) -> bool {
        let was_issued_in_it = |nonce: Nonce| {
            nonce.request() >= self.first_request && (PLAIN || nonce.request() < self.first_late_request)
        };
        nonce.into().map_or_else(|| self.is_open(), was_issued_in_it)
    }

    /// Whether `nonce` is of a user's request that is counted.
    #[inline(always)]
    fn holds_user(&self, nonce: Nonce) -> bool {
        nonce.request() >= self.first_request && (PLAIN || !nonce.is_apart())
    }

    #[inline]
    fn stretch(&self) -> Stretch {
        [self.began, self.stopped]
    }

    /// How much counts of a spell that is for the request of `nonce`, or for none.
    fn counted(&self, nonce: Option<Nonce>, since: Time, until: Time) -> Duration {
        match nonce {
            Some(nonce) if self.holds(nonce) => until - since,
            Some(_) => Duration::ZERO,
            None => spells::within(self.stretch(), since, until),
        }
    }

    fn seconds(&self) -> f64 {
        (self.stopped - self.began).secs()
    }

    /// The time over which deliveries are counted.
    fn goodput_seconds(&self) -> f64 {
        (self.last_data.unwrap_or(self.stopped) - self.began).secs()
    }
}

impl<'a, const PLAIN: bool> Meter<'a, PLAIN> {
    pub fn new(
        subject: Subject,
        names: Names,
        traces: Vec<Option<Arc<Trace>>>,
        catalogs: Catalogs,
        observers: Vec<Watcher<'a>>,
    ) -> Self {
        let (series, never) = (Series::new(subject.length), RequestId(u64::MAX));
        let keeps_accounts = observers.iter().any(|observer| observer.get().keeps_accounts());
        Self {
            now: Time::ZERO,
            next_duty: if keeps_accounts { Time::ZERO } else { series.next_sample() },
            keeps_accounts,
            window: Window {
                first_request: never,
                first_late_request: never,
                began: Time::NEVER,
                stopped: Time::NEVER,
                last_data: None,
            },
            counts: Counts {
                lookup_bits: (!catalogs.have_one_packet_size()).then(LookupBits::default),
                ..Counts::default()
            },
            nodes: PerNode::new(names.count() as usize, |_| NodeCounts::default()),
            busy_air: PerNode::new(if subject.has_contention { names.count() as usize } else { 0 }, |_| {
                Gauge::default()
            }),
            own: OwnFigures::new(series.width()),
            series,
            port_busy: vec![Duration::ZERO; subject.ports.len()],
            subject,
            register: Register { names, traces, catalogs },
            observers,
            warnings: Vec::new(),
        }
    }

    /// An event is about to be handled. True if a sample or the accounts are due first.
    #[inline(always)]
    pub fn tick(&mut self, now: Time) -> bool {
        if !PLAIN {
            self.now = now;
        }
        now >= self.next_duty
    }

    /// From when on that is so.
    pub fn next_duty(&self) -> Time {
        self.next_duty
    }

    /// The time of the next sample, if it is no later than `now`.
    pub fn sample_due(&self, now: Time) -> Option<Time> {
        self.series.due(now)
    }

    /// Takes that sample.
    pub fn sample(&mut self, backlog: Backlog) {
        self.series.sample(backlog);
        if !self.keeps_accounts {
            self.next_duty = self.series.next_sample();
        }
    }

    /// The warm-up is over, after so many requests were `issued`.
    pub fn begin(&mut self, now: Time, issued: u64, ports: &[Port]) {
        (self.window.began, self.window.first_request) = (now, RequestId(issued));
        self.port_busy = self.subject.ports.iter().map(|port| ports[port.index()].busy_time(now)).collect();
    }

    /// Issuing is over, after so many requests were `issued`.
    pub fn stop(&mut self, now: Time, issued: u64, ports: &[Port]) {
        (self.window.stopped, self.window.first_late_request) = (now, RequestId(issued));
        for (port, busy) in self.subject.ports.iter().zip(&mut self.port_busy) {
            *busy = Duration::from_nanos(ports[port.index()].busy_time(now).nanos() - busy.nanos());
        }
    }

    /// Issuing is about to stop because the requests have run out. Goodput is then of all their Data.
    pub fn await_late_data(&mut self, now: Time) {
        if self.window.is_open() {
            self.window.last_data = Some(now);
        }
    }

    /// Whether what happens now is counted, for the request of `nonce` or for none.
    #[inline]
    pub fn is_measuring(&self, nonce: Option<Nonce>) -> bool {
        self.window.holds(nonce)
    }

    pub fn has_stopped(&self) -> bool {
        self.window.stopped < Time::NEVER
    }

    pub fn measured_time(&self, now: Time) -> Duration {
        self.window.stopped.min(now) - self.window.began
    }

    #[inline]
    pub fn own_figures(&mut self) -> &mut OwnFigures {
        &mut self.own
    }

    pub fn site(&self) -> &dyn Site {
        &self.register
    }

    pub fn directory(&self) -> Directory<'_> {
        Directory(&self.register)
    }

    /// From now on the results have the figures of programs, whatever the scenario lists.
    pub fn count_programs(&mut self) {
        self.subject.has_programs = true;
    }

    pub fn has_seen_enough(&self) -> bool {
        self.observers.iter().all(|observer| observer.get().has_seen_enough())
    }

    #[inline(always)]
    fn request_ended(&mut self, ended: &Ended) {
        if !PLAIN && ended.nonce.is_apart() {
            return self.own_request_ended(ended);
        }
        self.series.count(ended.issued_at, ended.outcome, ended.latency);
        if self.window.holds_user(ended.nonce) {
            self.nodes[ended.node].own.add(ended);
            self.counts.requests.add(ended, &self.register.catalogs[ended.name]);
            if self.subject.has_cellular.get(ended.node.index()) == Some(&false) {
                self.counts.requests.without_cellular.add(ended.outcome.is_served());
            }
        }
    }

    /// Goodput goes by when a packet comes, and its round trip by when its request was issued.
    #[inline(always)]
    fn delivered(&mut self, now: Time, node: NodeId, nonce: Nonce, bits: u64, round_trip: Option<Duration>) {
        if !PLAIN && nonce.is_apart() {
            return;
        }
        self.series.deliver(bits);
        let counts = &mut self.nodes[node].delivered;
        if self.window.is_open() {
            counts.bits += bits as i64 as f64;
        } else if let Some(last_data) = &mut self.window.last_data {
            counts.bits += bits as i64 as f64;
            *last_data = now;
        }
        if let Some(round_trip) = round_trip.filter(|_| self.window.holds_user(nonce)) {
            counts.round_trips += 1;
            counts.round_trip_ns += round_trip.nanos() as i64 as f64;
        }
    }

    fn step_of(
        &self,
        time: Time,
        at: Option<NodeId>,
        (name, nonce): (Name, Option<Nonce>),
        event: Happening,
    ) -> Step {
        let node = at.map_or(u32::MAX, |node| node.0);
        let measured = nonce.map_or_else(|| self.window.is_open(), |nonce| self.window.holds_user(nonce));
        Step { time, node, name, measured, event, nonce }
    }

    #[inline(never)]
    fn own_request_ended(&mut self, ended: &Ended) {
        if self.window.holds(ended.nonce) {
            self.counts.programs.requests.add(ended);
            self.counts.programs.fetched_bits +=
                u128::from(if ended.hops > 0 { ended.bits.total() - ended.bits.local } else { 0 });
        }
    }

    fn channel_was_used(&mut self, used: &ChannelUse) {
        let seconds = spells::within(self.window.stretch(), used.since, used.until).secs();
        let spectrum = &mut self.counts.spectrum;
        *if used.nodes.is_some() {
            &mut spectrum.secondary_seconds
        } else {
            &mut spectrum.primary_seconds
        } += seconds;
        let Some(details) = &mut self.subject.details else { return };
        details.channel_history_is_cut = details.channel_history.len() == LONGEST_HISTORY;
        if !details.channel_history_is_cut {
            let name = |node: NodeId| self.register.names.get(node.0).into_owned();
            details.channel_history.push(cachewave_results::ChannelUse {
                channel: used.channel,
                start_s: used.since.secs(),
                end_s: used.until.secs(),
                nodes: used.nodes.map(|[from, to]| (name(from), name(to))),
                request: used.request.map(|request| request.0),
                ending: used.ending.name().to_owned(),
            });
        }
    }
}

/// Inlined, this would slow the runs that never call it.
#[inline(never)]
fn add_size(bits: &mut u128, catalogs: &Catalogs, name: Name) {
    *bits += u128::from(catalogs.bits(name));
}

impl<const PLAIN: bool> Probe for Meter<'_, PLAIN> {
    #[inline(always)]
    fn is_watched(&self) -> bool {
        !PLAIN && !self.observers.is_empty()
    }

    #[cold]
    #[inline(never)]
    fn record(&mut self, at: Option<NodeId>, name: Name, nonce: Option<Nonce>, event: Happening) {
        let step = self.step_of(self.now, at, (name, nonce), event);
        for observer in &mut self.observers {
            observer.step(&step, &Directory(&self.register));
        }
    }

    #[inline(always)]
    fn keeps_accounts(&self) -> bool {
        !PLAIN && self.keeps_accounts
    }

    #[cold]
    #[inline(never)]
    fn account(&mut self, time: Time, at: NodeId, about: (Name, Option<Nonce>), account: Account) {
        let step = self.step_of(time, Some(at), about, Happening::Accounted(account));
        for observer in self.observers.iter_mut().filter(|observer| observer.get().keeps_accounts()) {
            observer.step(&step, &Directory(&self.register));
        }
    }

    #[inline(always)]
    fn count(&mut self, tally: Tally<'_>) {
        let (window, counts) = (&self.window, &mut self.counts);
        match tally {
            Tally::Packet => counts.packets += 1,
            Tally::Lookup(_, _, nonce) | Tally::Hit { nonce, .. } if !window.holds_user(nonce) => {}
            Tally::Lookup(node, name, _) => {
                self.nodes[node].lookups += 1;
                if let Some(bits) = &mut counts.lookup_bits {
                    add_size(&mut bits.asked, &self.register.catalogs, name);
                }
            }
            Tally::Hit { node, name, is_local, .. } => {
                let node = &mut self.nodes[node];
                *if is_local { &mut node.local_hits } else { &mut node.remote_hits } += 1;
                if let Some(bits) = &mut counts.lookup_bits {
                    add_size(&mut bits.found, &self.register.catalogs, name);
                }
            }
            Tally::Produced(node, nonce) => self.nodes[node].produced += u64::from(window.holds(nonce)),
            Tally::Joined(nonce) => counts.aggregated += u64::from(window.holds_user(nonce)),
            Tally::Retry(nonce) => counts.retries += u64::from(window.holds_user(nonce)),
            Tally::Delivered { now, node, nonce, bits, round_trip } => {
                self.delivered(now, node, nonce, bits, round_trip)
            }
            Tally::Request(ended) => self.request_ended(ended),
            Tally::TransferStarted(nonce) => counts.transfers += u64::from(window.holds(nonce)),
            Tally::TransferBlocked(nonce) => counts.spectrum.blocked += u64::from(window.holds(nonce)),
            Tally::TransferHandedOff(nonce) => counts.spectrum.handoffs += u64::from(window.holds(nonce)),
            Tally::TransferDropped(nonce) => counts.spectrum.drops += u64::from(window.holds(nonce)),
            Tally::Interference(nonce) => counts.spectrum.interferences += u64::from(window.holds(nonce)),
            Tally::Frame(nonce) => counts.frames.sent += u64::from(window.holds(nonce)),
            Tally::Attempt { nonce, has_failed } if window.holds(nonce) => {
                counts.frames.failed.add(has_failed)
            }
            Tally::Attempt { .. } => {}
            Tally::FrameGivenUp(nonce) => counts.frames.given_up += u64::from(window.holds(nonce)),
            Tally::Collision(nonce) => counts.frames.collisions += u64::from(window.holds(nonce)),
            Tally::RadioQueueDrop(nonce) => counts.frames.queue_drops += u64::from(window.holds(nonce)),
            Tally::AirBusy { now, node, is_on } => self.busy_air[node].switch(now, is_on, window.stretch()),
            Tally::Active { now, node, device, is_on } => {
                if let Some(energy) = &mut self.subject.energy {
                    energy.switch(now, (node, device), is_on, window.stretch());
                }
            }
            Tally::Spent { node, activity, nonce, since, until } => {
                if let Some(energy) = &mut self.subject.energy {
                    energy.spend(node, activity, window.counted(nonce, since, until).secs());
                }
            }
            Tally::DownloadCut { node, nonce, since, until } => {
                if let Some(energy) = &mut self.subject.energy {
                    energy.spend(node, Activity::Download, -window.counted(Some(nonce), since, until).secs());
                }
            }
            Tally::ChannelUsed(used) => self.channel_was_used(&used),
            _ if !window.is_open() => {}
            Tally::Pushed { bits } => counts.pushed_bits += u128::from(bits),
            Tally::ParcelLeft { bits } => {
                counts.programs.parcels += 1;
                counts.programs.parcel_bits += u128::from(bits);
            }
            Tally::Primary { blocked } => counts.spectrum.primaries_blocked.add(blocked),
            Tally::ContactBegan => counts.contacts.begun += 1,
            Tally::ContactEnded { length } => {
                counts.contacts.ended += 1;
                counts.contacts.seconds += length.secs();
            }
        }
    }

    fn warn(&mut self, warning: &str) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.iter().any(|earlier| earlier == warning) {
            self.warnings.push(warning.to_owned());
        }
    }
}
