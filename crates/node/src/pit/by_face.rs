//! A list with one record for each face, which stays quick at a node with very many faces.

use rustc_hash::FxHashMap;

use crate::Face;

/// A longer list gets an index.
const MOST_SCANNED: usize = 16;

/// A record about one face.
pub trait Faced {
    fn face(&self) -> Face;
}

/// Records in the order they were added. Finding, adding and removing one take constant time.
pub struct ByFace<T> {
    /// While there is an index, a removed record leaves a hole, but never at the end.
    records: Vec<Option<T>>,
    index: Option<Box<FxHashMap<Face, usize>>>,
}

/// Kept out of line, so that the scan of a short list is small enough to inline.
#[inline(never)]
fn look_up(index: &FxHashMap<Face, usize>, face: Face) -> Option<usize> {
    index.get(&face).copied()
}

impl<T> Default for ByFace<T> {
    fn default() -> Self {
        Self { records: Vec::new(), index: None }
    }
}

impl<T: Faced> ByFace<T> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn len(&self) -> usize {
        self.index.as_ref().map_or(self.records.len(), |index| index.len())
    }

    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.records.iter().filter_map(Option::as_ref)
    }

    #[inline(always)]
    fn place(&self, face: Face) -> Option<usize> {
        match &self.index {
            Some(index) => look_up(index, face),
            None => self
                .records
                .iter()
                .position(|record| record.as_ref().is_some_and(|record| record.face() == face)),
        }
    }

    #[inline]
    pub fn get(&self, face: Face) -> Option<&T> {
        self.records[self.place(face)?].as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, face: Face) -> Option<&mut T> {
        let place = self.place(face)?;
        self.records[place].as_mut()
    }

    /// Adds the first record to an empty list.
    #[inline(always)]
    pub fn start(&mut self, record: T) {
        self.records.push(Some(record));
    }

    /// Adds the record of a face that has none.
    #[inline]
    pub fn push(&mut self, record: T) {
        let face = record.face();
        self.records.push(Some(record));
        if self.index.is_some() || self.records.len() > MOST_SCANNED {
            self.index_last(face);
        }
    }

    #[inline(never)]
    fn index_last(&mut self, face: Face) {
        match &mut self.index {
            Some(index) => index.extend([(face, self.records.len() - 1)]),
            None => self.rebuild(),
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, face: Face) -> Option<T> {
        if self.index.is_some() {
            return self.remove_indexed(face);
        }
        let place = self.place(face)?;
        if place + 1 == self.records.len() { self.records.pop()? } else { self.records.remove(place) }
    }

    #[inline(never)]
    fn remove_indexed(&mut self, face: Face) -> Option<T> {
        let index = self.index.as_mut()?;
        let record = self.records[index.remove(&face)?].take();
        while self.records.pop_if(|last| last.is_none()).is_some() {}
        if self.records.len() > 4 * index.len() || index.is_empty() {
            self.rebuild();
        }
        record
    }

    /// Keeps the records that `keep` agrees to, and says whether any went.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut T) -> bool) -> bool {
        let before = self.len();
        self.records.retain_mut(|record| record.as_mut().is_some_and(&mut keep));
        self.rebuild();
        self.len() < before
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.records.clear();
        if self.index.is_some() {
            self.rebuild();
        }
    }

    /// Closes the holes, and makes the index anew if one is needed.
    #[inline(never)]
    fn rebuild(&mut self) {
        self.records.retain(Option::is_some);
        let places = || self.iter().enumerate().map(|(place, record)| (record.face(), place)).collect();
        self.index = (self.records.len() > MOST_SCANNED).then(|| Box::new(places()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::tests::link;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    impl Faced for Face {
        fn face(&self) -> Face {
            *self
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn behaves_as_a_plain_list(fill in 0..80u32, steps in prop::collection::vec((0..40u8, 0..80u32), 0..400)) {
            let (mut list, mut plain) = (ByFace::default(), Vec::new());
            for (action, port) in (0..fill).map(|port| (39, port)).chain(steps) {
                let face = link(port);
                prop_assert_eq!(list.get(face).is_some(), plain.contains(&face));
                match action {
                    0 => prop_assert_eq!(list.retain(|other| *other != face), plain.contains(&face)),
                    1..34 => prop_assert_eq!(list.remove(face).is_some(), plain.contains(&face)),
                    _ if plain.contains(&face) => {}
                    _ => {
                        list.push(face);
                        plain.push(face);
                    }
                }
                plain.retain(|other| action >= 34 || *other != face);
                prop_assert!(list.iter().eq(&plain));
                prop_assert_eq!((list.len(), list.is_empty()), (plain.len(), plain.is_empty()));
            }
        }
    }
}
