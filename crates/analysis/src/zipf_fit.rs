//! The Zipf exponent of observed requests.

/// Counts below this are so noisy that sorting them says little about their true ranks.
const LEAST_COUNT: u64 = 10;
/// With fewer ranks than this, the head says little about the catalog behind it.
const LEAST_RANKS: usize = 10;

/// The exponent α with which rank k is requested in proportion to k^-α, from the number of requests
/// for each content, in any order.
///
/// This is the maximum-likelihood estimate for a Zipf law truncated to the contents requested at
/// least 10 times, ranked by count. The tail is left out because its ranks are mostly chance and
/// its unrequested contents are unseen, so the size of the catalog need not be known.
///
/// Ranks come from the same counts, which biases the estimate where counts are small or nearly equal:
/// equal popularity at 100 requests a content reads as about 0.09, not 0.
///
/// In a short trace, where under 10 contents have 10 requests, it is that of the 10 most requested and
/// their equals, and is rough. It is `None` if even those were not all requested twice.
pub fn exponent(counts: &[u64]) -> Option<f64> {
    let mut head: Vec<u64> = counts.iter().copied().filter(|&count| count > 1).collect();
    let requested = counts.iter().filter(|&&count| count > 0).count();
    head.sort_unstable_by(|a, b| b.cmp(a));
    let least = LEAST_COUNT.min(*head.get(requested.clamp(2, LEAST_RANKS) - 1)?);
    head.retain(|&count| count >= least);
    if head.first() == head.last() {
        return Some(0.0);
    }
    let log_ranks: Vec<f64> = (1..=head.len()).map(|rank| (rank as f64).ln()).collect();
    // The likelihood peaks where the law's mean log rank, which falls with α, is the observed one.
    let observed = weighted_mean(&log_ranks, head.iter().map(|&count| count as f64));
    // No two u64 counts differ by a factor of 2^64.
    let (mut low, mut high) = (0.0f64, 64.0);
    while high - low > 1e-10 {
        let alpha = low.midpoint(high);
        if weighted_mean(&log_ranks, log_ranks.iter().map(|log| (-alpha * log).exp())) > observed {
            low = alpha;
        } else {
            high = alpha;
        }
    }
    Some(low.midpoint(high))
}

fn weighted_mean(values: &[f64], weights: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (value, weight) in values.iter().zip(weights) {
        sum += value * weight;
        total += weight;
    }
    sum / total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rng};
    use rand::RngExt;

    fn fit_sample(contents: usize, alpha: f64, requests: usize) -> f64 {
        let (mut rng, law) = (rng(), rand_distr::Zipf::new(contents as f64, alpha).unwrap());
        let mut counts = vec![0; contents];
        for _ in 0..requests {
            counts[contents - rng.sample(law) as usize] += 1;
        }
        exponent(&counts).unwrap()
    }

    #[test]
    fn exact_counts_give_their_exponent() {
        assert_near(exponent(&[40, 120, 0, 30, 60]).unwrap(), 1.0, 1e-9);
        assert_near(exponent(&[360, 90, 40]).unwrap(), 2.0, 1e-9);
        assert_near(exponent(&[12, 6, 4, 3]).unwrap(), 1.0, 1e-9);
        assert_eq!(exponent(&[50; 20]), Some(0.0));
    }

    #[test]
    fn too_few_requests_give_nothing() {
        for counts in [&[][..], &[1_000], &[1; 500], &[11, 10, 1, 1, 1]] {
            assert_eq!(exponent(counts), None);
        }
    }

    #[test]
    fn samples_give_their_exponent_however_much_of_the_catalog_is_unseen() {
        for contents in [1_000, 10_000, 1_000_000] {
            for alpha in [0.7, 0.9, 1.2, 2.0] {
                assert_near(fit_sample(contents, alpha, 200_000), alpha, 0.05);
            }
        }
    }

    #[test]
    fn equal_popularity_has_the_documented_bias() {
        assert_near(fit_sample(1_000, 0.0, 100_000), 0.09, 0.01);
    }
}
