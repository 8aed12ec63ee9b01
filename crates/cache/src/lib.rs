//! The Content Store and its policies.
//!
//! An [`Insertion`] policy says whether passing Data is kept, and an [`Eviction`] policy says what
//! makes room for it. Any pair works. Each policy is one file and one line in its registry.

pub mod check;
pub mod eviction;
mod index;
pub mod insertion;
mod name;
mod queue;
mod store;

pub use eviction::{Eviction, Isolated, Item, Radius, Slot, Surroundings};
pub use insertion::{Insertion, Passing};
pub use name::Name;
pub use store::{ContentStore, Lookup, Record};

/// The cache that a policy is being made for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CacheInfo {
    /// The capacity, in the unit of [`Item::weight`]. `u64::MAX` is unlimited.
    pub capacity: u64,
    /// A seed of this cache's own, for a policy that tosses coins.
    pub seed: u64,
    /// The node, by its position in the topology.
    pub node: u32,
}

impl CacheInfo {
    /// Describes a cache.
    pub fn new(capacity: u64, seed: u64) -> Self {
        Self { capacity, seed, node: 0 }
    }
}
