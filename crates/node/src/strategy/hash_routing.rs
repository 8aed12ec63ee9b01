//! Hash routing: Saino, Psaras and Pavlou, "Hash-routing Schemes for Information Centric Networking", ACM SIGCOMM ICN
//! workshop 2013, with the behaviour of Icarus 0.8.1.

use cachewave_cache::Name;
use cachewave_params::NonNegative;
use cachewave_scheduler::mix;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, Detour, FirstHop, Strategy, StrategyInfo};

const USUAL_STRETCH: f64 = 0.2;

/// Sends by way of the one cache that is responsible for the content.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How Data comes back after a miss at a cache that is off the user's best route; by default, "symmetric".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    delivery: Option<Delivery>,
    /// Under "short-branch", the share of the network's diameter in hops that a branch must stay below; by default, 0.2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stretch: Option<NonNegative>,
}

/// How Data comes back from the producer. The *branch* runs to the cache from where the ways to it and to the user part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Delivery {
    /// Through the cache.
    Symmetric,
    /// Straight to the user, and it is not stored.
    Asymmetric,
    /// Straight to the user, and a copy takes the branch.
    Multicast,
    /// Multicast if the branch is short, or else asymmetric.
    ShortBranch,
    /// Symmetric or multicast, whichever crosses fewer links; symmetric if they tie.
    Cheapest,
}

pub fn build(params: &Params, run: &StrategyInfo) -> Built {
    if run.nodes_move {
        return Err(
            "hash-routing needs lasting paths to the responsible caches, and moving nodes have none; \
                    use one-hop, flood or nearest-replica"
                .into(),
        );
    }
    Ok(Box::new(HashRouting {
        caches: run.caches.clone(),
        delivery: params.delivery.unwrap_or(Delivery::Symmetric),
        stretch: params.stretch.map_or(USUAL_STRETCH, |stretch| stretch.0),
    }))
}

/// Sends toward the Interest's waypoint, and from there on the best route.
pub(super) fn forward_by_waypoint(interest: &mut Choice<'_>) {
    if interest.is_pending {
        return;
    }
    match interest.next_waypoint() {
        Some(cache) => interest.toward(cache).is_some_and(|face| interest.send(face)),
        None => interest.send_on_best_route(),
    };
}

struct HashRouting {
    caches: Vec<u32>,
    delivery: Delivery,
    stretch: f64,
}

impl Strategy for HashRouting {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        forward_by_waypoint(interest);
    }

    fn detour(&self) -> Option<Detour> {
        let &Self { delivery, stretch, .. } = self;
        (delivery != Delivery::Symmetric).then_some(Detour::Delivery { delivery, stretch })
    }

    fn waypoint(&self, name: Name) -> Option<u32> {
        let hash = mix(name.catalog().into(), name.content());
        hash.checked_rem(self.caches.len() as u64).map(|place| self.caches[place as usize])
    }

    fn first_hop(&self) -> FirstHop {
        FirstHop::ByWaypoint
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
