//! Every node's Content Store, with the policies that say what enters it.

use std::collections::VecDeque;

use cachewave_cache::{Asking, ContentStore, Insertion, Item, Lookup, Name, Passing, Slot};
use cachewave_node::{
    AppId, Entry, Face, Kind, NodeBits, NodeId, Nonce, Packet, PerNode, Replicas, Source, Trail,
};
use cachewave_program::Removal;
use cachewave_program::host::Scale;
use cachewave_scenario::Refresh;
use cachewave_scheduler::{Duration, Stream, Time};
use cachewave_world::{Means, Unit};
use rand::RngExt;

use super::repeats::Novelty;
use super::social_radii::SocialRadii;
use super::{Faces, Knowledge, Turn};
use crate::Happening;
use crate::probe::{Probe, Tally};
use crate::sizes::Catalogs;

/// What the caches of one `[cache]` table share.
pub struct CachePolicy {
    pub insertion: Box<dyn Insertion>,
    pub unit: Unit,
    pub refresh: Refresh,
    pub overheard: bool,
}

/// One node's cache, or its lack of one.
#[derive(Default)]
pub struct NodeCache {
    store: Option<ContentStore>,
    /// What it adds to a passing packet's trail: nothing if it never stores what passes.
    trail: Trail,
    policy: u8,
    /// Its insertion policy's answer to all passing Data, if it has but one.
    constant_insertion: Option<bool>,
    /// Whether every item has weight 1 and is of layer 0.
    has_plain_items: bool,
    /// Whether it answers only its own user.
    is_private: bool,
    /// Whether its insertion policy has a part in look-ups.
    informs_insertion: bool,
}

impl NodeCache {
    /// A cache of `capacity` contents under policy number `policy`, which has this unit and perhaps a
    /// constant answer.
    pub fn new(
        store: ContentStore,
        (policy, unit, constant_insertion): (u8, Unit, Option<bool>),
        capacity: f64,
        betweenness: f64,
    ) -> Self {
        let trail = Trail { caches: 1, capacity: capacity as f32, betweenness: betweenness as f32 };
        Self {
            store: Some(store),
            trail: if constant_insertion == Some(false) { Trail::default() } else { trail },
            policy,
            constant_insertion,
            has_plain_items: unit == Unit::Contents(1),
            is_private: false,
            informs_insertion: false,
        }
    }

    /// The same cache, which answers other nodes only if it `serves`.
    pub fn serving(self, serves: bool) -> Self {
        Self { is_private: !serves, ..self }
    }
}

/// The way of Data through a node.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub from: Face,
    /// Whether the strategy lets the node that it came from cache it.
    pub above_may_cache: bool,
    /// Who waits for it; `None` if it was overheard.
    pub to: Option<&'a Entry>,
}

/// A name has entered a node's cache, or has left it for this reason.
pub type CacheChange = (NodeId, Name, Option<Removal>);

/// How closely programs follow the caches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Following {
    /// There are none.
    Not,
    /// They may read when each copy was stored and used.
    Times,
    /// They also hear of each [change](Stores::next_change).
    Changes,
}

/// The caches.
pub struct Stores {
    nodes: PerNode<NodeCache>,
    policies: Vec<CachePolicy>,
    catalogs: Catalogs,
    means: Means,
    /// How long each catalog's copies stay fresh.
    freshness: [Duration; Name::MAX_CATALOGS],
    /// Whether stale copies answer each workload; nothing if they answer none.
    accepts_stale: Vec<bool>,
    knowledge: Knowledge,
    radii: SocialRadii,
    coins: Stream,
    evicted: Vec<Name>,
    following: Following,
    /// What programs have yet to hear.
    changes: VecDeque<CacheChange>,
}

impl Stores {
    pub fn new(
        mut nodes: PerNode<NodeCache>,
        policies: Vec<CachePolicy>,
        (catalogs, means): (Catalogs, Means),
        knowledge: Knowledge,
        coins: Stream,
    ) -> Self {
        let freshness = std::array::from_fn(|index| {
            catalogs.all().get(index).map_or(Duration::ZERO, |catalog| catalog.freshness)
        });
        for cache in nodes.iter_mut().filter(|cache| cache.store.is_some()) {
            cache.informs_insertion = policies[usize::from(cache.policy)].insertion.acts_on_requests();
        }
        Self {
            nodes,
            policies,
            catalogs,
            means,
            freshness,
            accepts_stale: Vec::new(),
            knowledge,
            radii: SocialRadii::default(),
            coins,
            evicted: Vec::new(),
            following: Following::Not,
            changes: VecDeque::new(),
        }
    }

    /// The same caches, whose stale copies answer the workloads that `accepts_stale`. Such copies then stay until they
    /// are evicted or renewed.
    pub fn lenient_to(self, accepts_stale: Vec<bool>) -> Self {
        Self { accepts_stale, ..self }
    }

    pub fn catalogs(&self) -> &Catalogs {
        &self.catalogs
    }

    pub fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    /// The cache of `node`, if it has one.
    pub fn get(&self, node: NodeId) -> Option<&ContentStore> {
        self.nodes[node].store.as_ref()
    }

    /// The number of the `[cache]` table of `node`, if it has a cache.
    pub fn table(&self, node: NodeId) -> Option<usize> {
        self.get(node).map(|_| self.nodes[node].policy.into())
    }

    #[inline(always)]
    pub fn trail(&self, node: NodeId) -> Trail {
        self.nodes[node].trail
    }

    /// Whether `node` has a fresh copy of `name`. This is no use of it.
    pub fn holds(&self, node: NodeId, name: Name, now: Time) -> bool {
        self.get(node).is_some_and(|store| store.peek(name, now))
    }

    /// Whether `node` has a copy of `name` that is fresh enough for `app`. This is no use of it.
    pub fn holds_for(&self, app: AppId, node: NodeId, name: Name, now: Time) -> bool {
        let is_lenient = self.accepts_stale(app);
        self.get(node)
            .is_some_and(|store| store.find(name).is_some_and(|(_, stale_at)| is_lenient || now < stale_at))
    }

    fn accepts_stale(&self, app: AppId) -> bool {
        self.accepts_stale.get(app.index()) == Some(&true)
    }

    /// Whether the cache of `node` answers what comes in on `face`.
    #[inline(always)]
    pub fn answers(&self, node: NodeId, face: Face) -> bool {
        !self.is_private(node) || face.is_app()
    }

    /// Whether the cache of `node` answers only its own user.
    #[inline(always)]
    pub fn is_private(&self, node: NodeId) -> bool {
        self.nodes[node].is_private
    }

    /// Whether the insertion policy of `node` is offered the Data that it overhears.
    pub fn overhears(&self, node: NodeId) -> bool {
        self.table(node).is_some_and(|table| self.policies[table].overheard)
    }

    /// From now on, [`holders`](Self::holders) knows them.
    pub fn track_holders(&mut self) {
        self.knowledge.replicas.get_or_insert_with(|| {
            let mut replicas = Replicas::default();
            for node in self.nodes.ids().filter(|&node| !self.nodes[node].is_private) {
                for name in self.nodes[node].store.iter().flat_map(ContentStore::names) {
                    replicas.add(name, node);
                }
            }
            replicas
        });
    }

    /// The nodes that hold `name`, fresh or stale, and answer others.
    pub fn holders(&self, name: Name) -> Option<&NodeBits> {
        self.knowledge.replicas.as_ref()?.holders(name)
    }

    /// Whether every copy of `name` is fresh enough for `app`.
    pub fn stays_fresh(&self, app: AppId, name: Name) -> bool {
        self.freshness[usize::from(name.catalog())] == Duration::FOREVER || self.accepts_stale(app)
    }

    /// `name` as an item for the cache of `node`.
    #[inline(always)]
    pub fn item(&self, node: NodeId, name: Name) -> Item {
        let cache = &self.nodes[node];
        if cache.has_plain_items {
            return Item::new(name, 1);
        }
        self.policies[usize::from(cache.policy)].unit.item(name, &self.catalogs[name])
    }

    /// How much of the cache of `node` the whole content of `name` would take.
    pub fn content_weight(&self, node: NodeId, name: Name) -> u64 {
        self.catalogs.segments(name).map(|segment| self.item(node, segment).weight).sum()
    }

    /// Whether the cache can answer an Interest that came in on `face`.
    #[inline(always)]
    pub(super) fn look_up<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        interest: &Packet,
        novelty: Novelty,
    ) -> bool {
        if !F::PLAIN && !self.answers(turn.at, face) {
            return false;
        }
        let is_hit = self.look_in_store(turn, face, interest, novelty);
        if !F::PLAIN && self.nodes[turn.at].informs_insertion {
            self.inform_insertion(turn, &{ *interest }, novelty, is_hit);
        }
        is_hit
    }

    #[inline(never)]
    fn inform_insertion(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        &Packet { name, nonce, trail, .. }: &Packet,
        novelty: Novelty,
        is_hit: bool,
    ) {
        let cache = &self.nodes[turn.at];
        let CachePolicy { insertion, unit, .. } = &mut self.policies[usize::from(cache.policy)];
        if novelty.is_new_lookup {
            let contents =
                unit.in_contents(cache.store.as_ref().map_or(0, ContentStore::capacity), self.means);
            let packets = (contents * self.means.packets).round() as u64;
            insertion.asked(&Asking { node: turn.at.0, name, request: nonce.request().0, is_hit, packets });
        }
        let is_pinned =
            cache.store.as_ref().and_then(|store| store.record(name)).is_some_and(|copy| copy.is_pinned);
        if is_hit && trail.caches > 0 && insertion.hands_copies_down() && !is_pinned {
            self.displace(turn, name, name, Removal::Displaced);
        }
    }

    #[inline(always)]
    fn look_in_store<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        &Packet { name, nonce, app, .. }: &Packet,
        novelty: Novelty,
    ) -> bool {
        let (now, at) = (turn.now, turn.at);
        let NodeCache { store: Some(store), policy, .. } = &mut self.nodes[at] else { return false };
        if novelty.is_new_lookup {
            turn.probe.count(Tally::Lookup(at, name, nonce));
        }
        if !F::PLAIN {
            self.knowledge.future.pass(at, nonce.request());
        }
        let found = if F::PLAIN || self.accepts_stale.is_empty() {
            store.lookup(name, now)
        } else {
            let is_lenient = self.accepts_stale.get(app.index()) == Some(&true);
            store
                .find(name)
                .filter(|&(_, stale_at)| is_lenient || now < stale_at)
                .map_or(Lookup::Miss, |(slot, _)| Lookup::Hit(slot))
        };
        let Lookup::Hit(slot) = found else {
            if novelty.is_new_lookup {
                if store.hears_misses() {
                    store.missed(name, &mut self.knowledge.around(turn));
                }
                turn.probe.step(at, name, nonce, || Happening::Miss);
            }
            if !F::PLAIN && found == Lookup::Stale {
                self.note_removed(at, name, Removal::Stale);
            }
            return false;
        };
        turn.probe.step(at, name, nonce, || Happening::Hit);
        if novelty.is_new_use {
            if !F::PLAIN && self.following != Following::Not {
                store.note_used(slot, now);
            }
            turn.probe.count(Tally::Hit { node: at, name, nonce, is_local: face.is_app() });
            let policy = &self.policies[usize::from(*policy)];
            if face.is_app() || policy.refresh == Refresh::All {
                self.touch(turn, slot, name);
            }
        }
        true
    }

    /// Tells the node's eviction policy that `name`, in `slot`, was used.
    #[inline(always)]
    fn touch<F: Faces>(&mut self, turn: &mut Turn<'_, F, impl Probe>, slot: Slot, name: Name) {
        if !F::PLAIN && self.knowledge.providers.is_some() {
            self.find_provider(turn, name);
        }
        self.evicted.clear();
        if let Some(store) = &mut self.nodes[turn.at].store {
            store.touch(slot, &mut self.knowledge.around(turn), &mut self.evicted);
        }
        if !F::PLAIN {
            self.knowledge.provider_hops = None;
            if !self.evicted.is_empty() {
                self.announce_evicted(turn.at, turn.probe);
            }
        }
    }

    /// Tells of the victims that have made room for no newcomer.
    #[inline(never)]
    fn announce_evicted(&mut self, node: NodeId, probe: &mut impl Probe) {
        for place in 0..self.evicted.len() {
            let victim = self.evicted[place];
            self.note_removed(node, victim, Removal::Displaced);
            probe.step(node, victim, None, || Happening::Evicted { victim });
        }
    }

    /// A policy cannot look into other caches while its own is being changed, so this comes first.
    #[inline(never)]
    fn find_provider(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, name: Name) {
        let (now, Knowledge { graph, providers, provider_hops, .. }) = (turn.now, &mut self.knowledge);
        let offers = |node: NodeId| {
            let cache = &self.nodes[node];
            !cache.is_private && cache.store.as_ref().is_some_and(|store| store.peek(name, now))
        };
        let vicinity = turn.faces.vicinity();
        *provider_hops = providers
            .as_mut()
            .and_then(|providers| providers.hops((graph, vicinity.as_deref()), turn.at, name, offers));
    }

    /// Asks the insertion policy of a node that has a cache about `data`, and stores it if so. Data
    /// with no `passage` was fetched by the node's own application.
    #[inline(always)]
    pub(super) fn offer<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        data: &Packet,
        passage: Option<Passage<'_>>,
    ) -> bool {
        let is_admitted = match self.nodes[turn.at].constant_insertion {
            Some(answer) => answer,
            None => self.ask_insertion(turn, F::tidy(*data), passage),
        };
        is_admitted && self.keep(turn, data)
    }

    /// Stores passing `data`, whatever the insertion policy.
    #[inline(always)]
    pub(super) fn keep<F: Faces>(&mut self, turn: &mut Turn<'_, F, impl Probe>, data: &Packet) -> bool {
        let mut item = self.item(turn.at, data.name);
        item.hops = data.hops;
        self.store(turn, &item, Some(data.nonce))
    }

    #[inline(never)]
    fn ask_insertion(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        data: Packet,
        passage: Option<Passage<'_>>,
    ) -> bool {
        let (now, cache, catalog) = (turn.now, &self.nodes[turn.at], &self.catalogs[data.name]);
        let live = || passage.iter().filter_map(|passage| passage.to).flat_map(|entry| entry.waits(now));
        let below = live().map(|waiting| waiting.trail).min_by_key(|trail| trail.caches).unwrap_or_default();
        let above = passage
            .filter(|passage| passage.above_may_cache)
            .map(|passage| self.trail(turn.faces.peer(passage.from)))
            .unwrap_or_default();
        let CachePolicy { insertion: policy, unit, .. } = &mut self.policies[usize::from(cache.policy)];
        let mut passing = Passing::default();
        (passing.node, passing.now) = (turn.at.0, now);
        passing.name = data.name;
        passing.bits = catalog.bits(data.name);
        passing.requested_here = passage.is_none() || live().any(|waiting| waiting.face.is_user());
        passing.hops = data.hops;
        passing.served_by_cache = data.kind == Kind::Data(Source::Cache);
        passing.stored_above = data.stored;
        (passing.caches_above, passing.caches_below) = (data.trail.caches, below.caches);
        (passing.capacity, passing.capacity_below) = (cache.trail.capacity.into(), below.capacity.into());
        passing.capacity_one_above = above.capacity.into();
        passing.betweenness = cache.trail.betweenness;
        (passing.betweenness_above, passing.betweenness_below) = (data.trail.betweenness, below.betweenness);
        passing.catalog_contents = catalog.contents;
        (passing.mean_bits, passing.request) = (self.means.bits / self.means.packets, data.nonce.request().0);
        passing.coin = self.coins.random();
        passing.social_distance = self.knowledge.tastes.social_distance(turn.at, data.name).unwrap_or(0.5);
        if policy.needs_social_radius() {
            let room = (cache.policy, *unit, cache.store.as_ref().map_or(0, ContentStore::capacity));
            passing.social_radius = self.radii.of(room, &self.knowledge.tastes, self.catalogs.all());
        }
        policy.admit(&passing)
    }

    /// Puts `item` into the node's cache, whatever its insertion policy, for the Interest with `nonce`.
    #[inline(always)]
    pub(super) fn store<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        item: &Item,
        nonce: Option<Nonce>,
    ) -> bool {
        let stale_at = turn.now + self.freshness[usize::from(item.name.catalog())];
        let Some(store) = &mut self.nodes[turn.at].store else { return false };
        self.evicted.clear();
        let stored = store.insert(item, stale_at, &mut self.knowledge.around(turn), &mut self.evicted);
        if !F::PLAIN
            && let Some(slot) = stored
        {
            if self.following != Following::Not {
                store.note_stored(slot, turn.now);
            }
            if self.following == Following::Changes
                || self.knowledge.replicas.is_some()
                || turn.probe.is_watched()
            {
                self.announce_stored(turn.at, item.name, nonce, turn.probe);
            }
        }
        stored.is_some()
    }

    #[inline(never)]
    fn announce_stored(&mut self, node: NodeId, name: Name, nonce: Option<Nonce>, probe: &mut impl Probe) {
        if let Some(replicas) = self.knowledge.replicas.as_mut().filter(|_| !self.nodes[node].is_private) {
            for &victim in &self.evicted {
                replicas.remove(victim, node);
            }
            replicas.add(name, node);
        }
        if self.following == Following::Changes {
            self.changes.extend(self.evicted.iter().map(|&victim| (node, victim, Some(Removal::Displaced))));
            self.changes.push_back((node, name, None));
        }
        for &victim in &self.evicted {
            probe.step(node, name, nonce, || Happening::Evicted { victim });
        }
        probe.step(node, name, nonce, || Happening::Stored);
    }

    /// Stores `items` before the run, the first as the most recently used. One that the policy would
    /// keep on probation is promoted, or they could not fill the cache in that order.
    pub(super) fn store_beforehand(&mut self, node: NodeId, items: &[Item], faces: &mut impl Faces) {
        let turn = &mut Turn { now: Time::ZERO, at: node, faces, probe: &mut () };
        if let Some(store) = &mut self.nodes[node].store {
            store.reserve(items.len());
        }
        for item in items.iter().rev() {
            self.store(turn, item, None);
            if let Some(store) = self.nodes[node].store.as_mut().filter(|store| store.has_probation())
                && let Lookup::Hit(slot) = store.lookup(item.name, turn.now)
            {
                self.touch(turn, slot, item.name);
            }
        }
    }

    /// Takes `victim` out of the node's cache to make room for `newcomer`, without asking the policy.
    pub(super) fn displace(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        victim: Name,
        newcomer: Name,
        why: Removal,
    ) -> bool {
        let was_there = self.nodes[turn.at].store.as_mut().is_some_and(|store| store.remove(victim));
        if was_there {
            self.note_removed(turn.at, victim, why);
            turn.probe.step(turn.at, newcomer, None, || Happening::Evicted { victim });
        }
        was_there
    }

    pub(super) fn empty(&mut self, node: NodeId) {
        let Some(store) = &mut self.nodes[node].store else { return };
        let names: Vec<Name> = store.names().collect();
        store.clear();
        for name in names {
            self.note_removed(node, name, Removal::Failure);
        }
    }

    #[inline(never)]
    fn note_removed(&mut self, node: NodeId, name: Name, why: Removal) {
        if let Some(replicas) = &mut self.knowledge.replicas {
            replicas.remove(name, node);
        }
        if self.following == Following::Changes {
            self.changes.push_back((node, name, Some(why)));
        }
    }
}

/// What only programs need.
impl Stores {
    pub fn follow(&mut self, following: Following) {
        self.following = following;
    }

    #[inline(always)]
    pub fn next_change(&mut self) -> Option<CacheChange> {
        self.changes.pop_front()
    }

    /// The unit of the cache of `node`, which must have one.
    pub fn scale(&self, node: NodeId) -> Scale {
        match self.policies[usize::from(self.nodes[node].policy)].unit {
            Unit::Bits => Scale { weight_of_one: 8.0, counts_bytes: true },
            Unit::Packets => Scale { weight_of_one: 1.0, counts_bytes: false },
            Unit::Contents(weight) => Scale { weight_of_one: weight as f64, counts_bytes: false },
        }
    }

    /// False if `name` is not there to pin.
    pub(super) fn set_pinned(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        name: Name,
        is_pinned: bool,
    ) -> bool {
        let item = self.item(turn.at, name);
        let Some(store) = &mut self.nodes[turn.at].store else { return false };
        if is_pinned { store.pin(name) } else { store.unpin(&item, &mut self.knowledge.around(turn)) }
    }

    /// False if the node has no cache, or its pinned items would not fit.
    pub(super) fn resize(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, capacity: u64) -> bool {
        let NodeCache { store: Some(store), trail, policy, .. } = &mut self.nodes[turn.at] else {
            return false;
        };
        self.evicted.clear();
        if !store.resize(capacity, &mut self.knowledge.around(turn), &mut self.evicted) {
            return false;
        }
        if trail.caches > 0 {
            trail.capacity =
                self.policies[usize::from(*policy)].unit.in_contents(capacity, self.means) as f32;
        }
        self.announce_evicted(turn.at, turn.probe);
        true
    }
}
