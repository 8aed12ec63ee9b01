//! Every node's Content Store, with the policies that say what enters it.

mod admission;
mod control;
mod lookups;

use std::collections::VecDeque;
use std::num::NonZeroU64;

use cachewave_cache::{ContentStore, Insertion, Item, Lookup, Name};
use cachewave_node::{AppId, Face, NodeBits, NodeId, Nonce, PerNode, Replicas, Trail};
use cachewave_program::Removal;
use cachewave_scenario::Refresh;
use cachewave_scheduler::{Duration, Stream, Time};
use cachewave_world::{Means, Unit};

use super::social_radii::SocialRadii;
use super::{Faces, Knowledge, Turn};
use crate::Happening;
use crate::probe::Probe;
use crate::sizes::Catalogs;
pub use admission::{Admission, Passage, Waiters};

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
    /// The weight of every item, if they are all alike.
    even_weight: Option<NonZeroU64>,
    /// Whether it answers only its own user.
    is_private: bool,
    /// Whether its insertion policy has a part in look-ups.
    informs_insertion: bool,
}

impl NodeCache {
    /// A cache of `capacity` contents under policy number `policy`, which may have a constant answer.
    pub fn new(
        store: ContentStore,
        (policy, constant_insertion): (u8, Option<bool>),
        capacity: f64,
        betweenness: f64,
    ) -> Self {
        let trail = Trail { caches: 1, capacity: capacity as f32, betweenness: betweenness as f32 };
        Self {
            store: Some(store),
            trail: if constant_insertion == Some(false) { Trail::default() } else { trail },
            policy,
            constant_insertion,
            even_weight: None,
            is_private: false,
            informs_insertion: false,
        }
    }

    /// The same cache, which answers other nodes only if it `serves`.
    pub fn serving(self, serves: bool) -> Self {
        Self { is_private: !serves, ..self }
    }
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
            let CachePolicy { insertion, unit, .. } = &policies[usize::from(cache.policy)];
            cache.informs_insertion = insertion.acts_on_requests();
            cache.even_weight = unit.even_weight(catalogs.all()).and_then(NonZeroU64::new);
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

    /// As [`ContentStore::prefetch`], and for the sizes too.
    #[inline(always)]
    pub fn prefetch(&self, node: NodeId, names: [Name; 2]) {
        self.catalogs[names[1]].prefetch(names[1]);
        self.get(node).inspect(|store| store.prefetch(names));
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

    pub fn forget_holders(&mut self) {
        self.knowledge.replicas = None;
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
        if let Some(weight) = cache.even_weight {
            return Item::new(name, weight.get());
        }
        self.policies[usize::from(cache.policy)].unit.item(name, &self.catalogs[name])
    }

    /// How much of the cache of `node` the whole content of `name` would take.
    pub fn content_weight(&self, node: NodeId, name: Name) -> u64 {
        self.catalogs.segments(name).map(|segment| self.item(node, segment).weight).sum()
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
