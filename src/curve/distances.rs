//! LRU at every capacity in one pass, by stack distances.
//!
//! A request's *distance* is the number of contents asked for since its own was last asked for, that one included. It
//! hits in just the caches that hold so many.

use cachewave_runner::{Error, Parts};

use super::replay::for_batches;
use super::{Misses, Requests};

/// What an LRU cache of each number of contents misses, from none to all.
pub struct Distances(Vec<Misses>);

impl Distances {
    pub fn of(requests: &Requests, parts: &Parts) -> Result<Self, Error> {
        let contents = requests.trace.counts.len();
        let (mut stack, mut at_distance) = (Stack::new(contents), vec![Misses::default(); contents + 1]);
        for_batches(requests, parts, |rows| {
            for row in rows {
                if let Some(distance) = stack.lift(row.content) {
                    at_distance[distance].requests += 1;
                    at_distance[distance].bits += u128::from(requests.bits(row.content));
                }
            }
        })?;
        let mut left = requests.all();
        for hits in &mut at_distance {
            left = Misses { requests: left.requests - hits.requests, bits: left.bits - hits.bits };
            *hits = left;
        }
        Ok(Self(at_distance))
    }

    pub fn misses(&self, contents: u64) -> Misses {
        self.0[contents.min(self.0.len() as u64 - 1) as usize]
    }

    /// Each capacity that misses less than the one before.
    pub fn steps(&self) -> Vec<(u64, Misses)> {
        let pairs = (1..).zip(self.0.windows(2));
        pairs
            .filter(|(_, pair)| pair[1].requests < pair[0].requests)
            .map(|(contents, pair)| (contents, pair[1]))
            .collect()
    }
}

/// The contents in the order of their last use.
///
/// Each use takes the next *place*, and leaves a gap at the content's last one. A Fenwick tree counts the gaps, and they are
/// closed when the places run out.
struct Stack {
    /// By content, from 1; 0 if it has none yet.
    places: Vec<u32>,
    gaps: Vec<u32>,
    taken: usize,
    /// How many contents have a place.
    height: usize,
}

impl Stack {
    fn new(contents: usize) -> Self {
        Self { places: vec![0; contents], gaps: vec![0; 2 * contents + 1], taken: 0, height: 0 }
    }

    /// How many contents are at `place` or below.
    fn rank(&self, place: usize) -> usize {
        let nodes =
            std::iter::successors(Some(place), |node| Some(node & (node - 1)).filter(|&lower| lower > 0));
        place - nodes.map(|node| self.gaps[node] as usize).sum::<usize>()
    }

    /// Puts `content` on top, and gives its distance unless it is new.
    fn lift(&mut self, content: u32) -> Option<usize> {
        if self.taken + 1 == self.gaps.len() {
            self.close_gaps();
        }
        self.taken += 1;
        let mut node = std::mem::replace(&mut self.places[content as usize], self.taken as u32) as usize;
        if node == 0 {
            self.height += 1;
            return None;
        }
        let distance = self.height - self.rank(node) + 1;
        while let Some(gaps) = self.gaps.get_mut(node) {
            *gaps += 1;
            node += node & node.wrapping_neg();
        }
        Some(distance)
    }

    fn close_gaps(&mut self) {
        for content in 0..self.places.len() {
            if let place @ 1.. = self.places[content] {
                self.places[content] = self.rank(place as usize) as u32;
            }
        }
        self.gaps.fill(0);
        self.taken = self.height;
    }
}
