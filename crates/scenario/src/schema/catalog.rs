//! `[catalog]`.

use cachewave_cache::Name;
use cachewave_node::Prefix;
use cachewave_params::{Bits, Count, Distribution, Duration};
use cachewave_workload::Layer;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::NodeSet;

/// The contents under one prefix.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Catalog {
    /// The prefix of their names.
    pub prefix: Prefix,
    /// How many there are: 1,000 by default, or as many as a request trace has. A sequence has no end unless this is given.
    pub contents: Option<Count<1, { Name::MAX_CONTENTS }>>,
    /// The size of each, drawn once: 1 kB by default, or what a request trace says.
    pub size: Option<Distribution<Bits>>,
    /// Cuts contents into Data packets of this payload, which are asked for and cached one by one.
    pub chunk: Option<Bits>,
    /// Splits each content into layers, in place of `size`.
    pub layers: Vec<Layer>,
    /// The nodes that serve it. By default, those of the longest prefix that encloses this one and names
    /// some, or else the first node.
    pub producers: Option<NodeSet>,
    /// How long a copy answers after it reaches a cache; by default, for ever.
    pub freshness: Option<Duration>,
    /// How long a packet takes to come from the node's own cache.
    pub local_latency: Duration,
}

impl Default for Catalog {
    fn default() -> Self {
        Self {
            prefix: Prefix::parse("/content"),
            contents: None,
            size: None,
            chunk: None,
            layers: Vec::new(),
            producers: None,
            freshness: None,
            local_latency: Duration::ZERO,
        }
    }
}
