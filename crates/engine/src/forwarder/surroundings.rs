//! What an eviction policy may know about the world.

use cachewave_cache::{Name, Radius, Surroundings};
use cachewave_node::{NodeBits, Replicas};
use cachewave_scheduler::Time;
use cachewave_workload::Demand;
use cachewave_world::{Group, World};

use crate::radio::Radio;

/// The surroundings of a node's cache. A macro, so that the engine's stores stay free to borrow.
macro_rules! around {
    ($engine:ident, $node:ident) => {
        &mut $crate::forwarder::surroundings::Around {
            node: $node,
            now: $engine.calendar.now(),
            next_request: $engine.consumers.issued,
            world: &$engine.world,
            radio: &mut $engine.radio,
            replicas: &$engine.forwarder.replicas,
            nearby: &mut $engine.forwarder.nearby,
            is_known: false,
        }
    };
}
pub(super) use around;

pub struct Around<'a> {
    pub node: u32,
    pub now: Time,
    pub next_request: u64,
    pub world: &'a World,
    pub radio: &'a mut Option<Box<Radio>>,
    pub replicas: &'a Option<Replicas>,
    /// The other nodes within the policy's radius, once `is_known`.
    pub nearby: &'a mut NodeBits,
    pub is_known: bool,
}

/// How the users of `group` value the catalog of `name`, or else how any group does.
pub fn demand(groups: &[Group], group: u8, name: Name) -> Option<&Demand> {
    let mut demands = std::iter::once(&groups[usize::from(group)])
        .chain(groups)
        .flat_map(|group| group.generator.demands());
    demands.find(|demand| demand.catalog == name.catalog())
}

impl Around<'_> {
    fn find_nearby(&mut self) {
        let (node, world, nearby) = (self.node, self.world, &mut *self.nearby);
        nearby.clear();
        match (world.caches.group(node).and_then(|group| group.radius), self.radio.as_deref_mut()) {
            (Some(Radius::Hops(hops)), radio) => {
                nearby.insert(node);
                let mut ring = vec![node];
                for _ in 0..hops {
                    for inner in std::mem::take(&mut ring) {
                        let mut visit = |peer: u32| ring.extend(nearby.insert(peer).then_some(peer));
                        world.graph.edges(inner).iter().for_each(|edge| visit(edge.peer));
                        radio
                            .iter()
                            .for_each(|radio| radio.reach.visit_unrouted_neighbours(inner, &mut visit));
                    }
                    if ring.is_empty() {
                        break;
                    }
                }
            }
            (Some(Radius::Metres(metres)), Some(radio)) if radio.reach.has_places() => {
                radio.reach.visit_within(node, metres, self.now, |other| _ = nearby.insert(other));
            }
            (Some(Radius::Metres(metres)), _) => {
                let points = &world.layout.points;
                let near =
                    (0..).zip(points).filter(|(_, point)| point.distance(points[node as usize]) <= metres);
                near.for_each(|(other, _)| _ = nearby.insert(other));
            }
            _ => {}
        }
        nearby.remove(node);
    }
}

impl Surroundings for Around<'_> {
    fn copies_nearby(&mut self, name: Name) -> u32 {
        if !std::mem::replace(&mut self.is_known, true) {
            self.find_nearby();
        }
        let holders = self.replicas.as_ref().and_then(|replicas| replicas.holders(name));
        holders.map_or(0, |holders| holders.count_common(self.nearby))
    }

    fn popularity(&mut self, name: Name) -> f64 {
        let demand = demand(&self.world.groups, self.world.group_of[self.node as usize], name);
        demand.map_or(0.0, |demand| demand.weight(self.node, name.content()))
    }

    fn next_use(&mut self, name: Name) -> Option<u64> {
        self.world.future.next_use(self.node, name, self.next_request)
    }
}
