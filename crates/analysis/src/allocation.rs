//! Which share of users should hold each file, when users meet as a Poisson process.
//!
//! A user holds file n with probability q_n and meets a = λT others, on average, within its
//! patience T. A request for the file then misses with probability (1 - q_n) exp(-a q_n).

/// The share of requests that neither the user's cache, nor a user met, nor an access point serves.
///
/// `popularity` holds non-negative weights and `shares` the q_n in the same order. The two numbers of
/// encounters are means within the patience.
///
/// # Panics
/// If the slices differ in length.
pub fn miss(popularity: &[f64], shares: &[f64], encounters: f64, access_point_encounters: f64) -> f64 {
    (-access_point_encounters).exp() * mean_miss(popularity, shares, encounters, |holders| (-holders).exp())
}

/// Σ p_n (1 - q_n) `unserved`(a q_n), where `unserved` takes the mean number of holders met.
pub(crate) fn mean_miss(
    popularity: &[f64],
    shares: &[f64],
    encounters: f64,
    mut unserved: impl FnMut(f64) -> f64,
) -> f64 {
    assert_eq!(popularity.len(), shares.len(), "each file needs a popularity and a share");
    let (mut missed, mut total) = (0.0, 0.0);
    // Runs of equal shares are common, and `unserved` may be costly.
    let (mut last_share, mut last_miss) = (0.0, 1.0);
    for (&weight, &share) in popularity.iter().zip(shares) {
        if share != last_share {
            last_share = share;
            last_miss = if share > 0.0 { (1.0 - share) * unserved(encounters * share) } else { 1.0 };
        }
        missed += weight * last_miss;
        total += weight;
    }
    if total > 0.0 { missed / total } else { 0.0 }
}

/// The shares that minimise [`miss`] for caches of `capacity` files, in the order of `popularity`.
///
/// They add up to the capacity, or are all 1 if every file fits. Equally popular files get equal
/// shares, also with no encounters, and files never requested get only the room left over.
pub fn optimal(popularity: &[f64], capacity: f64, encounters: f64) -> Vec<f64> {
    let files = popularity.len();
    if capacity <= 0.0 {
        return vec![0.0; files];
    }
    let requested = popularity.iter().filter(|&&weight| weight > 0.0).count();
    if capacity >= requested as f64 {
        let spare = ((capacity - requested as f64) / (files - requested) as f64).min(1.0);
        return popularity.iter().map(|&weight| if weight > 0.0 { 1.0 } else { spare }).collect();
    }

    // Shares no longer change at this size, and the bracket below stays finite.
    let encounters = encounters.min(1e18);
    let logs: Vec<f64> = popularity.iter().map(|weight| weight.ln()).collect();
    let shares = |level: f64| logs.iter().map(move |log| share(level - log, encounters));
    let finite = || logs.iter().copied().filter(|log| log.is_finite());
    // The level is ln η, the multiplier of the capacity. At `low` all files are held, at `high` none.
    let mut low = finite().fold(f64::INFINITY, f64::min) - 2.0 * encounters - 1.0;
    let mut high = finite().fold(f64::NEG_INFINITY, f64::max) + encounters.ln_1p() + 1.0;
    while high - low > 2.0 * f64::EPSILON * low.abs().max(high.abs()).max(1.0) {
        let middle = low.midpoint(high);
        if shares(middle).sum::<f64>() >= capacity {
            low = middle;
        } else {
            high = middle;
        }
    }
    // With few encounters the total jumps between neighbouring levels. Mixing the two meets the
    // capacity and divides it evenly among ties.
    let (over, under): (f64, f64) = (shares(low).sum(), shares(high).sum());
    let mix = (capacity - under) / (over - under);
    shares(low).zip(shares(high)).map(|(more, less)| (less + mix * (more - less)).clamp(0.0, 1.0)).collect()
}

/// The q at which the marginal gain p (1 + a (1 - q)) exp(-a q) equals η, given ln(η / p) and a.
fn share(log_ratio: f64, encounters: f64) -> f64 {
    if log_ratio >= encounters.ln_1p() {
        return 0.0;
    }
    if log_ratio <= -encounters {
        return 1.0;
    }
    // With u = a (1 - q) this is u + ln(1 + u) = target: Lambert's W(exp(1 + target)) - 1, without
    // the exponential that would overflow. Newton's method converges in five steps from this start.
    let target = log_ratio + encounters;
    let mut u = (target - target.ln_1p()).max(target / 2.0);
    for _ in 0..5 {
        u += (target - u - u.ln_1p()) * (1.0 + u) / (2.0 + u);
    }
    (1.0 - u / encounters).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rng, zipf_weights};
    use rand::RngExt;

    #[test]
    fn the_reference_allocation() {
        let popularity = zipf_weights(1_000, 1.0);
        for (a, best, random) in [(1.0, 0.594452, 0.9801), (5.0, 0.497688, 0.9417), (20.0, 0.339254, 0.8105)]
        {
            assert_near(miss(&popularity, &optimal(&popularity, 10.0, a), a, 0.0), best, 5e-7);
            assert_near(miss(&popularity, &[0.01; 1_000], a, 0.0), random, 5e-5);
        }
        let shares = optimal(&popularity, 10.0, 5.0);
        assert_near(shares[0], 0.665754, 5e-7);
        assert_eq!(shares.iter().filter(|&&share| share > 0.0).count(), 62);
    }

    #[test]
    fn access_points_scale_the_miss() {
        assert_near(
            miss(&[3.0, 1.0], &[0.5, 0.0], 2.0, 1.0),
            (0.375 / 1f64.exp() + 0.25) / 1f64.exp(),
            1e-15,
        );
    }

    #[test]
    fn without_encounters_the_most_popular_are_held() {
        assert_eq!(optimal(&[1.0, 4.0, 2.0, 3.0], 2.0, 0.0), [0.0, 1.0, 0.0, 1.0]);
        assert_eq!(optimal(&[2.0, 4.0, 2.0, 1.0], 2.0, 0.0), [0.5, 1.0, 0.5, 0.0]);
    }

    #[test]
    fn empty_and_ample_caches() {
        assert_eq!(optimal(&[1.0, 2.0], 0.0, 5.0), [0.0, 0.0]);
        assert_eq!(optimal(&[1.0, 0.0, 0.0], 2.0, 5.0), [1.0, 0.5, 0.5]);
        assert_eq!(optimal(&[1.0, 0.0], 7.0, 5.0), [1.0, 1.0]);
    }

    #[test]
    fn shares_fill_the_cache_and_no_exchange_would_gain() {
        let mut rng = rng();
        for a in [0.0, 1e-300, 1e-9, 0.3, 2.0, 5.0, 700.0, 10_000.0, 1e7] {
            for _ in 0..50 {
                let popularity: Vec<f64> =
                    (0..30).map(|_| f64::from(rng.random_range(0..12)).powi(3)).collect();
                let capacity = rng.random_range(0.1..30.0);
                let shares = optimal(&popularity, capacity, a);
                assert_near(shares.iter().sum(), capacity, 1e-9);
                let gain = |n: usize| popularity[n].ln() + (a * (1.0 - shares[n])).ln_1p() - a * shares[n];
                for taker in (0..30).filter(|&n| shares[n] < 1.0) {
                    for giver in (0..30).filter(|&n| shares[n] > 0.0) {
                        assert!(gain(taker) <= gain(giver) + 1e-12 * (1.0 + a), "a = {a}: {shares:?}");
                    }
                }
            }
        }
    }
}
