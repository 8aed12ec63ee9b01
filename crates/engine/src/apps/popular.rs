//! What one access point has been asked for.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use cachewave_cache::Name;
use cachewave_scheduler::mix;
use rustc_hash::FxHashMap;

/// Orders contents from the largest. Equal sizes go by a hash, since a content's number is its rank.
pub type BySize = (Reverse<u64>, u64, Name);

/// The contents that an access point has heard of, the most requested first.
#[derive(Default)]
pub struct Popular {
    ranked: Vec<(Name, u32)>,
    places: FxHashMap<Name, usize>,
    /// The first `most` of `ranked`.
    by_size: BTreeSet<BySize>,
}

impl Popular {
    /// Counts a request for `name`. The first `most` contents are the ones to push.
    pub fn hear(&mut self, name: Name, most: usize, size: impl Fn(Name) -> u64) {
        let key = |name: Name| (Reverse(size(name)), mix(0, name.id()), name);
        let place = *self.places.entry(name).or_insert(self.ranked.len());
        if place == self.ranked.len() {
            self.ranked.push((name, 0));
            if place < most {
                self.by_size.insert(key(name));
            }
        }
        // Changing places with the first of its equals keeps the order when its count goes up.
        let count = self.ranked[place].1;
        let first = self.ranked.partition_point(|&(_, other)| other > count);
        let displaced = self.ranked[first].0;
        self.ranked.swap(first, place);
        self.ranked[first].1 = count.saturating_add(1);
        self.places.extend([(displaced, place), (name, first)]);
        if first < most && place >= most {
            self.by_size.remove(&key(displaced));
            self.by_size.insert(key(name));
        }
    }

    /// How many requests for `name` it has heard.
    pub fn count(&self, name: Name) -> u32 {
        self.places.get(&name).map_or(0, |&place| self.ranked[place].1)
    }

    /// How many contents there are to push.
    pub fn pushable(&self) -> usize {
        self.by_size.len()
    }

    pub fn at(&self, place: usize) -> Name {
        self.ranked[place].0
    }

    /// The contents to push that come after `last`, from the largest.
    pub fn smaller_than(&self, last: Option<BySize>) -> impl Iterator<Item = BySize> {
        use std::ops::Bound::{Excluded, Unbounded};
        self.by_size.range((last.map_or(Unbounded, Excluded), Unbounded)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_requested_are_pushed_from_the_largest() {
        let mut popular = Popular::default();
        for content in [1, 2, 3, 4, 4, 3, 1, 4, 3] {
            popular.hear(Name::new(0, content, 0), 2, Name::content);
        }
        assert_eq!(popular.smaller_than(None).map(|(.., name)| name.content()).collect::<Vec<_>>(), [4, 3]);
        assert_eq!([1, 2, 3, 4, 5].map(|content| popular.count(Name::new(0, content, 0))), [2, 1, 3, 3, 0]);
    }
}
