//! Where the pipelines meet the Content Store.

use cachewave_cache::{Item, Lookup, Name, Passing};
use cachewave_node::{Behind, Detached, Face, Kind, Nonce, Packet, Source};
use cachewave_scenario::Refresh;
use rand::RngExt;

use super::interest::Novelty;
use super::surroundings::around;
use crate::Happening;
use crate::engine::{Engine, Node};

impl Engine<'_> {
    /// Whether `node` has a fresh copy of `name`. This is no use of it.
    pub(crate) fn holds(&self, node: u32, name: Name) -> bool {
        self.nodes[node as usize].store.as_ref().is_some_and(|store| store.peek(name, self.now()))
    }

    /// Whether the strategy lets `node` cache `name`.
    #[inline(always)]
    pub(crate) fn may_cache(&self, node: u32, name: Name) -> bool {
        !self.forwarder.has_waypoints || !name.is_detour() && self.world.strategy.waypoint(name) == Some(node)
    }

    #[inline(always)]
    pub(super) fn look_up<const PLAIN: bool>(
        &mut self,
        node: u32,
        face: Face,
        name: Name,
        nonce: Nonce,
        novelty: Novelty,
    ) -> bool {
        let now = self.now();
        if !PLAIN && !self.may_cache(node, name) {
            return false;
        }
        let Node { store: Some(store), counts, cache_group, .. } = &mut self.nodes[node as usize] else {
            return false;
        };
        let measured = nonce.request() >= self.measures.first_measured;
        counts.lookups += u64::from(measured && novelty.is_new_lookup);
        let found = store.lookup(name, now);
        let Lookup::Hit(slot) = found else {
            if found == Lookup::Stale
                && let Some(replicas) = &mut self.forwarder.replicas
            {
                replicas.remove(name, node);
            }
            if !PLAIN && novelty.is_new_lookup {
                self.note(node, name, nonce, || Happening::Miss);
            }
            return false;
        };
        if novelty.is_new_use {
            counts.hits += u64::from(measured);
            let group = &self.world.caches.groups[usize::from(*cache_group)];
            if face.is_user() || group.given.refresh == Refresh::All {
                store.touch(slot, around!(self, node));
            }
        }
        if !PLAIN {
            self.note(node, name, nonce, || Happening::Hit);
        }
        true
    }

    /// Asks the insertion policy of `node`, which has a cache, about `data`, and stores it if so.
    /// `arrival` is its face and its PIT entry; Data that came over cellular has neither.
    #[inline(always)]
    pub(crate) fn offer_to_cache<const PLAIN: bool>(
        &mut self,
        node: u32,
        arrival: Option<(Face, Detached)>,
        data: Packet,
    ) -> bool {
        let wanted = (PLAIN || self.may_cache(node, data.name))
            && match self.nodes[node as usize].constant_insertion {
                Some(answer) => answer,
                None => self.ask_insertion(node, arrival, data),
            };
        wanted && {
            let mut item = self.item(node, data.name);
            item.hops = data.hops;
            self.store::<PLAIN>(node, &item, data.nonce)
        }
    }

    #[inline(never)]
    fn ask_insertion(&mut self, node: u32, arrival: Option<(Face, Detached)>, data: Packet) -> bool {
        let (now, world, state) = (self.now(), &mut self.world, &self.nodes[node as usize]);
        let waiting = arrival.map_or(&[][..], |(_, entry)| self.pits.waiting(entry));
        let live = || waiting.iter().filter(|waiting| now < waiting.expires);
        let below = live().map(|waiting| waiting.trail).min_by_key(|trail| trail.caches).unwrap_or_default();
        let above = match arrival.map(|(face, _)| face.behind()) {
            Some(Behind::Link(port)) => Some(self.wired.ports[port as usize].to),
            Some(Behind::Radio(neighbour)) => Some(neighbour),
            _ => None,
        };
        let catalog = &world.catalogs[usize::from(data.name.catalog())];
        let policy = &mut world.caches.groups[usize::from(state.cache_group)].insertion;
        let mut passing = Passing::default();
        passing.node = node;
        passing.name = data.name;
        passing.bits = catalog.bits(data.name);
        passing.requested_here = arrival.is_none() || live().any(|waiting| waiting.face.is_user());
        passing.hops = data.hops;
        passing.served_by_cache = data.kind == Kind::Data(Source::Cache);
        passing.stored_above = data.stored;
        (passing.caches_above, passing.caches_below) = (data.trail.caches, below.caches);
        (passing.capacity, passing.capacity_below) = (state.trail.capacity.into(), below.capacity.into());
        passing.capacity_one_above =
            above.map_or(0.0, |above| self.nodes[above as usize].trail.capacity.into());
        passing.betweenness = state.trail.betweenness;
        (passing.betweenness_above, passing.betweenness_below) = (data.trail.betweenness, below.betweenness);
        passing.catalog_contents = catalog.contents;
        passing.coin = self.forwarder.coins.random();
        if policy.needs_social_space() {
            let demand = super::surroundings::demand(&world.groups, world.group_of[node as usize], data.name);
            let space = demand.and_then(|demand| demand.social_space());
            passing.social_distance = space.map_or(0.5, |space| space.distance(node, data.name.content()));
        }
        policy.admit(&passing)
    }

    /// `name` as an item for the cache of `node`.
    #[inline(always)]
    pub(crate) fn item(&self, node: u32, name: Name) -> Item {
        if self.nodes[node as usize].has_plain_items {
            return Item::new(name, 1);
        }
        let group = &self.world.caches.groups[usize::from(self.nodes[node as usize].cache_group)];
        group.item(name, &self.world.catalogs[usize::from(name.catalog())])
    }

    /// Puts `item` into the cache of `node`, whatever its insertion policy.
    #[inline(always)]
    pub(crate) fn store<const PLAIN: bool>(&mut self, node: u32, item: &Item, nonce: Nonce) -> bool {
        let stale_at = self.now() + self.forwarder.freshness[usize::from(item.name.catalog())];
        let Some(store) = &mut self.nodes[node as usize].store else { return false };
        self.forwarder.evicted.clear();
        let stored = store.insert(item, stale_at, around!(self, node), &mut self.forwarder.evicted);
        if !PLAIN && stored && (self.forwarder.replicas.is_some() || self.is_observed()) {
            self.announce_stored(node, item.name, nonce);
        }
        stored
    }

    #[inline(never)]
    fn announce_stored(&mut self, node: u32, name: Name, nonce: Nonce) {
        if let Some(replicas) = &mut self.forwarder.replicas {
            self.forwarder.evicted.iter().for_each(|&victim| replicas.remove(victim, node));
            replicas.add(name, node);
        }
        for place in 0..self.forwarder.evicted.len() {
            let victim = self.forwarder.evicted[place];
            self.note(node, name, nonce, || Happening::Evicted { victim });
        }
        self.note(node, name, nonce, || Happening::Stored);
    }

    /// Stores `item` before the run. One that a segmented policy would keep on probation is promoted,
    /// or it could fill only that segment.
    pub(crate) fn store_beforehand(&mut self, node: u32, item: &Item) {
        let now = self.now();
        self.store::<false>(node, item, Nonce::NONE);
        if let Some(store) =
            self.nodes[node as usize].store.as_mut().filter(|store| store.has_narrow_entrance())
            && let Lookup::Hit(slot) = store.lookup(item.name, now)
        {
            store.touch(slot, around!(self, node));
        }
    }

    pub(crate) fn empty_store(&mut self, node: u32) {
        let Some(store) = &mut self.nodes[node as usize].store else { return };
        if let Some(replicas) = &mut self.forwarder.replicas {
            store.names().for_each(|name| replicas.remove(name, node));
        }
        store.clear();
    }
}
