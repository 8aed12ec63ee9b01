//! The FIB, the failures that it knows of, and the strategy that chooses among its routes.

use std::rc::Rc;

use cachewave_cache::Name;
use cachewave_node::strategy::{FirstHop, Orders};
use cachewave_node::{
    AppId, Asked, Behind, Choice, Face, FirstStep, Flags, Graph, Homes, Key, LastRoutes, Leg, NodeBits,
    NodeId, Nonce, Outages, PerNode, Routes, Strategy, Waiting,
};
use cachewave_scheduler::Duration;
use cachewave_world::{Change, Producers, Target};
use rustc_hash::FxHashMap;

use super::oracle::View;
use super::paths::Paths;
use super::{Faces, Stores, Turn, Vicinity};
use crate::probe::Probe;

/// What programs have changed, by node and catalog.
#[derive(Default)]
struct Edits {
    next_hops: FxHashMap<(NodeId, u8), Vec<Face>>,
    /// The delay of a node's answers as a producer, or `None` if it has stopped being one.
    serving: FxHashMap<(NodeId, u8), Option<Duration>>,
    /// Where the Interest in hand goes in place of the strategy's choice.
    redirects: Vec<Face>,
}

/// Where Interests can go.
pub struct Routing {
    graph: Rc<Graph>,
    /// The distinct sets of producers, and which of them serves each catalog.
    producers: Vec<Producers>,
    fib_entries: [u8; Name::MAX_CATALOGS],
    catalogs: usize,
    /// For each set, the nodes that routing leads to, whoever programs have made produce.
    advertised: Vec<Vec<NodeId>>,
    /// The regions, and the one that each workload's Interests are sent to, if any has a hint.
    regions: Vec<Producers>,
    hints: Vec<Option<u8>>,
    edits: Edits,
    strategy: Box<dyn Strategy>,
    /// When a new PIT entry can go straight to the first next hop, without asking the strategy.
    first_hop: FirstHop,
    /// Whether the strategy has then taken it over.
    takes_over: bool,
    /// Whether there are only links and nothing has failed, so that a path never leads back the way it came.
    has_steady_paths: bool,
    relays: bool,
    may_have_waypoints: bool,
    homes: Option<Homes>,
    outages: Outages,
    /// For each set of producers, once anything has failed.
    last_routes: Vec<LastRoutes>,
    /// Which nodes can reach each other, worked out when it is first asked.
    parts: Option<PerNode<NodeId>>,
    paths: Paths,
    chosen: Vec<Face>,
    pub(super) orders: Orders,
    next_hops: Vec<Face>,
}

impl Routing {
    pub fn new(
        graph: Rc<Graph>,
        (producers, fib_entries): (Vec<Producers>, &[u8]),
        strategy: Box<dyn Strategy>,
        vicinity: Option<&impl Vicinity>,
    ) -> Self {
        Self {
            graph,
            advertised: producers.iter().map(|producers| producers.nodes.clone()).collect(),
            producers,
            catalogs: fib_entries.len(),
            regions: Vec::new(),
            hints: Vec::new(),
            edits: Edits::default(),
            fib_entries: std::array::from_fn(|catalog| fib_entries.get(catalog).copied().unwrap_or(0)),
            first_hop: if vicinity.is_none_or(Vicinity::is_routed) {
                strategy.first_hop()
            } else {
                FirstHop::Never
            },
            has_steady_paths: vicinity.is_none(),
            takes_over: strategy.takes_over_on_first_hop(),
            relays: strategy.relays(),
            may_have_waypoints: strategy.may_have_waypoints(),
            homes: None,
            strategy,
            outages: Outages::default(),
            last_routes: Vec::new(),
            parts: None,
            paths: Paths::default(),
            chosen: Vec::new(),
            orders: Orders::default(),
            next_hops: Vec::new(),
        }
    }

    /// The same, with these `regions` and each workload's hint.
    pub fn with_hints(self, regions: Vec<Producers>, hints: Vec<Option<u8>>) -> Self {
        let first_hop = if hints.iter().all(Option::is_none) { self.first_hop } else { FirstHop::Never };
        Self { regions, hints, first_hop, ..self }
    }

    /// The same, with each user's Interests going by way of its home.
    pub fn with_homes(self, homes: Option<Homes>) -> Self {
        Self { homes, ..self }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn outages(&self) -> &Outages {
        &self.outages
    }

    /// The face that the strategy is sure to choose for a new PIT entry, at a node whose `best` route is known.
    #[inline(always)]
    pub(super) fn first_hop(&mut self, (node, best): (NodeId, Face), key: Key, nonce: Nonce) -> Option<Face> {
        match self.first_hop {
            FirstHop::PastWaypoint | FirstHop::ByWaypoint if !key.leg.is_to_waypoint() => Some(best),
            FirstHop::ByWaypoint if self.has_steady_paths => {
                let waypoint = self.waypoint(key)?;
                self.paths.toward((&self.graph, &self.outages), nonce, [node, waypoint])
            }
            FirstHop::IfOnly => {
                (self.producers[self.fib_entry(key.name)].routes.next_hops(node).len() == 1).then_some(best)
            }
            _ => None,
        }
    }

    pub fn takes_over(&self) -> bool {
        self.takes_over
    }

    pub fn relays(&self) -> bool {
        self.relays
    }

    #[inline(always)]
    fn fib_entry(&self, name: Name) -> usize {
        self.fib_entries[usize::from(name.catalog())].into()
    }

    #[inline(always)]
    pub fn first_step(&self, node: NodeId, name: Name) -> FirstStep {
        self.producers[self.fib_entry(name)].routes.first_step(node)
    }

    /// The node that every Interest for `name` must visit first, if the name decides that.
    #[inline(always)]
    pub fn responsible_for(&self, name: Name) -> Option<NodeId> {
        if self.may_have_waypoints { self.strategy.waypoint(name).map(NodeId) } else { None }
    }

    /// The node that the way of `key` leads through, which is then the only one to cache it.
    #[inline(always)]
    fn waypoint(&self, key: Key) -> Option<NodeId> {
        match &self.homes {
            Some(homes) => homes.cache_of(key.leg),
            None => self.responsible_for(key.name),
        }
    }

    /// Whether the strategy lets `node` look for `key` in its cache, and store it.
    #[inline(always)]
    pub fn may_cache(&self, node: NodeId, key: Key) -> bool {
        !self.may_have_waypoints
            || !key.leg.is_to_waypoint()
                && self.waypoint(key).map_or(self.homes.is_none(), |waypoint| waypoint == node)
    }

    /// The same for the neighbour behind `face`.
    #[inline(always)]
    pub fn may_cache_behind(&self, face: Face, key: Key, faces: &impl Faces) -> bool {
        !self.may_have_waypoints || self.may_cache(faces.peer(face), key)
    }

    /// A leg of the way that the Interests of the user of `node` take.
    pub fn leg_of_user(&self, node: NodeId) -> Leg {
        self.homes.as_ref().map_or(Leg::DIRECT, |homes| homes.leg_of_user(node))
    }

    /// What Interests for `name` wait under at `node`, once they have missed in its cache.
    pub fn key_at_cache(&self, node: NodeId, name: Name) -> Key {
        Key { name, leg: self.homes.as_ref().map_or(Leg::DIRECT, |homes| homes.leg_from(node)) }
    }

    /// All that Interests for `name` may wait under.
    pub fn keys(&self, name: Name) -> impl Iterator<Item = Key> {
        let legs = std::iter::once(Leg::DIRECT).chain(self.homes.iter().flat_map(Homes::legs));
        legs.flat_map(move |leg| Key { name, leg }.on_both_legs())
    }

    /// The leg on which an Interest that came in on `face` goes on from here. It goes without a waypoint
    /// that is known to be out of reach.
    #[inline(always)]
    pub(super) fn onward_leg(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        Key { name, leg }: Key,
    ) -> Leg {
        if !self.may_have_waypoints {
            return leg;
        }
        let (leg, may_detour) = if face.is_app() {
            (self.leg_of_user(turn.at), self.first_step(turn.at, name) != FirstStep::Produce)
        } else {
            (leg, leg.is_to_waypoint())
        };
        let waypoint = if may_detour { self.waypoint(Key { name, leg }) } else { None };
        match waypoint {
            Some(waypoint) if waypoint != turn.at && self.can_reach(turn, waypoint) => leg.to_waypoint(),
            _ => leg.past_waypoint(),
        }
    }

    /// The nodes after `producer` on the least-cost way from there to `user`, each with its face toward the producer. It is
    /// the user's best route, if that ends there.
    pub(super) fn way_from(
        &mut self,
        producer: NodeId,
        user: NodeId,
        name: Name,
    ) -> Option<Vec<(NodeId, Face)>> {
        let (routes, mut way, mut node) = (&self.producers[self.fib_entry(name)].routes, Vec::new(), user);
        while node != producer
            && let Some(edge) = routes.best_edge(&self.graph, node).filter(|_| way.len() < self.graph.nodes())
        {
            way.push((node, edge.face));
            node = edge.peer;
        }
        if node != producer {
            way = self.paths.between((&self.graph, &self.outages), user, producer)?.to_vec();
        }
        way.reverse();
        Some(way)
    }

    fn can_reach(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, target: NodeId) -> bool {
        if turn.faces.vicinity().is_some_and(|vicinity| !vicinity.is_routed()) {
            return !self.outages.has_node(target);
        }
        let parts = self.parts.get_or_insert_with(|| self.graph.parts(&self.outages));
        parts.get(target.index()) == Some(&parts[turn.at])
    }

    /// The faces on which the strategy sends the Interest of `waiting`. [Recycle](Self::recycle) the list.
    #[inline(always)]
    pub(super) fn choose<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        key: Key,
        (waiting, asked): (&mut Waiting, &mut Asked),
        stores: &mut Stores,
    ) -> Vec<Face> {
        let (now, node) = (turn.now, turn.at);
        let waypoint = if key.leg.is_to_waypoint() { self.waypoint(key) } else { None };
        let region = if waiting.flags.has(Flags::HINTED) { self.region_ahead(node, waiting) } else { None };
        let producers = match region {
            Some(region) => &self.regions[region],
            None => &self.producers[self.fib_entry(key.name)],
        };
        let outages = &self.outages;
        let mut vicinity = turn.faces.vicinity();
        let mut next_hops = producers.routes.next_hops(node);
        if let Some(edited) = self.edits.next_hops.get(&(node, key.name.catalog())) {
            self.next_hops.clear();
            self.next_hops.extend(
                edited
                    .iter()
                    .filter(|&&face| is_usable(&self.graph, outages, vicinity.as_deref(), node, face)),
            );
            next_hops = &self.next_hops;
        } else if let Some(vicinity) = &mut vicinity
            && !vicinity.is_routed()
            && !producers.nodes.is_empty()
        {
            let produces = |other: NodeId| producers.is_member[other.index()] && !outages.has_node(other);
            self.next_hops.clear();
            vicinity.producers(
                node,
                now,
                waiting.nonce.request(),
                &producers.nodes,
                produces,
                &mut self.next_hops,
            );
            self.next_hops.extend(next_hops);
            next_hops = &self.next_hops;
        }
        let (graph, paths) = (&*self.graph, &mut self.paths);
        let mut view = View {
            node,
            name: key.name,
            nonce: waiting.nonce,
            app: waiting.app,
            now,
            graph,
            outages,
            producers,
            stores,
            vicinity,
            paths,
        };
        let mut chosen = std::mem::take(&mut self.chosen);
        let decided = (&mut chosen, &mut self.orders);
        let choice = &mut Choice::new((node, key, waypoint), next_hops, (waiting, asked), &mut view, decided);
        if self.edits.redirects.is_empty() {
            self.strategy.forward(choice);
        } else {
            self.edits.redirects.drain(..).for_each(|face| _ = choice.send(face));
        }
        // A plain run does not keep them up to date, should a strategy have asked.
        if F::PLAIN {
            stores.forget_holders();
        }
        chosen
    }

    /// The region that a hinted Interest has yet to reach. If `node` is in it, the hint comes off.
    #[cold]
    fn region_ahead(&self, node: NodeId, waiting: &mut Waiting) -> Option<usize> {
        let region = self.hint(waiting.app).filter(|&region| !self.regions[region].is_member[node.index()]);
        waiting.flags = waiting.flags.with(Flags::HINTED, region.is_some());
        region
    }

    fn hint(&self, app: AppId) -> Option<usize> {
        self.hints.get(app.index()).copied().flatten().map(usize::from)
    }

    /// Keeps the list's memory for the next choice.
    pub(super) fn recycle(&mut self, mut chosen: Vec<Face>) {
        chosen.clear();
        self.chosen = chosen;
    }

    /// Works out the routes again, after a failure or a recovery that only the `concerned` nodes can reach.
    pub fn learn(&mut self, target: Target, change: Change, concerned: &NodeBits) {
        let count = match target {
            Target::Link(link) => self.outages.of_link(link),
            Target::Node(node) => self.outages.of_node(node),
        };
        match change {
            Change::Fails => *count += 1,
            Change::Recovers => *count -= 1,
        }
        if self.last_routes.is_empty() {
            self.last_routes =
                self.producers.iter().map(|producers| LastRoutes::new(&producers.routes)).collect();
        }
        for ((producers, nodes), last) in
            self.producers.iter_mut().zip(&self.advertised).zip(&mut self.last_routes)
        {
            let routes = Routes::planned(&self.graph, nodes, &self.outages, &producers.plan);
            producers.routes = routes.or_last(last, &self.graph, &self.outages);
        }
        for region in &mut self.regions {
            region.routes = Routes::planned(&self.graph, &region.nodes, &self.outages, &region.plan);
        }
        for (&(node, catalog), delay) in &self.edits.serving {
            self.producers[usize::from(self.fib_entries[usize::from(catalog)])]
                .routes
                .set_producing(node, delay.is_some());
        }
        (self.parts, self.has_steady_paths) = (None, false);
        self.paths.forget_at(concerned);
    }
}

/// What only programs, and strategies that hear outcomes, need.
impl Routing {
    pub fn strategy(&mut self) -> &mut dyn Strategy {
        self.strategy.as_mut()
    }

    /// The FIB's next hops, whether or not they work.
    pub fn next_hops(&self, node: NodeId, catalog: u8) -> &[Face] {
        let routed = || self.producers[self.fib_entry(Name::new(catalog, 0, 0))].routes.next_hops(node);
        self.edits.next_hops.get(&(node, catalog)).map_or_else(routed, Vec::as_slice)
    }

    /// `None` gives them back to routing.
    pub(super) fn set_next_hops(&mut self, node: NodeId, catalog: u8, faces: Option<&[Face]>) {
        self.first_hop = FirstHop::Never;
        match faces {
            Some(faces) => self.edits.next_hops.insert((node, catalog), faces.to_vec()),
            None => self.edits.next_hops.remove(&(node, catalog)),
        };
    }

    /// Makes `node` a producer whose answers take `delay`, or with `None` no producer.
    pub(super) fn set_serving(&mut self, node: NodeId, catalog: u8, delay: Option<Duration>) {
        self.edits.serving.insert((node, catalog), delay);
        let Producers { nodes, is_member, routes, .. } = self.own_producers(catalog);
        match (nodes.binary_search(&node), delay) {
            (Err(place), Some(_)) => nodes.insert(place, node),
            (Ok(place), None) => _ = nodes.remove(place),
            _ => {}
        }
        is_member[node.index()] = delay.is_some();
        routes.set_producing(node, delay.is_some());
    }

    /// The producers of `catalog`, which first gets a set of its own if it shares one.
    fn own_producers(&mut self, catalog: u8) -> &mut Producers {
        let (catalog, set) = (usize::from(catalog), self.fib_entries[usize::from(catalog)]);
        if self.fib_entries[..self.catalogs].iter().filter(|&&other| other == set).count() > 1 {
            let set = usize::from(set);
            self.fib_entries[catalog] = self.producers.len() as u8;
            self.producers.push(self.producers[set].clone());
            self.advertised.push(self.advertised[set].clone());
            let last_routes = self.last_routes.get(set).cloned();
            self.last_routes.extend(last_routes);
        }
        &mut self.producers[usize::from(self.fib_entries[catalog])]
    }

    /// How long `node` takes to produce `name`.
    #[inline]
    pub fn serving_delay(&self, node: NodeId, name: Name) -> Duration {
        self.edits.serving.get(&(node, name.catalog())).copied().flatten().unwrap_or_default()
    }

    /// The next [choice](Self::choose) is these faces, unless there are none.
    pub(super) fn redirect(&mut self, faces: &[Face]) {
        self.edits.redirects.clear();
        self.edits.redirects.extend(faces);
    }

    pub(super) fn is_redirecting(&self) -> bool {
        !self.edits.redirects.is_empty()
    }
}

/// Whether `face` is one that `node` has, and does not know to be down.
fn is_usable(
    graph: &Graph,
    outages: &Outages,
    vicinity: Option<&impl Vicinity>,
    node: NodeId,
    face: Face,
) -> bool {
    match face.behind() {
        Behind::Radio(peer) => {
            !outages.has_node(peer) && vicinity.is_some_and(|vicinity| vicinity.face_to(node, peer).is_some())
        }
        _ => graph.edges(node).iter().any(|edge| edge.face == face && outages.allows(edge)),
    }
}
