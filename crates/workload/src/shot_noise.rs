//! Contents that appear and fade.

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_scheduler::{Stream, Time, mix};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

/// A content is forgotten after this many lifetimes, when under 0.005% of its requests are left.
pub const LIFETIMES_KEPT: f64 = 10.0;

/// Time is cut into blocks with this many births on average. Each block has its own seed and its own
/// content numbers, so a long pause between requests can be skipped and still every user sees the same births.
const BLOCK_BIRTHS: f64 = 4096.0;
/// Eight standard deviations more.
const BLOCK_NUMBERS: u64 = 4608;

/// The births of contents, in order. Times are in lifetimes.
#[derive(Clone)]
struct Births {
    /// In a lifetime.
    rate: f64,
    key: u64,
    block: u64,
    rng: Stream,
    /// The next birth, and its place in its block.
    time: f64,
    place: u64,
}

impl Births {
    /// The first comes as early as any that matters at time 0, so that there is always a content.
    fn new(rate: f64, key: u64) -> Self {
        Self { rate, key, block: 0, rng: Stream::seed_from_u64(mix(key, 0)), time: -LIFETIMES_KEPT, place: 0 }
    }

    fn block_at(&self, time: f64) -> u64 {
        ((time + LIFETIMES_KEPT) * self.rate / BLOCK_BIRTHS) as u64
    }

    fn begin_block(&mut self, block: u64) {
        (self.block, self.place, self.rng) = (block, 0, Stream::seed_from_u64(mix(self.key, block)));
        self.time =
            (block as f64 * BLOCK_BIRTHS + self.rng.sample::<f64, _>(Exp1)) / self.rate - LIFETIMES_KEPT;
    }

    fn step(&mut self) {
        self.time += self.rng.sample::<f64, _>(Exp1) / self.rate;
        self.place += 1;
        if self.place == BLOCK_NUMBERS || self.block_at(self.time) > self.block {
            self.begin_block(self.block + 1);
        }
    }

    fn number(&self) -> u64 {
        self.block.wrapping_mul(BLOCK_NUMBERS).wrapping_add(self.place)
    }
}

/// All contents fade at the same rate, so their ratios never change and a running sum serves.
#[derive(Clone)]
pub struct ShotNoise {
    /// The number of the first content to be born.
    first: u64,
    lifetime_s: f64,
    shape: f64,
    births: Births,
    /// Weights are as they would be at this time.
    epoch: f64,
    /// The live contents, oldest first.
    live: VecDeque<Shot>,
}

#[derive(Clone, Copy)]
struct Shot {
    content: u64,
    born: f64,
    weight: f64,
    /// The weights up to and including this one.
    sum: f64,
}

impl ShotNoise {
    /// Starts in the steady state, with contents born before the run, so many `births` a lifetime. Each
    /// has a number of its own, after those of the catalog's lasting `contents`.
    pub fn new(contents: u64, lifetime_s: f64, births: f64, shape: f64, key: u64) -> Self {
        let (births, live) = (Births::new(births, key), VecDeque::new());
        let mut model = Self { first: contents, lifetime_s, shape, births, epoch: 0.0, live };
        model.advance(Time::ZERO);
        model
    }

    /// Brings the births up to `now`.
    pub fn advance(&mut self, now: Time) {
        let now = now.secs() / self.lifetime_s;
        // One block earlier than needed, which holds the latest content where births are rare.
        let oldest_block = self.births.block_at(now - LIFETIMES_KEPT).saturating_sub(1);
        if oldest_block > self.births.block {
            self.births.begin_block(oldest_block);
        }
        if now - self.epoch > 1.0 {
            let (fading, mut sum) = ((self.epoch - now).exp(), 0.0);
            for shot in &mut self.live {
                shot.weight *= fading;
                sum += shot.weight;
                shot.sum = sum;
            }
            self.epoch = now;
        }
        while self.births.time <= now {
            let (born, content) =
                (self.births.time, self.births.number().wrapping_add(self.first) % Name::MAX_CONTENTS);
            let weight = (self.births.rng.sample::<f64, _>(Exp1) / self.shape + born - self.epoch).exp();
            let sum = self.live.back().map_or(0.0, |shot| shot.sum) + weight;
            self.live.push_back(Shot { content, born, weight, sum });
            self.births.step();
        }
        while self.live.len() > 1 && self.live[0].born < now - LIFETIMES_KEPT {
            self.live.pop_front();
        }
    }

    /// Draws a content in proportion to its popularity at `now`.
    pub fn draw(&mut self, now: Time, rng: &mut Stream) -> u64 {
        self.advance(now);
        let point = self.live[self.live.len() - 1].sum - self.total_weight() * rng.random::<f64>();
        self.live[self.live.partition_point(|shot| shot.sum <= point).min(self.live.len() - 1)].content
    }

    /// How many contents are live.
    pub fn live(&self) -> u64 {
        self.live.len() as u64
    }

    /// The live content at `index`, from the oldest.
    pub fn content_at(&self, index: u64) -> u64 {
        self.live[index as usize].content
    }

    /// The popularity of `content` relative to the others.
    pub fn weight(&self, content: u64) -> f64 {
        let after_oldest =
            |content: u64| (content + Name::MAX_CONTENTS - self.live[0].content) % Name::MAX_CONTENTS;
        let found = self.live.binary_search_by_key(&after_oldest(content), |shot| after_oldest(shot.content));
        found.map_or(0.0, |index| self.live[index].weight)
    }

    pub fn total_weight(&self) -> f64 {
        self.live[self.live.len() - 1].sum - (self.live[0].sum - self.live[0].weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cachewave_scheduler::Streams;

    #[test]
    fn the_mean_age_of_a_requested_content_is_one_lifetime() {
        let streams = Streams::new(1, 0);
        let mut model = ShotNoise::new(1 << 30, 10.0, 200.0, 3.0, streams.key("births"));
        let mut rng = streams.stream("requests");
        let ages = (0..100_000).map(|i| {
            let now = Time::from_secs(f64::from(i) * 0.1);
            let content = model.draw(now, &mut rng);
            now.secs() - 10.0 * model.live[model.live.partition_point(|shot| shot.content < content)].born
        });
        assert!((ages.sum::<f64>() / 100_000.0 - 10.0).abs() < 0.2);
    }

    #[test]
    fn the_births_are_the_same_however_rarely_one_looks() {
        let [mut often, mut once] = [(); 2].map(|()| ShotNoise::new(10, 1.0, 100.0, 2.0, 7));
        (0..=500).for_each(|second| often.advance(Time::from_secs(second.into())));
        once.advance(Time::from_secs(500.0));
        let live =
            |model: &ShotNoise| model.live.iter().map(|shot| (shot.content, shot.born)).collect::<Vec<_>>();
        assert_eq!(live(&often), live(&once));
        assert!(once.content_at(0) > 48_000, "no number is used again");
    }
}
