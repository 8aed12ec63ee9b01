//! The Content Store and its policies.
//!
//! An [`Insertion`] policy says whether passing Data is kept, and an [`Eviction`] policy says what
//! makes room for it. Any pair works. Each policy is one file and one line in its registry.

mod bag;
pub mod check;
pub mod eviction;
mod ghosts;
mod index;
pub mod insertion;
mod name;
mod queue;
mod ranking;
mod store;
mod tiers;

pub use eviction::{Eviction, Isolated, Item, Radius, Slot, Surroundings};
pub use insertion::{Asking, Insertion, Passing};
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
    /// The weight of a byte if the capacity is a size, and otherwise that of a usual item.
    #[doc(hidden)]
    pub unit: u64,
}

impl CacheInfo {
    /// Describes a cache.
    pub fn new(capacity: u64, seed: u64) -> Self {
        Self { capacity, seed, node: 0, unit: 1 }
    }

    /// The capacity in bytes or in items.
    pub(crate) fn units(&self) -> u64 {
        self.capacity / self.unit
    }

    /// The weight of so many `parts` in `whole` of the capacity, rounded down to whole bytes or items.
    pub(crate) fn share(&self, parts: u64, whole: u64) -> u64 {
        (u128::from(self.units()) * u128::from(parts) / u128::from(whole)) as u64 * self.unit
    }
}
