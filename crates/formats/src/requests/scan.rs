//! The first pass over a trace: checks every row, numbers users and contents, and sorts if it must.

use super::census::{Census, Mention};
use super::ids::Ids;
use super::rows::{Disk, Fingerprint, Store};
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
    census: Census,
    rows: Vec<Row>,
    /// The most that are kept while they are in order.
    most_rows: usize,
    has_let_rows_go: bool,
    requests: u64,
    first_ns: Option<i128>,
    earliest: u64,
    latest: u64,
    out_of_order: u64,
    fingerprint: Fingerprint,
}

pub(super) fn scan(plan: Plan) -> Result<Trace, InputError> {
    let mut tally = Tally::new(plan.rows_kept());
    let mut source = plan.open()?;
    loop {
        let goes_on = source.give(
            #[inline(always)]
            |record| tally.take(&record),
        )?;
        if tally.out_of_order > 0 && tally.has_let_rows_go {
            // That was in the belief that they were in order.
            (tally, source) = (Tally::new(usize::MAX), plan.open()?);
        } else if !goes_on {
            let path = plan.path.clone();
            return tally.finish(plan, source.notes()).map_err(|message| InputError::new(&path, message));
        }
    }
}

impl Tally {
    fn new(most_rows: usize) -> Self {
        Self {
            users: Names::new(limits::USERS, "users"),
            contents: Ids::default(),
            census: Census::default(),
            rows: Vec::new(),
            most_rows,
            has_let_rows_go: false,
            requests: 0,
            first_ns: None,
            earliest: SPAN_NS as u64,
            latest: SPAN_NS as u64,
            out_of_order: 0,
            fingerprint: Fingerprint::default(),
        }
    }

    #[inline(always)]
    fn take(&mut self, record: &Record) -> Result<(), String> {
        self.contents.prefetch(record.upcoming);
        if !record.is_request {
            self.learn_size(record);
            return Ok(());
        }
        let row = self.add(record)?;
        if self.has_let_rows_go { Ok(()) } else { self.keep(row) }
    }

    fn keep(&mut self, row: Row) -> Result<(), String> {
        if self.rows.len() >= self.most_rows && self.out_of_order == 0 {
            (self.rows, self.has_let_rows_go) = (Vec::new(), true);
            return Ok(());
        }
        if self.rows.len() >= limits::ROWS_IN_MEMORY || self.rows.try_reserve(1).is_err() {
            let limit = over_limit(self.rows.len(), "rows that can be sorted in memory");
            return Err(format!("{limit}; sort the file by time first"));
        }
        self.rows.push(row);
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, record: &Record) -> Result<Row, String> {
        let since_first = record.time_ns.map_or(0, |time| time - *self.first_ns.get_or_insert(time));
        // A time far out of bounds stands for any other such.
        let time_ns = u64::try_from(since_first + SPAN_NS).unwrap_or(u64::MAX);
        let is_late = time_ns < self.latest;
        self.out_of_order += u64::from(is_late);
        (self.earliest, self.latest) = (self.earliest.min(time_ns), self.latest.max(time_ns));
        if self.latest - self.earliest >= SPAN_NS as u64 {
            let limit = over_limit(limits::SPAN_S, "seconds (100 years) in a trace");
            return Err(format!("{limit}; if its times are not seconds, `time_unit` says so"));
        }
        let user = record.user.map_or(Ok(0), |name| self.users.number(name))?;
        let content = self.contents.number(record.content)?;
        self.census.add(Mention { content, is_request: true, is_late, bytes: record.size, time_ns });
        self.requests += 1;
        self.fingerprint.add(Row { time_ns: since_first as u64, user, content });
        Ok(Row { time_ns, user, content })
    }

    /// A write tells the size of a content that has been asked for, and missed.
    fn learn_size(&mut self, record: &Record) {
        if let Some(content) = record.size.and_then(|_| self.contents.get(record.content)) {
            let (bytes, time_ns) = (record.size, self.latest);
            self.census.add(Mention { content, is_request: false, is_late: false, bytes, time_ns });
        }
    }

    fn finish(mut self, plan: Plan, mut notes: crate::notes::Notes) -> Result<Trace, String> {
        if self.requests == 0 {
            let reasons: String = notes.finish().iter().map(|note| format!("; {note}")).collect();
            return Err(format!("found no requests, expected at least one{reasons}"));
        }
        self.users.note_lookalikes(&mut notes);
        notes.count("requests out of time order, sorted", self.out_of_order);
        let (mut counts, mut sizes) = self.census.finish(&mut notes);
        self.rows.iter_mut().for_each(|row| row.time_ns -= self.earliest);
        if self.out_of_order > 0 {
            self.rows.sort_by_key(|row| row.time_ns);
            if self.users.len() > 0 {
                let old = renumber(self.users.len(), self.rows.iter_mut().map(|row| &mut row.user));
                let earlier = std::mem::replace(&mut self.users, Names::new(limits::USERS, "users"));
                old.into_iter().try_for_each(|user| self.users.number(earlier.name(user)).map(drop))?;
            }
            let old = renumber(counts.len(), self.rows.iter_mut().map(|row| &mut row.content));
            self.contents = self.contents.reordered(&old)?;
            let reordered =
                |values: &[u64]| old.iter().filter_map(|&old| values.get(old as usize).copied()).collect();
            (counts, sizes) = (reordered(&counts), reordered(&sizes));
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
            counts,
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
