//! Replays a trace, from memory or from its file.

use std::sync::Arc;

use super::ids::Ids;
use super::source::{Plan, Source};
use super::{Row, Trace};
use crate::InputError;
use crate::names::Names;

/// So many rows are read from a file at a time.
const BATCH: usize = 1 << 13;

/// Where the rows of a trace are.
#[derive(Debug)]
pub(super) enum Store {
    Memory(Arc<Vec<Row>>),
    Disk(Box<Disk>),
}

/// What it takes to read a trace's file again, and to notice if it has changed.
#[derive(Debug)]
pub(super) struct Disk {
    pub plan: Plan,
    pub users: Names,
    pub first_ns: i128,
    pub fingerprint: Fingerprint,
}

/// A hash of rows in their order.
#[derive(Debug, Default, Clone, Copy, PartialEq)]
pub(super) struct Fingerprint(u64);

impl Fingerprint {
    #[inline(always)]
    pub fn add(&mut self, row: Row) {
        for word in [!row.time_ns, u64::from(row.user) << 32 | u64::from(row.content)] {
            self.0 = (self.0.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }
}

/// The requests of a trace in time order. It ends after its first error, which only a file that changed
/// or became unreadable since [`read`](super::read) can cause.
pub struct Rows {
    /// All the rows, or the batch that has been read last.
    memory: Arc<Vec<Row>>,
    next: usize,
    stream: Option<Box<Stream>>,
}

struct Stream {
    trace: Arc<Trace>,
    source: Source,
    latest_ns: u64,
    fingerprint: Fingerprint,
    /// How the file has ended after the last batch, if it has.
    end: Option<Result<(), InputError>>,
}

impl Trace {
    /// Starts from the first request. Any number of replays may run at once.
    pub fn rows(self: &Arc<Self>) -> Result<Rows, InputError> {
        Ok(match &self.store {
            Store::Memory(rows) => Rows { memory: Arc::clone(rows), next: 0, stream: None },
            Store::Disk(disk) => {
                let stream = Stream {
                    trace: Arc::clone(self),
                    source: disk.plan.open()?,
                    latest_ns: 0,
                    fingerprint: Fingerprint::default(),
                    end: None,
                };
                Rows { memory: Arc::default(), next: 0, stream: Some(Box::new(stream)) }
            }
        })
    }
}

impl Iterator for Rows {
    type Item = Result<Row, InputError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let Some(&row) = self.memory.get(self.next) {
            self.next += 1;
            return Some(Ok(row));
        }
        self.next_from_file()
    }
}

impl Rows {
    /// The next rows, up to `most`. There are none only at the end.
    pub fn batch(&mut self, most: usize) -> Result<&[Row], InputError> {
        if self.next().transpose()?.is_none() {
            return Ok(&[]);
        }
        let first = self.next - 1;
        self.next = self.memory.len().min(first + most);
        Ok(&self.memory[first..self.next])
    }

    #[inline(never)]
    fn next_from_file(&mut self) -> Option<Result<Row, InputError>> {
        let stream = self.stream.as_mut()?;
        if let Some(end) = stream.end.take() {
            self.stream = None;
            return end.err().map(Err);
        }
        let (trace, batch) = (Arc::clone(&stream.trace), Arc::make_mut(&mut self.memory));
        let Store::Disk(disk) = &trace.store else { return None };
        batch.clear();
        while batch.len() < BATCH && stream.end.is_none() {
            stream.end = match stream.read_on(disk, &trace.contents, batch) {
                Ok(true) => None,
                end => Some(end.map(drop)),
            };
        }
        self.next = 0;
        self.next()
    }
}

impl Stream {
    /// Adds a few rows to `batch`. False at the end of the file.
    fn read_on(&mut self, disk: &Disk, contents: &Ids, batch: &mut Vec<Row>) -> Result<bool, InputError> {
        const CHANGED: &str = "the file has changed since it was first read";
        let (mut latest_ns, mut fingerprint) = (self.latest_ns, self.fingerprint);
        let goes_on = self.source.give(
            #[inline(always)]
            |record| {
                contents.prefetch(record.upcoming);
                if record.is_request {
                    let time_ns =
                        record.time_ns.map_or(Some(0), |time| u64::try_from(time - disk.first_ns).ok());
                    let row = Row {
                        time_ns: time_ns.filter(|&time| time >= latest_ns).ok_or(CHANGED)?,
                        user: record.user.map_or(Some(0), |name| disk.users.get(name)).ok_or(CHANGED)?,
                        content: contents.get(record.content).ok_or(CHANGED)?,
                    };
                    latest_ns = row.time_ns;
                    fingerprint.add(row);
                    batch.push(row);
                }
                Ok(())
            },
        )?;
        (self.latest_ns, self.fingerprint) = (latest_ns, fingerprint);
        if !goes_on && fingerprint != disk.fingerprint {
            return Err(InputError::new(&disk.plan.path, CHANGED));
        }
        Ok(goes_on)
    }
}
