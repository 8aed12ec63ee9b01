//! The names that the first release gave to its own parts.
//!
//! A program written against that release may have given any other name to a part of its own, so its part
//! takes the place of a built-in one added since. These lists never change.

/// Its eviction policies.
pub const EVICTIONS: &[&str] = &[
    "lru",
    "fifo",
    "random",
    "lfu",
    "lru-star",
    "cache-distant",
    "neighbour-weight",
    "slru",
    "clock",
    "sieve",
    "s3-fifo",
    "arc",
    "belady",
];

/// Its insertion policies.
pub const INSERTIONS: &[&str] = &[
    "all",
    "none",
    "requester",
    "probability",
    "distributed",
    "social",
    "leave-copy-down",
    "random-one",
    "prob-cache",
    "betweenness",
    "edge",
];

/// Its strategies.
pub const STRATEGIES: &[&str] =
    &["best-route", "multicast", "flood", "nearest-replica", "hash-routing", "one-hop"];

/// Its observers.
pub const OBSERVERS: &[&str] = &[];

/// Its programs.
pub const PROGRAMS: &[&str] = &[];

#[cfg(test)]
mod tests {
    use cachewave_runner::Parts;

    use super::*;

    #[test]
    fn every_released_part_is_still_built_in() {
        let policies = Parts::default().policies;
        let families: [(_, Vec<&str>); 3] = [
            (EVICTIONS, policies.evictions.names().collect()),
            (INSERTIONS, policies.insertions.names().collect()),
            (STRATEGIES, policies.strategies.names().collect()),
        ];
        for (released, built_in) in families {
            assert!(released.iter().all(|name| built_in.contains(name)), "{released:?} in {built_in:?}");
        }
    }
}
