//! Access points that send contents unasked to nodes that have no request.

use std::collections::VecDeque;

use cachewave_cache::{ContentStore, Name};
use cachewave_node::{NodeBits, NodeId, PerNode};
use cachewave_scenario::Push;
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use cachewave_world::Allocation;
use num_integer::gcd;
use rand::RngExt;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::popular::{BySize, Popular};
use super::replacing::{Due, Replacing, victims};
use crate::sizes::Catalogs;

/// All that the access points are handed.
pub trait PushHost {
    /// The cache of `node`, if it has one.
    fn store(&self, node: NodeId) -> Option<&ContentStore>;

    /// How much of that cache the whole content of `name` would take.
    fn weight(&self, node: NodeId, name: Name) -> u64;

    /// Whether that cache has a fresh copy.
    fn holds(&self, node: NodeId, name: Name) -> bool;

    /// The accepted neighbours of `node`, which are all among `candidates`.
    fn in_reach(
        &mut self,
        node: NodeId,
        candidates: &[NodeId],
        accept: impl Fn(NodeId) -> bool,
    ) -> SmallVec<[NodeId; 4]>;

    fn can_talk(&self, a: NodeId, b: NodeId) -> bool;

    /// Whether `node` receives or waits for anything.
    fn is_busy(&self, node: NodeId) -> bool;

    /// Whether the medium might take one more transfer, between some nodes.
    fn may_have_room(&self) -> bool;

    /// Whether it could take one between these.
    fn has_room(&mut self, from: NodeId, to: NodeId) -> bool;

    fn push(&mut self, from: NodeId, to: NodeId, name: Name);

    /// Asks for [`Pushers::push_next`] at this instant, once `node` has taken what it asked for.
    fn call_when_idle(&mut self, node: NodeId);

    /// Asks for [`Pushers::resume`] when the medium has room.
    fn call_when_room(&mut self);
}

/// The access points' counts, and how far each has got with each node in reach.
pub struct Pushers {
    policy: Push,
    /// The most contents that an access point pushes from.
    most: usize,
    access_points: Vec<NodeId>,
    heard: FxHashMap<NodeId, Popular>,
    rounds: PerNode<SmallVec<[Round; 1]>>,
    /// The nodes whose next push has found no room, in turn and as a set.
    stalled: VecDeque<NodeId>,
    is_stalled: NodeBits,
    /// The optimal shares, under selective pushing.
    shares: Allocation,
    /// `None` unless pushes replace copies.
    replacing: Option<Replacing>,
    catalogs: Catalogs,
    rng: Stream,
}

/// One pass of an access point through its contents, for one node. A pass offers each content once,
/// so it ends even when pushing takes no time and each push evicts the last.
struct Round {
    access_point: NodeId,
    walk: Option<Walk>,
    last: Option<BySize>,
    /// How many of the contents that the node should hold it has been through.
    offered: usize,
}

/// A random order of `0..length`: from a random start, in steps that share no factor with it.
struct Walk {
    next: usize,
    step: usize,
    length: usize,
    left: usize,
}

impl Walk {
    fn new(length: usize, rng: &mut Stream) -> Self {
        let mut draw = || rng.random_range(0..length.max(1));
        let step =
            std::iter::repeat_with(|| draw() + 1).find(|&step| gcd(step, length.max(1)) == 1).unwrap_or(1);
        Self { next: draw(), step, length, left: length }
    }
}

impl Iterator for Walk {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        self.left = self.left.checked_sub(1)?;
        self.next = (self.next + self.step) % self.length;
        Some(self.next)
    }
}

impl Pushers {
    /// `popular` is the share of all contents that an access point pushes from.
    pub fn new(
        (policy, popular): (Push, f64),
        (access_points, nodes): (Vec<NodeId>, usize),
        shares: Allocation,
        catalogs: Catalogs,
        streams: &Streams,
    ) -> Self {
        let every = if let Push::Selective { replace, .. } = policy { replace } else { None };
        let contents: f64 = catalogs.all().iter().map(|catalog| catalog.contents as f64).sum();
        Self {
            policy,
            most: (popular * contents + 1e-6) as usize,
            heard: access_points.iter().map(|&node| (node, Popular::default())).collect(),
            access_points,
            rounds: PerNode::new(nodes, |_| SmallVec::new()),
            stalled: VecDeque::new(),
            is_stalled: NodeBits::default(),
            shares,
            replacing: every.map(|every| Replacing::new(every, streams.key("replacing"))),
            catalogs,
            rng: streams.stream("pushes"),
        }
    }

    /// It is `now`. This must come before any other call.
    #[inline]
    pub fn keep_up(&mut self, now: Time) {
        if let Some(replacing) = &mut self.replacing {
            replacing.keep_up(now, &mut self.shares);
        }
    }

    /// What the content `name`, which has been pushed to `node`, replaces there.
    pub fn replaced_by(&self, node: NodeId, name: Name, host: &impl PushHost) -> Vec<Name> {
        if !matches!(self.policy, Push::Selective { .. }) {
            return Vec::new();
        }
        let due = self.replacing.as_ref().and_then(|replacing| replacing.due(node, &self.shares));
        self.victims(due.as_ref(), node, name, host).unwrap_or_default()
    }

    /// A selective push takes the place of what is not `due`, or else of what is stale.
    fn victims(
        &self,
        due: Option<&Due>,
        node: NodeId,
        name: Name,
        host: &impl PushHost,
    ) -> Option<Vec<Name>> {
        let spare = |other: Name| {
            let is_spare = due.map_or_else(|| !host.holds(node, other), |due| !due.includes(other));
            is_spare.then(|| self.shares.popularity(node.0, other))
        };
        victims(host.store(node)?, name, host.weight(node, name), spare)
    }

    /// The next content of the pass that `node` should hold, lacks and can make room for.
    fn next_replacement(&mut self, node: NodeId, host: &impl PushHost) -> Option<Name> {
        let due = self.replacing.as_ref()?.due(node, &self.shares)?;
        let mut left = due.contents.iter().copied().enumerate().skip(self.rounds[node].first()?.offered);
        let (place, name) = left.find(|&(_, name)| {
            !host.holds(node, name) && self.victims(Some(&due), node, name, host).is_some()
        })?;
        self.rounds[node].first_mut()?.offered = place + 1;
        Some(name)
    }

    /// `node` has answered an Interest for `name` as a producer.
    pub fn hear(&mut self, node: NodeId, name: Name) {
        if let Some(popular) = self.heard.get_mut(&node).filter(|_| name.segment() == 0) {
            popular.hear(name, self.most, |name| self.catalogs.content_bits(name));
        }
    }

    /// How many requests for `name` an access point has heard.
    pub fn count(&self, access_point: NodeId, name: Name) -> u32 {
        self.heard.get(&access_point).map_or(0, |popular| popular.count(name))
    }

    /// Begins a pass for `node`, if `peer` is an access point.
    pub fn meet(&mut self, node: NodeId, peer: NodeId, host: &mut impl PushHost) {
        if self.heard.contains_key(&peer) && host.store(node).is_some() {
            self.rounds[node].push(Round { access_point: peer, walk: None, last: None, offered: 0 });
            host.call_when_idle(node);
        }
    }

    pub fn part(&mut self, node: NodeId, peer: NodeId) {
        self.rounds[node].retain(|round| round.access_point != peer);
    }

    /// The access points in reach of `node` begin afresh.
    pub fn begin_again(&mut self, node: NodeId, host: &mut impl PushHost) {
        self.rounds[node].clear();
        for peer in host.in_reach(node, &self.access_points, |peer| self.heard.contains_key(&peer)) {
            self.meet(node, peer, host);
        }
    }

    /// `node` works again, after a failure that emptied its cache and ended its passes.
    pub fn recovered(&mut self, node: NodeId, host: &mut impl PushHost) {
        self.begin_again(node, host);
        if self.heard.contains_key(&node) {
            for other in self.rounds.ids().filter(|&other| other != node) {
                if host.can_talk(other, node) {
                    self.part(other, node);
                    self.meet(other, node, host);
                }
            }
        }
    }

    /// The medium has room again: the pushes that found none go on, in turn.
    pub fn resume(&mut self, host: &mut impl PushHost) {
        for _ in 0..self.stalled.len() {
            let Some(node) = self.stalled.pop_front_if(|_| host.may_have_room()) else { break };
            self.is_stalled.remove(node);
            self.push_next(node, host);
        }
        if !self.stalled.is_empty() {
            host.call_when_room();
        }
    }

    /// Starts the next push to `node`, if it is free for one.
    pub fn push_next(&mut self, node: NodeId, host: &mut impl PushHost) {
        while let Some(&Round { access_point, .. }) = self.rounds[node].first() {
            if host.is_busy(node) {
                return;
            }
            if !host.has_room(access_point, node) {
                if self.is_stalled.insert(node) {
                    self.stalled.push_back(node);
                }
                return host.call_when_room();
            }
            let next = if host.can_talk(node, access_point) { self.next_to_push(node, host) } else { None };
            match next {
                Some(name) => host.push(access_point, node, name),
                None => self.part(node, access_point),
            }
        }
    }

    fn next_to_push(&mut self, node: NodeId, host: &impl PushHost) -> Option<Name> {
        if self.replacing.is_some() {
            return self.next_replacement(node, host);
        }
        let (store, round, rng) = (host.store(node)?, self.rounds[node].first_mut()?, &mut self.rng);
        let is_wanted = |name: Name| !host.holds(node, name) && host.weight(node, name) <= store.capacity();
        let popular = self.heard.get(&round.access_point)?;
        match self.policy {
            Push::None {} => None,
            Push::Random {} => {
                let walk = round.walk.get_or_insert_with(|| Walk::new(popular.pushable(), rng));
                walk.map(|place| popular.at(place)).find(|&name| is_wanted(name))
            }
            Push::Bulky {} => {
                round.last = Some(popular.smaller_than(round.last).find(|&(.., name)| is_wanted(name))?);
                round.last.map(|(.., name)| name)
            }
            Push::Selective { .. } => {
                let goes_stale =
                    self.catalogs.all().iter().any(|catalog| catalog.freshness < Duration::FOREVER);
                let has_room =
                    store.room() > 0 || goes_stale && store.names().any(|name| !host.holds(node, name));
                let shares = self.shares.of(node.0).filter(|_| has_room)?;
                round.walk.get_or_insert_with(|| Walk::new(shares.draws() as usize, rng)).next()?;
                let name = |content| Name::new(shares.catalog, content, 0);
                let drawn = shares.draw(rng, |content| is_wanted(name(content))).map(name);
                drawn.filter(|&name| self.victims(None, node, name, host).is_some())
            }
        }
    }
}
