//! What the tests of several modules share.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub fn rng() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

pub fn zipf_weights(contents: u64, alpha: f64) -> Vec<f64> {
    (1..=contents).map(|rank| (rank as f64).powf(-alpha)).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
