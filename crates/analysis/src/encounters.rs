//! Who meets whom, so that each user meets others at a rate of its own.
//!
//! Each pair meets at a rate in proportion to the product of its two weights. The rates themselves
//! will not do as weights: nobody meets itself, and the busiest user would lose the most by that.

/// Weights under which every user meets others at its own rate.
///
/// To draw an encounter, draw one user in proportion to its rate. Its partner is the `busiest` user
/// with the chance `busiest_share`, or else one of the `others`; draw again if that is the user itself.
#[derive(Clone, Debug)]
pub struct Partners {
    /// The user with the highest rate.
    pub busiest: usize,
    /// Its share of all weight. No other user has more than half.
    pub busiest_share: f64,
    /// Each user's share of the remaining weight; 0 for the busiest.
    pub others: Vec<f64>,
}

/// The user with the highest rate, and the most that it can meet: the sum of all other rates.
pub fn busiest_and_its_limit(rates: &[f64]) -> Option<(usize, f64)> {
    let busiest = (0..rates.len()).max_by(|&a, &b| rates[a].total_cmp(&rates[b]))?;
    let others = rates[..busiest].iter().chain(&rates[busiest + 1..]);
    Some((busiest, others.fold(0.0, |sum, rate| sum + rate)))
}

/// The weights for `rates`, or `None` unless two are above zero. If the busiest user's rate is at or
/// over its limit, the others meet nobody else.
pub fn partners(rates: &[f64]) -> Option<Partners> {
    let (busiest, limit) = busiest_and_its_limit(rates).filter(|&(_, limit)| limit > 0.0)?;
    let highest = rates[busiest].min(limit);
    // A user with the share s of all weight meets at a rate in proportion to s (1 - s). Given the busiest
    // user's share, each other's is thus the smaller root of a quadratic, here over 1 - `share`.
    let others = |share: f64| {
        rates.iter().enumerate().map(move |(user, rate)| {
            let ratio = if user == busiest { 0.0 } else { rate / highest };
            let root = (1.0 - 4.0 * share * (1.0 - share) * ratio).max(0.0).sqrt();
            2.0 * share * ratio / (1.0 + root)
        })
    };
    // Those add up to 1 at the right share, to less below it and to more above it.
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if others(middle).sum::<f64>() < 1.0 { low = middle } else { high = middle }
    }
    Some(Partners { busiest, busiest_share: high, others: others(high).collect() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    /// The rate at which each user meets others, when encounters are drawn as [`Partners`] says.
    fn rates_met(rates: &[f64]) -> Vec<f64> {
        let Partners { busiest, busiest_share, others } = partners(rates).unwrap();
        let share =
            |user: usize| if user == busiest { busiest_share } else { (1.0 - busiest_share) * others[user] };
        let mut met = vec![0.0; rates.len()];
        for user in 0..rates.len() {
            for partner in (0..rates.len()).filter(|&partner| partner != user) {
                let chance =
                    if user == busiest { others[partner] } else { share(partner) / (1.0 - share(user)) };
                met[user] += rates[user] / 2.0 * chance;
                met[partner] += rates[user] / 2.0 * chance;
            }
        }
        met
    }

    #[test]
    fn every_user_meets_at_its_own_rate() {
        let cases: [&[f64]; 8] = [
            &[2.0, 2.0],
            &[3.0, 4.0, 5.0],
            &[1.0, 0.0, 1.0, 1.0],
            &[1.0, 2.999, 1.0, 1.0],
            &[1.0, 1.0, 3.0, 1.0],
            &[1e4, 1e4, 1.0, 1.0],
            &[1e-9, 2e-9, 3e-9, 4e-9],
            &[&[50.0][..], &[1.0; 100]].concat(),
        ];
        for rates in cases {
            for (met, &rate) in rates_met(rates).into_iter().zip(rates) {
                assert_near(met, rate, 1e-7 * rate);
            }
        }
    }

    #[test]
    fn a_user_over_its_limit_takes_every_encounter_and_one_alone_has_none() {
        let found = partners(&[1.0, 9.0, 3.0]).unwrap();
        assert_eq!(found.busiest, 1);
        assert_near(found.busiest_share, 1.0, 1e-12);
        assert_near(found.others[0], 0.25, 1e-12);
        assert!(partners(&[0.0, 9.0]).is_none() && partners(&[]).is_none());
    }
}
