//! Contents that appear and fade.

use std::collections::VecDeque;

use cachewave_scheduler::{Stream, Time};
use rand::RngExt;
use rand_distr::Exp1;

/// A content is forgotten after this many lifetimes, when under 0.005% of its requests are left.
pub const LIFETIMES_KEPT: f64 = 10.0;

/// All contents fade at the same rate, so their ratios never change and a running sum serves.
#[derive(Clone)]
pub struct ShotNoise {
    contents: u64,
    lifetime_s: f64,
    /// Births in a lifetime. Times below are in lifetimes too.
    births: f64,
    shape: f64,
    rng: Stream,
    next_birth: f64,
    /// Weights are as they would be at this time.
    epoch: f64,
    /// The live contents, oldest first.
    live: VecDeque<Shot>,
    forgotten: u64,
}

#[derive(Clone, Copy)]
struct Shot {
    born: f64,
    weight: f64,
    /// The weights up to and including this one.
    sum: f64,
}

impl ShotNoise {
    /// Starts in the steady state, with contents born before the run.
    pub fn new(contents: u64, lifetime_s: f64, births: f64, shape: f64, rng: Stream) -> Self {
        let (next_birth, epoch, live) = (-LIFETIMES_KEPT, 0.0, VecDeque::new());
        let mut model =
            Self { contents, lifetime_s, births, shape, rng, next_birth, epoch, live, forgotten: 0 };
        model.advance(0.0);
        model
    }

    fn advance(&mut self, now: f64) {
        // Whatever would have been born and forgotten since the last request is skipped.
        self.next_birth = self.next_birth.max(now - LIFETIMES_KEPT);
        if now - self.epoch > 1.0 {
            let (fading, mut sum) = ((self.epoch - now).exp(), 0.0);
            for shot in &mut self.live {
                shot.weight *= fading;
                sum += shot.weight;
                shot.sum = sum;
            }
            self.epoch = now;
        }
        while self.next_birth <= now {
            let weight = (self.rng.sample::<f64, _>(Exp1) / self.shape + self.next_birth - self.epoch).exp();
            let sum = self.live.back().map_or(0.0, |shot| shot.sum) + weight;
            self.live.push_back(Shot { born: self.next_birth, weight, sum });
            self.next_birth += self.rng.sample::<f64, _>(Exp1) / self.births;
        }
        while self.live.len() > 1 && self.live[0].born < now - LIFETIMES_KEPT {
            self.live.pop_front();
            self.forgotten += 1;
        }
    }

    /// Draws a content in proportion to its popularity at `now`. Names are used again in turn.
    pub fn draw(&mut self, now: Time, rng: &mut Stream) -> u64 {
        self.advance(now.secs() / self.lifetime_s);
        let (low, high) = (self.live[0].sum - self.live[0].weight, self.live[self.live.len() - 1].sum);
        let point = low + (high - low) * rng.random::<f64>();
        let index = self.live.partition_point(|shot| shot.sum <= point).min(self.live.len() - 1);
        (self.forgotten + index as u64) % self.contents
    }

    /// The popularity of `content` relative to the others, as of the last draw.
    pub fn weight(&self, content: u64) -> f64 {
        let index = (content + self.contents - self.forgotten % self.contents) % self.contents;
        self.live.get(index as usize).map_or(0.0, |shot| shot.weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cachewave_scheduler::Streams;

    #[test]
    fn the_mean_age_of_a_requested_content_is_one_lifetime() {
        let streams = Streams::new(1, 0);
        let mut model = ShotNoise::new(1 << 30, 10.0, 200.0, 3.0, streams.stream("births"));
        let mut rng = streams.stream("requests");
        let ages = (0..100_000).map(|i| {
            let now = Time::from_secs(f64::from(i) * 0.1);
            let content = model.draw(now, &mut rng);
            now.secs() - 10.0 * model.live[(content - model.forgotten) as usize].born
        });
        assert!((ages.sum::<f64>() / 100_000.0 - 10.0).abs() < 0.2);
    }
}
