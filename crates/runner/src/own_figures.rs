//! What programs have measured, over the replications of one point.

use cachewave_results::{Binned, Estimate, Interval, NodeFigures, Run};
use indexmap::IndexMap;

/// One metric's values at each node that has had any.
#[derive(Default)]
struct AtNodes {
    is_count: bool,
    values: IndexMap<String, Vec<f64>>,
}

#[derive(Default)]
pub struct OwnFigures {
    metrics: IndexMap<String, AtNodes>,
    /// Each series of each run.
    series: IndexMap<String, Vec<Binned>>,
}

impl OwnFigures {
    /// Takes them out of one run.
    pub fn add(&mut self, run: &mut Run) {
        for metric in run.program_metrics.drain(..) {
            let known = self.metrics.entry(metric.name).or_default();
            known.is_count = metric.is_count;
            for (node, value) in run.nodes.iter().zip(metric.nodes) {
                known.values.entry(node.0.clone()).or_default().extend(value);
            }
        }
        for series in run.series.drain(..) {
            self.series.entry(series.name.clone()).or_default().push(series);
        }
    }

    /// A run that never mentions a count has counted nothing. Leaving it out would raise the mean.
    pub fn fill_in_counts(&self, overall: &mut IndexMap<String, Vec<Option<f64>>>) {
        for (name, _) in self.metrics.iter().filter(|(_, metric)| metric.is_count) {
            overall.get_mut(name).into_iter().flatten().for_each(|value| _ = value.get_or_insert(0.0));
        }
    }

    pub fn add_to(&self, node: &mut NodeFigures) {
        let runs = node.metrics.get("requests").map_or(0, |requests| requests.n as usize);
        for (name, metric) in &self.metrics {
            let Some(mut values) = metric.values.get(&node.name).cloned() else { continue };
            if metric.is_count && !values.is_empty() {
                values.resize(runs.max(values.len()), 0.0);
            }
            node.metrics.extend(Estimate::of(&values).map(|estimate| (name.clone(), estimate)));
        }
    }

    /// Each series, in the longest intervals that any run has.
    pub fn series(self) -> IndexMap<String, Vec<Interval>> {
        let intervals = |mut runs: Vec<Binned>| {
            let width_ns = runs.iter().map(|run| run.width_ns).max().unwrap_or(1);
            runs.iter_mut().for_each(|run| run.widen_to(width_ns));
            let start_s = |place: usize| place as f64 * width_ns as f64 / 1e9;
            let interval = |place: usize| {
                let means: Vec<f64> = runs.iter().filter_map(|run| run.mean(place)).collect();
                Some(Interval::new(start_s(place), start_s(place + 1), Estimate::of(&means)?))
            };
            (0..runs.iter().map(|run| run.bins.len()).max().unwrap_or(0)).filter_map(interval).collect()
        };
        self.series.into_iter().map(|(name, runs)| (name, intervals(runs))).collect()
    }
}
