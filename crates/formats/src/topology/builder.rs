//! Gathers the nodes and links that a reader finds, and merges links that join the same pair.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::{Format, Link, Node, Topology};
use crate::error::{found, over_limit, quoted, suggestion};
use crate::limits;
use crate::names::Names;
use crate::notes::Notes;

/// What it means when a pair is listed again from its other end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reverse {
    /// The other direction of the same link.
    SameLink,
    /// Another link: the file says that its links have no direction.
    Parallel,
}

/// Where a pair's link is, and how often the pair was listed from each end.
struct Pair {
    link: u32,
    listed: [u32; 2],
}

/// A topology being read.
pub(super) struct Builder {
    ids: Names,
    nodes: Vec<Node>,
    links: Vec<Link>,
    pairs: HashMap<(u32, u32), Pair>,
    listings: usize,
    pub geographic: bool,
    pub notes: Notes,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            ids: Names::new(limits::NODES, "nodes"),
            nodes: Vec::new(),
            links: Vec::new(),
            pairs: HashMap::new(),
            listings: 0,
            geographic: false,
            notes: Notes::default(),
        }
    }

    /// Adds a node that must be new.
    pub fn declare(&mut self, id: &str) -> Result<&mut Node, String> {
        if self.ids.get(id).is_some() {
            return Err(format!("found the node {} again, expected each node once", quoted(id)));
        }
        let index = self.mention(id)?;
        Ok(&mut self.nodes[index as usize])
    }

    /// The index of a node, which is added if it is new.
    pub fn mention(&mut self, id: &str) -> Result<u32, String> {
        if id.is_empty() {
            return Err(found(id, "a node's name"));
        }
        let index = self.ids.number(id)?;
        if index as usize == self.nodes.len() {
            self.nodes.push(Node {
                id: self.ids.name(index).to_owned(),
                label: None,
                position: None,
                is_switch: false,
            });
        }
        Ok(index)
    }

    pub fn index(&self, id: &str) -> Option<u32> {
        self.ids.get(id)
    }

    /// The index of a node that must have been declared.
    pub fn declared(&self, id: &str) -> Result<u32, String> {
        self.index(id)
            .ok_or_else(|| found(id, "a node that the file declares") + &suggestion(id, self.ids.iter()))
    }

    pub fn nodes(&mut self) -> &mut [Node] {
        &mut self.nodes
    }

    /// Adds a link. Returns false if it was left out, as a self-loop or the way back of an earlier one.
    pub fn link(&mut self, mut link: Link, reverse: Reverse) -> Result<bool, String> {
        check(&link)?;
        self.listings += 1;
        if self.listings > limits::LINKS {
            return Err(over_limit(limits::LINKS, "links"));
        }
        if link.a == link.b {
            self.notes.count("self-loops ignored", 1);
            return Ok(false);
        }
        link.unrated = u32::from(link.rate_bps.is_none());
        let side = usize::from(link.a > link.b);
        let pair = match self.pairs.entry((link.a.min(link.b), link.a.max(link.b))) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(Pair { link: self.links.len() as u32, listed: [0; 2] }).listed[side] = 1;
                self.links.push(link);
                return Ok(true);
            }
        };
        pair.listed[side] += 1;
        let known = &mut self.links[pair.link as usize];
        if reverse == Reverse::SameLink && pair.listed[side] <= pair.listed[1 - side] {
            self.notes.count("links listed in both directions, taken as one link", 1);
            if pair.listed == [1, 1] && *known != (Link { a: link.b, b: link.a, ..link }) {
                self.notes.count("links whose two directions differ, given the values of the first", 1);
            }
            return Ok(false);
        }
        merge(known, &link);
        self.notes.count("parallel links merged (rates summed, least delay kept)", 1);
        Ok(true)
    }

    pub fn finish(self, format: Format) -> Result<Topology, String> {
        if self.nodes.is_empty() {
            return Err("found no nodes, expected at least one".to_owned());
        }
        let Self { ids, nodes, links, geographic, mut notes, .. } = self;
        ids.note_lookalikes(&mut notes);
        Ok(Topology { format, nodes, geographic, links, notes: notes.finish() })
    }
}

fn check(link: &Link) -> Result<(), String> {
    if let Some(rate) = link.rate_bps.filter(|&rate| rate <= 0.0 || rate > limits::RATE_BPS) {
        return Err(format!(
            "found a rate of {rate:e} bit/s, expected above 0 and within the limit of {:e}",
            limits::RATE_BPS
        ));
    }
    if link.delay_s.is_some_and(|delay| delay > limits::SPAN_S) {
        return Err(over_limit(limits::SPAN_S, "seconds of delay"));
    }
    if link.cost.is_some_and(|cost| cost > limits::COST) {
        return Err(over_limit(limits::COST, "for a link's cost"));
    }
    match link.loss {
        Some(loss) if loss > 1.0 => Err(format!("found a loss of {}%, expected at most 100%", loss * 100.0)),
        _ => Ok(()),
    }
}

fn merge(known: &mut Link, other: &Link) {
    fn either<T>(a: Option<T>, b: Option<T>, both: impl Fn(T, T) -> T) -> Option<T> {
        a.into_iter().chain(b).reduce(both)
    }
    known.rate_bps = either(known.rate_bps, other.rate_bps, |a, b| a + b);
    known.delay_s = either(known.delay_s, other.delay_s, f64::min);
    known.queue_packets = either(known.queue_packets, other.queue_packets, u64::saturating_add);
    known.queue_bytes = either(known.queue_bytes, other.queue_bytes, u64::saturating_add);
    known.discipline = known.discipline.or(other.discipline);
    known.loss = either(known.loss, other.loss, f64::max);
    known.cost = either(known.cost, other.cost, f64::min);
    known.unrated += other.unrated;
}
