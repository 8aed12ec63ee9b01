//! Gathers contacts in any order and makes them sorted and disjoint.

use std::path::Path;

use super::timeline::Origin;
use super::{Contacts, Format, Interval, Options};
use crate::error::over_limit;
use crate::names::Names;
use crate::notes::Notes;
use crate::{InputError, limits};

/// Contacts being read.
pub(super) struct ContactSet {
    nodes: Names,
    intervals: Vec<Interval>,
    /// The earliest and the latest time seen.
    range: (f64, f64),
    pub origin: Origin,
    pub notes: Notes,
}

impl ContactSet {
    pub fn new(notes: Notes) -> Self {
        let range = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            nodes: Names::new(limits::NODES, "nodes"),
            intervals: Vec::new(),
            range,
            origin: Origin::default(),
            notes,
        }
    }

    /// The numbers of two nodes, the lower first; `None` if they are one node.
    pub fn pair(&mut self, a: &str, b: &str) -> Result<Option<(u32, u32)>, String> {
        let (a, b) = (self.nodes.number(a)?, self.nodes.number(b)?);
        self.notes.count("rows in which a node meets itself, ignored", (a == b).into());
        Ok((a != b).then_some((a.min(b), a.max(b))))
    }

    /// Stretches the trace to cover a moment.
    pub fn cover(&mut self, time_s: f64) {
        if time_s.is_finite() {
            self.range = (self.range.0.min(time_s), self.range.1.max(time_s));
        }
    }

    /// Refuses one more where so many are `held`.
    pub fn check_room(&self, held: usize) -> Result<(), String> {
        if held < limits::ROWS_IN_MEMORY {
            Ok(())
        } else {
            Err(over_limit(limits::ROWS_IN_MEMORY, "contacts"))
        }
    }

    pub fn add(&mut self, (a, b): (u32, u32), start_s: f64, end_s: f64) -> Result<(), String> {
        self.check_room(self.intervals.len())?;
        self.cover(start_s);
        self.cover(end_s);
        self.intervals.push(Interval { a, b, start_s, end_s });
        Ok(())
    }

    pub fn finish(self, path: &Path, format: Format, options: &Options) -> Result<Contacts, InputError> {
        let Self { nodes, mut intervals, range, origin, mut notes } = self;
        if intervals.is_empty() {
            return Err(InputError::new(path, "found no contacts, expected at least one"));
        }
        nodes.note_lookalikes(&mut notes);
        let mut order = nodes.sorted();
        order.truncate(options.first.unwrap_or(usize::MAX));
        notes.count("nodes left out by `first`", (nodes.len() - order.len()) as u64);
        let mut rank = vec![None; nodes.len()];
        order.iter().zip(0..).for_each(|(&node, place)| rank[node as usize] = Some(place));
        intervals.retain_mut(|interval| {
            let ends: Option<(u32, u32)> = rank[interval.a as usize].zip(rank[interval.b as usize]);
            ends.inspect(|&(a, b)| (interval.a, interval.b) = (a.min(b), a.max(b))).is_some()
        });

        let (zero, zero_s) = origin.zero(range.0);
        for interval in &mut intervals {
            interval.start_s -= zero;
            interval.end_s -= zero;
        }

        let listed = intervals.len();
        intervals.sort_unstable_by(|p, q| (p.a, p.b).cmp(&(q.a, q.b)).then(p.start_s.total_cmp(&q.start_s)));
        intervals.dedup_by(|next, kept| {
            let joins = (next.a, next.b) == (kept.a, kept.b) && next.start_s <= kept.end_s;
            if joins {
                kept.end_s = kept.end_s.max(next.end_s);
            }
            joins
        });
        notes.count(
            "records joined to a contact that they overlap or touch",
            (listed - intervals.len()) as u64,
        );
        let count = |test: fn(&&Interval) -> bool| intervals.iter().filter(test).count() as u64;
        notes.count("contacts of zero length, kept", count(|interval| interval.end_s == interval.start_s));
        notes.count(
            "contacts never closed, which last to the end",
            count(|interval| interval.end_s.is_infinite()),
        );

        intervals.sort_by(|p, q| p.start_s.total_cmp(&q.start_s));
        let nodes = order.iter().map(|&node| nodes.name(node).to_owned()).collect();
        Ok(Contacts { format, nodes, intervals, zero_s, span_s: range.1 - zero, notes: notes.finish() })
    }
}
