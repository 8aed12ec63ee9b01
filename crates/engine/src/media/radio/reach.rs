//! Who can hear whom, and from how far.

use cachewave_mobility::{Grid, Path, Point};
use cachewave_node::{Face, NodeId, PerNode};
use cachewave_scheduler::Time;
use cachewave_world::{Connectivity, ContactFeed, Medium};
use smallvec::SmallVec;

use crate::forwarder::Vicinity;

/// The radios' neighbours and places.
pub struct Reach {
    nodes: u32,
    range: f64,
    paths: Vec<Path>,
    /// The places of nodes that stand still, and their index.
    fixed: Option<(PerNode<Point>, Grid)>,
    /// Each node's contacts, if they come and go.
    contacts: Option<PerNode<SmallVec<[Contact; 2]>>>,
}

#[derive(Clone, Copy)]
struct Contact {
    peer: NodeId,
    since: Time,
    /// Encounters of the same pair may overlap, and the contact lasts until the last ends.
    encounters: u32,
}

impl Reach {
    pub fn new(medium: Medium, nodes: usize) -> (Self, Option<Box<dyn ContactFeed>>) {
        let mut reach = Self {
            nodes: nodes as u32,
            range: medium.range,
            paths: medium.paths,
            fixed: None,
            contacts: None,
        };
        if let Connectivity::Contacts(feed) = medium.reach {
            reach.contacts = Some(PerNode::new(nodes, |_| SmallVec::new()));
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
        match (&self.contacts, &self.fixed) {
            (Some(contacts), _) => contacts[a].iter().any(|contact| contact.peer == b),
            (None, Some((points, _))) => points[a].distance(points[b]) <= self.range,
            (None, None) => true,
        }
    }

    fn position(&mut self, node: NodeId, now: Time) -> Option<Point> {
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
        distance.or_else(|| (self.has_places() && self.range.is_finite()).then_some(self.range))
    }

    /// The accepted neighbours of `node`, which are all among `candidates`.
    pub fn among(
        &self,
        node: NodeId,
        candidates: &[NodeId],
        accept: impl Fn(NodeId) -> bool,
    ) -> SmallVec<[NodeId; 4]> {
        match &self.contacts {
            Some(contacts) => {
                contacts[node].iter().map(|contact| contact.peer).filter(|&peer| accept(peer)).collect()
            }
            None => candidates
                .iter()
                .copied()
                .filter(|&peer| peer != node && accept(peer) && self.connects(node, peer))
                .collect(),
        }
    }

    /// An encounter begins. True if the two were not in contact already.
    pub fn meet(&mut self, a: NodeId, b: NodeId, now: Time) -> bool {
        let Some(all) = &mut self.contacts else { return false };
        let mut is_new = false;
        for (node, peer) in [(a, b), (b, a)] {
            match all[node].iter_mut().find(|contact| contact.peer == peer) {
                Some(contact) => contact.encounters += 1,
                None => {
                    all[node].push(Contact { peer, since: now, encounters: 1 });
                    is_new = true;
                }
            }
        }
        is_new
    }

    /// An encounter ends. If the contact ends with it, this is when it began.
    pub fn part(&mut self, a: NodeId, b: NodeId) -> Option<Time> {
        let mut began = None;
        for (node, peer) in [(a, b), (b, a)] {
            let contacts = &mut self.contacts.as_mut()?[node];
            let place = contacts.iter().position(|contact| contact.peer == peer)?;
            contacts[place].encounters -= 1;
            if contacts[place].encounters == 0 {
                began = Some(contacts.remove(place).since);
            }
        }
        began
    }
}

impl Vicinity for Reach {
    fn is_routed(&self) -> bool {
        self.contacts.is_none() && self.range.is_finite()
    }

    fn face_to(&self, node: NodeId, peer: NodeId) -> Option<Face> {
        self.connects(node, peer).then(|| Face::radio(peer))
    }

    fn visit_unrouted(&self, node: NodeId, mut visit: impl FnMut(NodeId, Face)) {
        let visit = |peer: NodeId| visit(peer, Face::radio(peer));
        match &self.contacts {
            Some(contacts) => contacts[node].iter().map(|contact| contact.peer).for_each(visit),
            None if self.is_routed() => {}
            None => (0..self.nodes).map(NodeId).filter(|&other| other != node).for_each(visit),
        }
    }

    fn nearest(&mut self, node: NodeId, now: Time, accept: impl Fn(NodeId) -> bool) -> Option<Face> {
        if let Some((points, grid)) = &self.fixed {
            let found =
                grid.nearest(points[node], self.range, |other| other != node.0 && accept(NodeId(other)));
            return found.map(|other| Face::radio(NodeId(other)));
        }
        let mut candidates = SmallVec::<[NodeId; 8]>::new();
        self.visit_unrouted(node, |other, _| candidates.extend(accept(other).then_some(other)));
        let distances =
            candidates.into_iter().map(|other| (other, self.distance(node, other, now).unwrap_or(0.0)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(other, _)| Face::radio(other))
    }

    fn nearest_first(
        &mut self,
        node: NodeId,
        now: Time,
        candidates: &[NodeId],
        accept: impl Fn(NodeId) -> bool,
        faces: &mut Vec<Face>,
    ) {
        let found = self.among(node, candidates, accept).into_iter();
        let mut found: SmallVec<[(NodeId, f64); 4]> =
            found.map(|other| (other, self.distance(node, other, now).unwrap_or(0.0))).collect();
        found.sort_by(|a, b| a.1.total_cmp(&b.1));
        faces.extend(found.into_iter().map(|(other, _)| Face::radio(other)));
    }

    fn has_places(&self) -> bool {
        !self.paths.is_empty()
    }

    fn visit_within(&mut self, node: NodeId, metres: f64, now: Time, mut visit: impl FnMut(NodeId)) {
        if let Some((points, grid)) = &self.fixed {
            return grid.within(points[node], metres, |other| visit(NodeId(other)));
        }
        let mut candidates = Vec::new();
        if metres <= self.range {
            self.visit_unrouted(node, |other, _| candidates.push(other));
        } else {
            candidates.extend((0..self.nodes).map(NodeId));
        }
        for other in candidates {
            if metres == self.range
                || self.distance(node, other, now).is_some_and(|distance| distance <= metres)
            {
                visit(other);
            }
        }
    }
}
