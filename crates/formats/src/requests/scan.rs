//! The first pass over a trace: checks every row, numbers users and contents, and sorts if it must.

use super::ids::Ids;
use super::rows::{Disk, Fingerprint, Store};
use super::sizes::Sizes;
use super::source::{Plan, Record};
use super::{Row, Trace};
use crate::error::over_limit;
use crate::names::Names;
use crate::table::NS_PER_S;
use crate::{InputError, limits};

const SPAN_NS: i128 = limits::SPAN_S as i128 * NS_PER_S;

/// What a pass has found so far. Times count from `SPAN_NS` before the first row, so that none is negative.
struct Tally {
    users: Names,
    contents: Ids,
    counts: Vec<u64>,
    sizes: Sizes,
    rows: Vec<Row>,
    requests: u64,
    first_ns: Option<i128>,
    earliest: u64,
    latest: u64,
    out_of_order: u64,
    fingerprint: Fingerprint,
}

pub(super) fn scan(plan: Plan) -> Result<Trace, InputError> {
    let mut kept = plan.rows_kept();
    'pass: loop {
        let mut source = plan.open()?;
        let mut tally = Tally::new();
        while let Some(record) = source.next(&tally.contents)? {
            if !record.is_request {
                tally.learn_size(&record);
                continue;
            }
            let row = tally.add(&record).map_err(|message| source.error(message))?;
            let all_kept = tally.rows.len() as u64 + 1 == tally.requests;
            if all_kept && (tally.rows.len() < kept || tally.out_of_order > 0) {
                if tally.rows.len() >= limits::ROWS_IN_MEMORY || tally.rows.try_reserve(1).is_err() {
                    let limit = over_limit(tally.rows.len(), "rows that can be sorted in memory");
                    return Err(source.error(format!("{limit}; sort the file by time first")));
                }
                tally.rows.push(row);
            } else if tally.out_of_order > 0 {
                // The rows were let go in the belief that they were in order.
                kept = usize::MAX;
                continue 'pass;
            } else if all_kept {
                tally.rows = Vec::new();
            }
        }
        let path = plan.path.clone();
        return tally.finish(plan, source.notes()).map_err(|message| InputError::new(&path, message));
    }
}

impl Tally {
    fn new() -> Self {
        Self {
            users: Names::new(limits::USERS, "users"),
            contents: Ids::default(),
            counts: Vec::new(),
            sizes: Sizes::default(),
            rows: Vec::new(),
            requests: 0,
            first_ns: None,
            earliest: SPAN_NS as u64,
            latest: SPAN_NS as u64,
            out_of_order: 0,
            fingerprint: Fingerprint::default(),
        }
    }

    #[inline(always)]
    fn add(&mut self, record: &Record) -> Result<Row, String> {
        let since_first = record.time_ns.map_or(0, |time| time - *self.first_ns.get_or_insert(time));
        let time_ns = (since_first.clamp(-SPAN_NS, SPAN_NS) + SPAN_NS) as u64;
        self.out_of_order += u64::from(time_ns < self.latest);
        (self.earliest, self.latest) = (self.earliest.min(time_ns), self.latest.max(time_ns));
        if i128::from(self.latest - self.earliest) >= SPAN_NS {
            let limit = over_limit(limits::SPAN_S, "seconds (100 years) in a trace");
            return Err(format!("{limit}; if its times are not seconds, `time_unit` says so"));
        }
        let user = record.user.map_or(Ok(0), |name| self.users.number(name))?;
        let content = self.contents.number(record.content)?;
        if content as usize == self.counts.len() {
            self.counts.push(0);
        }
        self.counts[content as usize] += 1;
        if let Some(bytes) = record.size {
            self.sizes.add(content, bytes, time_ns);
        }
        self.requests += 1;
        self.fingerprint.add(Row { time_ns: since_first as u64, user, content });
        Ok(Row { time_ns, user, content })
    }

    /// A write tells the size of a content that has been asked for, and missed.
    fn learn_size(&mut self, record: &Record) {
        if let Some(bytes) = record.size
            && let Some(content) = self.contents.get(record.content)
        {
            self.sizes.add(content, bytes, self.latest);
        }
    }

    fn finish(mut self, plan: Plan, mut notes: crate::notes::Notes) -> Result<Trace, String> {
        if self.requests == 0 {
            let reasons: String = notes.finish().iter().map(|note| format!("; {note}")).collect();
            return Err(format!("found no requests, expected at least one{reasons}"));
        }
        self.users.note_lookalikes(&mut notes);
        notes.count("requests out of time order, sorted", self.out_of_order);
        let mut sizes = std::mem::take(&mut self.sizes).finish(self.counts.len(), &mut notes);
        self.rows.iter_mut().for_each(|row| row.time_ns -= self.earliest);
        if self.out_of_order > 0 {
            self.rows.sort_by_key(|row| row.time_ns);
            if self.users.len() > 0 {
                let old = renumber(self.users.len(), self.rows.iter_mut().map(|row| &mut row.user));
                let earlier = std::mem::replace(&mut self.users, Names::new(limits::USERS, "users"));
                old.into_iter().try_for_each(|user| self.users.number(earlier.name(user)).map(drop))?;
            }
            let old = renumber(self.counts.len(), self.rows.iter_mut().map(|row| &mut row.content));
            self.contents = self.contents.reordered(&old)?;
            let reordered =
                |values: &[u64]| old.iter().filter_map(|&old| values.get(old as usize).copied()).collect();
            (self.counts, sizes) = (reordered(&self.counts), reordered(&sizes));
        }
        let (format, users) = (plan.format, self.users.iter().map(str::to_owned).collect());
        let store = if self.rows.is_empty() {
            let first_ns = self.first_ns.unwrap_or(0);
            Store::Disk(Box::new(Disk { plan, users: self.users, first_ns, fingerprint: self.fingerprint }))
        } else {
            Store::Memory(self.rows.into())
        };
        Ok(Trace {
            format,
            requests: self.requests,
            users,
            counts: self.counts,
            sizes: (!sizes.is_empty()).then_some(sizes),
            timed: self.first_ns.is_some(),
            span_s: (self.latest - self.earliest) as f64 / 1e9,
            start_s: self.first_ns.map_or(0, |first| first + i128::from(self.earliest) - SPAN_NS) as f64
                / 1e9,
            notes: notes.finish(),
            contents: self.contents,
            store,
        })
    }
}

/// Numbers so many `things` afresh in the order of their `uses`, and returns the old number of each.
fn renumber<'a>(things: usize, uses: impl Iterator<Item = &'a mut u32>) -> Vec<u32> {
    let mut new = vec![u32::MAX; things];
    let mut old = Vec::with_capacity(things);
    for number in uses {
        if new[*number as usize] == u32::MAX {
            new[*number as usize] = old.len() as u32;
            old.push(*number);
        }
        *number = new[*number as usize];
    }
    old
}
