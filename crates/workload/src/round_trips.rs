//! A user's estimate of how long to wait for Data, by the rule of ndnSIM's consumers.

use cachewave_scheduler::Duration;

const SHORTEST_S: f64 = 0.2;
const LONGEST_S: f64 = 200.0;
const MOST_DOUBLED: f64 = 64.0;

/// The smoothed round trip and its mean deviation.
#[derive(Clone, Copy, Debug)]
pub struct RoundTrips {
    /// `None` until the first sample.
    smoothed_s: Option<f64>,
    deviation_s: f64,
    multiplier: f64,
    /// What follows from those three.
    timeout: Duration,
}

impl Default for RoundTrips {
    fn default() -> Self {
        Self::new(None, 0.0, 1.0)
    }
}

impl RoundTrips {
    #[inline]
    fn new(smoothed_s: Option<f64>, deviation_s: f64, multiplier: f64) -> Self {
        let expected = smoothed_s.unwrap_or(1.0) + 4.0 * deviation_s;
        let timeout = Duration::from_secs((multiplier * expected.max(SHORTEST_S)).min(LONGEST_S));
        Self { smoothed_s, deviation_s, multiplier, timeout }
    }

    /// How long an Interest may go unanswered.
    #[inline]
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Data has come for an Interest that was sent only once.
    #[inline]
    pub fn sample(&mut self, round_trip: Duration) {
        let sample = round_trip.secs();
        let (smoothed, deviation) = match self.smoothed_s {
            None => (sample, sample / 2.0),
            Some(before) => (
                before + (sample - before) / 8.0,
                self.deviation_s + ((sample - before).abs() - self.deviation_s) / 4.0,
            ),
        };
        *self = Self::new(Some(smoothed), deviation, 1.0);
    }

    /// An Interest has timed out.
    pub fn back_off(&mut self) {
        *self = Self::new(self.smoothed_s, self.deviation_s, (2.0 * self.multiplier).min(MOST_DOUBLED));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_out_follows_samples_and_doubles_within_its_bounds() {
        let (ms, mut estimate) = (Duration::from_millis, RoundTrips::default());
        assert_eq!(estimate.timeout(), ms(1000));
        (0..9).for_each(|_| estimate.back_off());
        assert_eq!(estimate.timeout(), ms(64_000));
        estimate.sample(ms(400));
        assert_eq!(estimate.timeout(), ms(400 + 4 * 200));
        estimate.sample(ms(8400));
        assert_eq!(estimate.timeout(), ms(1400 + 4 * 2150));
        (0..5).for_each(|_| estimate.back_off());
        assert_eq!(estimate.timeout(), ms(200_000));
        (0..200).for_each(|_| estimate.sample(ms(10)));
        estimate.back_off();
        assert_eq!(estimate.timeout(), ms(400));
    }
}
