//! The radius on the social circle that takes in a cache's worth of contents: Property 1 of Giaccone's
//! paper on interest-based caching.

use rustc_hash::FxHashMap;

use super::Tastes;

/// The radii that have been asked for, by catalog and by the bits of the capacity.
#[derive(Default)]
pub struct SocialRadii(FxHashMap<(u8, u64), f64>);

impl SocialRadii {
    /// The least radius within which the users of `catalog` have `capacity` of its contents on average.
    pub fn of(&mut self, tastes: &Tastes, catalog: u8, capacity: f64) -> f64 {
        *self.0.entry((catalog, capacity.to_bits())).or_insert_with(|| solve(tastes, catalog, capacity))
    }
}

fn solve(tastes: &Tastes, catalog: u8, capacity: f64) -> f64 {
    let users = || {
        tastes.0.iter().flat_map(move |appetite| {
            let demands = appetite.demands.iter().filter(move |demand| demand.catalog == catalog);
            let spaces = demands.filter_map(|demand| demand.social_space());
            spaces.flat_map(|space| appetite.consumers.iter().map(move |&node| (space, node)))
        })
    };
    let wanted = capacity * users().count() as f64;
    // No content is further than 0.5, so the upper end takes in all.
    let (mut low, mut high) = (0.0_f64, 1.0);
    for _ in 0..50 {
        let middle = low.midpoint(high);
        let within: u64 = users().map(|(space, node)| space.count_within(node, middle)).sum();
        if within as f64 >= wanted { high = middle } else { low = middle }
    }
    // A content at the very edge is inside, however its distance is rounded.
    high + 1e-13
}
