//! The social circle, on which contents and users have places.

use cachewave_scheduler::{Streams, mix, unit_interval};
use rand::RngExt;

use crate::SocialUsers;

/// Contents and users on a circle of length 1. Contents are numbered in their order round it.
pub struct SocialSpace {
    contents: Vec<f64>,
    users: Option<u64>,
}

impl SocialSpace {
    /// The most contents that get a place.
    pub const MAX_CONTENTS: u64 = 50_000_000;

    /// Places the contents of catalog number `catalog`.
    pub fn new(contents: u64, users: SocialUsers, catalog: u8, streams: &Streams) -> Self {
        let mut rng = streams.indexed("social contents", catalog.into());
        let mut contents: Vec<f64> = (0..contents).map(|_| rng.random()).collect();
        contents.sort_unstable_by(f64::total_cmp);
        Self { contents, users: (users == SocialUsers::Uniform).then(|| streams.key("social users")) }
    }

    fn place(&self, node: u32) -> f64 {
        self.users.map_or(0.0, |key| unit_interval(mix(key, node.into())))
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
        let nearer_left = first_failing(count, |i| view.left(i).1 < distance);
        (nearer_left + first_failing(count, |i| view.right(i).1 < distance)) as u64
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
    fn ranks_agree_with_sorting_by_distance() {
        for (contents, users) in
            [(1, SocialUsers::Uniform), (2, SocialUsers::Same), (37, SocialUsers::Uniform)]
        {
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
