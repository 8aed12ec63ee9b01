//! The optimal shares of contents, for prefilling and for selective pushing.

use std::sync::Arc;

use cachewave_analysis::allocation;
use cachewave_params::NonNegative;
use cachewave_scenario::Patience;
use cachewave_scheduler::Stream;
use rand::RngExt;
use rustc_hash::FxHashMap;

use crate::World;

pub(crate) const MOST_CONTENTS: u64 = 10_000_000;

/// The share of users that should hold each content. The shares add up to the capacity.
pub struct Shares {
    /// The catalog they are of.
    pub catalog: u8,
    /// The contents that are held at all, with the sum of the shares so far.
    running: Vec<(u64, f64)>,
    capacity: u64,
}

impl Shares {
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

    /// A content in proportion to its share, among those for which `wanted` holds.
    pub fn draw(&self, rng: &mut Stream, mut wanted: impl FnMut(u64) -> bool) -> Option<u64> {
        // While a cache has room, at least one share in `capacity` is of contents that it lacks.
        let mut draws = (0..50 * self.capacity)
            .map(|_| self.running[self.at(rng.random::<f64>() * self.capacity as f64)].0);
        draws.find(|&content| wanted(content))
    }
}

/// Works out the shares, once for all nodes that are alike.
pub(crate) struct Allocator<'a> {
    pub world: &'a World,
    pub contact_rates: &'a [f64],
    pub known: FxHashMap<(u8, u64, u64), Arc<Shares>>,
}

impl Allocator<'_> {
    pub fn shares(&mut self, node: u32, encounters: Option<NonNegative>) -> Result<Arc<Shares>, String> {
        let number = self.world.group_of[node as usize];
        let group = &self.world.groups[usize::from(number)];
        let encounters = match (encounters, self.contact_rates.get(node as usize), group.given.patience) {
            (Some(encounters), ..) => encounters.0,
            (None, Some(rate), Some(Patience::Fixed(patience))) => rate * patience.secs(),
            _ => {
                return Err("the optimal shares depend on the encounters within a request's patience, which are known \
                            only for Poisson contacts and a fixed patience; give `encounters`"
                    .into());
            }
        };
        let [demand] = group.generator.demands() else {
            return Err("the optimal shares are for one catalog".into());
        };
        if demand.social_space().is_some() || demand.ranked(0, 0).is_none() {
            return Err("the optimal shares need one popularity for all users and all times".into());
        }
        if demand.contents() > MOST_CONTENTS {
            return Err(format!("the optimal shares have a limit of {MOST_CONTENTS} contents"));
        }
        let capacity = (self.world.caches.capacity_in_contents(node) as u64).min(demand.contents());
        let solve = || {
            let popularity: Vec<f64> =
                (0..demand.contents()).map(|content| demand.weight(0, content)).collect();
            let mut sum = 0.0;
            let held = (0..)
                .zip(allocation::optimal(&popularity, capacity as f64, encounters))
                .filter(|(_, share)| *share > 0.0);
            let running = held.map(|(content, share)| {
                sum += share;
                (content, sum)
            });
            Arc::new(Shares { catalog: demand.catalog, running: running.collect(), capacity })
        };
        Ok(Arc::clone(self.known.entry((number, capacity, encounters.to_bits())).or_insert_with(solve)))
    }
}
