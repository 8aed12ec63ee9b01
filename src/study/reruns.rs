//! Which contents the caches end up with. No result file says, so the runs are replayed.

use cachewave_engine::{Directory, Happening, Observer, Step};
use cachewave_runner::{Error, Job, Parts};

use super::curve::Point;
use super::experiment::Finished;
use super::value::Value;

/// Copies of each content, by its number.
#[derive(Default)]
struct Copies(Vec<f64>);

impl Observer for Copies {
    fn step(&mut self, step: &Step, _: &Directory<'_>) {
        let (content, change) = match step.event {
            Happening::Stored => (step.name.content() as usize, 1.0),
            Happening::Evicted { victim, .. } => (victim.content() as usize, -1.0),
            _ => return,
        };
        self.0.resize(self.0.len().max(content + 1), 0.0);
        self.0[content] += change;
    }
}

/// The share of users that hold each content, against its rank from 1, for caches that start empty.
pub fn shares(found: &Finished, point: usize, parts: &Parts) -> Result<Vec<Point>, Error> {
    let job = Job::of_manifest(&found.manifest, parts)?;
    let (users, contents) = (found.setting("/topology/nodes")?, found.setting("/catalog/contents")?);
    let mut runs = Vec::new();
    for replication in 0..found.manifest.replications[point] {
        job.replay(point, replication, vec![runs.push_mut(Copies::default())], u64::MAX)?;
    }
    let share = |content: usize| {
        let shares: Vec<_> =
            runs.iter().map(|run| Some(run.0.get(content).unwrap_or(&0.0) / users)).collect();
        Some((Some(content as f64 + 1.0), Value::of_runs(&shares)?))
    };
    Ok((0..contents as usize).filter_map(share).collect())
}
