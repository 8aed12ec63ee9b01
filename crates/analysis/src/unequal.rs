//! Which share of each kind of user should hold each file, when users differ in capacity, in how often
//! they meet and in what they ask for.
//!
//! A user of kind k holds file n with probability q_kn. A request by a user of kind j, who meets a_jk
//! users of kind k within its patience, misses with probability (1 - q_jn) exp(-Σ_k a_jk q_kn).
//!
//! The miss ratio is convex in the shares of one kind, but not in all together. So the kinds take turns,
//! each choosing its best shares given the others', until no kind can do better alone.

/// The turns end when a round of them lowers the miss ratio by less than this share of it.
const LEAST_GAIN: f64 = 1e-8;
const MOST_ROUNDS: usize = 200;

/// The caches of one kind of user.
#[derive(Clone, Copy)]
pub struct Room<'a> {
    /// How much each holds.
    pub capacity: f64,
    /// How much of that each file takes.
    pub sizes: &'a [f64],
}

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

/// The shares of each kind. Weighted by size, they add up to its capacity, unless all files that fit take less.
pub fn optimal(askers: &[Askers<'_>], rooms: &[Room<'_>]) -> Vec<Vec<f64>> {
    let start = |(kind, &room): (usize, &Room<'_>)| as_if_alike(askers, kind, room);
    let mut shares: Vec<Vec<f64>> = rooms.iter().enumerate().map(start).collect();
    let mut before = miss(askers, &shares);
    for _ in 0..MOST_ROUNDS {
        for (kind, &room) in rooms.iter().enumerate() {
            shares[kind] = Turn::new(askers, &shares, kind).best(room);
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
fn as_if_alike(askers: &[Askers<'_>], kind: usize, room: Room<'_>) -> Vec<f64> {
    let nothing = vec![0.0; room.sizes.len()];
    let Some(own) = askers.iter().find(|one| one.kind == Some(kind)) else { return nothing };
    let alike = Askers { kind: Some(0), encounters: &[own.encounters.iter().sum()], ..*own };
    Turn::new(&[alike], &[nothing], 0).best(room)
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

    /// The shares that fill `room`, at which all files that are partly held gain alike for their size.
    fn best(&self, Room { capacity, sizes }: Room<'_>) -> Vec<f64> {
        let fitting = || (0..sizes.len()).filter(|&file| sizes[file] <= capacity);
        let mut candidates: Vec<(usize, f64)> =
            fitting().map(|file| (file, (self.gain(file, 0.0).0 / sizes[file]).ln())).collect();
        let share = |&(file, first_gain): &(usize, f64), level: f64| {
            if first_gain > level { self.share_at(file, level + sizes[file].ln()) } else { 0.0 }
        };
        let total = |candidates: &[(usize, f64)], level| {
            candidates.iter().map(|one| sizes[one.0] * share(one, level)).sum::<f64>()
        };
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
            let mut shares = vec![0.0; sizes.len()];
            candidates.iter().for_each(|one| shares[one.0] = share(one, level));
            shares
        };
        let taken = |shares: &[f64]| shares.iter().zip(sizes).map(|(share, size)| share * size).sum::<f64>();
        // Mixing the two levels meets the capacity exactly. Room that gains nothing is spread over all files.
        let (mut less, mut more) = (at(high), at(low));
        if taken(&more) < capacity {
            less = more.clone();
            fitting().for_each(|file| more[file] = 1.0);
        }
        let (under, over) = (taken(&less), taken(&more));
        let mix = if over > under { (capacity - under) / (over - under) } else { 0.0 };
        less.iter().zip(more).map(|(less, more)| (less + mix * (more - less)).clamp(0.0, 1.0)).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::allocation;
    use crate::testing::{assert_near, rng, zipf_weights};

    /// The optimum for so many `files` of size 1.
    fn optimal(askers: &[Askers<'_>], capacities: &[f64], files: usize) -> Vec<Vec<f64>> {
        let sizes = &vec![1.0; files];
        super::optimal(
            askers,
            &capacities.iter().map(|&capacity| Room { capacity, sizes }).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn files_gain_alike_for_their_size_and_one_that_never_fits_gets_nothing() {
        // Carriers hold two equally popular files in shares q and r, with exp(-8 q) = exp(-8 r) / 3 and q + 3 r = 3.
        let askers = [Askers { kind: None, requests: 1.0, popularity: &[0.1, 0.1, 0.8], encounters: &[8.0] }];
        let shares = super::optimal(&askers, &[Room { capacity: 3.0, sizes: &[1.0, 3.0, 4.0] }]);
        let large = (3.0 - 3_f64.ln() / 8.0) / 4.0;
        for (&found, worked) in shares[0].iter().zip([3.0 - 3.0 * large, large, 0.0]) {
            assert_near(found, worked, 1e-8);
        }
    }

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
