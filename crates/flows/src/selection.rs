//! Finding the requests that a user asks about.

use cachewave_engine::{Directory, Happening, Observer, Step};
use cachewave_results::Journey;

use crate::ledger::Ledger;

/// Which requests to show. Every condition that is given must hold.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// These, by number. Without any, only measured requests are considered.
    pub requests: Vec<u64>,
    /// Those that ended so.
    pub outcome: Option<String>,
    /// Those of this node's user.
    pub node: Option<String>,
    /// Those for this content: its full name, or what follows the prefix.
    pub content: Option<String>,
    /// Take those that programs made for their own ends, at any time, in place of the users' measured ones.
    pub by_program: bool,
    /// Take the slowest, not the first. Unless an outcome is given, only served requests count.
    pub slowest: bool,
    /// How many.
    pub count: usize,
}

/// Collects the selected requests from a replay.
pub struct Finder {
    selection: Selection,
    ledger: Ledger,
    /// The requests found, in order of ending or from the slowest.
    pub found: Vec<Journey>,
    /// How many requests were issued.
    pub issued: u64,
}

impl Finder {
    /// Looks for `selection`.
    pub fn new(selection: Selection) -> Self {
        Self { selection, ledger: Ledger::default(), found: Vec::new(), issued: 0 }
    }
}

impl Observer for Finder {
    fn step(&mut self, step: &Step, names: &Directory<'_>) {
        let wanted = &self.selection;
        self.issued += u64::from(matches!(step.event, Happening::Requested { .. }));
        let follow = |request: u64| {
            let is_content = |given: &String| {
                let full = names.content(step.name);
                full == *given
                    || full.strip_suffix(given.as_str()).is_some_and(|prefix| prefix.ends_with('/'))
            };
            let is_of_wanted_kind = if wanted.by_program { step.is_by_program() } else { step.measured };
            (if wanted.requests.is_empty() { is_of_wanted_kind } else { wanted.requests.contains(&request) })
                && wanted.node.as_ref().is_none_or(|node| names.find_node(node) == Some(step.node))
                && wanted.content.as_ref().is_none_or(is_content)
        };
        let Some(account) = self.ledger.record(step, follow) else { return };
        let by_default = account.outcome.is_served() || !wanted.slowest;
        if !wanted.outcome.as_ref().map_or(by_default, |outcome| outcome == account.outcome.name()) {
            return;
        }
        let latency = account.latency.secs();
        let place = self.found.partition_point(|found| !wanted.slowest || found.latency_s >= latency);
        if place < wanted.count {
            self.found.insert(place, account.journey(names, usize::MAX));
            self.found.truncate(wanted.count);
        }
    }

    fn has_seen_enough(&self) -> bool {
        !self.selection.slowest && self.found.len() == self.selection.count
    }
}
