//! The distribution of very many spans of time, in bounded memory.

/// Fine bins are then at most 1/1024 of their values wide.
const SIGNIFICANT_DIGITS: u8 = 3;
const COARSE_BINS_PER_DECADE: f64 = 40.0;

/// Counts of values in nanoseconds.
///
/// It takes 8 kB for each doubling of the largest value, however many values there are.
#[derive(Clone, Debug, Default)]
pub struct Histogram {
    /// Allocated with the first value.
    fine: Option<hdrhistogram::Histogram<u64>>,
    min: u64,
    max: u64,
}

impl Histogram {
    /// An empty histogram. It allocates nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts one value.
    #[inline]
    pub fn record(&mut self, nanos: u64) {
        let fine = self.fine.get_or_insert_with(|| {
            self.min = nanos;
            hdrhistogram::Histogram::new(SIGNIFICANT_DIGITS).expect("the precision is supported")
        });
        fine.record(nanos).expect("the histogram grows to fit any value");
        self.min = self.min.min(nanos);
        self.max = self.max.max(nanos);
    }

    /// The least value with a share `q` of all values at or below it, within 0.1%, or `None` if
    /// there are no values.
    ///
    /// It lies between the exact minimum and maximum, which are the quantiles 0 and 1.
    pub fn quantile(&self, q: f64) -> Option<u64> {
        let fine = self.fine.as_ref()?;
        // 0.07 × 100 is a little over 7 in binary, and must still mean the seventh value.
        let rank = (q * fine.len() as f64 * (1.0 - 4.0 * f64::EPSILON)).ceil() as u64;
        if rank <= 1 {
            return Some(self.min);
        }
        if rank >= fine.len() {
            return Some(self.max);
        }
        let in_bin = fine.value_at_quantile((rank as f64 - 0.5) / fine.len() as f64);
        Some(fine.median_equivalent(in_bin).clamp(self.min, self.max))
    }

    /// The bins that hold values, in rising order, as (inclusive upper edge in ns, count).
    ///
    /// All histograms share one grid, so bins with the same edge can be added. It has a bin for
    /// exactly 0, then edges at 10^(k/40) ns, each rounded to a whole number and moved up by under
    /// 0.1% to the end of a fine bin, which makes the counts exact.
    pub fn coarse_bins(&self) -> Vec<(u64, u64)> {
        let Some(fine) = &self.fine else { return Vec::new() };
        let mut bins: Vec<(u64, u64)> = Vec::new();
        let (mut edge, mut step) = (0, 0.0);
        for bin in fine.iter_recorded() {
            while edge < bin.value_iterated_to() {
                edge = fine.highest_equivalent(10f64.powf(step / COARSE_BINS_PER_DECADE).round() as u64);
                step += 1.0;
            }
            match bins.last_mut() {
                Some((last, count)) if *last == edge => *count += bin.count_at_value(),
                _ => bins.push((edge, bin.count_at_value())),
            }
        }
        bins
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rng};
    use rand::RngExt;

    fn of(values: &[u64]) -> Histogram {
        let mut histogram = Histogram::new();
        values.iter().for_each(|&value| histogram.record(value));
        histogram
    }

    fn sorted_sample() -> Vec<u64> {
        let mut rng = rng();
        let mut values: Vec<u64> =
            (0..20_000).map(|_| 10f64.powf(rng.random_range(-1.0..13.0)) as u64).collect();
        values.sort_unstable();
        values
    }

    #[test]
    fn an_empty_histogram_has_no_quantiles_and_no_bins() {
        assert_eq!(Histogram::new().quantile(0.5), None);
        assert_eq!(Histogram::new().coarse_bins(), []);
    }

    #[test]
    fn a_constant_is_exact() {
        for value in [0, 1, 20_123_457, u64::MAX] {
            let histogram = of(&[value; 10]);
            for q in [0.0, 0.5, 0.99, 1.0] {
                assert_eq!(histogram.quantile(q), Some(value));
            }
            assert!(matches!(histogram.coarse_bins()[..], [(edge, 10)] if edge >= value));
        }
    }

    #[test]
    fn quantiles_are_within_a_thousandth_of_the_order_statistics() {
        let values = sorted_sample();
        let histogram = of(&values);
        for percent in 1..=100 {
            let exact = values[values.len() * percent / 100 - 1] as f64;
            assert_near(histogram.quantile(percent as f64 / 100.0).unwrap() as f64, exact, exact * 1e-3);
        }
    }

    #[test]
    fn coarse_counts_are_exact_and_the_grid_is_shared() {
        let values = sorted_sample();
        let bins = of(&values).coarse_bins();
        assert_eq!(bins[0].0, 0);
        assert_eq!(bins.iter().filter(|(edge, _)| (1_010_000..10_100_000).contains(edge)).count(), 40);
        let mut below = 0;
        for (edge, count) in bins {
            assert_eq!(of(&[values[below]]).coarse_bins(), [(edge, 1)]);
            below += count as usize;
            assert_eq!(below, values.partition_point(|&value| value <= edge));
        }
        assert_eq!(below, values.len());
    }
}
