//! LFU with dynamic aging: Arlitt, Cherkasova, Dilley, Friedrich and Jin, "Evaluating Content Management Techniques for
//! Web Proxy Caches", 2000.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, aging};
use crate::CacheInfo;

/// LFU in which counts start from the last victim's, so that old favourites age out.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, _: &CacheInfo) -> Built {
    Ok(aging::by_worth(|uses, _| uses))
}
