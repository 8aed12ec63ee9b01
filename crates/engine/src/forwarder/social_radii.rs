//! The radius on the social circle that takes in a cache's worth of contents: Property 1 of Giaccone's
//! paper on interest-based caching.

use cachewave_workload::{Catalog, SocialSpace};
use cachewave_world::Unit;
use rustc_hash::FxHashMap;

use super::Tastes;

/// The radii that have been asked for, by `[cache]` table and capacity.
#[derive(Default)]
pub struct SocialRadii(FxHashMap<(u8, u64), f64>);

impl SocialRadii {
    /// The greatest radius within which the contents of all `catalogs` fit into this `capacity`, on average over
    /// their users.
    pub fn of(
        &mut self,
        (table, unit, capacity): (u8, Unit, u64),
        tastes: &Tastes,
        catalogs: &[Catalog],
    ) -> f64 {
        *self.0.entry((table, capacity)).or_insert_with(|| solve(unit, capacity as f64, tastes, catalogs))
    }
}

fn solve(unit: Unit, capacity: f64, tastes: &Tastes, catalogs: &[Catalog]) -> f64 {
    // For each catalog, the weight of a content and everyone who asks from it.
    let of_catalog = |(number, catalog): (usize, &Catalog)| {
        let users = tastes.0.iter().flat_map(|appetite| {
            let demands = appetite.demands.iter().filter(move |demand| usize::from(demand.catalog) == number);
            let spaces = demands.filter_map(|demand| demand.social_space());
            spaces.flat_map(|space| appetite.consumers.iter().map(move |&node| (space, node)))
        });
        let weight = match unit {
            Unit::Contents(weight) => weight as f64,
            Unit::Packets => catalog.mean_segments(),
            Unit::Bits => catalog.mean_bits(),
        };
        (weight, users.collect())
    };
    let asked: Vec<(f64, Vec<(&SocialSpace, u32)>)> = catalogs.iter().enumerate().map(of_catalog).collect();
    let weight_within = |radius: f64| {
        let of_catalog = |(weight, users): &(f64, Vec<(&SocialSpace, u32)>)| {
            let contents: u64 = users.iter().map(|(space, node)| space.count_within(*node, radius)).sum();
            weight * contents as f64 / users.len().max(1) as f64
        };
        asked.iter().map(of_catalog).sum::<f64>()
    };
    // No content is further than 0.5, so the upper end takes in all.
    let (mut low, mut high) = (0.0_f64, 1.0);
    for _ in 0..50 {
        let middle = low.midpoint(high);
        if weight_within(middle) > capacity { high = middle } else { low = middle }
    }
    // The first content that is too many lies at this edge, and stays outside however its distance is rounded.
    low - 1e-13
}
