//! The shares in which one kind of node should hold the contents, and ways to draw a cache from them.

use cachewave_scheduler::{Stream, mix, unit_interval};
use rand::RngExt;

/// The share of users that should hold each content. The shares add up to the capacity.
pub struct Shares {
    /// The catalog they are of.
    pub catalog: u8,
    /// The contents that are held at all, with the sum of the shares so far.
    running: Vec<(u64, f64)>,
    capacity: u64,
}

impl Shares {
    /// From each content's share. They add up to `capacity`.
    pub(crate) fn new(catalog: u8, shares: impl Iterator<Item = (u64, f64)>, capacity: u64) -> Self {
        let mut sum = 0.0;
        let running = shares.filter(|(_, share)| *share > 0.0).map(|(content, share)| {
            sum += share;
            (content, sum)
        });
        Self { catalog, running: running.collect(), capacity }
    }

    fn at(&self, point: f64) -> usize {
        self.running.partition_point(|&(_, sum)| sum <= point).min(self.running.len() - 1)
    }

    /// How many contents a user holds.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// One user's contents, each with the chance of its share: points one apart from a random start.
    pub fn systematic_sample(&self, rng: &mut Stream) -> Vec<u64> {
        let start: f64 = rng.random();
        (0..self.capacity).map(|step| self.running[self.at(start + step as f64)].0).collect()
    }

    /// The contents of the user who has this `key`, those that it is surest to keep first. Each has nearly the chance
    /// of its share, and a small change in the shares changes few of them. This is Pareto order sampling.
    pub fn lasting_sample(&self, key: u64) -> Vec<u64> {
        let mut before = 0.0;
        let ranked = self.running.iter().map(|&(content, sum)| {
            let (share, draw) = (sum - std::mem::replace(&mut before, sum), unit_interval(mix(key, content)));
            (draw * (1.0 - share).max(0.0) / ((1.0 - draw) * share.max(f64::MIN_POSITIVE)), content)
        });
        let mut ranked: Vec<(f64, u64)> = ranked.collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        ranked.into_iter().take(self.capacity as usize).map(|(_, content)| content).collect()
    }

    /// A content in proportion to its share, among those for which `wanted` holds.
    pub fn draw(&self, rng: &mut Stream, mut wanted: impl FnMut(u64) -> bool) -> Option<u64> {
        // While a cache has room, at least one share in `capacity` is of contents that it lacks.
        let mut draws = (0..50 * self.capacity)
            .map(|_| self.running[self.at(rng.random::<f64>() * self.capacity as f64)].0);
        draws.find(|&content| wanted(content))
    }
}
