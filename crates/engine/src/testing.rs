//! What the parts' own tests share.

use cachewave_cache::Name;
use cachewave_node::{Kind, Nonce, Packet, RequestId};
use cachewave_params::Bits;
use cachewave_scenario::Packets;
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::{Catalog, Pieces, Sizes};

use crate::sizes::{Catalogs, WireSizes};

/// Contents of 1,000 bits.
pub fn catalogs() -> Catalogs {
    let (pieces, freshness, local_latency) =
        (Pieces::Whole(Sizes::Constant(1000)), Duration::FOREVER, Duration::ZERO);
    vec![Catalog { prefix: "/".into(), contents: 10, pieces, freshness, local_latency }].into()
}

/// Interests of 100 bits, and Data with no header.
pub fn sizes() -> WireSizes {
    WireSizes::new(catalogs(), &Packets { interest_size: Bits(100), ..Packets::default() })
}

pub fn ms(milliseconds: u64) -> Time {
    Time::ZERO + Duration::from_millis(milliseconds)
}

/// A packet of `request` about content 0. As an Interest, it lives for a second.
pub fn packet(kind: Kind, request: u64) -> Packet {
    let origin = Packet::new(kind, Name::default(), Nonce::new(RequestId(request), 0));
    Packet { lifetime: Duration::from_millis(1000), ..origin }
}
