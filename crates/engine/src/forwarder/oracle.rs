//! Asking the strategy, and answering its questions about the network.

use cachewave_cache::Name;
use cachewave_node::strategy::Oracle;
use cachewave_node::{Choice, Face, Graph, NodeBits, Nonce, Outages, Reason, Search, Sent, Waiting};
use cachewave_scheduler::{Duration, Time};
use cachewave_world::Producers;
use rustc_hash::FxHashMap;

use crate::engine::{Engine, Node};
use crate::radio::Radio;

/// Paths left behind by Interests that joined an entry or were lost are forgotten at this many.
const MOST_PATHS: usize = 1 << 14;

impl Engine<'_> {
    /// Fills `chosen` with the strategy's faces and records them. If no answer can come for
    /// `waiting` even so, it gives the reason.
    pub(super) fn choose(
        &mut self,
        node: u32,
        name: Name,
        waiting: &Waiting,
        chosen: &mut Vec<Face>,
    ) -> Option<Reason> {
        let now = self.now();
        let (world, forwarder) = (&mut self.world, &mut self.forwarder);
        let entry = self.pits.live(node, name, now)?;
        let producers = &world.producers[usize::from(world.fib_entries[usize::from(name.catalog())])];
        let mut next_hops = producers.routes.next_hops(node);
        if let Some(radio) =
            self.radio.as_mut().filter(|radio| !radio.reach.is_routed() && !producers.nodes.is_empty())
        {
            forwarder.next_hops.clear();
            radio.reach.producers_in_reach(
                node,
                producers,
                &forwarder.outages,
                now,
                &mut forwarder.next_hops,
            );
            forwarder.next_hops.extend(next_hops);
            next_hops = &forwarder.next_hops;
        }
        let mut view = View {
            node,
            name: name.with_detour(false),
            nonce: waiting.nonce,
            now,
            stays_fresh: forwarder.freshness[usize::from(name.catalog())] == Duration::FOREVER,
            graph: &world.graph,
            outages: &forwarder.outages,
            producers,
            nodes: &self.nodes,
            holders: forwarder
                .replicas
                .as_ref()
                .and_then(|replicas| replicas.holders(name.with_detour(false))),
            radio: self.radio.as_deref_mut(),
            search: &mut forwarder.search,
            paths: &mut forwarder.paths,
        };
        let incoming = (waiting.barred_face(name), waiting.nonce);
        world.strategy.forward(&mut Choice::new((node, name), next_hops, incoming, entry, &mut view, chosen));
        let (expires, nonce) = (waiting.expires, waiting.nonce);
        entry.sent.extend(chosen.iter().map(|&face| Sent { face, at: now, expires, nonce, refused: None }));
        let refusals = entry.sent.iter().filter_map(|sent| sent.refused);
        (!entry.is_pending_for(waiting.barred_face(name)))
            .then(|| refusals.fold(Reason::NoRoute, Reason::max))
    }
}

struct View<'a> {
    node: u32,
    name: Name,
    nonce: Nonce,
    now: Time,
    /// Whether copies of the name never go stale, so that holders need not be looked into.
    stays_fresh: bool,
    graph: &'a Graph,
    outages: &'a Outages,
    producers: &'a Producers,
    nodes: &'a [Node],
    holders: Option<&'a NodeBits>,
    radio: Option<&'a mut Radio>,
    search: &'a mut Search,
    paths: &'a mut FxHashMap<Nonce, (u32, Vec<Face>)>,
}

impl View<'_> {
    /// The next face of the path that an earlier node found for this Interest, if it is on one.
    fn continue_path(&mut self) -> Option<Face> {
        let (expected_at, path) = self.paths.remove(&self.nonce)?;
        if expected_at == self.node { self.follow(path) } else { None }
    }

    /// Takes the first face off `path`, and keeps the rest for the next node.
    fn follow(&mut self, mut path: Vec<Face>) -> Option<Face> {
        let face = path.pop()?;
        if !path.is_empty() {
            if self.paths.len() >= MOST_PATHS {
                self.paths.clear();
            }
            let edge = self.graph.edges(self.node).iter().find(|edge| edge.face == face)?;
            self.paths.insert(self.nonce, (edge.peer, path));
        }
        Some(face)
    }
}

impl Oracle for View<'_> {
    fn faces(&mut self, faces: &mut Vec<Face>) {
        faces.extend(
            self.graph.edges(self.node).iter().filter(|edge| self.outages.allows(edge)).map(|edge| edge.face),
        );
        if let Some(radio) = &self.radio {
            let mut add = |peer: u32| faces.extend((!self.outages.has_node(peer)).then(|| Face::radio(peer)));
            radio.reach.visit_unrouted_neighbours(self.node, &mut add);
        }
    }

    fn toward_nearest_copy(&mut self) -> Option<Face> {
        if let Some(face) = self.continue_path() {
            return Some(face);
        }
        let (node, name, now, nodes, outages) = (self.node, self.name, self.now, self.nodes, self.outages);
        let stays_fresh = self.stays_fresh;
        let is_fresh = |other: u32| {
            other != node
                && (stays_fresh
                    || nodes[other as usize].store.as_ref().is_some_and(|store| store.peek(name, now)))
        };
        let (holders, producers) = (self.holders, self.producers);
        let has_copy = |other: u32| holders.is_some_and(|holders| holders.contains(other)) && is_fresh(other);
        let can_answer =
            |other: u32| has_copy(other) || producers.is_member[other as usize] && !outages.has_node(other);
        if (holders.is_some() || !producers.nodes.is_empty())
            && let Some(neighbour) =
                self.radio.as_mut().and_then(|radio| radio.reach.nearest(node, now, can_answer))
        {
            return Some(Face::radio(neighbour));
        }
        // A copy as near as the producer is taken, which spares the producer.
        let within = producers.routes.cost(node).unwrap_or(u64::MAX - 1);
        let to_copy = holders.and_then(|holders| {
            let listing = (holders.iter().filter(|&other| is_fresh(other)), holders.words());
            self.search.nearest((self.graph, outages), node, within, has_copy, listing)
        });
        match to_copy {
            Some(path) => self.follow(path),
            None => producers.routes.next_hops(node).first().copied(),
        }
    }

    fn toward(&mut self, target: u32) -> Option<Face> {
        if target as usize >= self.graph.nodes() || target == self.node || self.outages.has_node(target) {
            return None;
        }
        if self.radio.as_ref().is_some_and(|radio| radio.reach.connects(self.node, target)) {
            return Some(Face::radio(target));
        }
        self.continue_path().or_else(|| {
            let network = (self.graph, self.outages);
            let path = self.search.nearest(
                network,
                self.node,
                u64::MAX - 1,
                |node| node == target,
                ([target].into_iter(), 0),
            );
            self.follow(path?)
        })
    }
}
