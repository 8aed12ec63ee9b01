//! The social circle, on which contents and users have places.

use cachewave_scheduler::{Streams, mix, unit_interval};
use rand::RngExt;

use crate::SocialUsers;

/// Contents and users on a circle of length 1. Contents are numbered in their order round it.
pub struct SocialSpace {
    contents: Vec<f64>,
    users: SocialUsers,
    /// What the users' places, and the clusters', are drawn from.
    keys: (u64, u64),
}

impl SocialSpace {
    /// The most contents that get a place.
    pub const MAX_CONTENTS: u64 = 50_000_000;

    /// Places the contents of catalog number `catalog`.
    pub fn new(contents: u64, users: SocialUsers, catalog: u8, streams: &Streams) -> Self {
        let mut rng = streams.indexed("social contents", catalog.into());
        let mut contents: Vec<f64> = (0..contents).map(|_| rng.random()).collect();
        contents.sort_unstable_by(f64::total_cmp);
        Self { contents, users, keys: (streams.key("social users"), streams.key("social clusters")) }
    }

    fn place(&self, node: u32) -> f64 {
        let own = mix(self.keys.0, node.into());
        match self.users {
            SocialUsers::Uniform => unit_interval(own),
            SocialUsers::Same => 0.0,
            SocialUsers::Clusters { count, spread } => {
                let start = unit_interval(mix(self.keys.1, mix(own, 0) % count));
                (start + spread * unit_interval(own)).fract()
            }
        }
    }

    /// The distance round the circle from the user of `node` to `content`.
    pub fn distance(&self, node: u32, content: u64) -> f64 {
        let apart = (self.place(node) - self.contents[content as usize]).abs();
        apart.min(1.0 - apart)
    }

    /// The content that the user of `node` ranks at `rank`, from 0.
    pub fn ranked(&self, node: u32, rank: u64) -> u64 {
        let view = self.view(node);
        let rank = rank as usize;
        // The rank + 1 nearest are some to the left and the rest to the right.
        let lefts = first_failing(rank + 1, |left| view.left(left).1 < view.right(rank - left).1);
        let furthest_left = lefts.checked_sub(1).map(|i| view.left(i));
        let furthest_right = rank.checked_sub(lefts).map(|i| view.right(i));
        let furthest = furthest_left.into_iter().chain(furthest_right).max_by(|a, b| a.1.total_cmp(&b.1));
        furthest.map_or(0, |(content, _)| content as u64)
    }

    /// The rank, from 0, that the user of `node` gives to `content`.
    pub fn rank(&self, node: u32, content: u64) -> u64 {
        let (view, count) = (self.view(node), self.contents.len());
        let offset = (content as usize + count - view.split) % count;
        let distance = view.right(offset).1.min(view.left(count - 1 - offset).1);
        view.count_within(distance)
    }

    /// How many contents are nearer than `radius` to the user of `node`.
    pub fn count_within(&self, node: u32, radius: f64) -> u64 {
        self.view(node).count_within(radius)
    }

    fn view(&self, node: u32) -> View<'_> {
        let place = self.place(node);
        View { contents: &self.contents, place, split: self.contents.partition_point(|&other| other < place) }
    }
}

/// The circle from one place: the i-th content each way, with its distance that way.
struct View<'a> {
    contents: &'a [f64],
    place: f64,
    split: usize,
}

impl View<'_> {
    fn count_within(&self, radius: f64) -> u64 {
        let count = self.contents.len();
        let left = first_failing(count, |i| self.left(i).1 < radius);
        (left + first_failing(count, |i| self.right(i).1 < radius)).min(count) as u64
    }

    fn right(&self, i: usize) -> (usize, f64) {
        let content = (self.split + i) % self.contents.len();
        (content, self.contents[content] - self.place + f64::from(content < self.split))
    }

    fn left(&self, i: usize) -> (usize, f64) {
        let content = (self.split + self.contents.len() - 1 - i) % self.contents.len();
        (content, self.place - self.contents[content] + f64::from(content >= self.split))
    }
}

/// The first of `0..end` for which `holds` is false, given that it is true only before that.
fn first_failing(end: usize, holds: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, end);
    while low < high {
        let middle = low.midpoint(high);
        if holds(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_spread_evenly_over_their_clusters() {
        let places = |count, spread| {
            let space = SocialSpace::new(1, SocialUsers::Clusters { count, spread }, 0, &Streams::new(3, 0));
            (0..9000).map(|node| space.place(node)).collect::<Vec<f64>>()
        };
        let (points, arcs) = (places(3, 0.0), places(3, 0.2));
        let mut starts = points.clone();
        starts.sort_by(f64::total_cmp);
        let sizes: Vec<usize> = starts.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
        // Four standard errors, of a binomial count and of the mean of an even draw.
        assert!(sizes.len() == 3 && sizes.iter().all(|size| size.abs_diff(3000) < 179), "{sizes:?}");
        let along: Vec<f64> =
            arcs.iter().zip(points).map(|(place, start)| (place - start).rem_euclid(1.0)).collect();
        assert!(along.iter().all(|&along| along < 0.2));
        assert!((along.iter().sum::<f64>() / 9000.0 - 0.1).abs() < 0.0025);
    }

    #[test]
    fn ranks_agree_with_sorting_by_distance() {
        for (contents, users) in [
            (1, SocialUsers::Uniform),
            (2, SocialUsers::Same),
            (37, SocialUsers::Uniform),
            (37, SocialUsers::Clusters { count: 3, spread: 0.4 }),
        ] {
            let space = SocialSpace::new(contents, users, 0, &Streams::new(3, 0));
            for node in 0..50 {
                let mut sorted: Vec<u64> = (0..contents).collect();
                sorted.sort_by(|&a, &b| space.distance(node, a).total_cmp(&space.distance(node, b)));
                for (rank, &content) in (0..).zip(&sorted) {
                    assert_eq!((space.ranked(node, rank), space.rank(node, content)), (content, rank));
                }
            }
        }
    }
}
