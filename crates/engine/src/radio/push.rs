//! Access points that send contents unasked to nodes that have no request.

use cachewave_cache::Name;
use cachewave_node::{Kind, Nonce, Packet, Source};
use cachewave_scenario::Push;
use cachewave_scheduler::Stream;
use cachewave_world::World;
use rand::RngExt;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::popular::{BySize, Popular};
use super::radio;
use crate::engine::Engine;

/// The access points' counts, and how far each has got with each node in reach.
pub struct Pushing {
    policy: Push,
    /// The most contents that an access point pushes from.
    most: usize,
    heard: FxHashMap<u32, Popular>,
    rounds: Vec<SmallVec<[Round; 1]>>,
    rng: Stream,
}

/// One pass of an access point through its contents, for one node. A pass offers each content once,
/// so it ends even when pushing takes no time and each push evicts the last.
struct Round {
    access_point: u32,
    walk: Option<Walk>,
    last: Option<BySize>,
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
        fn gcd(a: usize, b: usize) -> usize {
            if b == 0 { a } else { gcd(b, a % b) }
        }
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

impl Pushing {
    pub fn new(world: &World) -> Option<Self> {
        let given = world.scenario.access_points.as_ref().filter(|given| given.push != Push::None {})?;
        let contents: f64 = world.catalogs.iter().map(|catalog| catalog.contents as f64).sum();
        Some(Self {
            policy: given.push.clone(),
            most: (given.popular.0 * contents + 1e-6) as usize,
            heard: world.access_points.iter().map(|&node| (node, Popular::default())).collect(),
            rounds: (0..world.layout.names.count()).map(|_| SmallVec::new()).collect(),
            rng: world.streams.stream("pushes"),
        })
    }
}

/// The size of the content that `name` is part of, with all its layers.
fn content_bits(world: &World, name: Name) -> u64 {
    world.catalogs[usize::from(name.catalog())].content_bits(name.content(), u32::MAX)
}

impl Engine<'_> {
    fn pushing(&mut self) -> Option<&mut Pushing> {
        self.radio.as_mut()?.pushing.as_mut()
    }

    #[inline]
    pub(crate) fn access_point_hears(&mut self, node: u32, name: Name) {
        if let Some(pushing) = self.radio.as_mut().and_then(|radio| radio.pushing.as_mut())
            && let Some(popular) = pushing.heard.get_mut(&node).filter(|_| name.segment() == 0)
        {
            popular.hear(name, pushing.most, |name| content_bits(&self.world, name));
        }
    }

    /// Begins a pass for `node`, if `peer` is an access point.
    pub(super) fn open_push(&mut self, node: u32, peer: u32) {
        if self.nodes[node as usize].store.is_some()
            && let Some(pushing) = self.pushing().filter(|pushing| pushing.heard.contains_key(&peer))
        {
            pushing.rounds[node as usize].push(Round { access_point: peer, walk: None, last: None });
            self.push_next(node);
        }
    }

    pub(super) fn close_push(&mut self, node: u32, peer: u32) {
        self.pushing()
            .into_iter()
            .for_each(|pushing| pushing.rounds[node as usize].retain(|round| round.access_point != peer));
    }

    /// A request of `node` has ended: it may receive again, and access points in reach begin afresh.
    pub(crate) fn reopen_pushes(&mut self, node: u32) {
        if let Some(pushing) = self.pushing() {
            pushing.rounds[node as usize].clear();
            let reach = &radio!(self).reach;
            let mut peers: Vec<u32> = self
                .world
                .graph
                .edges(node)
                .iter()
                .map(|edge| edge.peer)
                .filter(|_| reach.is_routed())
                .collect();
            reach.visit_unrouted_neighbours(node, &mut |peer| peers.push(peer));
            peers.into_iter().for_each(|peer| self.open_push(node, peer));
        }
        self.receive_next(node);
    }

    pub(super) fn push_next(&mut self, node: u32) {
        let now = self.now();
        while let Some(access_point) =
            self.pushing().and_then(|pushing| Some(pushing.rounds[node as usize].first()?.access_point))
        {
            let radio = radio!(self);
            let is_busy =
                !radio.receivers[node as usize].transfers.is_empty() || self.pits.has_user_waiting(node, now);
            if is_busy || radio.channels.as_ref().is_some_and(|channels| !channels.has_idle()) {
                return;
            }
            match self.can_talk(node, access_point).then(|| self.next_to_push(node)).flatten() {
                Some(name) => {
                    let bits = content_bits(&self.world, name) + self.wired.header_bits;
                    self.start_transfer(
                        access_point,
                        node,
                        Packet::new(Kind::Data(Source::Producer), name, Nonce::NONE, 0),
                        bits,
                    );
                }
                None => self.close_push(node, access_point),
            }
        }
    }

    fn next_to_push(&mut self, node: u32) -> Option<Name> {
        let now = self.now();
        let (world, store) = (&self.world, self.nodes[node as usize].store.as_ref()?);
        let weight = |name: Name| world.content_weight(node, name);
        let is_wanted = |name: Name| !store.peek(name, now) && weight(name) <= store.capacity();
        let Pushing { policy, heard, rounds, rng, .. } = self.radio.as_mut()?.pushing.as_mut()?;
        let round = rounds[node as usize].first_mut()?;
        let popular = heard.get(&round.access_point)?;
        match policy {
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
                let shares = world.push_shares[node as usize].as_ref().filter(|_| store.room() > 0)?;
                round.walk.get_or_insert_with(|| Walk::new(shares.capacity() as usize, rng)).next()?;
                let name = |content| Name::new(shares.catalog, content, 0);
                shares
                    .draw(rng, |content| is_wanted(name(content)))
                    .map(name)
                    .filter(|&name| weight(name) <= store.room())
            }
        }
    }

    pub(super) fn push_arrives(&mut self, access_point: u32, node: u32, name: Name) {
        let requests = self
            .pushing()
            .and_then(|pushing| pushing.heard.get(&access_point))
            .map_or(0, |popular| popular.count(name));
        for segment in 0..self.world.catalogs[usize::from(name.catalog())].segments(name.content()) {
            let mut item = self.item(node, name.with_segment(segment));
            item.requests = requests.max(1);
            if self.store::<false>(node, &item, Nonce::NONE) {
                self.answer_from_store(node, item.name);
            }
        }
    }
}
