//! Confidence intervals for the mean of independent replications.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A sample mean and how well it is known.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// The sample mean.
    pub mean: f64,
    /// Half the width of the 95% Student-t interval. One value gives none.
    pub ci95: Option<f64>,
    /// The number of values.
    pub n: u64,
}

/// The mean of `values` with its 95% interval, or `None` if there are no values.
///
/// Equal values give exactly that value and a half-width of exactly 0.
pub fn estimate(values: &[f64]) -> Option<Estimate> {
    let (&first, rest) = values.split_first()?;
    let n = values.len() as u64;
    if rest.iter().all(|&value| value == first) {
        return Some(Estimate { mean: first, ci95: (n > 1).then_some(0.0), n });
    }
    let count = n as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some(Estimate { mean, ci95: Some(t_quantile(rest.len()) * (variance / count).sqrt()), n })
}

/// Degrees of freedom up to which the distribution is inverted. Beyond, a series is good to 1e-11.
const TABULATED: usize = 200;

/// The 97.5% quantile of Student's t, for at least one degree of freedom.
fn t_quantile(freedom: usize) -> f64 {
    static TABLE: [OnceLock<f64>; TABULATED] = [const { OnceLock::new() }; TABULATED];
    match TABLE.get(freedom - 1) {
        Some(entry) => *entry.get_or_init(|| {
            StudentsT::new(0.0, 1.0, freedom as f64).expect("freedom is positive").inverse_cdf(0.975)
        }),
        None => t_quantile_series(freedom as f64),
    }
}

/// The Cornish-Fisher expansion about the normal quantile, in powers of 1 / `freedom`.
fn t_quantile_series(freedom: f64) -> f64 {
    const Z: f64 = 1.959_963_984_540_054;
    const Z2: f64 = Z * Z;
    const TERMS: [f64; 4] = [
        (Z2 + 1.0) / 4.0,
        ((5.0 * Z2 + 16.0) * Z2 + 3.0) / 96.0,
        (((3.0 * Z2 + 19.0) * Z2 + 17.0) * Z2 - 15.0) / 384.0,
        ((((79.0 * Z2 + 776.0) * Z2 + 1482.0) * Z2 - 1920.0) * Z2 - 945.0) / 92160.0,
    ];
    Z * (1.0 + TERMS.iter().rev().fold(0.0, |sum, term| (sum + term) / freedom))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn five_values_worked_by_hand() {
        let found = estimate(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
        assert_eq!((found.mean, found.n), (3.0, 5));
        assert_near(found.ci95.unwrap(), 2.776445 * 0.5f64.sqrt(), 1e-6);
    }

    #[test]
    fn none_one_and_equal_values() {
        assert_eq!(estimate(&[]), None);
        assert_eq!(estimate(&[0.1]), Some(Estimate { mean: 0.1, ci95: None, n: 1 }));
        assert_eq!(estimate(&[0.1; 7]), Some(Estimate { mean: 0.1, ci95: Some(0.0), n: 7 }));
    }

    #[test]
    fn a_large_offset_does_not_change_the_width() {
        let width = |offset: f64| estimate(&[offset, offset + 1.0, offset + 2.0]).unwrap().ci95;
        assert_eq!(width(1e12), width(0.0));
    }

    #[test]
    fn quantiles_leave_two_and_a_half_percent_above() {
        assert_near(t_quantile(1), (0.475 * std::f64::consts::PI).tan(), 1e-9);
        assert_near(t_quantile(1_000_000_000), 1.959964, 1e-6);
        for freedom in 1..2_000 {
            let law = StudentsT::new(0.0, 1.0, freedom as f64).unwrap();
            assert_near(law.cdf(t_quantile(freedom)), 0.975, 1e-10);
        }
    }
}
