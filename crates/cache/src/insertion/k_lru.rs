//! k-LRU: Martina, Garetto and Leonardi, "A Unified Approach to the Performance Analysis of Caching Systems", INFOCOM 2014.

use cachewave_params::Count;
use rustc_hash::{FxHashMap, FxHashSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Asking, Built, Insertion, Passing};
use crate::Name;
use crate::ghosts::Ghosts;

/// Stores only what has come through a chain of k − 1 LRU caches of names. A name enters each once a request finds it in the
/// one before.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// The length of the chain, the real cache included.
    #[serde(default = "two")]
    k: Count<1, 64>,
    /// How many names each of the others holds; by default, as many as the real cache holds packets of the mean size.
    #[serde(default)]
    names: Option<Count<1, 1_000_000_000_000>>,
}

fn two() -> Count<1, 64> {
    Count(2)
}

pub fn build(params: &Params, (): &()) -> Built {
    let (filters, names) = (params.k.0 as usize - 1, params.names.map(|names| names.0));
    Ok(Box::new(KLru { filters, names, chains: FxHashMap::default(), earned: FxHashSet::default() }))
}

struct KLru {
    filters: usize,
    names: Option<u64>,
    /// Each node's caches of names. Beside a name is the request that last asked for it, so that a retry counts for nothing.
    chains: FxHashMap<u32, Vec<Ghosts<u64>>>,
    /// What has come through a node's chain and missed, until its Data comes.
    earned: FxHashSet<(u32, Name)>,
}

impl Insertion for KLru {
    fn admit(&mut self, data: &Passing) -> bool {
        self.earned.remove(&(data.node, data.name))
    }

    fn asked(&mut self, asking: &Asking) {
        let &Asking { node, name, request, is_hit, packets } = asking;
        let limit = self.names.unwrap_or(packets.max(1));
        let chain =
            self.chains.entry(node).or_insert_with(|| (0..self.filters).map(|_| Ghosts::default()).collect());
        let mut may_enter = true;
        for filter in chain {
            if may_enter || filter.contains(name) {
                may_enter = filter.push_noted(name, 1, request).is_some_and(|earlier| earlier != request);
                filter.cut_to(limit);
            }
        }
        if may_enter && !is_hit {
            self.earned.insert((node, name));
        }
    }

    fn acts_on_requests(&self) -> bool {
        self.filters > 0
    }

    fn constant(&self) -> Option<bool> {
        (self.filters == 0).then_some(true)
    }
}
