//! Whether a run that was stored under other rules of the model still gives its figures.

use cachewave_engine::Observer;
use cachewave_formats::cell::as_text;
use cachewave_results::own_metrics::is_released;
use indexmap::IndexMap;

use crate::publish::SHARD_RUNS;
use crate::queue::RunId;
use crate::{Error, Job, RunsTable, Stored, store};

/// The overall metrics that a run defines.
pub(crate) type Figures = Vec<(String, f64)>;

/// So many of the metrics that differ are named.
const MOST_NAMED: usize = 12;

impl Stored {
    /// The figures of one run, from runs.csv or from a shard's own files, if they can be had.
    pub(crate) fn figures(&self, id: RunId) -> Option<Figures> {
        match RunsTable::read(&self.path) {
            Ok(table) => table.run(id.0, id.1),
            Err(_) => store::read(&store::file(&self.path.join(SHARD_RUNS), id)).ok().map(|run| run.metrics),
        }
    }
}

impl Job<'_> {
    /// Replays a run that other rules made, to its end. Gives a warning unless it has the `stored` figures.
    pub(crate) fn replay_and_compare(
        &self,
        id: RunId,
        stored: Option<Figures>,
        observer: &mut dyn Observer,
    ) -> Result<Option<String>, Error> {
        let (point, replication) = id;
        let how = if self.parts.may_have_changed() {
            "with parts of your own that have changed since or are not repeatable"
        } else {
            "under other rules of the model"
        };
        let run = format!("point {point}, replication {replication} was run {how}");
        let Some(stored) = stored else {
            self.replay(point, replication, vec![observer], u64::MAX)?;
            return Ok(Some(format!(
                "{run}, and the folder lacks its figures, so its replay may differ from it"
            )));
        };
        let replayed = self.run_from(None, id, Some(observer), &mut |_| ())?.metrics;
        let differing = differing(&stored, &replayed);
        if differing.is_empty() {
            return Ok(None);
        }
        let mut named = differing[..differing.len().min(MOST_NAMED)].join(", ");
        if differing.len() > MOST_NAMED {
            named += &format!(" and {} more", differing.len() - MOST_NAMED);
        }
        Ok(Some(format!(
            "{run}, and its replay no longer gives the stored {named}; the requests shown are the replay's, so run \
             the scenario again for figures that match them"
        )))
    }
}

/// The metrics whose values differ by more than rounding, or that only one of the runs defines.
fn differing(stored: &Figures, replayed: &Figures) -> Vec<String> {
    // The names in runs.csv are guarded against spreadsheets.
    let by_name = |figures: &Figures| -> IndexMap<String, f64> {
        figures.iter().map(|(name, value)| (as_text(name).into_owned(), *value)).collect()
    };
    let (stored, replayed) = (by_name(stored), by_name(replayed));
    let is_same = |name: &String| match (stored.get(name), replayed.get(name)) {
        (Some(then), Some(now)) => (then - now).abs() <= 1e-9 * then.abs(),
        (Some(_), None) => false,
        // The program that stored the run may not have known this metric.
        (None, _) => !is_released(name),
    };
    let names = stored.keys().chain(replayed.keys().filter(|name| !stored.contains_key(*name)));
    // The number of events tells how the engine works, and nothing of the network.
    names.filter(|name| *name != "events" && !is_same(name)).cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figures(pairs: &[(&str, f64)]) -> Figures {
        pairs.iter().map(|&(name, value)| (name.to_owned(), value)).collect()
    }

    #[test]
    fn rounding_events_and_newer_metrics_are_no_difference() {
        let stored = figures(&[("hops", 0.3), ("retries", 0.0), ("events", 10.0), ("'=mine", 1.0)]);
        let replayed = figures(&[
            ("hops", 0.1 + 0.2),
            ("retries", 0.0),
            ("newer", 1.0),
            ("events", 9.0),
            ("=mine", 1.0),
        ]);
        assert!(differing(&stored, &replayed).is_empty());
    }

    #[test]
    fn another_value_and_a_metric_that_one_run_lacks_are_differences() {
        let stored = figures(&[("hops", 2.0), ("retries", 0.0), ("latency_s", 1.0)]);
        let replayed = figures(&[("hops", 2.000001), ("retries", 1.0), ("handoffs", 0.0)]);
        assert_eq!(differing(&stored, &replayed), ["hops", "retries", "latency_s", "handoffs"]);
    }
}
