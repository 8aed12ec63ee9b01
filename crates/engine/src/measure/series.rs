//! Time series in bounded memory: when there are too many intervals, neighbours are merged.

use cachewave_results::Sample;
use cachewave_scheduler::{Duration, Time};

use crate::Outcome;

const MOST_SAMPLES: usize = 128;

/// Half of what the clock can count, so that no sum of times overflows unnoticed. A sample is always
/// due beyond it, so the event loop needs no test of its own.
pub const TIME_LIMIT: Time = Time::LIMIT;

/// What waits in the whole network at one moment.
#[derive(Clone, Copy)]
pub struct Backlog {
    pub pit_entries: u64,
    pub queued: u64,
    /// The mean of the windows that are open, if any is watched.
    pub window: Option<f64>,
}

/// The run so far, in equal intervals.
pub struct Series {
    /// The loop compares each event's time with this, so sampling adds no events.
    next_sample: Time,
    width: Duration,
    samples: Vec<Sample>,
    current: Sample,
}

impl Series {
    /// For a run of this `length`, if that is known.
    pub fn new(length: Option<Duration>) -> Self {
        let width = Duration::from_nanos(length.map_or(1_000_000, |length| length.nanos() / 100).max(1));
        Self {
            next_sample: (Time::ZERO + width).min(TIME_LIMIT),
            width,
            samples: Vec::new(),
            current: Sample::default(),
        }
    }

    /// The length of an interval at present.
    pub fn width(&self) -> Duration {
        self.width
    }

    /// The end of the present interval.
    pub fn next_sample(&self) -> Time {
        self.next_sample
    }

    /// The end of the present interval, if it is no later than `now`.
    pub fn due(&self, now: Time) -> Option<Time> {
        Some(self.next_sample).filter(|&end| end <= now && end < TIME_LIMIT)
    }

    /// Closes the present interval.
    pub fn sample(&mut self, backlog: Backlog) {
        self.close_interval(self.next_sample, backlog);
        if self.samples.len() == MOST_SAMPLES {
            self.halve();
        }
        self.next_sample = (self.next_sample + self.width).min(TIME_LIMIT);
    }

    /// The whole intervals from `began` to `stopped`.
    pub fn between(&self, began: Time, stopped: Time) -> &[Sample] {
        let first = self.samples.partition_point(|sample| sample.time_s < began.secs())
            + usize::from(began > Time::ZERO);
        let last = self.samples.partition_point(|sample| sample.time_s <= stopped.secs());
        self.samples.get(first..last).unwrap_or_default()
    }

    /// All intervals, with a last one that ends `now`.
    pub fn finish(mut self, now: Time, backlog: Backlog) -> Vec<Sample> {
        self.close_interval(now, backlog);
        self.samples
    }

    fn close_interval(&mut self, end: Time, backlog: Backlog) {
        let (time_s, pit_entries, queued_packets) = (end.secs(), backlog.pit_entries, backlog.queued);
        self.samples.push(Sample {
            time_s,
            pit_entries,
            queued_packets,
            window: backlog.window,
            ..std::mem::take(&mut self.current)
        });
    }

    #[inline]
    pub fn count(&mut self, issued_at: Time, outcome: Outcome, latency: Duration) {
        // By the time of issue. By the time of ending, the first intervals would hold only quick hits.
        let is_recent = issued_at + self.width >= self.next_sample;
        let earlier = if is_recent {
            None
        } else {
            self.samples.get_mut((issued_at.nanos() / self.width.nanos()) as usize)
        };
        let sample = earlier.unwrap_or(&mut self.current);
        sample.requests += 1;
        sample.hits += u64::from(outcome.is_hit());
        if outcome.is_served() {
            sample.served += 1;
            sample.total_latency_s += latency.nanos() as i64 as f64 * 1e-9;
        }
    }

    /// So much payload has reached a user.
    #[inline(always)]
    pub fn deliver(&mut self, bits: u64) {
        self.current.delivered_bits += bits as i64 as f64;
    }

    fn halve(&mut self) {
        let merge = |pair: &[Sample]| Sample {
            requests: pair[0].requests + pair[1].requests,
            hits: pair[0].hits + pair[1].hits,
            served: pair[0].served + pair[1].served,
            total_latency_s: pair[0].total_latency_s + pair[1].total_latency_s,
            delivered_bits: pair[0].delivered_bits + pair[1].delivered_bits,
            ..pair[1]
        };
        self.samples = self.samples.chunks_exact(2).map(merge).collect();
        self.width += self.width;
    }
}
