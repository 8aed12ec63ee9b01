//! Named random streams.

use rand::SeedableRng;

/// A random generator for one purpose.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// The source of all randomness in one replication.
///
/// A stream depends on the seed, the replication and its purpose alone. Two policies therefore
/// face the same world and the same requests, however many coins each of them tosses.
#[derive(Clone, Copy, Debug)]
pub struct Streams {
    root: u64,
}

impl Streams {
    /// The streams of one replication.
    pub fn new(seed: u64, replication: u64) -> Self {
        Self { root: mix(mix(0, seed), replication) }
    }

    /// The stream for `purpose`.
    pub fn stream(&self, purpose: &str) -> Stream {
        self.indexed(purpose, 0)
    }

    /// One of many streams for `purpose`, such as one for each node.
    pub fn indexed(&self, purpose: &str, index: u64) -> Stream {
        Stream::seed_from_u64(mix(self.key(purpose), index))
    }

    /// A key to [`mix`] with an index, which gives each of very many items a fixed random value
    /// without a table.
    pub fn key(&self, purpose: &str) -> u64 {
        purpose.bytes().fold(self.root, |key, byte| mix(key, byte.into()))
    }
}

/// Output number `index` of the SplitMix64 generator that starts at `key`.
#[inline]
pub fn mix(key: u64, index: u64) -> u64 {
    use rand::Rng;
    const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;
    let state = key.wrapping_add(index.wrapping_mul(STRIDE));
    rand_xoshiro::SplitMix64::seed_from_u64(state).next_u64()
}

/// Maps random bits to a number in [0, 1).
#[inline]
pub fn unit_interval(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;
    use std::collections::HashSet;

    #[test]
    fn seed_replication_purpose_and_index_each_give_another_stream() {
        let mut firsts = HashSet::new();
        for seed in 0..8 {
            for replication in 0..8 {
                for purpose in ["requests", "placement"] {
                    for index in 0..8 {
                        let first = || Streams::new(seed, replication).indexed(purpose, index).next_u64();
                        assert_eq!(first(), first());
                        assert!(firsts.insert(first()));
                    }
                }
            }
        }
    }
}
