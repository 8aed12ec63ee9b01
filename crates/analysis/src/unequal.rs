//! Which share of each kind of user should hold each file, when users differ in capacity, in how often
//! they meet and in what they ask for.
//!
//! A user of kind k holds file n with probability q_kn. A request by a user of kind j, who meets a_jk
//! users of kind k within its patience, misses with probability (1 - q_jn) exp(-Σ_k a_jk q_kn).
//!
//! The miss ratio is convex in the shares of one kind, but not in all together. So the kinds take turns,
//! each choosing its best shares given the others', until no kind can do better alone.

use crate::allocation;

/// The turns end when a round of them lowers the miss ratio by less than this share of it.
const LEAST_GAIN: f64 = 1e-8;
const MOST_ROUNDS: usize = 200;

/// Users who ask alike and meet alike.
pub struct Askers<'a> {
    /// The kind whose shares their own caches hold, if they have any.
    pub kind: Option<usize>,
    /// Their requests, in any unit.
    pub requests: f64,
    /// The chance that a request is for each file.
    pub popularity: &'a [f64],
    /// How many users of each kind, with caches that answer, one of them meets within its patience.
    pub encounters: &'a [f64],
}

impl Askers<'_> {
    /// Their requests for `file` that nobody serves, leaving the caches of one kind out `of_account`.
    fn missed(&self, shares: &[Vec<f64>], file: usize, of_account: Option<usize>) -> f64 {
        let share = |kind: usize| if Some(kind) == of_account { 0.0 } else { shares[kind][file] };
        let holders: f64 = self.encounters.iter().enumerate().map(|(kind, met)| met * share(kind)).sum();
        self.requests * self.popularity[file] * (1.0 - self.kind.map_or(0.0, share)) * (-holders).exp()
    }
}

/// The share of all requests that no cache serves, given the `shares` of each kind.
pub fn miss(askers: &[Askers<'_>], shares: &[Vec<f64>]) -> f64 {
    let missed =
        |one: &Askers<'_>| (0..one.popularity.len()).map(|file| one.missed(shares, file, None)).sum::<f64>();
    let requests: f64 = askers.iter().map(|one| one.requests).sum();
    if requests > 0.0 { askers.iter().map(missed).sum::<f64>() / requests } else { 0.0 }
}

/// The shares of each kind, for so many `files`. They add up to its capacity, which is at most `files`.
pub fn optimal(askers: &[Askers<'_>], capacities: &[f64], files: usize) -> Vec<Vec<f64>> {
    let start = |(kind, &capacity): (usize, &f64)| as_if_alike(askers, kind, capacity, files);
    let mut shares: Vec<Vec<f64>> = capacities.iter().enumerate().map(start).collect();
    let mut before = miss(askers, &shares);
    for _ in 0..MOST_ROUNDS {
        for (kind, &capacity) in capacities.iter().enumerate() {
            shares[kind] = Turn::new(askers, &shares, kind).best(capacity);
        }
        let after = miss(askers, &shares);
        if before - after <= LEAST_GAIN * before {
            break;
        }
        before = after;
    }
    shares
}

/// What would be best for `kind` if all users were like it. Kinds that are alike have no reason to leave this
/// start, whereas from another they would divide the files among them.
fn as_if_alike(askers: &[Askers<'_>], kind: usize, capacity: f64, files: usize) -> Vec<f64> {
    match askers.iter().find(|one| one.kind == Some(kind)) {
        Some(own) => allocation::optimal(own.popularity, capacity, own.encounters.iter().sum()),
        None => vec![capacity / files as f64; files],
    }
}

/// One kind's choice, while the others' shares stand.
struct Turn {
    /// For each group of askers: how many of this kind it meets, and whether it is of this kind.
    askers: Vec<(f64, bool)>,
    /// For each file and then each group, the requests that would miss if this kind held nothing.
    missed: Vec<f64>,
}

impl Turn {
    fn new(askers: &[Askers<'_>], shares: &[Vec<f64>], kind: usize) -> Self {
        let of_file = |file| askers.iter().map(move |one| one.missed(shares, file, Some(kind)));
        Self {
            askers: askers.iter().map(|one| (one.encounters[kind], one.kind == Some(kind))).collect(),
            missed: (0..shares[kind].len()).flat_map(of_file).collect(),
        }
    }

    /// How fast the misses of `file` fall with its share, and the slope of that.
    fn gain(&self, file: usize, share: f64) -> (f64, f64) {
        let (mut gain, mut slope) = (0.0, 0.0);
        for (&(met, is_own), missed) in self.askers.iter().zip(&self.missed[file * self.askers.len()..]) {
            let left = missed * (-met * share).exp();
            let factor = if is_own { 1.0 + met * (1.0 - share) } else { met };
            gain += left * factor;
            slope -= left * met * (factor + f64::from(is_own));
        }
        (gain, slope)
    }

    /// The share of `file` at which the logarithm of its gain has fallen to `level`. It is above that at 0.
    fn share_at(&self, file: usize, level: f64) -> f64 {
        if self.gain(file, 1.0).0.ln() >= level {
            return 1.0;
        }
        // The logarithm is nearly straight, which suits Newton's method. The bracket catches its missteps.
        let (mut low, mut high, mut share) = (0.0_f64, 1.0, 0.0);
        for _ in 0..100 {
            let (gain, slope) = self.gain(file, share);
            if gain.ln() > level {
                low = share
            } else {
                high = share
            }
            let next = share - (gain.ln() - level) * gain / slope;
            if (next - share).abs() < 1e-13 {
                break;
            }
            share = if low < next && next < high { next } else { low.midpoint(high) };
        }
        share
    }

    /// The shares at which all files that are partly held gain alike, and that fill `capacity`.
    fn best(&self, capacity: f64) -> Vec<f64> {
        let files = self.missed.len() / self.askers.len();
        let mut candidates: Vec<(usize, f64)> =
            (0..files).map(|file| (file, self.gain(file, 0.0).0.ln())).collect();
        let share = |&(file, first_gain): &(usize, f64), level: f64| {
            if first_gain > level { self.share_at(file, level) } else { 0.0 }
        };
        let total =
            |candidates: &[(usize, f64)], level| candidates.iter().map(|one| share(one, level)).sum::<f64>();
        let lowest = f64::MIN_POSITIVE.ln();
        let mut high = candidates.iter().map(|&(_, gain)| gain).fold(lowest, f64::max);
        // Stepping down from the top looks at few files, where a bisection from the bottom would solve for all.
        let (mut low, mut step) = (high, 1.0);
        while low > lowest && total(&candidates, low) < capacity {
            (high, low, step) = (low, (low - step).max(lowest), 2.0 * step);
        }
        candidates.retain(|&(_, gain)| gain > low);
        while high - low > 1e-9 {
            let middle = low.midpoint(high);
            if total(&candidates, middle) >= capacity { low = middle } else { high = middle }
        }
        let at = |level: f64| {
            let mut shares = vec![0.0; files];
            candidates.iter().for_each(|one| shares[one.0] = share(one, level));
            shares
        };
        // Mixing the two levels meets the capacity exactly. Room that gains nothing is spread over all files.
        let (mut less, mut more) = (at(high), at(low));
        if more.iter().sum::<f64>() < capacity {
            less = std::mem::replace(&mut more, vec![1.0; files]);
        }
        let (under, over): (f64, f64) = (less.iter().sum(), more.iter().sum());
        let mix = if over > under { (capacity - under) / (over - under) } else { 0.0 };
        less.iter().zip(more).map(|(less, more)| (less + mix * (more - less)).clamp(0.0, 1.0)).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{assert_near, rng, zipf_weights};

    fn zipf(files: usize) -> Vec<f64> {
        let weights = zipf_weights(files as _, 1.0);
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }

    #[test]
    fn one_kind_gets_the_shares_of_users_who_are_all_alike() {
        let popularity = zipf(1000);
        for met in [0.0, 0.2, 5.0, 20.0, 3000.0] {
            let askers =
                [Askers { kind: Some(0), requests: 3.0, popularity: &popularity, encounters: &[met] }];
            for (found, known) in
                optimal(&askers, &[10.0], 1000)[0].iter().zip(allocation::optimal(&popularity, 10.0, met))
            {
                assert_near(*found, known, 1e-8);
            }
        }
    }

    #[test]
    fn kinds_that_are_alike_get_the_same_shares() {
        let popularity = zipf(100);
        let askers = |kind, requests| Askers {
            kind: Some(kind),
            requests,
            popularity: &popularity,
            encounters: &[1.0, 4.0],
        };
        let shares = optimal(&[askers(0, 1.0), askers(1, 4.0)], &[5.0, 5.0], 100);
        shares[0].iter().zip(&shares[1]).for_each(|(&first, &second)| assert_near(first, second, 1e-6));
    }

    #[test]
    fn carriers_hold_what_the_users_own_caches_lack() {
        // Users hold file 0 and meet two carriers. Then 0.3 exp(-2 q) = 0.2 exp(-2 (1 - q)) for file 1.
        let askers =
            [Askers { kind: Some(0), requests: 1.0, popularity: &[0.5, 0.3, 0.2], encounters: &[0.0, 2.0] }];
        let (shares, second) = (optimal(&askers, &[1.0, 1.0], 3), 0.5 + 1.5_f64.ln() / 4.0);
        for (found, worked) in shares.concat().into_iter().zip([1.0, 0.0, 0.0, 0.0, second, 1.0 - second]) {
            assert_near(found, worked, 1e-8);
        }
    }

    #[test]
    fn shares_fill_each_cache_and_no_kind_gains_by_an_exchange() {
        let mut rng = rng();
        for case in 0..200 {
            let scale = [0.0, 0.5, 5.0, 50.0, 1e5][case % 5];
            let mut draw = |count: usize, scale: f64| -> Vec<f64> {
                (0..count).map(|_| scale * f64::from(rng.random_range(0..4)).powi(2)).collect()
            };
            let given: Vec<_> = (0..3).map(|_| (draw(6, 0.1), draw(2, scale))).collect();
            let askers: Vec<Askers<'_>> = [Some(0), Some(1), None]
                .into_iter()
                .zip(&given)
                .map(|(kind, (popularity, encounters))| Askers {
                    kind,
                    requests: 1.0,
                    popularity,
                    encounters,
                })
                .collect();
            let capacities = [1.0, (case % 7) as f64];
            let shares = optimal(&askers, &capacities, 6);
            let least = miss(&askers, &shares);
            for kind in 0..2 {
                assert_near(shares[kind].iter().sum(), capacities[kind], 1e-9);
                for (giver, taker) in (0..36).map(|pair| (pair / 6, pair % 6)) {
                    let mut other = shares.clone();
                    let moved = other[kind][giver].min(1.0 - other[kind][taker]).min(0.02);
                    other[kind][giver] -= moved;
                    other[kind][taker] += moved;
                    assert!(miss(&askers, &other) >= least - 1e-6, "case {case}: {shares:?}");
                }
            }
        }
    }
}
