//! Answering a strategy's questions about the network.

use cachewave_cache::Name;
use cachewave_node::strategy::Oracle;
use cachewave_node::{AppId, Behind, Face, Graph, NodeId, Nonce, Outages, Source};
use cachewave_scheduler::Time;
use cachewave_world::Producers;

use super::paths::{Goal, Paths};
use super::{Stores, Vicinity};

/// The network as seen for one Interest at one node.
pub struct View<'a, V> {
    pub node: NodeId,
    pub name: Name,
    pub nonce: Nonce,
    pub app: AppId,
    pub now: Time,
    pub graph: &'a Graph,
    pub outages: &'a Outages,
    pub producers: &'a Producers,
    pub stores: &'a mut Stores,
    pub vicinity: Option<&'a mut V>,
    pub paths: &'a mut Paths,
}

impl<V: Vicinity> Oracle for View<'_, V> {
    fn now(&self) -> Time {
        self.now
    }

    fn neighbour(&self, face: Face) -> Option<NodeId> {
        match face.behind() {
            Behind::Radio(neighbour) => Some(neighbour),
            _ => self.graph.edges(self.node).iter().find(|edge| edge.face == face).map(|edge| edge.peer),
        }
    }

    fn faces(&mut self, faces: &mut Vec<Face>) {
        let working = self.graph.edges(self.node).iter().filter(|edge| self.outages.allows(edge));
        faces.extend(working.map(|edge| edge.face));
        if let Some(vicinity) = &self.vicinity {
            vicinity.visit_unrouted(self.node, |peer, face| {
                if !self.outages.has_node(peer) {
                    faces.push(face);
                }
            });
        }
    }

    fn links_and_broadcast(&mut self, faces: &mut Vec<Face>) {
        let working = self.graph.edges(self.node).iter().filter(|edge| self.outages.allows(edge));
        faces.extend(working.map(|edge| edge.face).filter(|face| matches!(face.behind(), Behind::Link(_))));
        faces.extend(
            self.vicinity.as_ref().filter(|vicinity| vicinity.has_radio(self.node)).map(|_| Face::BROADCAST),
        );
    }

    fn radios_contend(&self) -> bool {
        self.vicinity.as_ref().is_some_and(|vicinity| vicinity.contends())
    }

    fn share_of_range(&mut self, face: Face) -> Option<f64> {
        let Behind::Radio(sender) = face.behind() else { return None };
        self.vicinity.as_mut()?.share_of_range([sender, self.node], self.now)
    }

    fn toward_nearest_copy(&mut self) -> Option<Face> {
        if let Some(face) = self.paths.go_on((self.nonce, Goal::NearestCopy), self.node) {
            return Some(face);
        }
        self.stores.track_holders();
        let &mut Self { node, name, now, outages, producers, .. } = self;
        let stores = &*self.stores;
        let holders = stores.holders(name);
        let stays_fresh = stores.stays_fresh(self.app, name);
        let is_fresh = |other: NodeId| other != node && (stays_fresh || stores.holds(other, name, now));
        let has_copy =
            |other: NodeId| holders.is_some_and(|holders| holders.contains(other)) && is_fresh(other);
        let can_answer = |other: NodeId| {
            if producers.is_member[other.index()] {
                (!outages.has_node(other)).then_some(Source::Producer)
            } else {
                has_copy(other).then_some(Source::Cache)
            }
        };
        if (holders.is_some() || !producers.nodes.is_empty())
            && let Some(vicinity) = &mut self.vicinity
            && let Some(face) = vicinity.best_holder(node, now, self.nonce.request(), can_answer)
        {
            return Some(face);
        }
        // A copy as near as the producer is taken, which spares the producer.
        let within = producers.routes.cost(node).unwrap_or(u64::MAX - 1);
        let to_copy = holders.and_then(|holders| {
            if stays_fresh {
                self.paths.nearest_of((self.graph, outages), node, within, holders)
            } else {
                self.paths.nearest_that((self.graph, outages), node, within, holders, is_fresh)
            }
        });
        match to_copy {
            Some(path) => self.paths.follow((self.nonce, Goal::NearestCopy), path),
            None => producers.routes.next_hops(node).first().copied(),
        }
    }

    fn toward(&mut self, target: NodeId) -> Option<Face> {
        if target.index() >= self.graph.nodes() || target == self.node || self.outages.has_node(target) {
            return None;
        }
        if let Some(face) = self.vicinity.as_ref().and_then(|vicinity| vicinity.face_to(self.node, target)) {
            return Some(face);
        }
        self.paths.toward((self.graph, self.outages), self.nonce, [self.node, target])
    }
}
