//! A program's random numbers.

use cachewave_scheduler::{Duration, Stream, mix};
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::Exp1;

/// A stream that depends only on the run's seed, the program's name and the node.
pub struct Random(Stream);

impl Random {
    #[doc(hidden)]
    pub fn new(stream: Stream) -> Self {
        Self(stream)
    }

    /// A stream for a strategy: one for each `node`, from [its seed](cachewave_node::strategy::StrategyInfo::seed).
    pub fn for_node(seed: u64, node: u32) -> Self {
        Self(Stream::seed_from_u64(mix(seed, node.into())))
    }

    /// A number from 0 up to, but not including, 1.
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    /// A whole number from 0 up to, but not including, `count`, which must not be 0.
    pub fn below(&mut self, count: u64) -> u64 {
        self.0.random_range(0..count)
    }

    /// One of `items`, if there are any.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.below(items.len() as u64) as usize])
    }

    /// The time to the next event of a Poisson process with so many a second. At 0 it is longer than any run.
    pub fn poisson_gap(&mut self, per_second: f64) -> Duration {
        Duration::from_secs(self.0.sample::<f64, _>(Exp1) / per_second)
    }

    /// 64 random bits, for example to seed a generator from another crate.
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }
}
