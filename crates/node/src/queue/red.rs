//! Random early detection: S. Floyd and V. Jacobson, IEEE/ACM Transactions on Networking 1(4), 1993.

use cachewave_params::{Bits, NonNegative, Probability};
use cachewave_scheduler::Duration;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The parameters of RED. The defaults are those of ns-3.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RedParams {
    /// The average queue, in packets, from which some are dropped.
    pub min_threshold: NonNegative,
    /// The average queue from which all are.
    pub max_threshold: NonNegative,
    /// The base chance of a drop just below `max_threshold`.
    pub max_probability: Probability,
    /// The weight of the present length in the average.
    pub weight: Probability,
    /// While the link is idle, the average falls as if packets of this size were finding the queue empty.
    pub mean_size: Bits,
}

impl Default for RedParams {
    fn default() -> Self {
        Self {
            min_threshold: NonNegative(5.0),
            max_threshold: NonNegative(15.0),
            max_probability: Probability(0.02),
            weight: Probability(0.002),
            mean_size: Bits::from_bytes(500),
        }
    }
}

impl RedParams {
    pub(super) fn check(&self) -> Result<(), &'static str> {
        if self.min_threshold >= self.max_threshold {
            Err("`min_threshold` must be below `max_threshold`")
        } else if self.weight.0 == 0.0 || self.mean_size.0 == 0 {
            Err("`weight` and `mean_size` must be above zero")
        } else {
            Ok(())
        }
    }
}

/// Decides which of the packets that come to one queue are dropped.
#[derive(Clone, Copy, Debug)]
pub struct Red {
    params: RedParams,
    /// How many packets of the mean size the link sends in a second.
    packets_per_second: f64,
    average: f64,
    /// The arrivals since the last drop, or -1 while the average is low.
    count: f64,
}

impl Red {
    /// For a link of so many `bits_per_second`.
    pub fn new(params: RedParams, bits_per_second: f64) -> Self {
        let packets_per_second = (bits_per_second / params.mean_size.0 as f64).min(f64::MAX);
        Self { params, packets_per_second, average: 0.0, count: -1.0 }
    }

    /// A packet arrives while the link is sending and so many others are `waiting`.
    pub fn see_queue(&mut self, waiting: usize) {
        self.average += self.params.weight.0 * (waiting as f64 - self.average);
    }

    /// A packet arrives after the link has been `idle` for so long, and unseen.
    pub fn see_idle(&mut self, idle: Duration) {
        self.average *= (1.0 - self.params.weight.0).powf(idle.secs() * self.packets_per_second);
    }

    /// Whether that packet is dropped. `coin` draws from 0 up to 1.
    pub fn drops(&mut self, coin: impl FnOnce() -> f64) -> bool {
        let (min, max) = (self.params.min_threshold.0, self.params.max_threshold.0);
        if self.average < min {
            self.count = -1.0;
            return false;
        }
        self.count += 1.0;
        let base = self.params.max_probability.0 * (self.average - min) / (max - min);
        // The chance is base / (1 - count × base), which spaces the drops evenly.
        let is_dropped = self.average >= max || coin() * (1.0 - self.count * base) < base;
        if is_dropped {
            self.count = 0.0;
        }
        is_dropped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A link of 1,000 mean packets a second, whose average halves its distance to the queue at each arrival.
    fn red() -> Red {
        Red::new(
            RedParams { weight: Probability(0.5), max_probability: Probability(0.2), ..RedParams::default() },
            4e6,
        )
    }

    #[test]
    fn the_average_follows_the_queue_and_fades_while_the_link_is_idle() {
        let mut red = red();
        let mut drops = |waiting| {
            red.see_queue(waiting);
            (red.drops(|| 0.999), red.average)
        };
        assert_eq!([8, 20, 20].map(&mut drops), [(false, 4.0), (false, 12.0), (true, 16.0)]);
        red.see_idle(Duration::from_millis(3));
        assert_eq!((red.drops(|| 0.0), red.average), (false, 2.0));
    }

    /// At an average of 10 the base chance is 0.1. The n-th arrival after a drop is dropped with 0.1 / (1 - 0.1 n),
    /// which passes 0.3 at n = 7 and is 1 at n = 9.
    #[test]
    fn the_chance_grows_with_the_arrivals_since_the_last_drop() {
        for (coin, gap) in [(0.11, 1), (0.3, 7), (0.999, 9)] {
            let mut red = Red { average: 10.0, count: 0.0, ..red() };
            let dropped: Vec<u32> = (1..=2 * gap).filter(|_| red.drops(|| coin)).collect();
            assert_eq!(dropped, [gap, 2 * gap]);
        }
    }
}
