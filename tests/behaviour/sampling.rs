//! Comparing a mean with a reference value, within what chance and rounding explain.

use cachewave::Estimate;

/// A mean that another program gave.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub value: f64,
    /// The runs behind it. Each is taken to vary as much as one of ours.
    pub runs: f64,
    /// The most by which rounding may have moved it.
    pub rounding: f64,
}

impl Reference {
    /// A mean of so many `runs`, given to three decimals.
    pub fn to_three_decimals(value: f64, runs: f64) -> Self {
        Self { value, runs, rounding: 0.0005 }
    }

    /// Its difference from a `baseline` of the same runs.
    pub fn less(self, baseline: Self) -> Self {
        Self { value: self.value - baseline.value, rounding: self.rounding + baseline.rounding, ..self }
    }

    /// Four standard errors of its difference from a mean of `our_runs`, and its rounding.
    pub fn tolerance(self, one_runs_deviation: f64, our_runs: u64) -> f64 {
        4.0 * one_runs_deviation * (1.0 / our_runs as f64 + 1.0 / self.runs).sqrt() + self.rounding
    }
}

/// Our mean, or paired difference, must agree with `reference`. Its own runs give the sampling error.
#[track_caller]
pub fn assert_agrees(what: &str, ours: Estimate, reference: Reference) {
    assert!(ours.n >= 40, "{what}: {} runs are too few to tell their spread", ours.n);
    // From 40 runs on, a 95% half-width is two standard errors, to within 2%.
    let deviation = ours.ci95.unwrap() / 2.0 * (ours.n as f64).sqrt();
    let tolerance = reference.tolerance(deviation, ours.n);
    assert!(
        (ours.mean - reference.value).abs() <= tolerance,
        "{what}: {} is not within {tolerance} of {}",
        ours.mean,
        reference.value
    );
}
