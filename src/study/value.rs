//! Figures with their uncertainty, and arithmetic that keeps replications paired.

use cachewave_analysis::interval::estimate;
use cachewave_results::{Estimate, with_interval};

/// A mean and how well it is known.
#[derive(Clone, Debug)]
pub struct Value {
    pub mean: f64,
    /// The half-width of its 95% interval: 0 if it is exact, and `None` from one run.
    pub half: Option<f64>,
    /// The size of the figures that it was made from, by which a difference from one run is judged.
    pub scale: f64,
    /// Its value in each replication, if those are known.
    runs: Vec<f64>,
}

impl Value {
    pub fn new(mean: f64, half: Option<f64>) -> Self {
        Self { mean, half, scale: mean.abs(), runs: Vec::new() }
    }

    pub fn exact(mean: f64) -> Self {
        Self::new(mean, Some(0.0))
    }

    /// From each replication's value. With any undefined, the rest can no longer be paired.
    pub fn of_runs(runs: &[Option<f64>]) -> Option<Self> {
        let defined: Vec<f64> = runs.iter().flatten().copied().collect();
        let found = estimate(&defined)?;
        let runs = if defined.len() == runs.len() { defined } else { Vec::new() };
        Some(Self { runs, ..Self::new(found.mean, found.ci95) })
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combined(1.0, other, -1.0, self.mean - other.mean)
    }

    /// The ratio of the means, with its interval by the delta method. `None` if `other` is 0.
    pub fn over(&self, other: &Self) -> Option<Self> {
        let ratio = self.mean / other.mean;
        ratio.is_finite().then(|| self.combined(1.0 / other.mean, other, -ratio / other.mean, ratio))
    }

    /// A figure of `mean` whose error is the weighted sum of the two errors.
    fn combined(&self, weight: f64, other: &Self, other_weight: f64, mean: f64) -> Self {
        let scale = (weight.abs() * self.scale).max(other_weight.abs() * other.scale);
        let count = self.runs.len().max(other.runs.len());
        let errors = |value: &Self| match value.runs.len() {
            0 if value.half == Some(0.0) => Some(vec![0.0; count]),
            own => (own == count).then(|| value.runs.iter().map(|run| run - value.mean).collect::<Vec<_>>()),
        };
        if let (2.., Some(own), Some(theirs)) = (count, errors(self), errors(other)) {
            let runs: Vec<f64> =
                own.iter().zip(theirs).map(|(a, b)| mean + weight * a + other_weight * b).collect();
            return Self { mean, half: estimate(&runs).and_then(|found| found.ci95), scale, runs };
        }
        // Taken as independent. Shared streams make errors alike, so this interval is if anything too wide.
        let half = self.half.zip(other.half).map(|(own, theirs)| (weight * own).hypot(other_weight * theirs));
        Self { mean, half, scale, runs: Vec::new() }
    }

    /// `20.95 ± 0.12 ms`.
    pub fn text(&self, unit: &str) -> String {
        let Some(mut shown) = Estimate::of(&[self.mean]) else { return String::new() };
        shown.ci95 = self.half;
        with_interval(&shown, unit)
    }
}
