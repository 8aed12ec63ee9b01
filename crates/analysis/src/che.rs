//! Che's approximation for one LRU cache under independent requests.
//!
//! A content of popularity p is cached with probability 1 - exp(-p t), where the characteristic
//! time t makes these probabilities add up to the capacity.

/// What the approximation predicts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Che {
    /// The share of requests that hit.
    pub hit_ratio: f64,
    /// The number of requests for which an unused content stays cached. It is infinite if every
    /// content that is ever requested fits.
    pub characteristic_time: f64,
}

const EVERYTHING_FITS: Che = Che { hit_ratio: 1.0, characteristic_time: f64::INFINITY };

/// The approximation for a cache of `capacity` contents. `popularity` holds non-negative weights in
/// any order.
pub fn hit_ratio(popularity: &[f64], capacity: f64) -> Che {
    let requested = popularity.iter().filter(|&&weight| weight > 0.0);
    if capacity >= requested.clone().count() as f64 {
        return EVERYTHING_FITS;
    }
    solve(requested.map(|&weight| Class { weight, contents: 1.0 }), capacity)
}

/// The approximation where rank k of `contents` has weight k^-`alpha`. Its cost does not grow with
/// the catalog.
pub fn zipf(contents: u64, alpha: f64, capacity: f64) -> Che {
    // Beyond this rank neighbours differ so little that an integral replaces the sum.
    const HEAD: u64 = 10_000;
    const PANELS: u32 = 2_000;
    if capacity >= contents as f64 {
        return EVERYTHING_FITS;
    }
    let class = |rank: f64, contents| Class { weight: rank.powf(-alpha), contents };
    let mut classes: Vec<_> = (1..=contents.min(HEAD)).map(|rank| class(rank as f64, 1.0)).collect();
    if contents > HEAD {
        // Two-point Gauss-Legendre panels in the logarithm of the rank.
        let first = HEAD as f64 + 0.5;
        let width = ((contents - HEAD) as f64 / first).ln_1p() / f64::from(PANELS);
        let offset = 0.5 / 3f64.sqrt();
        for panel in 0..PANELS {
            for node in [0.5 - offset, 0.5 + offset] {
                let rank = first * ((f64::from(panel) + node) * width).exp();
                classes.push(class(rank, rank * width / 2.0));
            }
        }
    }
    solve(classes.iter().copied(), capacity)
}

/// Contents of equal popularity.
#[derive(Clone, Copy)]
struct Class {
    weight: f64,
    contents: f64,
}

fn solve(classes: impl Iterator<Item = Class> + Clone, capacity: f64) -> Che {
    let total: f64 = classes.clone().map(|class| class.weight * class.contents).sum();
    // Occupancy is concave in the time, so Newton's method rises to the root without overshooting.
    let mut time = 0.0;
    loop {
        let (mut occupancy, mut hits, mut misses) = (0.0, 0.0, 0.0);
        for Class { weight, contents } in classes.clone() {
            let popularity = weight / total;
            let cached = -(-popularity * time).exp_m1();
            occupancy += contents * cached;
            hits += contents * popularity * cached;
            misses += contents * popularity * (-popularity * time).exp();
        }
        // The slope of the occupancy is the miss ratio.
        let next = time + (capacity - occupancy) / misses;
        if !(next.is_finite() && next > time * (1.0 + 1e-13)) {
            return Che { hit_ratio: hits / (hits + misses), characteristic_time: time };
        }
        time = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, zipf_weights};

    #[test]
    fn the_reference_cache() {
        assert_near(zipf(1_000, 0.8, 50.0).hit_ratio, 0.2616, 5e-5);
    }

    #[test]
    fn uniform_popularity_hits_in_proportion_to_capacity() {
        for (che, contents) in [(hit_ratio(&[3.0; 8], 2.0), 8.0), (zipf(1_000_000_000, 0.0, 2.5e8), 1e9)] {
            assert_near(che.hit_ratio, 0.25, 1e-9);
            assert_near(che.characteristic_time / contents, -0.75f64.ln(), 1e-9);
        }
    }

    #[test]
    fn the_integral_agrees_with_the_table() {
        for contents in [10_001, 100_000] {
            for alpha in [0.3, 1.0, 2.5, 20.0] {
                for capacity in [2.5, 9_000.0, contents as f64 * 0.99] {
                    let table = hit_ratio(&zipf_weights(contents, alpha), capacity);
                    let integral = zipf(contents, alpha, capacity);
                    assert_near(integral.hit_ratio, table.hit_ratio, 1e-8);
                    assert_near(integral.characteristic_time / table.characteristic_time, 1.0, 1e-5);
                }
            }
        }
    }

    #[test]
    fn empty_and_ample_caches() {
        assert_eq!(zipf(10, 1.0, 0.0), Che { hit_ratio: 0.0, characteristic_time: 0.0 });
        assert_eq!(zipf(10, 1.0, 10.0), EVERYTHING_FITS);
        assert_eq!(hit_ratio(&[1.0, 0.0, 2.0], 2.0), EVERYTHING_FITS);
    }
}
