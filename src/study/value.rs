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
    /// What each replication alone would have given. For a ratio these are the runs' own ratios, whereas `runs`
    /// are only the errors of the ratio of the means.
    pub draws: Vec<f64>,
}

impl Value {
    pub fn new(mean: f64, half: Option<f64>) -> Self {
        Self { mean, half, scale: mean.abs(), runs: Vec::new(), draws: Vec::new() }
    }

    pub fn exact(mean: f64) -> Self {
        Self::new(mean, Some(0.0))
    }

    /// From each replication's value. With any undefined, the rest can no longer be paired.
    pub fn of_runs(runs: &[Option<f64>]) -> Option<Self> {
        let defined: Vec<f64> = runs.iter().flatten().copied().collect();
        let found = estimate(&defined)?;
        let runs = if defined.len() == runs.len() { defined } else { Vec::new() };
        Some(Self { draws: runs.clone(), runs, ..Self::new(found.mean, found.ci95) })
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self {
            draws: self.drawn_with(other, |a, b| a - b),
            ..self.combined(1.0, other, -1.0, self.mean - other.mean)
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            draws: self.drawn_with(other, |a, b| a + b),
            ..self.combined(1.0, other, 1.0, self.mean + other.mean)
        }
    }

    pub fn mean_of<'a>(values: impl ExactSizeIterator<Item = &'a Self>) -> Option<Self> {
        let count = Self::exact(values.len() as f64);
        values.fold(Self::exact(0.0), |sum, value| sum.plus(value)).over(&count)
    }

    /// The same figure, from runs that share no random streams with any others.
    pub fn unpaired(&self) -> Self {
        Self::new(self.mean, self.half)
    }

    /// What it is in the runs in which `anchor` has this `value`, by a straight line fitted through all runs.
    pub fn given(&self, anchor: &Self, value: f64) -> Option<Self> {
        let sum = |terms: Vec<f64>| terms.iter().sum::<f64>();
        let together = sum(self.drawn_with(anchor, |own, other| (own - self.mean) * (other - anchor.mean)));
        let slope = together / sum(anchor.drawn_with(anchor, |own, _| (own - anchor.mean).powi(2)));
        let moved = self.drawn_with(anchor, |own, other| own + slope * (value - other));
        Self::of_runs(
            &moved.into_iter().map(|draw| Some(draw).filter(|draw| draw.is_finite())).collect::<Vec<_>>(),
        )
    }

    /// `combine` of both in each replication; nothing unless both are known in all.
    fn drawn_with(&self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let count = self.draws.len().max(other.draws.len());
        let draw = |value: &Self, run: usize| match value.draws.len() {
            0 => (value.half == Some(0.0)).then_some(value.mean),
            own => (own == count).then(|| value.draws[run]),
        };
        (0..count)
            .map(|run| Some(combine(draw(self, run)?, draw(other, run)?)))
            .collect::<Option<_>>()
            .unwrap_or_default()
    }

    /// The ratio of the means, with its interval by the delta method. `None` if `other` is 0.
    pub fn over(&self, other: &Self) -> Option<Self> {
        let ratio = self.mean / other.mean;
        let draws = self.drawn_with(other, |a, b| a / b);
        ratio
            .is_finite()
            .then(|| Self { draws, ..self.combined(1.0 / other.mean, other, -ratio / other.mean, ratio) })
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
            return Self {
                mean,
                half: estimate(&runs).and_then(|found| found.ci95),
                scale,
                runs,
                draws: Vec::new(),
            };
        }
        // Taken as independent. Shared streams make errors alike, so this interval is if anything too wide.
        let half = self.half.zip(other.half).map(|(own, theirs)| (weight * own).hypot(other_weight * theirs));
        Self { scale, ..Self::new(mean, half) }
    }

    /// `20.95 ± 0.12 ms`.
    pub fn text(&self, unit: &str) -> String {
        let Some(mut shown) = Estimate::of(&[self.mean]) else { return String::new() };
        shown.ci95 = self.half;
        with_interval(&shown, unit)
    }
}
