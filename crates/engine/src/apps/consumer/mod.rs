//! The users: keeping their requests' Interests going, and ending each request exactly once.

mod errands;
mod flows;
mod habits;
mod host;
mod lone;
mod paced;
mod patience;
mod requests;
mod retries;

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_node::{Kind, NodeId, Nonce, RequestId, WantId};
use cachewave_scheduler::Time;
use cachewave_workload::OpenWindow;
use slab::Slab;
use slotmap::SlotMap;
use smallvec::SmallVec;

use super::arrivals::Asker;
use crate::Outcome;
use crate::probe::BitsBySource;
use crate::sizes::Catalogs;
use errands::Errand;
pub use errands::Order;
pub use habits::{Habits, Pacing};
pub use host::{Answer, ConsumerEvent, Host, Try};
use paced::{Paced, Seat};

slotmap::new_key_type! {
    /// A request under way.
    pub struct RequestKey;
}

/// The fallback.
pub struct Cellular {
    /// Bits a second.
    pub rate: f64,
    /// Whether each node has it.
    pub nodes: Vec<bool>,
}

/// The state of all users.
pub struct Consumers {
    apps: Vec<App>,
    requests: SlotMap<RequestKey, Request>,
    wants: Slab<Want>,
    errands: Slab<Errand>,
    paced: Paced,
    /// When unlimited retries end, if the run has such a time.
    retries_end: Time,
    issued: u64,
    /// How many of those are counted apart from the users'.
    apart: u64,
    /// How many requests are under way that the run does not wait for.
    late: usize,
    catalogs: Catalogs,
    /// Whether the scenario names a producer for each catalog.
    has_producer: Vec<bool>,
    cellular: Option<Cellular>,
}

/// What the users of one workload share.
struct App {
    habits: Habits,
    /// When each try times out. They all live equally long, so this is in order, and one calendar
    /// event for the oldest serves them all.
    timeouts: VecDeque<(Time, Try)>,
    timeout_is_scheduled: bool,
}

/// A request for one content.
struct Request {
    /// That of its next Interest.
    nonce: Nonce,
    node: NodeId,
    /// Of the first packet that it wants.
    name: Name,
    asker: Asker,
    issued_at: Time,
    /// How many packets it wants, and how many it has.
    segments: u32,
    delivered: u32,
    first_byte: Option<Time>,
    last_byte: Time,
    hops: u64,
    bits: BitsBySource,
    /// Whether any of it was asked for over cellular.
    has_fallen_back: bool,
    /// Where its first and its second segment came from.
    first_sources: [Option<Outcome>; 2],
    /// How many packets it has asked for.
    asked: u32,
    window: OpenWindow,
    /// `None` unless its user is paced.
    seat: Option<Seat>,
    wants: SmallVec<[WantId; 4]>,
    deadline: Option<Time>,
    is_out_of_patience: bool,
    cellular_idle_at: Time,
    /// Whether Interests are being sent for it right now, further up the stack.
    is_filling: bool,
}

impl Request {
    #[inline]
    fn next_nonce(&mut self) -> Nonce {
        let next = self.nonce.next();
        std::mem::replace(&mut self.nonce, next)
    }

    /// The nonce that its own steps are filed under.
    #[inline]
    fn first_nonce(&self) -> Nonce {
        self.nonce.first()
    }

    #[inline]
    fn next_segment(&self) -> u32 {
        self.name.segment() + self.asked
    }

    /// Adds the want for its next packet. `key` is its own.
    #[inline(always)]
    fn add_want(&mut self, key: RequestKey, now: Time, wants: &mut Slab<Want>) -> WantId {
        let want = wants.insert(Want {
            request: key,
            name: self.name.with_segment(self.next_segment()),
            nonce: self.next_nonce(),
            tries: 0,
            first_try: now,
            last_try: now,
            place: self.wants.len() as u32,
            is_settled: false,
        });
        self.asked += 1;
        self.wants.push(WantId(want as u32));
        WantId(want as u32)
    }

    #[inline]
    fn first_byte_arrives(&mut self, time: Time) {
        self.first_byte = Some(self.first_byte.map_or(time, |earlier| earlier.min(time)));
    }
}

/// One packet that a request is waiting for. It is a face of its own in the node's PIT.
struct Want {
    request: RequestKey,
    name: Name,
    /// Of its latest try.
    nonce: Nonce,
    tries: u32,
    first_try: Time,
    last_try: Time,
    /// Its position in the request's `wants`.
    place: u32,
    /// Whether it is sure to come, from the own cache or over cellular.
    is_settled: bool,
}

impl Consumers {
    pub fn new(
        habits: Vec<Habits>,
        catalogs: Catalogs,
        has_producer: Vec<bool>,
        cellular: Option<Cellular>,
    ) -> Self {
        let paced = Paced::new(habits.len());
        let app = |habits| App { habits, timeouts: VecDeque::new(), timeout_is_scheduled: false };
        let apps = habits.into_iter().map(app).collect();
        Self {
            apps,
            requests: SlotMap::with_key(),
            wants: Slab::new(),
            errands: Slab::new(),
            paced,
            retries_end: Time::NEVER,
            issued: 0,
            apart: 0,
            late: 0,
            catalogs,
            has_producer,
            cellular,
        }
    }

    /// How many requests have been issued, warm-up included.
    #[inline]
    pub fn issued(&self) -> u64 {
        self.issued
    }

    /// How many of those were for users.
    #[inline]
    pub fn issued_by_users(&self) -> u64 {
        self.issued - self.apart
    }

    #[inline]
    pub fn are_all_done(&self) -> bool {
        self.requests.len() == self.late
    }

    /// The run stops issuing at `time`, at the latest.
    pub fn end_retries_at(&mut self, time: Time) {
        self.retries_end = time;
    }

    /// Numbers a request, and gives its first nonce.
    #[inline]
    pub fn next_request(&mut self) -> Nonce {
        self.issued += 1;
        Nonce::new(RequestId(self.issued - 1), 0)
    }

    pub fn handle(&mut self, event: ConsumerEvent, host: &mut impl Host) {
        match event {
            ConsumerEvent::Lifetimes(app) => self.check_lifetimes(app, host),
            ConsumerEvent::Lifetime(attempt) => self.time_out_if_open(attempt, host),
            ConsumerEvent::Check(user) => self.check_timeouts(user, host),
            ConsumerEvent::Stop(app) => self.end_slots_of(app, host),
            ConsumerEvent::Retry(last) => self.retry_in_turn(last, host),
            ConsumerEvent::ReadLocally(done) => self.read_locally(done, host),
            ConsumerEvent::Downloaded(node, done, bits) => self.downloaded(node, done, bits, host),
        }
    }

    /// The node answers an Interest.
    #[inline]
    pub fn answer(&mut self, answer: &Answer, host: &mut impl Host) {
        if is_open(&self.wants, Try { want: answer.want, nonce: answer.packet.nonce }) {
            match answer.packet.kind {
                Kind::Data(source) => self.data_arrives(answer, source, host),
                Kind::Nack(reason) => self.nack_arrives(answer.want, reason, host),
                Kind::Interest => unreachable!("strategies are not given the applications' faces"),
            }
        }
    }

    /// The first bit of what a try waits for has reached the node.
    pub fn first_byte_arrives(&mut self, attempt: Try, now: Time) {
        if let Some(want) = current(&self.wants, attempt) {
            self.requests[want.request].first_byte_arrives(now);
        }
    }
}

/// The want of `attempt`, if that is its latest try.
#[inline]
fn current(wants: &Slab<Want>, attempt: Try) -> Option<&Want> {
    wants.get(attempt.want.index()).filter(|want| want.nonce == attempt.nonce)
}

/// Whether `attempt` still waits for the network's answer.
#[inline]
fn is_open(wants: &Slab<Want>, attempt: Try) -> bool {
    current(wants, attempt).is_some_and(|want| !want.is_settled)
}
