//! Cache on second hit: Maggs and Sitaraman, "Algorithmic Nuggets in Content Delivery", ACM SIGCOMM Computer
//! Communication Review, 2015. Names are remembered exactly and for good, where the paper keeps Bloom filters.

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Asking, Built, Insertion, Passing};
use crate::Name;

/// Stores what the cache has been asked for by an earlier request too.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, (): &()) -> Built {
    Ok(Box::<SecondHit>::default())
}

#[derive(Clone, Copy, PartialEq)]
enum Seen {
    /// By this request, however often it has tried.
    Once(u64),
    Again,
}

/// By node and name.
#[derive(Default)]
struct SecondHit(FxHashMap<(u32, Name), Seen>);

impl Insertion for SecondHit {
    fn admit(&mut self, data: &Passing) -> bool {
        self.0.get(&(data.node, data.name)) == Some(&Seen::Again)
    }

    fn asked(&mut self, asking: &Asking) {
        let seen = self.0.entry((asking.node, asking.name)).or_insert(Seen::Once(asking.request));
        if *seen != Seen::Once(asking.request) {
            *seen = Seen::Again;
        }
    }

    fn acts_on_requests(&self) -> bool {
        true
    }
}
