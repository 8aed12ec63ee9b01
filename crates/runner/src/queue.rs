//! Which run comes next, and when a point has had enough.

use std::collections::BTreeSet;

use cachewave_results::Run;

use crate::precision::is_precise;
use crate::{Job, Shard};

/// A point and a replication.
pub type RunId = (usize, u64);

/// The runs of a sweep, replication by replication, so that those which share a world come together.
pub struct Queue<'a> {
    job: &'a Job<'a>,
    shard: Option<Shard>,
    /// The next replication of each point that may need one, and the point.
    next: BTreeSet<(u64, usize)>,
    points: Vec<Watch>,
}

/// What is known of one point's watched metric.
#[derive(Clone, Default)]
struct Watch {
    /// By replication: whether it has run, and then whether the metric was defined.
    values: Vec<Option<Option<f64>>>,
    /// How many of the first replications have been judged.
    judged: u64,
    is_done: bool,
}

impl<'a> Queue<'a> {
    pub fn new(job: &'a Job<'a>, shard: Option<Shard>) -> Self {
        Self {
            job,
            shard,
            next: (0..job.points()).map(|point| (0, point)).collect(),
            points: vec![Watch::default(); job.points()],
        }
    }

    /// Whether a run is this shard's. Where the count is not fixed, a point stays in one shard.
    pub fn owns(&self, (point, replication): RunId) -> bool {
        let index = if self.job.precision.is_some() {
            point as u64
        } else {
            point as u64 * self.job.replications + replication
        };
        self.shard.is_none_or(|shard| index % shard.count == shard.index - 1)
    }

    /// How many runs it holds at the least.
    pub fn fewest(&self) -> u64 {
        (0..self.job.points()).map(|point| self.fewest_of(point)).sum()
    }

    /// How many runs of `point` it holds at the least.
    pub fn fewest_of(&self, point: usize) -> u64 {
        (0..self.job.replications).filter(|&replication| self.owns((point, replication))).count() as u64
    }

    /// Leaves the first replication of `point` to the caller. False if it is another shard's.
    pub fn reserve_first(&mut self, point: usize) -> bool {
        let is_reserved = self.owns((point, 0)) && self.next.remove(&(0, point));
        if is_reserved {
            self.next.insert((1, point));
        }
        is_reserved
    }

    /// The next run. It may turn out to be one more than its point needed.
    pub fn peek(&mut self) -> Option<RunId> {
        let most = self
            .job
            .precision
            .as_ref()
            .map_or(self.job.replications, |precision| precision.max_replications.0);
        loop {
            let &(replication, point) = self.next.first()?;
            if replication >= most
                || self.points[point].is_done
                || self.job.precision.is_some() && !self.owns((point, 0))
            {
                self.next.pop_first();
            } else if self.owns((point, replication)) {
                return Some((point, replication));
            } else {
                self.advance();
            }
        }
    }

    /// Moves past the run that [`peek`](Self::peek) gave.
    pub fn advance(&mut self) {
        if let Some((replication, point)) = self.next.pop_first() {
            self.next.insert((replication + 1, point));
        }
    }

    /// A run has finished. Replications are judged in their own order, whichever finishes first, so
    /// the count does not depend on the number of threads.
    pub fn finish(&mut self, (point, replication): RunId, run: &Run) {
        let (Some(precision), watch) = (&self.job.precision, &mut self.points[point]) else { return };
        watch.values.resize(watch.values.len().max(replication as usize + 1), None);
        watch.values[replication as usize] = Some(run.metric(&precision.metric));
        while !watch.is_done && watch.values.get(watch.judged as usize).is_some_and(Option::is_some) {
            watch.judged += 1;
            let values: Vec<f64> =
                watch.values[..watch.judged as usize].iter().filter_map(|value| (*value)?).collect();
            watch.is_done = watch.judged >= self.job.replications && is_precise(precision, &values);
        }
    }

    /// The runs that count, point by point.
    pub fn kept(&self) -> Vec<RunId> {
        let count =
            |watch: &Watch| if self.job.precision.is_some() { watch.judged } else { self.job.replications };
        let all = self
            .points
            .iter()
            .enumerate()
            .flat_map(|(point, watch)| (0..count(watch)).map(move |replication| (point, replication)));
        all.filter(|&run| self.owns(run)).collect()
    }
}
