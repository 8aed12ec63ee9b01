//! The shares in which one kind of node should hold the contents, and ways to draw a cache from them.

use cachewave_scheduler::{Stream, mix, unit_interval};
use rand::RngExt;

/// How much of one catalog a cache holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Room {
    Contents(u64),
    /// Of contents that differ in size.
    Bits(u64),
}

/// The share of users that should hold each content. On average they fill a cache.
pub struct Shares {
    /// The catalog they are of.
    pub catalog: u8,
    /// The contents that are held at all, with the sum of the shares so far.
    running: Vec<(u64, f64)>,
    /// The sum of all shares: how many contents a user holds.
    total: f64,
    room: Room,
    /// The size of each of those contents; nothing unless the room is in bits.
    bits: Vec<u64>,
}

impl Shares {
    /// From each content's share.
    pub(crate) fn new(
        catalog: u8,
        shares: impl Iterator<Item = (u64, f64)>,
        room: Room,
        size: impl Fn(&u64) -> u64,
    ) -> Self {
        let mut sum = 0.0;
        let running = shares.filter(|(_, share)| *share > 0.0).map(|(content, share)| {
            sum += share;
            (content, sum)
        });
        let running: Vec<(u64, f64)> = running.collect();
        let (total, bits) = match room {
            Room::Contents(_) => (sum.round(), Vec::new()),
            Room::Bits(_) => (sum, running.iter().map(|(content, _)| size(content)).collect()),
        };
        Self { catalog, running, total, room, bits }
    }

    fn at(&self, point: f64) -> u64 {
        self.running[self.running.partition_point(|&(_, sum)| sum <= point).min(self.running.len() - 1)].0
    }

    /// How many [draws](Self::draw) fill a cache. Where sizes differ, that is twice as many as fit on average.
    pub fn draws(&self) -> u64 {
        match self.room {
            Room::Contents(_) => self.total as u64,
            Room::Bits(_) => (2.0 * self.total).ceil() as u64,
        }
    }

    /// One user's contents. Where all are of one size, each has exactly the chance of its share: they lie at
    /// points one apart from a random start.
    pub fn sample(&self, rng: &mut Stream) -> Vec<u64> {
        if let Room::Bits(_) = self.room {
            return self.lasting_sample(rng.random());
        }
        let start: f64 = rng.random();
        (0..self.draws()).map(|step| self.at(start + step as f64)).collect()
    }

    /// The contents of the user who has this `key`, those that it is surest to keep first. Each has nearly the chance
    /// of its share, and a small change in the shares changes few of them. This is Pareto order sampling.
    pub fn lasting_sample(&self, key: u64) -> Vec<u64> {
        let mut before = 0.0;
        let ranked = self.running.iter().enumerate().map(|(place, &(content, sum))| {
            let (share, draw) = (sum - std::mem::replace(&mut before, sum), unit_interval(mix(key, content)));
            (draw * (1.0 - share).max(0.0) / ((1.0 - draw) * share.max(f64::MIN_POSITIVE)), place)
        });
        let mut ranked: Vec<(f64, usize)> = ranked.collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (Room::Contents(mut left) | Room::Bits(mut left)) = self.room;
        let mut sample = Vec::new();
        for (_, place) in ranked {
            if let Some(rest) = left.checked_sub(self.bits.get(place).copied().unwrap_or(1)) {
                sample.push(self.running[place].0);
                left = rest;
            }
        }
        sample
    }

    /// A content in proportion to its share, among those for which `wanted` holds.
    pub fn draw(&self, rng: &mut Stream, mut wanted: impl FnMut(u64) -> bool) -> Option<u64> {
        // While a cache has room, at least one share in `total` is of contents that it lacks.
        (0..50 * self.draws())
            .map(|_| self.at(rng.random::<f64>() * self.total))
            .find(|&content| wanted(content))
    }
}
