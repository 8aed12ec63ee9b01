//! What no result file says, so that the runs are made again: what caches end up with, and single runs' node metrics.

use cachewave_engine::{Directory, Happening, Observer, Step};
use cachewave_results::metrics::NODE;
use cachewave_runner::{Error, Job, Parts};

use super::curve::Point;
use super::experiment::Finished;
use super::mistake;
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

/// What `make` gives for one point, which is asked for again under every change that leaves it alone.
fn once(
    found: &Finished,
    point: usize,
    what: &str,
    make: impl FnOnce() -> Result<Vec<Point>, Error>,
) -> Result<Vec<Point>, Error> {
    let key = (point, what.to_owned());
    if let Some(known) = found.reruns.borrow().get(&key) {
        return Ok(known.clone());
    }
    make().inspect(|points| _ = found.reruns.borrow_mut().insert(key, points.clone()))
}

/// A node metric in each run, against the node's place in the list of nodes.
pub fn node_draws(found: &Finished, point: usize, metric: &str, parts: &Parts) -> Result<Vec<Point>, Error> {
    once(found, point, metric, || {
        let column = NODE.iter().position(|known| known.name == metric);
        let column = column.ok_or_else(|| mistake(format!("there is no metric `{metric}`")))?;
        let job = Job::of_manifest(&found.manifest, parts)?;
        let runs = (0..found.manifest.replications[point])
            .map(|replication| job.run(point, replication, &mut |_| {}));
        let runs = runs.collect::<Result<Vec<_>, _>>()?;
        let of_node = |node: usize| {
            let values: Vec<_> = runs.iter().map(|run| run.nodes.get(node)?.1[column]).collect();
            Some((Some(node as f64), Value::of_runs(&values)?))
        };
        Ok((0..found.results.points[point].nodes.len()).filter_map(of_node).collect())
    })
}

/// The share of users that hold each content, against its rank from 1, for caches that start empty.
pub fn holdings(found: &Finished, point: usize, parts: &Parts) -> Result<Vec<Point>, Error> {
    once(found, point, "holdings", || count_holdings(found, point, parts))
}

fn count_holdings(found: &Finished, point: usize, parts: &Parts) -> Result<Vec<Point>, Error> {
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
