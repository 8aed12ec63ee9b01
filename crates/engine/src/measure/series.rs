//! Time series in bounded memory: when there are too many intervals, neighbours are merged.

use cachewave_results::Sample;
use cachewave_scenario::CountOr;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use crate::Outcome;
use crate::engine::Engine;

const MOST_SAMPLES: usize = 128;

/// The run so far, in equal intervals.
pub struct Series {
    /// The loop compares each event's time with this, so sampling adds no events.
    pub next_sample: Time,
    width: Duration,
    pub(super) samples: Vec<Sample>,
    current: Sample,
    /// The queues that may hold something, so that a sample need not visit the idle ones.
    queues: Vec<u32>,
    queue_is_watched: Vec<bool>,
}

impl Series {
    pub fn new(world: &World) -> Self {
        let run = &world.scenario.run;
        let warmup = if let CountOr::Amount(time) = run.warmup { time } else { Duration::ZERO };
        let known =
            run.duration.filter(|_| run.requests.is_none()).map(|duration| (warmup + duration).nanos() / 100);
        let width = Duration::from_nanos(known.unwrap_or(1_000_000).max(1));
        Self {
            next_sample: Time::ZERO + width,
            width,
            samples: Vec::new(),
            current: Sample::default(),
            queues: Vec::new(),
            queue_is_watched: vec![false; 2 * world.layout.links.len()],
        }
    }

    #[inline]
    pub fn watch_queue(&mut self, port: u32) {
        if !std::mem::replace(&mut self.queue_is_watched[port as usize], true) {
            self.queues.push(port);
        }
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

    fn halve(&mut self) {
        let merge = |pair: &[Sample]| Sample {
            requests: pair[0].requests + pair[1].requests,
            hits: pair[0].hits + pair[1].hits,
            served: pair[0].served + pair[1].served,
            total_latency_s: pair[0].total_latency_s + pair[1].total_latency_s,
            ..pair[1]
        };
        self.samples = self.samples.chunks_exact(2).map(merge).collect();
        self.width += self.width;
    }
}

impl Engine<'_> {
    /// Closes the intervals that end before the event which is about to be handled.
    #[cold]
    pub(crate) fn sample(&mut self, time_limit: Time) {
        while self.measures.series.next_sample <= self.now() && self.measures.series.next_sample < time_limit
        {
            self.close_interval(self.measures.series.next_sample);
            let series = &mut self.measures.series;
            if series.samples.len() == MOST_SAMPLES {
                series.halve();
            }
            series.next_sample = (series.next_sample + series.width).min(time_limit);
        }
    }

    pub(super) fn close_interval(&mut self, end: Time) {
        let series = &mut self.measures.series;
        let mut sample = std::mem::take(&mut series.current);
        sample.time_s = end.secs();
        sample.pit_entries = self.pits.sweep(end) as u64;
        series.queues.retain(|&port| {
            let length = self.wired.ports[port as usize].queue_length(end);
            sample.queued_packets += length as u64;
            series.queue_is_watched[port as usize] = length > 0;
            length > 0
        });
        sample.queued_packets += self.radio.as_ref().map_or(0, |radio| radio.waiting_offers());
        series.samples.push(sample);
    }
}
