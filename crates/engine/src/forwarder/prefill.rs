//! Filling caches before the run.

use std::sync::Arc;

use cachewave_cache::{Item, Name};
use cachewave_node::{Key, NodeId};
use cachewave_scenario::Prefill;
use cachewave_scheduler::{Stream, Streams, Time};
use cachewave_workload::Demand;
use cachewave_world::Shares;
use rand::RngExt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Faces, Routing, Stores};

/// Filling stops after this many draws that do not fit, with nothing stored between them.
const MOST_MISFITS: u32 = 6;

/// What has been chosen for one cache so far.
struct Filling<'a> {
    stores: &'a Stores,
    routing: &'a Routing,
    node: NodeId,
    room: u64,
    misfits: u32,
    items: &'a mut Vec<Item>,
    chosen: &'a mut FxHashSet<Name>,
}

impl Filling<'_> {
    fn is_done(&self) -> bool {
        self.room == 0 || self.misfits >= MOST_MISFITS
    }

    /// Takes the given segments of a content, if they fit and are new. One that is too large for the
    /// room left is a misfit even if it is held already, as in the program of the layered-video study.
    fn offer(&mut self, name: Name, segments: std::ops::Range<u32>) {
        if !self.routing.may_cache(self.node, Key::direct(name)) {
            return;
        }
        let (first, before, mut weight) = (name.with_segment(segments.start), self.items.len(), 0);
        for segment in segments {
            weight += self.items.push_mut(self.stores.item(self.node, name.with_segment(segment))).weight;
        }
        if weight <= self.room && self.chosen.insert(first) {
            (self.room, self.misfits) = (self.room - weight, 0);
        } else {
            self.misfits += u32::from(weight > self.room);
            self.items.truncate(before);
        }
    }

    fn offer_whole(&mut self, catalog: u8, content: u64) {
        let segments = self.stores.catalogs().all()[usize::from(catalog)].segments(content);
        self.offer(Name::new(catalog, content, 0), 0..segments);
    }

    /// A shuffle of all contents that is worked out only as far as it is used.
    fn at_random(&mut self, demands: &[Demand], rng: &mut Stream) {
        let total: u64 = demands.iter().map(Demand::contents).sum();
        let mut moved: FxHashMap<u64, u64> = FxHashMap::default();
        for place in 0..total {
            if self.is_done() {
                return;
            }
            let other = rng.random_range(place..total);
            let here = moved.get(&place).copied().unwrap_or(place);
            let mut index = moved.insert(other, here).unwrap_or(other);
            for demand in demands {
                match index.checked_sub(demand.contents()) {
                    Some(rest) => index = rest,
                    None => {
                        self.offer_whole(demand.catalog, index);
                        break;
                    }
                }
            }
        }
    }

    fn most_popular(&mut self, demands: &[Demand]) {
        for rank in 0..demands.iter().map(Demand::contents).max().unwrap_or(0) {
            for demand in demands.iter().filter(|demand| rank < demand.contents()) {
                match demand.ranked(self.node.0, rank) {
                    Some(content) if !self.is_done() => self.offer_whole(demand.catalog, content),
                    _ => return,
                }
            }
        }
    }

    fn by_popularity(&mut self, demands: &mut [Demand], rng: &mut Stream) {
        // A cache that can hold all that is ever drawn has no misfits to stop it.
        let mut repeats = 0;
        while !self.is_done() && repeats < 1000 + 100 * self.chosen.len() {
            let demand =
                if let [only] = demands { only } else { &mut demands[rng.random_range(0..demands.len())] };
            let (number, content) = (demand.catalog, demand.draw(self.node.0, Time::ZERO, rng));
            let (catalog, before) = (&self.stores.catalogs().all()[usize::from(number)], self.items.len());
            if catalog.is_layered() {
                let layer = rng.random_range(0..catalog.segments(content));
                self.offer(Name::new(number, content, 0), layer..layer + 1);
            } else {
                self.offer_whole(number, content);
            }
            repeats = if self.items.len() > before { 0 } else { repeats + 1 };
        }
    }

    fn by_shares(&mut self, shares: Option<&Shares>, systematic: bool, rng: &mut Stream) {
        let Some(shares) = shares else { return };
        if systematic {
            return shares
                .systematic_sample(rng)
                .into_iter()
                .for_each(|content| self.offer_whole(shares.catalog, content));
        }
        for _ in 0..shares.capacity() {
            let is_new = |content| !self.chosen.contains(&Name::new(shares.catalog, content, 0));
            shares
                .draw(rng, is_new)
                .into_iter()
                .for_each(|content| self.offer_whole(shares.catalog, content));
        }
    }
}

/// How the caches are filled.
pub struct Prefilling {
    /// The rule of each `[cache]` table.
    pub rules: Vec<Prefill>,
    /// Each node's optimal shares; nothing if no node needs any.
    pub shares: Vec<Option<Arc<Shares>>>,
    pub streams: Streams,
}

impl Prefilling {
    pub(super) fn fill(&self, stores: &mut Stores, routing: &Routing, faces: &mut impl Faces) {
        if self.rules.iter().all(|rule| *rule == Prefill::None {}) {
            return;
        }
        let mut demands = stores.knowledge().tastes.demands.clone();
        let (mut items, mut chosen) = (Vec::new(), FxHashSet::default());
        for node in (0..routing.graph().nodes() as u32).map(NodeId) {
            let (Some(table), Some(store)) = (stores.table(node), stores.get(node)) else { continue };
            let demands = &mut demands[usize::from(stores.knowledge().tastes.group_of[node])];
            let rng = &mut self.streams.indexed("prefill", node.0.into());
            let shares = self.shares.get(node.index()).and_then(Option::as_deref);
            chosen.clear();
            items.clear();
            let mut filling = Filling {
                stores,
                routing,
                node,
                room: store.room(),
                misfits: 0,
                items: &mut items,
                chosen: &mut chosen,
            };
            match self.rules[table] {
                Prefill::None {} => {}
                Prefill::Random {} => filling.at_random(demands, rng),
                Prefill::Popularity {} => filling.by_popularity(demands, rng),
                Prefill::MostPopular {} => filling.most_popular(demands),
                Prefill::Optimal { .. } => filling.by_shares(shares, true, rng),
                Prefill::SelectivePush { .. } => filling.by_shares(shares, false, rng),
            }
            stores.store_beforehand(node, &items, faces);
        }
    }
}
