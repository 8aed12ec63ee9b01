//! One trace through single caches, with no network.

mod distances;
mod future;
mod replay;

use std::sync::Arc;

use cachewave_cache::{CacheInfo, Eviction, Name};
use cachewave_formats::requests::Trace;
use cachewave_params::{Bits, Duration, Factory};
use cachewave_runner::{Error, Parts};
use cachewave_scenario::{Capacity, Defaults};
use cachewave_workload::{Catalog, Pieces};
use cachewave_world::{Means, Unit, sizes_of};

use distances::Distances;

/// How many capacities are picked where none is given.
const PICKED: u64 = 20;
/// The smallest of them, as a share of all contents.
const SMALLEST_SHARE: f64 = 1e-3;
/// From so many capacities on, one pass by stack distances is quicker than an LRU cache for each.
const WORTH_DISTANCES: usize = 6;

/// An eviction policy, as it was given.
pub struct Policy {
    pub label: String,
    pub build: Factory<CacheInfo, Box<dyn Eviction>>,
    /// Whether it is plain LRU, in which a larger cache always holds what a smaller one does.
    pub is_lru: bool,
}

/// What one cache missed.
#[derive(Clone, Copy, Default)]
pub struct Misses {
    pub requests: u64,
    pub bits: u128,
}

/// What caches of one policy missed.
pub struct Curve {
    /// At each capacity that was asked for.
    pub misses: Vec<Misses>,
    /// If they are known, at every number of contents that misses less than one content fewer does.
    pub steps: Vec<(u64, Misses)>,
    /// The capacities at which the policy refuses a content of the mean size.
    pub too_small: Vec<Capacity>,
}

/// A trace, as the catalog that a scenario makes of it.
pub struct Requests {
    pub trace: Arc<Trace>,
    catalog: Catalog,
    means: Means,
}

impl Requests {
    pub fn new(trace: Trace) -> Self {
        let catalog = Catalog {
            prefix: String::new(),
            contents: trace.counts.len() as u64,
            pieces: Pieces::Whole(sizes_of(Some(&trace), Defaults::default())),
            freshness: Duration::FOREVER,
            local_latency: Duration::ZERO,
        };
        Self { means: Means::of(std::slice::from_ref(&catalog)), trace: Arc::new(trace), catalog }
    }

    #[inline(always)]
    fn bits(&self, content: u32) -> u64 {
        self.catalog.bits(Name::new(0, content.into(), 0))
    }

    /// What a cache misses that holds nothing.
    pub fn all(&self) -> Misses {
        let bits = (0..)
            .zip(&self.trace.counts)
            .map(|(content, &count)| u128::from(self.bits(content)) * u128::from(count));
        Misses { requests: self.trace.requests, bits: bits.sum() }
    }

    pub fn mean_bytes(&self) -> f64 {
        self.means.bits / 8.0
    }

    pub fn has_equal_sizes(&self) -> bool {
        self.means.are_alike
    }

    /// `capacity` in bytes if it comes to a size, or else in contents. An unlimited cache holds them all.
    pub fn amount(&self, capacity: Capacity) -> (f64, Unit) {
        match Unit::of(capacity, self.means) {
            (Unit::Bits, bits) => (bits as f64 / 8.0, Unit::Bits),
            (unit, count) => (unit.in_contents(count, self.means), unit),
        }
    }

    /// Capacities in equal ratios up to that of all contents: counts if these have one size, and otherwise sizes.
    pub fn pick_capacities(&self) -> Vec<Capacity> {
        let Means { all_contents, all_bits, are_alike, .. } = self.means;
        let (all, one) =
            if are_alike { (all_contents, 1.0) } else { (all_bits / 8.0, all_bits / 8.0 / all_contents) };
        let first = (all * SMALLEST_SHARE).max(one);
        let mut amounts: Vec<u64> = Vec::new();
        for step in 0..PICKED {
            let amount = (first * (all / first).powf(step as f64 / (PICKED - 1) as f64)).round() as u64;
            amounts.push(amount.max(amounts.last().map_or(0, |last| last + 1)));
        }
        let capacity = |amount| {
            if are_alike { Capacity::Contents(amount) } else { Capacity::Size(Bits::from_bytes(amount)) }
        };
        amounts.into_iter().filter(|&amount| amount as f64 <= all.ceil()).map(capacity).collect()
    }

    /// The curve of each policy, on so many `threads`.
    pub fn curves(
        &self,
        (policies, capacities): (&[Policy], &[Capacity]),
        seed: u64,
        threads: usize,
        parts: &Parts,
    ) -> Result<Vec<Curve>, Error> {
        let sizes: Vec<(Unit, u64)> =
            capacities.iter().map(|&capacity| Unit::of(capacity, self.means)).collect();
        let are_counts = sizes.iter().all(|&(unit, _)| unit != Unit::Bits);
        let by_distances = |policy: &Policy| policy.is_lru && are_counts && sizes.len() >= WORTH_DISTANCES;
        let replayed = policies.iter().filter(|policy| !by_distances(policy));
        let cases: Vec<_> = replayed
            .flat_map(|policy| {
                sizes.iter().map(move |&(unit, capacity)| replay::Case { policy, unit, capacity })
            })
            .collect();
        let outcomes = replay::all(self, &cases, seed, threads, parts)?;
        let distances = policies.iter().any(by_distances).then(|| Distances::of(self, parts)).transpose()?;
        let mut outcomes = outcomes.chunks(sizes.len());
        let curve = |policy: &Policy| match distances.as_ref().filter(|_| by_distances(policy)) {
            Some(distances) => Curve {
                misses: sizes.iter().map(|&(_, contents)| distances.misses(contents)).collect(),
                steps: distances.steps(),
                too_small: Vec::new(),
            },
            None => {
                let outcomes = outcomes.next().unwrap_or_default();
                let refusing =
                    capacities.iter().zip(outcomes).filter(|(_, outcome)| outcome.refuses_usual_items);
                Curve {
                    misses: outcomes.iter().map(|outcome| outcome.misses).collect(),
                    steps: Vec::new(),
                    too_small: refusing.map(|(&capacity, _)| capacity).collect(),
                }
            }
        };
        Ok(policies.iter().map(curve).collect())
    }
}
