//! Every path that leads toward a producer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, FirstHop, Strategy, StrategyInfo};

/// Sends to every next hop in the FIB.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Multicast {}

pub fn build(_: &Multicast, _: &StrategyInfo) -> Built {
    Ok(Box::new(Multicast {}))
}

impl Strategy for Multicast {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        for &face in interest.next_hops {
            interest.send(face);
        }
    }

    fn needs_routes(&self) -> bool {
        true
    }

    fn first_hop(&self) -> FirstHop {
        FirstHop::IfOnly
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
