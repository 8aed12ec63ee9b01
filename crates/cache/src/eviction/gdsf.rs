//! Greedy-Dual-Size-Frequency: Cherkasova, "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency Caching
//! Policy", HP Laboratories, 1998, with the same cost for every item.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, aging};
use crate::CacheInfo;

/// Evicts the item with the fewest uses for the room it takes, with aging as in `lfuda`.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, cache: &CacheInfo) -> Built {
    let unit = cache.unit as f64;
    Ok(aging::by_worth(move |uses, weight| uses * 1e6 / (weight as f64 / unit)))
}
