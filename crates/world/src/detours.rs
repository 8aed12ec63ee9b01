//! What a strategy's detours need of the world.

use cachewave_node::strategy::Detour;
use cachewave_node::{Homes, Leg, NodeId};

use crate::World;
use crate::error::{Built, refuse};

impl World {
    /// The users' homes, if the strategy ties them to any. It refuses a detour that cannot work here.
    pub(crate) fn plan_detours(&self) -> Built<Option<Homes>> {
        let given = match self.strategy.detour() {
            Some(Detour::Homes(given)) => given,
            Some(Detour::Delivery { .. }) => return self.check_delivery().map(|()| None),
            None => return Ok(None),
        };
        let caches: Vec<NodeId> =
            self.caches.nodes().filter(|&node| self.caches.serves(node)).map(NodeId).collect();
        if caches.len() > Leg::MAX_HOMES {
            let cause = format!("{} caches are over the limit of {} homes", caches.len(), Leg::MAX_HOMES);
            return refuse("forwarding.strategy", cause);
        }
        if caches.is_empty() && self.caches.has_private() {
            return refuse(
                "forwarding.strategy",
                "a home must answer other nodes, and `cache.serves` lets no cache do so",
            );
        }
        let mut homes = Homes::nearest(&self.graph, caches);
        for (user, cache) in &given {
            let key = format!("forwarding.strategy.homes.{user}");
            let node =
                |name: &str| self.layout.names.require(name).map(NodeId).or_else(|cause| refuse(&key, cause));
            let (user, home) = (node(user)?, node(&cache.0)?);
            // A sweep over capacities may come to 0, which leaves nothing to be tied to.
            if !homes.tie(user, home) && homes.legs().next().is_some() {
                return refuse(key, format!("node `{cache}` has no cache that answers other nodes"));
            }
        }
        Ok(Some(homes))
    }

    fn check_delivery(&self) -> Built<()> {
        let key = "forwarding.strategy.delivery";
        if self.medium.is_some() {
            return refuse(
                key,
                "a radio takes only the Data that its own node has asked for, so it must be \"symmetric\"",
            );
        }
        if self.scenario.forwarding.pit_size.is_some() {
            return refuse(
                key,
                "the straight way takes PIT entries that no Interest has asked for, so leave `pit_size` out",
            );
        }
        Ok(())
    }
}
