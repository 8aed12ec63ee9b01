//! Filling caches before the run.

use std::ops::Range;

use cachewave_cache::{Item, Name};
use cachewave_node::{FirstStep, NodeId};
use cachewave_scenario::Prefill;
use cachewave_scheduler::{Stream, Streams};
use cachewave_workload::Demand;
use cachewave_world::{Allocation, Shares};
use rand::RngExt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tastes::Mix;
use super::{Faces, Routing, Stores, Tastes};

/// A cache is left as it is after this many draws that do not fit, with nothing stored between them.
const MOST_MISFITS: u32 = 6;

/// How the caches are filled.
pub struct Prefilling {
    /// The rule of each `[cache]` table.
    pub rules: Vec<Prefill>,
    pub shares: Allocation,
    pub streams: Streams,
}

impl Prefilling {
    pub(super) fn fill(&self, stores: &mut Stores, routing: &Routing, faces: &mut impl Faces) {
        if self.rules.iter().all(|rule| *rule == Prefill::None {}) {
            return;
        }
        let mut tastes = stores.knowledge().tastes.clone();
        let mut tables = vec![Vec::new(); self.rules.len()];
        for node in (0..routing.graph().nodes() as u32).map(NodeId) {
            if let Some(table) = stores.table(node) {
                tables[table].push(node);
            }
        }
        // A cache that is responsible for its contents serves everyone. One pass through the contents
        // then fills all such caches, where a pass for each would look at every content many times.
        let serves_everyone = routing.responsible_for(Name::default()).is_some();
        for (rule, nodes) in self.rules.iter().zip(tables).filter(|(rule, _)| **rule != Prefill::None {}) {
            let has_own_shares = matches!(rule, Prefill::Optimal { .. } | Prefill::SelectivePush { .. });
            let at_once = if serves_everyone && tastes.are_shared() && !has_own_shares {
                nodes.len().max(1)
            } else {
                1
            };
            let mut held_by_last = 0;
            for nodes in nodes.chunks(at_once) {
                let mut filling = Filling::new(stores, routing, nodes);
                // Most caches hold about as much as the last, and growing the set step by step is slow.
                filling.held.reserve(held_by_last);
                let (node, rng) = (nodes[0], &mut self.streams.indexed("prefill", nodes[0].0.into()));
                let mix = if serves_everyone { tastes.total() } else { looked_up_at(node, &tastes, routing) };
                let shares = self.shares.of(node.0);
                match (rule, shares) {
                    (Prefill::Random {}, _) => filling.at_random(&tastes, &mix, rng),
                    (Prefill::Popularity {}, _) => filling.by_popularity(&mut tastes, &mix, rng),
                    (Prefill::MostPopular {}, _) => filling.in_order(tastes.ranking(&mix, node)),
                    (Prefill::Optimal { .. }, Some(shares)) => {
                        let sample = shares.sample(rng).into_iter();
                        sample.for_each(|content| filling.offer_whole(Name::new(shares.catalog, content, 0)));
                    }
                    (Prefill::SelectivePush { .. }, Some(shares)) => filling.by_shares(shares, rng),
                    _ => {}
                }
                held_by_last = filling.held.len();
                for cache in filling.caches {
                    stores.store_beforehand(cache.node, &cache.items, faces);
                }
            }
        }
    }
}

/// The demands that `node` goes by, less those that it answers as a producer without looking in its cache.
fn looked_up_at(node: NodeId, tastes: &Tastes, routing: &Routing) -> Mix {
    let all = tastes.of(node);
    let is_produced = |name| routing.first_step(node, name) == FirstStep::Produce;
    let mut others = all.clone();
    others.retain(|share| !is_produced(Name::new(tastes.demand(*share).catalog, 0, 0)));
    if others.is_empty() { all } else { others }
}

/// What has been chosen so far, for caches that are filled together.
struct Filling<'a> {
    stores: &'a Stores,
    routing: &'a Routing,
    /// In the order of their nodes.
    caches: Vec<Chosen>,
    /// How many of them can take more.
    open: usize,
    held: FxHashSet<(NodeId, Name)>,
}

struct Chosen {
    node: NodeId,
    room: u64,
    misfits: u32,
    items: Vec<Item>,
}

impl Chosen {
    fn is_open(&self) -> bool {
        self.room > 0 && self.misfits < MOST_MISFITS
    }
}

impl<'a> Filling<'a> {
    fn new(stores: &'a Stores, routing: &'a Routing, nodes: &[NodeId]) -> Self {
        let chosen = |&node: &NodeId| Chosen {
            node,
            room: stores.get(node).map_or(0, |store| store.room()),
            misfits: 0,
            items: Vec::new(),
        };
        let caches: Vec<Chosen> = nodes.iter().map(chosen).collect();
        Self {
            stores,
            routing,
            open: caches.iter().filter(|cache| cache.is_open()).count(),
            caches,
            held: FxHashSet::default(),
        }
    }

    /// Gives these segments of a content to the caches that may hold it, if they fit and are new. One that
    /// is too large for the room left is a misfit even if it is held already, as in the program of the
    /// layered-video study.
    fn offer(&mut self, name: Name, segments: Range<u32>) {
        let places = match self.routing.responsible_for(name) {
            Some(node) => self
                .caches
                .binary_search_by_key(&node, |cache| cache.node)
                .map_or(0..0, |place| place..place + 1),
            None => 0..self.caches.len(),
        };
        for cache in self.caches[places].iter_mut().filter(|cache| cache.is_open()) {
            let (before, mut weight) = (cache.items.len(), 0);
            for segment in segments.clone() {
                let item = self.stores.item(cache.node, name.with_segment(segment));
                weight += item.weight;
                cache.items.push(item);
            }
            if weight <= cache.room && self.held.insert((cache.node, name.with_segment(segments.start))) {
                (cache.room, cache.misfits) = (cache.room - weight, 0);
            } else {
                cache.misfits += u32::from(weight > cache.room);
                cache.items.truncate(before);
            }
            self.open -= usize::from(!cache.is_open());
        }
    }

    fn offer_whole(&mut self, name: Name) {
        self.offer(name, 0..self.stores.catalogs()[name].segments(name.content()));
    }

    fn in_order(&mut self, mut contents: impl Iterator<Item = Name>) {
        while self.open > 0
            && let Some(name) = contents.next()
        {
            self.offer_whole(name);
        }
    }

    /// A shuffle of the contents of all catalogs asked from, worked out only as far as it is used.
    fn at_random(&mut self, tastes: &Tastes, mix: &Mix, rng: &mut Stream) {
        let mut demands: Vec<&Demand> = mix.iter().map(|&share| tastes.demand(share)).collect();
        demands.sort_by_key(|demand| demand.catalog);
        demands.dedup_by_key(|demand| demand.catalog);
        let total: u64 = demands.iter().map(|demand| demand.contents()).sum();
        let mut moved: FxHashMap<u64, u64> = FxHashMap::default();
        self.in_order((0..total).filter_map(|place| {
            let other = rng.random_range(place..total);
            let here = moved.get(&place).copied().unwrap_or(place);
            let mut index = moved.insert(other, here).unwrap_or(other);
            for demand in &demands {
                match index.checked_sub(demand.contents()) {
                    Some(rest) => index = rest,
                    None => return Some(Name::new(demand.catalog, demand.content_at(index), 0)),
                }
            }
            None
        }));
    }

    fn by_popularity(&mut self, tastes: &mut Tastes, mix: &Mix, rng: &mut Stream) {
        // A cache that can hold all that is ever drawn has no misfits to stop it.
        let mut repeats = 0;
        while self.open > 0 && repeats < 1000 + 100 * self.held.len() {
            let (name, before) = (tastes.draw(mix, self.caches[0].node, rng), self.held.len());
            let catalog = &self.stores.catalogs()[name];
            if catalog.is_layered() {
                let layer = rng.random_range(0..catalog.segments(name.content()));
                self.offer(name, layer..layer + 1);
            } else {
                self.offer_whole(name);
            }
            repeats = if self.held.len() > before { 0 } else { repeats + 1 };
        }
    }

    fn by_shares(&mut self, shares: &Shares, rng: &mut Stream) {
        let (node, name) = (self.caches[0].node, |content| Name::new(shares.catalog, content, 0));
        for _ in 0..shares.draws() {
            if let Some(content) = shares.draw(rng, |content| !self.held.contains(&(node, name(content)))) {
                self.offer_whole(name(content));
            }
        }
    }
}
