//! The admission rule of AdaptSize: Berger, Sitaraman and Harchol-Balter, "AdaptSize: Orchestrating the Hot Object Memory
//! Cache in a Content Delivery Network", NSDI 2017. The paper also tunes `c` as it runs; here it is fixed.

use cachewave_params::Bits;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores a packet with probability exp(−size / c), so that large ones must be asked for more often to get in.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct AdaptSize {
    /// The size that is stored with probability 1/e; by default, the mean size of a packet's payload.
    #[serde(default)]
    c: Option<Bits>,
}

pub fn build(policy: &AdaptSize, (): &()) -> Built {
    if policy.c == Some(Bits(0)) {
        return Err("`c` must be larger than zero".to_owned());
    }
    Ok(Box::new(policy.clone()))
}

impl Insertion for AdaptSize {
    fn admit(&mut self, data: &Passing) -> bool {
        let c = self.c.map_or(data.mean_bits, |c| c.0 as f64);
        data.coin < (-(data.bits as f64) / c).exp()
    }
}
