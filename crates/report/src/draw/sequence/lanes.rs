//! Which nodes of a journey get a lifeline of their own.

use std::collections::{HashMap, HashSet};

use cachewave_results::{Journey, JourneyStep};

const MOST_LANES: usize = 11;

/// One lifeline.
pub struct Lane {
    pub name: String,
    /// Whether it stands for several nodes.
    pub is_shared: bool,
}

/// The lifelines from left to right, and each node's.
#[derive(Default)]
pub struct Lanes<'a> {
    pub all: Vec<Lane>,
    by_node: HashMap<&'a str, usize>,
}

impl<'a> Lanes<'a> {
    /// Neighbours that had no part in the answer share a lane, and so do the plain hops of a long path.
    pub fn new(journey: &'a Journey, steps: &'a [JourneyStep]) -> Self {
        let named = steps.iter().flat_map(|step| [Some(step.node.as_str()), step.peer.as_deref()]).flatten();
        let mut seen = HashSet::new();
        let nodes: Vec<_> = [journey.node.as_str()]
            .into_iter()
            .chain(named)
            .filter(|node| !node.is_empty() && seen.insert(*node))
            .collect();
        let doing = |does: fn(&JourneyStep) -> bool| -> HashSet<&str> {
            steps.iter().filter(|step| does(step)).map(|step| step.node.as_str()).collect()
        };
        let active = doing(|step| {
            !matches!(step.event.as_str(), "received" | "cache_miss" | "discarded" | "nacked")
                && step.packet.as_deref() != Some("nack")
        });
        let (mut main, mut idle): (Vec<_>, Vec<_>) =
            nodes.iter().partition(|node| **node == journey.node || active.contains(**node));
        if idle.len() < 3 {
            (main, idle) = (nodes, Vec::new());
        }
        let mut lanes = Self::default();
        if main.len() + usize::from(!idle.is_empty()) <= MOST_LANES {
            main.iter().for_each(|node| lanes.add(&[node], ""));
        } else {
            let answering =
                doing(|step| matches!(step.event.as_str(), "cache_hit" | "produced" | "joined" | "lost"));
            let mut kept = vec![main[0], main[1], main[main.len() - 1]];
            kept.extend(main.iter().filter(|node| answering.contains(**node)).take(3));
            main.chunk_by(|a, b| !kept.contains(a) && !kept.contains(b))
                .for_each(|run| lanes.add(run, "nodes"));
        }
        if !idle.is_empty() {
            lanes.add(&idle, "others");
        }
        lanes
    }

    fn add(&mut self, nodes: &[&'a str], plural: &str) {
        self.by_node.extend(nodes.iter().map(|&node| (node, self.all.len())));
        self.all.push(match nodes {
            [only] => Lane { name: (*only).to_owned(), is_shared: false },
            _ => Lane { name: format!("{} {plural}", nodes.len()), is_shared: true },
        });
    }

    /// The lane of `node`; a primary user has none.
    pub fn of(&self, node: &str) -> Option<usize> {
        self.by_node.get(node).copied()
    }

    /// The shared lane that `step` happens on or sends to, if any.
    pub fn shared(&self, step: &JourneyStep) -> Option<usize> {
        let target = step
            .peer
            .as_deref()
            .filter(|_| super::is_sending(step) && step.packet.as_deref() == Some("interest"));
        let source = step
            .peer
            .as_deref()
            .filter(|_| step.event == "received" && step.packet.as_deref() == Some("nack"));
        [Some(step.node.as_str()), target, source]
            .into_iter()
            .flatten()
            .filter_map(|node| self.of(node))
            .find(|&lane| self.all[lane].is_shared)
    }
}
