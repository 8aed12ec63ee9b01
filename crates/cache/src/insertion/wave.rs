//! WAVE: Cho, Lee, Park, Kwon, Choi and Pack, "WAVE: Popularity-based and Collaborative In-network Caching for
//! Content-Oriented Networks", IEEE INFOCOM Workshops 2012.
//!
//! A content's chunks fall into *waves* of 1, x, x², … chunks. In the paper the node that serves marks the chunks of one
//! more wave at each request. Here the cache below it keeps that count, which needs no mark in the packet.

use cachewave_params::Count;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};
use crate::Name;

/// Each request lets the first cache below the node that served store more of a content's chunks: 1, then `base` more, then
/// `base` times as many.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How many times as many chunks each request adds as the one before.
    #[serde(default = "two")]
    base: Count<2, 1_000_000>,
}

fn two() -> Count<2, 1_000_000> {
    Count(2)
}

pub fn build(params: &Params, (): &()) -> Built {
    Ok(Box::new(Wave { base: params.base.0, windows: FxHashMap::default() }))
}

/// The last wave that a cache may store, and the request that has opened it.
#[derive(Clone, Copy)]
struct Window {
    wave: u32,
    request: u64,
}

struct Wave {
    base: u64,
    /// By node and content.
    windows: FxHashMap<(u32, Name), Window>,
}

impl Wave {
    /// The wave of a chunk, both from 0.
    fn of(&self, chunk: u32) -> u32 {
        (u64::from(chunk) * (self.base - 1) + 1).ilog(self.base)
    }
}

impl Insertion for Wave {
    fn admit(&mut self, data: &Passing) -> bool {
        if data.caches_above > 0 {
            return false;
        }
        let (wave, request) = (self.of(data.name.segment()), data.request);
        let window =
            self.windows.entry((data.node, data.name.with_segment(0))).or_insert(Window { wave: 0, request });
        // A new request opens one more wave. If it lacks a chunk of an earlier one, that was evicted, and it starts there.
        if request > window.request {
            *window = Window { wave: wave.min(window.wave + 1), request };
        }
        wave <= window.wave
    }
}
