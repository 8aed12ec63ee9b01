//! Erlang's loss formula.

/// The probability that an arrival finds all `channels` busy, when Poisson arrivals offer `load`
/// erlangs and those blocked leave (Erlang B).
pub fn blocking(channels: u64, load: f64) -> f64 {
    // 1/B = 1 + c/load + c(c-1)/load² + ..., whose terms are positive and need no factorials.
    let (mut term, mut inverse) = (1.0, 1.0);
    for remaining in (1..=channels).rev() {
        term *= remaining as f64 / load;
        inverse += term;
        if inverse.is_infinite() || term < inverse * 1e-20 {
            break;
        }
    }
    1.0 / inverse
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn small_systems_worked_by_hand() {
        assert_near(blocking(1, 1.0), 0.5, 1e-15);
        assert_near(blocking(3, 2.0), 4.0 / 19.0, 1e-15);
        assert_eq!(blocking(0, 2.0), 1.0);
        assert_eq!(blocking(4, 0.0), 0.0);
        assert_eq!(blocking(u64::MAX, 10.0), 0.0);
    }

    #[test]
    fn large_systems_obey_the_recurrence() {
        for load in [0.5, 30.0, 2_000.0] {
            let mut expected = 1.0;
            for channels in 1..2_500 {
                expected = load * expected / (channels as f64 + load * expected);
                assert_near(blocking(channels, load), expected, expected * 1e-11 + 1e-300);
            }
        }
    }
}
