//! Whether a node's cache keeps the Data that passes.

use cachewave_cache::{ContentStore, Passing};
use cachewave_node::{Entry, Face, Kind, Packet, Source, Trail, Waiting};
use cachewave_scheduler::Time;
use rand::RngExt;

use super::{CachePolicy, Stores};
use crate::forwarder::{Faces, Routing, Turn};
use crate::probe::Probe;

/// Who decides whether passing Data is cached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    ByPolicy,
    /// A program has decided.
    Kept,
    Refused,
}

/// The way of Data through a node.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub from: Face,
    /// Whether the strategy lets the node that it came from cache it.
    pub above_may_cache: bool,
    pub to: Waiters<'a>,
}

/// Who waits for Data at a node.
#[derive(Clone, Copy)]
pub enum Waiters<'a> {
    /// It was overheard.
    Nobody,
    Alone(&'a Waiting),
    Of(&'a Entry),
}

impl Waiters<'_> {
    /// The shortest of their trails, and whether the node's own user is among them.
    fn describe(self, now: Time) -> (Trail, bool) {
        match self {
            Self::Nobody => (Trail::default(), false),
            Self::Alone(waiting) => (waiting.trail, waiting.face.is_user()),
            Self::Of(entry) => (
                entry
                    .waits(now)
                    .map(|waiting| waiting.trail)
                    .min_by_key(|trail| trail.caches)
                    .unwrap_or_default(),
                entry.waits(now).any(|waiting| waiting.face.is_user()),
            ),
        }
    }
}

impl Stores {
    /// `data` has come in on a face, for those who wait. Says whether the node has stored it.
    #[inline(always)]
    pub(in crate::forwarder) fn pass<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        routing: &Routing,
        (from, to): (Face, Waiters<'_>),
        data: &mut Packet,
        admission: Admission,
    ) -> bool {
        let (key, own_trail) = (data.key(), self.trail(turn.at));
        let may_cache = own_trail.caches > 0 && (F::PLAIN || routing.may_cache(turn.at, key));
        if !may_cache && admission != Admission::Kept {
            return false;
        }
        let above_may_cache = F::PLAIN || routing.may_cache_behind(from, key, turn.faces);
        let is_stored = match admission {
            Admission::ByPolicy => self.offer(turn, data, Some(Passage { from, above_may_cache, to })),
            Admission::Kept => self.keep(turn, data),
            Admission::Refused => false,
        };
        data.stored |= is_stored;
        data.trail = data.trail.plus(own_trail);
        is_stored
    }

    /// Asks the insertion policy of a node that has a cache about `data`, and stores it if so. Data
    /// with no `passage` was fetched by the node's own application.
    #[inline(always)]
    pub(in crate::forwarder) fn offer<F: Faces>(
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
    pub(in crate::forwarder) fn keep<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        data: &Packet,
    ) -> bool {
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
        let (below, requested_here) =
            passage.map_or((Trail::default(), true), |passage| passage.to.describe(now));
        let above = passage
            .filter(|passage| passage.above_may_cache)
            .map(|passage| self.trail(turn.faces.peer(passage.from)))
            .unwrap_or_default();
        let CachePolicy { insertion: policy, unit, .. } = &mut self.policies[usize::from(cache.policy)];
        let mut passing = Passing::default();
        (passing.node, passing.now) = (turn.at.0, now);
        passing.name = data.name;
        passing.bits = catalog.bits(data.name);
        passing.requested_here = requested_here;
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
}
