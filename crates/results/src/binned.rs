//! A program's time series in one run.

use serde::{Deserialize, Serialize};

const MOST_BINS: u64 = 128;

/// Values in equal intervals from time 0. When there would be too many, neighbours are merged, so the intervals of
/// replications that began alike differ only by a power of two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Binned {
    /// Its name.
    pub name: String,
    /// The length of an interval.
    pub width_ns: u64,
    /// The sum and the number of the values in each.
    pub bins: Vec<(f64, u64)>,
}

impl Binned {
    /// Adds a value.
    pub fn add(&mut self, time_ns: u64, value: f64) {
        while time_ns / self.width_ns >= MOST_BINS {
            self.widen_to(self.width_ns + 1);
        }
        let place = (time_ns / self.width_ns) as usize;
        self.bins.resize(self.bins.len().max(place + 1), (0.0, 0));
        self.bins[place] = (self.bins[place].0 + value, self.bins[place].1 + 1);
    }

    /// Merges intervals until they are at least so long.
    pub fn widen_to(&mut self, width_ns: u64) {
        while self.width_ns < width_ns {
            let merge =
                |pair: &[(f64, u64)]| pair.iter().fold((0.0, 0), |all, bin| (all.0 + bin.0, all.1 + bin.1));
            self.bins = self.bins.chunks(2).map(merge).collect();
            self.width_ns = self.width_ns.saturating_mul(2).max(1);
        }
    }

    /// The mean of interval number `place`, if it has any values.
    pub fn mean(&self, place: usize) -> Option<f64> {
        self.bins.get(place).filter(|bin| bin.1 > 0).map(|&(sum, count)| sum / count as f64)
    }
}
