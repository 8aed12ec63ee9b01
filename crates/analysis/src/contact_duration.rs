//! The miss ratio when a contact may be too short to carry a whole file.
//!
//! Bytes received are kept, so a request misses if the time spent with holders, a compound Poisson
//! sum of contact durations, falls short of the transfer time. Each contact counts in full: the model
//! ignores contacts that overlap or outlast the patience.

use std::f64::consts::PI;

use num_complex::Complex64;
use statrs::distribution::{DiscreteCDF, Poisson};

use crate::allocation::mean_miss;

/// The distribution of a contact's duration D. Parameters are positive and finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// P(D > t) = (1 + t / `scale_s`)^-`shape`.
    ShiftedPareto {
        /// The exponent of the tail. The mean is finite above 1.
        shape: f64,
        /// The scale in seconds.
        scale_s: f64,
    },
    /// P(D > t) = exp(-t / `mean_s`).
    Exponential {
        /// The mean in seconds.
        mean_s: f64,
    },
    /// Every contact is equally long.
    Constant {
        /// The duration in seconds.
        value_s: f64,
    },
}

/// Σ p_n (1 - q_n) P(time with holders of file n < `transfer_s`), to about 1e-7.
///
/// The first three arguments are those of [`allocation::miss`](crate::allocation::miss). Even a
/// transfer of no length needs one contact, so `transfer_s` = 0 gives that function's result.
///
/// # Panics
/// If the slices differ in length.
pub fn miss(popularity: &[f64], shares: &[f64], encounters: f64, duration: Law, transfer_s: f64) -> f64 {
    let mean = |unserved: &mut dyn FnMut(f64) -> f64| mean_miss(popularity, shares, encounters, unserved);
    if transfer_s <= 0.0 {
        return mean(&mut |holders| (-holders).exp());
    }
    if transfer_s.is_infinite() {
        return mean(&mut |_| 1.0);
    }
    // From here on the transfer time is the unit of time.
    match duration {
        Law::Constant { value_s } => {
            // Eleven contacts of 0.1 s carry 1.1 s, though the quotient rounds to over 11.
            let too_few = (transfer_s / value_s * (1.0 - 4.0 * f64::EPSILON)).ceil() - 1.0;
            mean(&mut |holders| Poisson::new(holders).map_or(1.0, |law| law.cdf(too_few as u64)))
        }
        Law::Exponential { mean_s } => mean(&mut sum_below_one(|s| s / (s + transfer_s / mean_s))),
        Law::ShiftedPareto { shape, scale_s } => {
            mean(&mut sum_below_one(|s| pareto_complement(shape, s * (scale_s / transfer_s))))
        }
    }
}

/// Maps the mean number of terms of a compound Poisson sum to the probability that it is under 1.
///
/// `complement(s)` is 1 - E exp(-s D), for a D that is a mixture of exponentials. The distribution
/// function has the Laplace transform exp(-mean × complement(s)) / s. The trapezoid rule on a
/// vertical line inverts it as an alternating series, whose end is Euler-summed.
fn sum_below_one(complement: impl Fn(Complex64) -> Complex64) -> impl FnMut(f64) -> f64 {
    // The rule errs by exp(-2 × ABSCISSA) and magnifies rounding by exp(ABSCISSA).
    const ABSCISSA: f64 = 10.0;
    const AVERAGED: usize = 60;
    let mut complements = Vec::new();
    move |mean| {
        // The sum's relative spread shrinks as 1 / √mean, and the series must resolve it.
        let plain = 40 + (4.0 * mean.min(1e18).sqrt()) as usize;
        let (mut sum, mut weight, mut binomial) = (0.0, 1.0, 0.5f64.powi(AVERAGED as i32));
        for index in 0..plain + AVERAGED {
            let s = Complex64::new(ABSCISSA, PI * index as f64);
            if index == complements.len() {
                complements.push(complement(s));
            }
            let exponent = ABSCISSA - complements[index] * mean;
            // For a mixture of exponentials the terms only get smaller.
            if exponent.re < -30.0 {
                break;
            }
            if let Some(step) = index.checked_sub(plain) {
                weight -= binomial;
                binomial *= (AVERAGED - step) as f64 / (step + 1) as f64;
            }
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            sum += (exponent.exp() / s).re * if index == 0 { 0.5 } else { sign * weight };
        }
        sum.clamp(0.0, 1.0)
    }
}

/// 1 - E exp(-s D) = s ∫ exp(-s t) (1 + t)^-shape dt, for a shifted Pareto D of scale 1.
fn pareto_complement(shape: f64, s: Complex64) -> Complex64 {
    // On the ray at half the angle of s neither factor oscillates much, and the trapezoid rule in
    // ln |t| errs by about exp(-π² / (2 STEP)).
    const STEP: f64 = 0.125;
    let ray = Complex64::cis(-s.arg() / 2.0);
    let first = (-(s.norm() + shape).ln() - 37.0).max(-700.0);
    let last = (-s.norm().ln() + 4.5).min(700.0);
    let nodes = ((last - first) / STEP) as u32;
    let integrand = |node: u32| {
        let t = ray * (first + STEP * f64::from(node)).exp();
        s * t * (-s * t - shape * ln_1p(t)).exp()
    };
    (0..=nodes).map(integrand).sum::<Complex64>() * STEP
}

/// ln(1 + z) in the right half-plane, accurate for small z.
fn ln_1p(z: Complex64) -> Complex64 {
    let angle = z.im.atan2(1.0 + z.re);
    Complex64::new(z.re.ln_1p() + (z.im / (1.0 + z.re)).powi(2).ln_1p() / 2.0, angle)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocation;
    use crate::testing::{assert_near, rng, zipf_weights};
    use rand::RngExt;

    /// P(sum < `transfer_s`) when `holders` are met on average.
    fn short(holders: f64, law: Law, transfer_s: f64) -> f64 {
        2.0 * miss(&[1.0], &[0.5], 2.0 * holders, law, transfer_s)
    }

    /// k exponentials of mean 1 sum to under x just if a Poisson(x) count is at least k.
    fn exponential_series(holders: f64, x: f64) -> f64 {
        use statrs::distribution::Discrete;
        let (met, fitting) = (Poisson::new(holders).unwrap(), Poisson::new(x).unwrap());
        let (mut sum, mut at_least) = (0.0, 1.0);
        for k in 0..(2.0 * holders) as u64 + 60 {
            sum += met.pmf(k) * at_least;
            at_least -= fitting.pmf(k);
        }
        sum
    }

    #[test]
    fn exponential_durations_match_their_series() {
        for holders in [0.01, 1.0, 7.0, 60.0, 900.0, 10_000.0, 100_000.0] {
            for ratio in [1e-6, 0.3, 0.9, 0.99, 1.0, 1.02, 1.3, 2.0, 3.0, 50.0] {
                let x = holders * ratio;
                let expected = exponential_series(holders, x);
                assert_near(short(holders, Law::Exponential { mean_s: 3.0 }, 3.0 * x), expected, 1e-7);
                // A shifted Pareto law tends to the exponential as its shape grows.
                let pareto = Law::ShiftedPareto { shape: 1e12, scale_s: 1e12 };
                assert_near(short(holders, pareto, x), expected, 1e-7);
            }
        }
    }

    #[test]
    fn constant_durations_count_contacts() {
        let law = Law::Constant { value_s: 0.1 };
        assert_near(short(2.0, law, 0.1), (-2f64).exp(), 1e-12);
        assert_near(short(2.0, law, 0.25), 5.0 * (-2f64).exp(), 1e-12);
        assert_eq!(short(9.0, law, 1.1), short(9.0, law, 1.05));
        // P(N < m) = 1/2 - 1 / (3 √(2πm)) + O(m^-1.5) for a Poisson count of whole mean m.
        assert_near(short(1e4, law, 1e3), 0.5 - 1.0 / (3.0 * (2e4 * PI).sqrt()), 1e-7);
    }

    #[test]
    fn pareto_durations_match_their_first_two_convolutions() {
        // With shape 1 and scale 1 both have closed forms, and a third contact is rarer than 2e-10.
        let (m, law) = (1e-3, Law::ShiftedPareto { shape: 1.0, scale_s: 1.0 });
        for x in [1e-3f64, 1.0, 40.0, 1e6] {
            let two = x / (2.0 + x) - 2.0 * x.ln_1p() / (2.0 + x).powi(2);
            assert_near(short(m, law, x), (-m).exp() * (1.0 + m * x / (1.0 + x) + m * m / 2.0 * two), 1e-8);
        }
    }

    #[test]
    fn pareto_durations_match_sampling() {
        let mut rng = rng();
        for (holders, shape, transfer_s, samples) in [
            (2.0, 0.5, 30.0, 400_000),
            (5.0, 1.5, 60.0, 400_000),
            (100.0, 1.0, 6_000.0, 40_000),
            (5_000.0, 2.5, 33_500.0, 2_000),
        ] {
            let met = rand_distr::Poisson::new(holders).unwrap();
            let mut misses = 0.0;
            for _ in 0..samples {
                let contacts = rng.sample::<f64, _>(met) as u32;
                let sum: f64 =
                    (0..contacts).map(|_| 10.0 * (rng.random::<f64>().powf(-1.0 / shape) - 1.0)).sum();
                misses += f64::from(sum < transfer_s);
            }
            let (p, n) =
                (short(holders, Law::ShiftedPareto { shape, scale_s: 10.0 }, transfer_s), f64::from(samples));
            assert_near(misses / n, p, 4.0 * (p * (1.0 - p) / n).sqrt());
        }
    }

    #[test]
    fn limits_of_the_transfer_time_and_the_encounters() {
        let popularity = zipf_weights(100, 1.0);
        let shares = allocation::optimal(&popularity, 5.0, 4.0);
        let unlimited = |encounters| allocation::miss(&popularity, &shares, encounters, 0.0);
        for law in [
            Law::ShiftedPareto { shape: 1.5, scale_s: 10.0 },
            Law::Exponential { mean_s: 10.0 },
            Law::Constant { value_s: 10.0 },
        ] {
            for (encounters, transfer_s, like) in
                [(4.0, 0.0, 4.0), (4.0, 1e-9, 4.0), (4.0, 1e9, 0.0), (0.0, 5.0, 0.0), (1e15, 5.0, 1e15)]
            {
                assert_near(miss(&popularity, &shares, encounters, law, transfer_s), unlimited(like), 1e-7);
            }
        }
    }
}
