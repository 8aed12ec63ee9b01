//! Who can hear whom, and from how far.

use cachewave_mobility::{Grid, Path, Point};
use cachewave_node::{Face, Outages};
use cachewave_scheduler::Time;
use cachewave_world::{ContactFeed, Medium, Producers};
use smallvec::SmallVec;

/// The radios' neighbours and places.
pub struct Reach {
    nodes: u32,
    range: f64,
    paths: Vec<Path>,
    /// The places of nodes that stand still, and their index.
    fixed: Option<(Vec<Point>, Grid)>,
    /// Each node's contacts, if they come and go.
    contacts: Option<Vec<SmallVec<[Contact; 2]>>>,
}

#[derive(Clone, Copy)]
struct Contact {
    peer: u32,
    since: Time,
    /// Encounters of the same pair may overlap, and the contact lasts until the last ends.
    encounters: u32,
}

impl Reach {
    pub fn new(medium: Medium, nodes: u32) -> (Self, Option<Box<dyn ContactFeed>>) {
        let mut reach = Self { nodes, range: medium.range, paths: medium.paths, fixed: None, contacts: None };
        if let cachewave_world::Reach::Contacts(feed) = medium.reach {
            reach.contacts = Some(vec![SmallVec::new(); nodes as usize]);
            return (reach, Some(feed));
        }
        let points: Vec<Point> = reach.paths.iter_mut().filter_map(|path| path.position(0.0)).collect();
        if points.len() == nodes as usize && nodes > 0 {
            // Cells that hold a few nodes each suit both a search for the nearest and one within a radius.
            let extent = points.iter().map(|point| point.distance(points[0])).fold(1.0, f64::max);
            let grid = Grid::new(&points, 2.0 * extent / f64::from(nodes).sqrt());
            reach.fixed = Some((points, grid));
        }
        (reach, None)
    }

    /// Whether the pairs in range are edges of the graph, and so part of its routes.
    pub fn is_routed(&self) -> bool {
        self.contacts.is_none() && self.range.is_finite()
    }

    pub fn has_places(&self) -> bool {
        !self.paths.is_empty()
    }

    pub fn has_contacts(&self) -> bool {
        self.contacts.is_some()
    }

    pub fn connects(&self, a: u32, b: u32) -> bool {
        match (&self.contacts, &self.fixed) {
            (Some(contacts), _) => contacts[a as usize].iter().any(|contact| contact.peer == b),
            (None, Some((points, _))) => points[a as usize].distance(points[b as usize]) <= self.range,
            (None, None) => true,
        }
    }

    /// Visits the neighbours of `node` that the graph does not list.
    pub fn visit_unrouted_neighbours(&self, node: u32, visit: &mut impl FnMut(u32)) {
        match &self.contacts {
            Some(contacts) => contacts[node as usize].iter().for_each(|contact| visit(contact.peer)),
            None if self.is_routed() => {}
            None => (0..self.nodes).filter(|&other| other != node).for_each(visit),
        }
    }

    fn position(&mut self, node: u32, now: Time) -> Option<Point> {
        match &self.fixed {
            Some((points, _)) => Some(points[node as usize]),
            None => self.paths.get_mut(node as usize)?.position(now.secs()),
        }
    }

    /// The distance between two nodes, if both have a place now.
    pub fn distance(&mut self, a: u32, b: u32, now: Time) -> Option<f64> {
        Some(self.position(a, now)?.distance(self.position(b, now)?))
    }

    /// The distance between two nodes in contact. At the very edge of a track a node may have no
    /// place, by a rounding of its time; it is then taken to be at the end of the range.
    pub fn distance_in_contact(&mut self, a: u32, b: u32, now: Time) -> Option<f64> {
        let a_tick_later = Time::from_nanos(now.nanos() + 1);
        let distance = self.distance(a, b, now).or_else(|| self.distance(a, b, a_tick_later));
        distance.or_else(|| (self.has_places() && self.range.is_finite()).then_some(self.range))
    }

    /// Visits the nodes within `metres` of `node`, perhaps itself among them.
    pub fn visit_within(&mut self, node: u32, metres: f64, now: Time, mut visit: impl FnMut(u32)) {
        if let Some((points, grid)) = &self.fixed {
            return grid.within(points[node as usize], metres, visit);
        }
        let mut candidates = Vec::new();
        if metres <= self.range {
            self.visit_unrouted_neighbours(node, &mut |other| candidates.push(other));
        } else {
            candidates.extend(0..self.nodes);
        }
        for other in candidates {
            if metres == self.range
                || self.distance(node, other, now).is_some_and(|distance| distance <= metres)
            {
                visit(other);
            }
        }
    }

    /// The nearest neighbour that `accept`s; where nodes have no places, the first.
    pub fn nearest(&mut self, node: u32, now: Time, accept: impl Fn(u32) -> bool) -> Option<u32> {
        if let Some((points, grid)) = &self.fixed {
            return grid.nearest(points[node as usize], self.range, |other| other != node && accept(other));
        }
        let mut candidates = SmallVec::<[u32; 8]>::new();
        self.visit_unrouted_neighbours(node, &mut |other| candidates.extend(accept(other).then_some(other)));
        let distances =
            candidates.into_iter().map(|other| (other, self.distance(node, other, now).unwrap_or(0.0)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(other, _)| other)
    }

    /// Adds a face for each of `producers` that `node` can hear, the nearest first.
    pub fn producers_in_reach(
        &mut self,
        node: u32,
        producers: &Producers,
        outages: &Outages,
        now: Time,
        faces: &mut Vec<Face>,
    ) {
        let mut found: SmallVec<[(u32, f64); 4]> = match &self.contacts {
            Some(contacts) => contacts[node as usize].iter().map(|contact| (contact.peer, 0.0)).collect(),
            None => producers.nodes.iter().map(|&other| (other, 0.0)).collect(),
        };
        found.retain(|&mut (other, _)| {
            producers.is_member[other as usize] && other != node && !outages.has_node(other)
        });
        if found.len() > 1 {
            found
                .iter_mut()
                .for_each(|(other, distance)| *distance = self.distance(node, *other, now).unwrap_or(0.0));
            found.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        faces.extend(found.into_iter().map(|(other, _)| Face::radio(other)));
    }

    /// An encounter begins. True if the two were not in contact already.
    pub fn meet(&mut self, a: u32, b: u32, now: Time) -> bool {
        let mut is_new = false;
        for (node, peer) in [(a, b), (b, a)] {
            let Some(contacts) = self.contacts.as_mut().map(|all| &mut all[node as usize]) else { continue };
            match contacts.iter_mut().find(|contact| contact.peer == peer) {
                Some(contact) => contact.encounters += 1,
                None => {
                    contacts.push(Contact { peer, since: now, encounters: 1 });
                    is_new = true;
                }
            }
        }
        is_new
    }

    /// An encounter ends. If the contact ends with it, this is when it began.
    pub fn part(&mut self, a: u32, b: u32) -> Option<Time> {
        let mut began = None;
        for (node, peer) in [(a, b), (b, a)] {
            let contacts = &mut self.contacts.as_mut()?[node as usize];
            let place = contacts.iter().position(|contact| contact.peer == peer)?;
            contacts[place].encounters -= 1;
            if contacts[place].encounters == 0 {
                began = Some(contacts.remove(place).since);
            }
        }
        began
    }
}
