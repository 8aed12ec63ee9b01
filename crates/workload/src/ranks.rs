//! Drawing a rank in constant time and small memory, however many there are.

use std::sync::Arc;

use cachewave_scheduler::Stream;
use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;

/// Weights that never rise with the rank.
#[derive(Clone)]
pub enum Curve {
    /// (k + shift)^-alpha × exp(-k / cutoff) for k from 1.
    Zipf { alpha: f64, shift: f64, cutoff: f64 },
    /// Observed counts, highest first.
    Counts(Arc<[u64]>),
}

impl Curve {
    pub fn zipf(alpha: f64) -> Self {
        Self::Zipf { alpha, shift: 0.0, cutoff: f64::INFINITY }
    }

    /// The weight of `rank`, counted from 0. Zipf is scaled so that the first has weight 1.
    pub fn weight(&self, rank: u64) -> f64 {
        match self {
            Self::Zipf { alpha, shift, cutoff } => {
                (1.0 + rank as f64 / (1.0 + shift)).powf(-alpha) * (-(rank as f64) / cutoff).exp()
            }
            Self::Counts(counts) => counts[rank as usize] as f64,
        }
    }
}

/// The first ranks have a bucket each.
const SINGLES: u64 = 1 << 14;

/// Later ranks share buckets that widen by 1/64. A draw picks a bucket by the weight of its first
/// rank, then a rank in it, and keeps that in proportion to its own weight. This is exact.
#[derive(Clone)]
pub struct Ranks {
    curve: Curve,
    buckets: WeightedAliasIndex<f64>,
    singles: Vec<f64>,
    wide: Vec<Bucket>,
    total_weight: f64,
}

#[derive(Clone)]
struct Bucket {
    first: u64,
    width: u64,
    highest: f64,
    lowest: f64,
}

impl Ranks {
    /// `count` is at least 1.
    pub fn new(curve: Curve, count: u64) -> Self {
        let singles: Vec<f64> = (0..count.min(SINGLES)).map(|rank| curve.weight(rank)).collect();
        let mut wide = Vec::new();
        let mut first = SINGLES;
        while first < count {
            let width = (first / 64).min(count - first);
            wide.push(Bucket {
                first,
                width,
                highest: curve.weight(first),
                lowest: curve.weight(first + width - 1),
            });
            first += width;
        }
        let masses =
            singles.iter().copied().chain(wide.iter().map(|bucket| bucket.highest * bucket.width as f64));
        let buckets =
            WeightedAliasIndex::new(masses.collect()).expect("the first rank has a positive weight");
        let wide_weight = |bucket: &Bucket| (bucket.highest + bucket.lowest) / 2.0 * bucket.width as f64;
        let total_weight = singles.iter().copied().chain(wide.iter().map(wide_weight)).sum();
        Self { curve, buckets, singles, wide, total_weight }
    }

    /// The sum of all weights, with those of a wide bucket taken as a straight line.
    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    pub fn weight(&self, rank: u64) -> f64 {
        self.singles.get(rank as usize).copied().unwrap_or_else(|| self.curve.weight(rank))
    }

    #[inline]
    pub fn draw(&self, rng: &mut Stream) -> u64 {
        loop {
            let index = rng.sample(&self.buckets);
            let Some(wide) = index.checked_sub(self.singles.len()) else { return index as u64 };
            let bucket = &self.wide[wide];
            let rank = bucket.first + rng.random_range(0..bucket.width);
            let bar = rng.random::<f64>() * bucket.highest;
            if bar < bucket.lowest || bar < self.curve.weight(rank) {
                return rank;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cachewave_scheduler::Streams;

    fn share_below(ranks: &Ranks, bound: u64) -> f64 {
        let mut rng = Streams::new(1, 0).stream("test");
        (0..400_000).filter(|_| ranks.draw(&mut rng) < bound).count() as f64 / 400_000.0
    }

    #[test]
    fn draws_follow_the_stated_weights() {
        for (alpha, shift, cutoff) in [(0.0, 0.0, f64::INFINITY), (0.8, 5.0, f64::INFINITY), (0.5, 0.0, 3e4)]
        {
            let ranks = Ranks::new(Curve::Zipf { alpha, shift, cutoff }, 200_000);
            let sum = |n: u64| {
                (1..=n).map(|k| (k as f64 + shift).powf(-alpha) * (-(k as f64) / cutoff).exp()).sum::<f64>()
            };
            for bound in [1, 100, 16_384, 50_001] {
                let expected = sum(bound) / sum(200_000);
                let four_sigma = 4.0 * (expected * (1.0 - expected) / 400_000.0).sqrt();
                assert!((share_below(&ranks, bound) - expected).abs() < four_sigma, "{alpha} {bound}");
            }
        }
    }

    #[test]
    fn a_billion_ranks_need_a_small_table() {
        let ranks = Ranks::new(Curve::zipf(1.0), 1_000_000_000);
        assert!(ranks.wide.len() < 1000);
        let harmonic = |n: f64| n.ln() + 0.577_215_665;
        assert!((share_below(&ranks, 1_000_000) - harmonic(1e6) / harmonic(1e9)).abs() < 0.003);
    }
}
