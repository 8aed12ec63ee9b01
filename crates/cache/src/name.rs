//! Interned names.

/// The name of one Data packet: a catalog (which stands for its prefix), a content in it, and a
/// segment of that content, which is a chunk or a layer.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u64);

impl std::fmt::Debug for Name {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Name({}, {}, {})", self.catalog(), self.content(), self.segment())
    }
}

const SEGMENT_BITS: u32 = 21;
const CONTENT_BITS: u32 = 34;

impl Name {
    /// The most catalogs in a scenario.
    #[doc(hidden)]
    pub const MAX_CATALOGS: usize = 256;
    /// The most contents in a catalog.
    #[doc(hidden)]
    pub const MAX_CONTENTS: u64 = 10_000_000_000;
    /// The most chunks in a content.
    #[doc(hidden)]
    pub const MAX_SEGMENTS: u32 = 2_000_000;

    /// The name with these parts, each counted from 0.
    #[inline]
    pub fn new(catalog: u8, content: u64, segment: u32) -> Self {
        debug_assert!(content < Self::MAX_CONTENTS && segment < Self::MAX_SEGMENTS);
        Self((u64::from(catalog) << CONTENT_BITS | content) << SEGMENT_BITS | u64::from(segment))
    }

    /// Which of the scenario's catalogs it is in.
    #[inline]
    pub fn catalog(self) -> u8 {
        (self.0 >> (CONTENT_BITS + SEGMENT_BITS)) as u8
    }

    /// Which content of the catalog it is. Under Zipf popularity, 0 is the most popular.
    #[inline]
    pub fn content(self) -> u64 {
        self.0 >> SEGMENT_BITS & ((1 << CONTENT_BITS) - 1)
    }

    /// Which chunk or layer of the content it is; 0 for a content in one piece.
    #[inline]
    pub fn segment(self) -> u32 {
        (self.0 & ((1 << SEGMENT_BITS) - 1)) as u32
    }

    /// Another segment of the same content.
    #[inline]
    #[must_use]
    pub fn with_segment(self, segment: u32) -> Self {
        Self::new(self.catalog(), self.content(), segment)
    }

    /// Its place among `buckets` (at most 2^32) in a hash table whose keys also have a `salt`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn bucket(self, salt: u32, buckets: usize) -> usize {
        // Fibonacci hashing, with the content in the low bits, where it spreads runs of numbers best.
        let key = self.0.rotate_right(SEGMENT_BITS) ^ u64::from(salt) << 24;
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((u128::from(hash) * buckets as u128) >> 64) as usize
    }

    /// A number that no other name has.
    #[inline]
    pub fn id(self) -> u64 {
        self.0
    }

    /// The name that has this [`id`](Self::id), which lets a name serve as a timer's token.
    #[inline]
    pub fn from_id(id: u64) -> Self {
        Self(id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_parts_do_not_run_into_each_other() {
        let name = Name::new(255, Name::MAX_CONTENTS - 1, Name::MAX_SEGMENTS - 1);
        assert_eq!((name.catalog(), name.content(), name.segment()), (255, 9_999_999_999, 1_999_999));
    }
}
