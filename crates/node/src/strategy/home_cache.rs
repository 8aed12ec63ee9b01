//! One cache for each user, with the behaviour of PARTITION in Icarus 0.8.1.

use std::collections::BTreeMap;

use cachewave_params::NodeName;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hash_routing::forward_by_waypoint;
use super::{Built, Choice, Detour, FirstHop, Strategy, StrategyInfo};

/// Sends by way of the user's home, the only cache that is looked in and filled for it.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct HomeCache {
    /// Users' nodes and their homes, such as { u1 = "b" }. Any other has the nearest cache by route cost.
    #[serde(default)]
    homes: BTreeMap<String, NodeName>,
}

pub fn build(strategy: &HomeCache, run: &StrategyInfo) -> Built {
    if run.nodes_move {
        return Err(
            "home-cache needs lasting paths to the homes, and moving nodes have none; use one-hop, flood or \
                    nearest-replica"
                .into(),
        );
    }
    Ok(Box::new(strategy.clone()))
}

impl Strategy for HomeCache {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        forward_by_waypoint(interest);
    }

    fn detour(&self) -> Option<Detour> {
        Some(Detour::Homes(self.homes.clone()))
    }

    fn first_hop(&self) -> FirstHop {
        FirstHop::ByWaypoint
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
