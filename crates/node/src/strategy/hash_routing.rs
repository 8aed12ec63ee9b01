//! Symmetric hash routing, with the behaviour of Icarus 0.8.1.

use cachewave_cache::Name;
use cachewave_scheduler::mix;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Choice, Strategy, StrategyInfo};

/// Sends by way of the one cache that is responsible for the content, and back the same way.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {}

pub fn build(_: &Params, run: &StrategyInfo) -> Built {
    if run.nodes_move {
        return Err(
            "hash-routing needs lasting paths to the responsible caches, and moving nodes have none; \
                    use one-hop, flood or nearest-replica"
                .into(),
        );
    }
    Ok(Box::new(HashRouting { caches: run.caches.clone() }))
}

struct HashRouting {
    caches: Vec<u32>,
}

impl Strategy for HashRouting {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        if interest.is_pending {
            return;
        }
        match interest.next_waypoint() {
            Some(cache) => interest.toward(cache).is_some_and(|face| interest.send(face)),
            None => interest.send_on_best_route(),
        };
    }

    fn waypoint(&self, name: Name) -> Option<u32> {
        let hash = mix(name.catalog().into(), name.content());
        hash.checked_rem(self.caches.len() as u64).map(|place| self.caches[place as usize])
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
