//! Keeping caches at the optimal shares while popularity changes: what to push, and what it replaces.

use cachewave_cache::{ContentStore, Name};
use cachewave_node::NodeId;
use cachewave_scheduler::{Duration, Time, mix};
use cachewave_world::Allocation;
use rustc_hash::FxHashSet;

/// When the shares are worked out, and which contents they give each node.
pub struct Replacing {
    every: Duration,
    /// When they last were.
    renewed: Time,
    key: u64,
}

/// The contents that one node should hold.
pub struct Due {
    /// Those that it is surest to keep are first.
    pub contents: Vec<Name>,
    all: FxHashSet<Name>,
}

impl Replacing {
    pub fn new(every: Duration, key: u64) -> Self {
        Self { every, renewed: Time::ZERO, key }
    }

    /// Brings `shares` up to the start of the period that `now` is in.
    pub fn keep_up(&mut self, now: Time, shares: &mut Allocation) {
        let start = Time::from_nanos(now.nanos() - now.nanos() % self.every.nanos().max(1));
        if start > self.renewed {
            self.renewed = start;
            shares.renew(start);
        }
    }

    pub fn due(&self, node: NodeId, shares: &Allocation) -> Option<Due> {
        let shares = shares.of(node.0)?;
        let sample = shares.lasting_sample(mix(self.key, node.0.into()));
        let contents: Vec<Name> =
            sample.into_iter().map(|content| Name::new(shares.catalog, content, 0)).collect();
        Some(Due { all: contents.iter().copied().collect(), contents })
    }
}

impl Due {
    /// Whether `name` is of a content that is due.
    pub fn includes(&self, name: Name) -> bool {
        self.all.contains(&name.with_segment(0))
    }
}

/// What must go from `store` for the content `newcomer`, of this `weight`, to fit. Only names that have a `spare`
/// worth may go, the lowest first. `None` if it would not fit even then.
pub fn victims(
    store: &ContentStore,
    newcomer: Name,
    weight: u64,
    spare: impl Fn(Name) -> Option<f64>,
) -> Option<Vec<Name>> {
    let mut victims = Vec::new();
    if weight <= store.room() {
        return Some(victims);
    }
    let (own, others): (Vec<_>, Vec<_>) =
        store.weights().partition(|(name, _)| name.with_segment(0) == newcomer);
    let mut room = own.iter().fold(store.room(), |room, (_, weight)| room + weight);
    let mut spare: Vec<(f64, Name, u64)> =
        others.into_iter().filter_map(|(name, weight)| Some((spare(name)?, name, weight))).collect();
    spare.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
    while room < weight {
        let (_, victim, freed) = spare.pop()?;
        victims.push(victim);
        room += freed;
    }
    Some(victims)
}
