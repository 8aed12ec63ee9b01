//! The counters.

use cachewave_analysis::histogram::Histogram;
use cachewave_node::{Reason, RequestId};
use cachewave_scheduler::Duration;
use cachewave_workload::Catalog;

use crate::Outcome;
use crate::probe::Ended;

/// Of some things, how many there were and how many had a property.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub of: u64,
    pub with: u64,
}

impl Share {
    pub fn add(&mut self, has_it: bool) {
        self.of += 1;
        self.with += u64::from(has_it);
    }
}

/// The counts of the whole network.
#[derive(Default)]
pub struct Counts {
    pub packets: u64,
    pub retries: u64,
    pub aggregated: u64,
    pub transfers: u64,
    pub pushed_bits: u128,
    /// `None` where all packets have one size, so that counting look-ups is enough.
    pub lookup_bits: Option<LookupBits>,
    pub requests: RequestCounts,
    pub spectrum: SpectrumCounts,
    pub frames: FrameCounts,
    pub contacts: ContactCounts,
    pub programs: ProgramCounts,
}

/// What programs do for their own ends.
#[derive(Default)]
pub struct ProgramCounts {
    pub requests: UserCounts,
    pub fetched_bits: u128,
    pub parcels: u64,
    pub parcel_bits: u128,
}

/// The sizes of what all caches were asked for, and of what they had.
#[derive(Default)]
pub struct LookupBits {
    pub asked: u128,
    pub found: u128,
}

#[derive(Default)]
pub struct SpectrumCounts {
    pub blocked: u64,
    pub handoffs: u64,
    pub drops: u64,
    pub interferences: u64,
    pub primaries_blocked: Share,
    /// Channel time held.
    pub primary_seconds: f64,
    pub secondary_seconds: f64,
}

/// What radios do that contend for the air.
#[derive(Default)]
pub struct FrameCounts {
    pub sent: u64,
    /// Of those for one neighbour.
    pub failed: Share,
    pub given_up: u64,
    pub collisions: u64,
    pub queue_drops: u64,
}

#[derive(Default)]
pub struct ContactCounts {
    pub begun: u64,
    pub ended: u64,
    pub seconds: f64,
}

/// The counts of one node.
#[derive(Default)]
pub struct NodeCounts {
    pub lookups: u64,
    pub local_hits: u64,
    pub remote_hits: u64,
    pub produced: u64,
    pub own: UserCounts,
    pub delivered: Deliveries,
}

/// The packets that have reached one node's users.
#[derive(Default)]
pub struct Deliveries {
    pub bits: f64,
    /// How many of them answered an Interest, and how long that took in all.
    pub round_trips: u64,
    pub round_trip_ns: f64,
}

impl NodeCounts {
    pub fn hits(&self) -> u64 {
        self.local_hits + self.remote_hits
    }
}

/// The requests of one node's users. Hops and times are sums over the served ones.
#[derive(Default)]
pub struct UserCounts {
    pub requests: u64,
    pub hits: u64,
    pub served: u64,
    pub hops: f64,
    pub latency_ns: f64,
    pub first_byte_ns: f64,
}

impl UserCounts {
    #[inline]
    pub fn add(&mut self, ended: &Ended) {
        self.requests += 1;
        if ended.outcome.is_served() {
            self.served += 1;
            self.hits += u64::from(ended.outcome.is_hit());
            // Through i64, which the processor converts in one step.
            self.hops += ended.hops as i64 as f64 / f64::from(ended.delivered);
            self.latency_ns += ended.latency.nanos() as i64 as f64;
            self.first_byte_ns += (ended.first_byte - ended.issued_at).nanos() as i64 as f64;
        }
    }
}

/// All requests.
#[derive(Default)]
pub struct RequestCounts {
    /// In the order of [`Outcome`].
    pub outcomes: [u64; 8],
    pub blocked_no_channel: u64,
    pub blocked_no_holder: u64,
    pub blocked_pit_full: u64,
    pub blocked_by_program: u64,
    pub requested_bits: u128,
    /// The bits of served requests, by where they came from.
    pub local_bits: u128,
    pub cache_bits: u128,
    pub producer_bits: u128,
    pub cellular_bits: u128,
    pub latencies: Histogram,
    pub slowest: Option<(RequestId, Duration)>,
    pub without_cellular: Share,
    pub layers: LayerCounts,
}

/// Local hits of layered contents.
#[derive(Default)]
pub struct LayerCounts {
    pub base_alone: Share,
    pub base_with_more: Share,
    pub next_after_local_base: Share,
    pub next_after_remote_base: Share,
}

impl RequestCounts {
    #[inline(always)]
    pub fn add(&mut self, ended: &Ended, catalog: &Catalog) {
        self.outcomes[ended.outcome as usize] += 1;
        self.requested_bits += u128::from(if ended.is_one_packet {
            catalog.bits(ended.name)
        } else {
            catalog.content_bits(ended.name.content(), ended.segments)
        });
        if ended.outcome.is_served() {
            let bits = &ended.bits;
            self.local_bits += u128::from(bits.local);
            self.cache_bits += u128::from(bits.cache);
            self.producer_bits += u128::from(bits.producer);
            self.cellular_bits += u128::from(bits.cellular);
            self.latencies.record(ended.latency.nanos());
            if self.slowest.is_none_or(|(_, slowest)| ended.latency > slowest) {
                self.slowest = Some((ended.nonce.request(), ended.latency));
            }
        } else if ended.outcome == Outcome::Blocked {
            match ended.refusal {
                Some(Reason::NoChannel) => self.blocked_no_channel += 1,
                Some(Reason::Congestion) => self.blocked_pit_full += 1,
                Some(Reason::Declined) => self.blocked_by_program += 1,
                _ => self.blocked_no_holder += 1,
            }
        }
        if catalog.is_layered() && !ended.is_one_packet {
            self.layers.add(ended);
        }
    }
}

impl LayerCounts {
    fn add(&mut self, ended: &Ended) {
        let [base, next] = ended.first_sources;
        let is_local = |source| source == Some(Outcome::ServedLocal);
        if ended.segments == 1 {
            return self.base_alone.add(is_local(base));
        }
        self.base_with_more.add(is_local(base));
        match base {
            Some(Outcome::ServedLocal) => self.next_after_local_base.add(is_local(next)),
            Some(Outcome::ServedCache | Outcome::ServedProducer) => {
                self.next_after_remote_base.add(is_local(next))
            }
            _ => {}
        }
    }
}
