//! The users: issuing requests, keeping their Interests going, and ending each exactly once.

mod issuing;
mod patience;
mod requests;
mod retries;

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_node::Nonce;
use cachewave_scenario::Patience;
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::OpenWindow;
use cachewave_world::World;
use rustc_hash::FxHashMap;
use slab::Slab;
use slotmap::SlotMap;
use smallvec::SmallVec;

use crate::Outcome;

slotmap::new_key_type! {
    /// A request under way.
    pub struct RequestKey;
}

/// The state of all users.
pub struct Consumers {
    groups: Vec<Group>,
    /// Each group's Interest lifetime, in a table that any group number is within.
    lifetimes: [Duration; 256],
    requests: SlotMap<RequestKey, Request>,
    wants: Slab<Want>,
    /// The want of each patient Interest, by its latest nonce.
    patient: FxHashMap<Nonce, u32>,
    /// How many requests have been issued, warm-up included.
    pub issued: u64,
    /// Arrival processes and chains of requests that may still issue one.
    sources: usize,
    /// Whether the run goes on to its set time when those run dry.
    outlasts_sources: bool,
}

/// What the users of one workload share.
struct Group {
    retries: u32,
    patience: Option<Patience>,
    /// Whether its Interests stay pending for their patience, as they do where there are radios.
    is_patient: bool,
    /// When each Interest times out. They all live equally long, so this is in order, and one
    /// calendar event for the oldest serves them all.
    timeouts: VecDeque<(Time, u32, Nonce)>,
    timeout_is_scheduled: bool,
    /// For each chain of requests, how many in a row have taken no time.
    streaks: Vec<u32>,
}

/// A request for one content.
pub struct Request {
    pub number: u64,
    pub node: u32,
    pub name: Name,
    pub issued_at: Time,
    /// How many packets it wants, and how many it has.
    pub segments: u32,
    pub delivered: u32,
    pub first_byte: Time,
    pub last_byte: Time,
    pub hops: u64,
    /// Delivered bits by where they came from, in the order of the first four outcomes.
    pub bits_from: [u64; 4],
    pub cellular_bits: u64,
    /// Where its first and its second segment came from.
    pub first_sources: [Option<Outcome>; 2],
    group: u8,
    /// Its consumer's number in a closed loop.
    user: u32,
    next_segment: u32,
    serial: u32,
    window: OpenWindow,
    wants: SmallVec<[u32; 4]>,
    deadline: Time,
    is_out_of_patience: bool,
    cellular_idle_at: Time,
    /// Whether Interests are being sent for it right now, further up the stack.
    is_filling: bool,
}

/// One packet that a request is waiting for. It is a face of its own in the node's PIT.
struct Want {
    request: RequestKey,
    name: Name,
    /// Of its latest try. Whatever comes with another nonce is too late.
    nonce: Nonce,
    tries: u32,
    first_try: Time,
    last_try: Time,
    /// Its position in the request's `wants`.
    place: u32,
    /// Whether it is sure to come, from the own cache or over cellular.
    is_settled: bool,
    /// For a patient Interest: the nodes that it has reached.
    visits: Option<Box<Visits>>,
}

/// By node, and by whether the Interest was on a detour.
type Visits = FxHashMap<(u32, bool), Visit>;

/// The latest time that a patient Interest reached a node.
#[derive(Clone, Copy)]
struct Visit {
    time: Time,
    nonce: Nonce,
    /// Whether this or an earlier visit used a copy there.
    was_used: bool,
}

impl Consumers {
    pub fn new(world: &World) -> Self {
        let group = |group: &cachewave_world::Group| Group {
            retries: if group.given.patience.is_some() { u32::MAX } else { group.given.retries.0 as u32 },
            patience: group.given.patience,
            is_patient: group.given.patience.is_some() && world.medium.is_some(),
            timeouts: VecDeque::new(),
            timeout_is_scheduled: false,
            streaks: Vec::new(),
        };
        Self {
            groups: world.groups.iter().map(group).collect(),
            lifetimes: std::array::from_fn(|index| {
                world.groups.get(index).map_or(Duration::ZERO, |group| group.given.lifetime)
            }),
            requests: SlotMap::with_key(),
            wants: Slab::new(),
            patient: FxHashMap::default(),
            issued: 0,
            sources: 0,
            outlasts_sources: !world.groups.iter().all(|group| group.is_scripted),
        }
    }

    #[inline]
    pub fn lifetime(&self, group: u8) -> Duration {
        self.lifetimes[usize::from(group)]
    }

    /// How many requests are under way.
    pub fn under_way(&self) -> usize {
        self.requests.len()
    }

    /// Want number `want`, if its latest try has this nonce.
    #[inline]
    fn current(&mut self, want: u32, nonce: Nonce) -> Option<&mut Want> {
        self.wants.get_mut(want as usize).filter(|want| want.nonce == nonce)
    }

    /// The first bit of what `want` waits for has reached the node.
    pub fn first_byte_arrives(&mut self, want: u32, nonce: Nonce, now: Time) {
        if let Some(&mut Want { request, .. }) = self.current(want, nonce) {
            let request = &mut self.requests[request];
            request.first_byte = request.first_byte.min(now);
        }
    }
}
