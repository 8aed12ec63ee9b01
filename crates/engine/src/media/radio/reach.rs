//! Who can hear whom, and from how far.

use std::collections::hash_map::Entry;

use cachewave_mobility::{Grid, Path, Point};
use cachewave_node::{Face, NodeId, PerNode, RequestId, Source};
use cachewave_scheduler::{Time, mix};
use cachewave_world::{Connectivity, ContactFeed, Medium, Radios};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::forwarder::Vicinity;

/// The radios' neighbours and places.
pub struct Reach {
    nodes: u32,
    radios: Radios,
    /// The longest of any radio.
    range: f64,
    /// Whether the pairs in range are edges of the routing graph.
    is_routed: bool,
    paths: Vec<Path>,
    /// The places of nodes that stand still, and their index.
    fixed: Option<(PerNode<Point>, Grid)>,
    /// Each node's neighbours in the order it met them, if they come and go.
    peers: Option<PerNode<SmallVec<[NodeId; 4]>>>,
    contacts: FxHashMap<[NodeId; 2], Contact>,
    /// Seeds the draw between equal holders.
    lots: u64,
}

/// Who serves among several holders in reach: the least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Rank {
    /// 0 if it is unknown.
    distance: f64,
    is_producer: bool,
    lot: u64,
}

impl Rank {
    /// The draw is the same for all packets of a request.
    fn new(distance: f64, source: Source, (lots, request, holder): (u64, RequestId, NodeId)) -> Self {
        Self {
            distance,
            is_producer: source != Source::Cache,
            lot: mix(mix(lots, request.0), holder.0.into()),
        }
    }
}

fn pair(a: NodeId, b: NodeId) -> [NodeId; 2] {
    [a.min(b), a.max(b)]
}

#[derive(Clone, Copy)]
struct Contact {
    since: Time,
    /// Encounters of the same pair may overlap, and the contact lasts until the last ends.
    encounters: u32,
}

impl Reach {
    pub fn new(medium: Medium, nodes: usize, lots: u64) -> (Self, Option<Box<dyn ContactFeed>>) {
        let mut reach = Self {
            nodes: nodes as u32,
            range: medium.radios.longest_range(),
            radios: medium.radios,
            is_routed: matches!(medium.reach, Connectivity::Graph),
            paths: medium.paths,
            fixed: None,
            peers: None,
            contacts: FxHashMap::default(),
            lots,
        };
        if let Connectivity::Contacts(feed) = medium.reach {
            reach.peers = Some(PerNode::new(nodes, |_| SmallVec::new()));
            return (reach, Some(feed));
        }
        let points: Vec<Point> = reach.paths.iter_mut().filter_map(|path| path.position(0.0)).collect();
        if points.len() == nodes && nodes > 0 {
            // Cells that hold a few nodes each suit both a search for the nearest and one within a radius.
            let extent = points.iter().map(|point| point.distance(points[0])).fold(1.0, f64::max);
            let grid = Grid::new(&points, 2.0 * extent / (nodes as f64).sqrt());
            reach.fixed = Some((points.into(), grid));
        }
        (reach, None)
    }

    pub fn connects(&self, a: NodeId, b: NodeId) -> bool {
        match (&self.peers, &self.fixed) {
            (Some(_), _) => self.contacts.contains_key(&pair(a, b)),
            (None, Some((points, _))) => {
                self.radios.range_between(a, b).is_some_and(|range| points[a].distance(points[b]) <= range)
            }
            (None, None) => true,
        }
    }

    /// All that `node` [connects](Self::connects) with.
    pub fn neighbours(&self, node: NodeId) -> SmallVec<[NodeId; 16]> {
        let mut found = SmallVec::new();
        self.visit_unrouted(node, |other, _| found.push(other));
        if let (Some((points, grid)), Some(own), true) = (&self.fixed, self.radios.of(node), self.is_routed) {
            grid.within(points[node], own.range, |other| found.push(NodeId(other)));
            found.retain(|other| *other != node && self.connects(node, *other));
            // The index has an order that depends on nodes far away.
            found.sort_unstable();
        }
        found
    }

    /// Whether neighbours come and go.
    pub fn has_contacts(&self) -> bool {
        self.peers.is_some()
    }

    pub fn velocity(&mut self, node: NodeId, now: Time) -> Option<Point> {
        self.paths.get_mut(node.index())?.velocity(now.secs())
    }

    pub fn position(&mut self, node: NodeId, now: Time) -> Option<Point> {
        match &self.fixed {
            Some((points, _)) => Some(points[node]),
            None => self.paths.get_mut(node.index())?.position(now.secs()),
        }
    }

    /// The distance between two nodes, if both have a place now.
    fn distance(&mut self, a: NodeId, b: NodeId, now: Time) -> Option<f64> {
        Some(self.position(a, now)?.distance(self.position(b, now)?))
    }

    /// The distance between two nodes in contact. At the very edge of a track a node may have no
    /// place, by a rounding of its time; it is then taken to be at the end of the range.
    pub fn distance_in_contact(&mut self, a: NodeId, b: NodeId, now: Time) -> Option<f64> {
        let a_tick_later = Time::from_nanos(now.nanos() + 1);
        let distance = self.distance(a, b, now).or_else(|| self.distance(a, b, a_tick_later));
        distance.or_else(|| {
            self.radios.range_between(a, b).filter(|range| self.has_places() && range.is_finite())
        })
    }

    /// The places of two nodes in contact. One that has none, by the same rounding, is taken to be beside the other.
    pub fn places_in_contact(&mut self, pair: [NodeId; 2], now: Time) -> [Point; 2] {
        let a_tick_later = Time::from_nanos(now.nanos() + 1);
        let [a, b] = pair.map(|node| self.position(node, now).or_else(|| self.position(node, a_tick_later)));
        [a.or(b), b.or(a)].map(Option::unwrap_or_default)
    }

    /// How `holder`, whose answer comes from `source`, ranks for a `request` of `node`.
    pub fn rank(
        &mut self,
        [holder, node]: [NodeId; 2],
        now: Time,
        request: RequestId,
        source: Source,
    ) -> Rank {
        Rank::new(
            self.distance_in_contact(holder, node, now).unwrap_or(0.0),
            source,
            (self.lots, request, holder),
        )
    }

    /// The accepted neighbours of `node`, which are all among `candidates`.
    pub fn among(
        &self,
        node: NodeId,
        candidates: &[NodeId],
        accept: impl Fn(NodeId) -> bool,
    ) -> SmallVec<[NodeId; 4]> {
        match &self.peers {
            Some(peers) => peers[node].iter().copied().filter(|&peer| accept(peer)).collect(),
            None => candidates
                .iter()
                .copied()
                .filter(|&peer| peer != node && accept(peer) && self.connects(node, peer))
                .collect(),
        }
    }

    /// An encounter begins. True if the two were not in contact already.
    pub fn meet(&mut self, a: NodeId, b: NodeId, now: Time) -> bool {
        let (Some(peers), Some(_)) = (&mut self.peers, self.radios.range_between(a, b)) else { return false };
        let contact = self.contacts.entry(pair(a, b)).or_insert(Contact { since: now, encounters: 0 });
        contact.encounters += 1;
        if contact.encounters == 1 {
            peers[a].push(b);
            peers[b].push(a);
        }
        contact.encounters == 1
    }

    /// An encounter ends. If the contact ends with it, this is when it began.
    pub fn part(&mut self, a: NodeId, b: NodeId) -> Option<Time> {
        let (Some(peers), Entry::Occupied(mut contact)) = (&mut self.peers, self.contacts.entry(pair(a, b)))
        else {
            return None;
        };
        contact.get_mut().encounters -= 1;
        if contact.get().encounters > 0 {
            return None;
        }
        for (node, peer) in [(a, b), (b, a)] {
            let place = peers[node].iter().position(|&other| other == peer)?;
            peers[node].remove(place);
        }
        Some(contact.remove().since)
    }
}

impl Vicinity for Reach {
    fn is_routed(&self) -> bool {
        self.is_routed
    }

    fn contends(&self) -> bool {
        self.radios.contention.is_some()
    }

    fn has_radio(&self, node: NodeId) -> bool {
        self.radios.of(node).is_some()
    }

    fn share_of_range(&mut self, [sender, node]: [NodeId; 2], now: Time) -> Option<f64> {
        let range = Some(self.radios.of(sender)?.range).filter(|range| range.is_finite())?;
        let distance = self.distance_in_contact(sender, node, now)?;
        Some(if distance < range { distance / range } else { 1.0 })
    }

    fn face_to(&self, node: NodeId, peer: NodeId) -> Option<Face> {
        self.connects(node, peer).then(|| Face::radio(peer))
    }

    fn visit_unrouted(&self, node: NodeId, mut visit: impl FnMut(NodeId, Face)) {
        let visit = |peer: NodeId| visit(peer, Face::radio(peer));
        match &self.peers {
            Some(peers) => peers[node].iter().copied().for_each(visit),
            None if self.is_routed() => {}
            None => (0..self.nodes).map(NodeId).filter(|&other| other != node).for_each(visit),
        }
    }

    fn best_holder(
        &mut self,
        node: NodeId,
        now: Time,
        request: RequestId,
        can_answer: impl Fn(NodeId) -> Option<Source>,
    ) -> Option<Face> {
        if let Some((points, grid)) = &self.fixed {
            let rank = |other: u32, distance: f64| {
                let is_in_reach = || self.radios.are_alike() || self.connects(node, NodeId(other));
                let source = can_answer(NodeId(other)).filter(|_| other != node.0 && is_in_reach())?;
                Some(Rank::new(distance, source, (self.lots, request, NodeId(other))))
            };
            return grid.nearest(points[node], self.range, rank).map(|other| Face::radio(NodeId(other)));
        }
        let mut holders = SmallVec::<[(NodeId, Source); 8]>::new();
        self.visit_unrouted(node, |other, _| holders.extend(can_answer(other).map(|source| (other, source))));
        let ranked = holders
            .into_iter()
            .map(|(other, source)| (self.rank([other, node], now, request, source), other));
        ranked.reduce(|best, next| if next < best { next } else { best }).map(|(_, other)| Face::radio(other))
    }

    fn producers(
        &mut self,
        node: NodeId,
        now: Time,
        request: RequestId,
        candidates: &[NodeId],
        produces: impl Fn(NodeId) -> bool,
        faces: &mut Vec<Face>,
    ) {
        let found = self.among(node, candidates, produces).into_iter();
        let mut ranked: SmallVec<[(Rank, NodeId); 4]> =
            found.map(|other| (self.rank([other, node], now, request, Source::Producer), other)).collect();
        ranked.sort_by(|a, b| a.partial_cmp(b).expect("distances are numbers"));
        faces.extend(ranked.into_iter().map(|(_, other)| Face::radio(other)));
    }

    fn has_places(&self) -> bool {
        !self.paths.is_empty()
    }

    fn visit_within(&mut self, node: NodeId, metres: f64, now: Time, mut visit: impl FnMut(NodeId)) {
        if let Some((points, grid)) = &self.fixed {
            return grid.within(points[node], metres, |other| visit(NodeId(other)));
        }
        let mut candidates = Vec::new();
        let are_contacts_enough = self.radios.are_alike() && metres <= self.range;
        if are_contacts_enough {
            self.visit_unrouted(node, |other, _| candidates.push(other));
        } else {
            candidates.extend((0..self.nodes).map(NodeId));
        }
        for other in candidates {
            if are_contacts_enough && metres == self.range
                || self.distance(node, other, now).is_some_and(|distance| distance <= metres)
            {
                visit(other);
            }
        }
    }
}
