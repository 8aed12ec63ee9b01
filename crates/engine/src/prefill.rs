//! Filling caches before the run.

use cachewave_cache::{Item, Name};
use cachewave_scenario::Prefill;
use cachewave_scheduler::{Stream, Time};
use cachewave_workload::Demand;
use cachewave_world::World;
use rand::RngExt;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::Engine;

/// Filling stops after this many draws that do not fit, with nothing stored between them.
const MOST_MISFITS: u32 = 6;

/// What has been chosen for one cache so far.
struct Filling<'a, 'observers> {
    engine: &'a Engine<'observers>,
    node: u32,
    room: u64,
    misfits: u32,
    items: &'a mut Vec<Item>,
    chosen: &'a mut FxHashSet<Name>,
}

impl Filling<'_, '_> {
    fn is_done(&self) -> bool {
        self.room == 0 || self.misfits >= MOST_MISFITS
    }

    /// Takes the given segments of a content, if they fit and are new. One that is too large for the
    /// room left is a misfit even if it is held already, as in the program of the layered-video study.
    fn offer(&mut self, name: Name, segments: std::ops::Range<u32>) {
        if !self.engine.may_cache(self.node, name) {
            return;
        }
        let (first, before, mut weight) = (name.with_segment(segments.start), self.items.len(), 0);
        for segment in segments {
            weight += self.items.push_mut(self.engine.item(self.node, name.with_segment(segment))).weight;
        }
        if weight <= self.room && self.chosen.insert(first) {
            (self.room, self.misfits) = (self.room - weight, 0);
        } else {
            self.misfits += u32::from(weight > self.room);
            self.items.truncate(before);
        }
    }

    fn offer_whole(&mut self, catalog: u8, content: u64) {
        let segments = self.engine.world.catalogs[usize::from(catalog)].segments(content);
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
                match demand.ranked(self.node, rank) {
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
            let (number, content) = (demand.catalog, demand.draw(self.node, Time::ZERO, rng));
            let (catalog, before) = (&self.engine.world.catalogs[usize::from(number)], self.items.len());
            if catalog.is_layered() {
                let layer = rng.random_range(0..catalog.segments(content));
                self.offer(Name::new(number, content, 0), layer..layer + 1);
            } else {
                self.offer_whole(number, content);
            }
            repeats = if self.items.len() > before { 0 } else { repeats + 1 };
        }
    }

    fn by_shares(&mut self, world: &World, systematic: bool, rng: &mut Stream) {
        let Some(shares) = &world.prefill_shares[self.node as usize] else { return };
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

impl Engine<'_> {
    pub(crate) fn prefill(&mut self) {
        if self.world.caches.groups.iter().all(|group| group.given.prefill == Prefill::None {}) {
            return;
        }
        let mut demands: Vec<Vec<Demand>> =
            self.world.groups.iter().map(|group| group.generator.demands().to_vec()).collect();
        let (mut items, mut chosen) = (Vec::new(), FxHashSet::default());
        for node in 0..self.nodes.len() as u32 {
            let (Some(group), Some(store)) =
                (self.world.caches.group(node), &self.nodes[node as usize].store)
            else {
                continue;
            };
            let demands = &mut demands[usize::from(self.world.group_of[node as usize])];
            let rng = &mut self.world.streams.indexed("prefill", node.into());
            chosen.clear();
            let mut filling = Filling {
                engine: self,
                node,
                room: store.room(),
                misfits: 0,
                items: &mut items,
                chosen: &mut chosen,
            };
            match group.given.prefill {
                Prefill::None {} => {}
                Prefill::Random {} => filling.at_random(demands, rng),
                Prefill::Popularity {} => filling.by_popularity(demands, rng),
                Prefill::MostPopular {} => filling.most_popular(demands),
                Prefill::Optimal { .. } => filling.by_shares(&self.world, true, rng),
                Prefill::SelectivePush { .. } => filling.by_shares(&self.world, false, rng),
            }
            // The first chosen counts as the most recently used.
            self.nodes[node as usize].store.iter_mut().for_each(|store| store.reserve(items.len()));
            items.drain(..).rev().for_each(|item| self.store_beforehand(node, &item));
        }
    }
}
