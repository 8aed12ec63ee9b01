//! The paths that Interests follow to a node or to a copy, each searched once.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use cachewave_node::{Face, Graph, NodeBits, NodeId, Nonce, Outages, Search};
use rustc_hash::FxHashMap;

/// Paths left behind by Interests that joined an entry or were lost are forgotten at this many.
const MOST_AHEAD: usize = 1 << 14;
/// The results of searches are forgotten when they have this many steps in all.
const MOST_KNOWN_STEPS: usize = 1 << 18;

type Network<'a> = (&'a Graph, &'a Outages);

/// The nodes before its end, each with the face that it leaves on.
pub type Path = Rc<[(NodeId, Face)]>;

/// Where a path leads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Goal {
    NearestCopy,
    Node(NodeId),
}

/// A search for the nearest of some `holders`. The chunks of a content mostly have the same.
#[derive(Default)]
struct CopySearch {
    holders: NodeBits,
    within: u64,
    found: Option<Path>,
}

#[derive(Default)]
pub struct Paths {
    search: Search,
    /// The path of each Interest under way, and which of its steps is next.
    ahead: FxHashMap<(Nonce, Goal), (Path, usize)>,
    /// By start and end.
    known: FxHashMap<[NodeId; 2], Option<Path>>,
    /// The last from each start.
    copy_searches: FxHashMap<NodeId, CopySearch>,
    known_steps: usize,
}

impl Paths {
    /// A least-cost path.
    pub fn between(&mut self, network: Network<'_>, start: NodeId, end: NodeId) -> Option<Path> {
        if let Some(known) = self.known.get(&[start, end]) {
            return known.clone();
        }
        let path = self.nearest(network, start, u64::MAX - 1, |node| node == end, ([end].into_iter(), 0));
        self.make_room_for(path.as_ref().map_or(0, |path| path.len()));
        self.known.insert([start, end], path.clone());
        path
    }

    /// The same to the nearest other node among `holders`, if that costs at most `within`.
    pub fn nearest_of(
        &mut self,
        network: Network<'_>,
        start: NodeId,
        within: u64,
        holders: &NodeBits,
    ) -> Option<Path> {
        let is_same = |last: &&CopySearch| last.within == within && last.holders == *holders;
        if let Some(last) = self.copy_searches.get(&start).filter(is_same) {
            return last.found.clone();
        }
        let found = self.nearest_that(network, start, within, holders, |_| true);
        self.make_room_for(holders.words() + found.as_ref().map_or(0, |path| path.len()));
        self.copy_searches
            .insert(start, CopySearch { holders: holders.clone(), within, found: found.clone() });
        found
    }

    /// The same among those that `will_do`.
    pub fn nearest_that(
        &mut self,
        network: Network<'_>,
        start: NodeId,
        within: u64,
        holders: &NodeBits,
        will_do: impl Fn(NodeId) -> bool,
    ) -> Option<Path> {
        let is_wanted = |node: NodeId| node != start && will_do(node);
        let listing = (holders.iter().filter(|&node| is_wanted(node)), holders.words());
        self.nearest(network, start, within, |node| holders.contains(node) && is_wanted(node), listing)
    }

    fn nearest(
        &mut self,
        network: Network<'_>,
        start: NodeId,
        within: u64,
        is_target: impl Fn(NodeId) -> bool,
        listing: (impl Iterator<Item = NodeId>, usize),
    ) -> Option<Path> {
        self.search.nearest(network, start, within, is_target, listing).map(Path::from)
    }

    fn make_room_for(&mut self, steps: usize) {
        self.known_steps += 1 + steps;
        if self.known_steps > MOST_KNOWN_STEPS {
            self.forget_searches();
        }
    }

    fn forget_searches(&mut self) {
        (self.known, self.copy_searches, self.known_steps) = Default::default();
    }

    /// The Interest with `nonce` sets out on `path`. Gives its first face.
    pub fn follow(&mut self, (nonce, goal): (Nonce, Goal), path: Path) -> Option<Face> {
        let &(_, face) = path.first()?;
        if path.len() > 1 {
            if self.ahead.len() >= MOST_AHEAD {
                self.ahead.clear();
            }
            self.ahead.insert((nonce, goal), (path, 1));
        }
        Some(face)
    }

    /// The face on which it leaves `node`, if it is on a path that an earlier node found.
    #[inline]
    pub fn go_on(&mut self, (nonce, goal): (Nonce, Goal), node: NodeId) -> Option<Face> {
        let Entry::Occupied(mut entry) = self.ahead.entry((nonce, goal)) else { return None };
        let (path, next) = entry.get_mut();
        let (expected_at, face) = path[*next];
        *next += 1;
        if expected_at != node || *next == path.len() {
            entry.remove();
        }
        (expected_at == node).then_some(face)
    }

    /// The face on which the Interest with `nonce` leaves `node` for `end`.
    #[inline]
    pub fn toward(&mut self, network: Network<'_>, nonce: Nonce, [node, end]: [NodeId; 2]) -> Option<Face> {
        let interest = (nonce, Goal::Node(end));
        self.go_on(interest, node).or_else(|| {
            let path = self.between(network, node, end)?;
            self.follow(interest, path)
        })
    }

    /// Something has failed or recovered, which only the `concerned` nodes can reach.
    pub fn forget_at(&mut self, concerned: &NodeBits) {
        self.ahead.retain(|_, (path, next)| !concerned.contains(path[*next].0));
        self.forget_searches();
    }
}
