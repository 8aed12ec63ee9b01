//! Figures as people read them, in the terminal and on the page alike.

use crate::metrics::Metric;
use crate::own_metrics::built_in;
use crate::{Estimate, Point};

/// The metrics that sum up these points: the usual ones, and those of whatever else happened.
pub fn headline(points: &[Point]) -> Vec<&'static Metric<'static>> {
    let any =
        |name: &str, holds: fn(f64) -> bool| points.iter().any(|point| point.mean(name).is_some_and(holds));
    let is_shown = |name: &&str| match *name {
        "blocking_probability" | "drop_probability" | "cellular_ratio" => any(name, |share| share > 0.0),
        // Marking is the sign of a scenario about congestion.
        "goodput_bps" | "round_trip_s" => any("marks", |_| true) && any(name, |_| true),
        "fairness" => any("marks", |_| true) && any(name, |index| index < 1.0),
        "satisfaction" => any(name, |share| share < 1.0),
        _ => any(name, |_| true),
    };
    let names = [
        "hit_ratio",
        "latency_s",
        "latency_p99_s",
        "hops",
        "goodput_bps",
        "round_trip_s",
        "fairness",
        "frame_failure_probability",
        "busy_air",
        "energy_j",
        "cellular_ratio",
        "blocking_probability",
        "drop_probability",
        "satisfaction",
        "satisfaction_without_cellular",
    ];
    names.into_iter().filter(is_shown).filter_map(|name| built_in(points.first()?, name)).collect()
}

fn scale(size: f64, unit: &str) -> (f64, &'static str) {
    match (unit, size) {
        ("s", 0.0 | 1.0..) => (1.0, " s"),
        ("s", 1e-3..) => (1e-3, " ms"),
        ("s", _) => (1e-6, " us"),
        ("B", 1e12..) => (1e12, " TB"),
        ("B", 1e9..) => (1e9, " GB"),
        ("B", 1e6..) => (1e6, " MB"),
        ("B", 1e3..) => (1e3, " kB"),
        ("B", _) => (1.0, " B"),
        ("bps", 1e9..) => (1e9, " Gbps"),
        ("bps", 1e6..) => (1e6, " Mbps"),
        ("bps", 1e3..) => (1e3, " kbps"),
        ("bps", _) => (1.0, " bps"),
        ("J", 1e3..) => (1e3, " kJ"),
        ("J", 0.0 | 1.0..) => (1.0, " J"),
        ("J", 1e-3..) => (1e-3, " mJ"),
        ("J", _) => (1e-6, " uJ"),
        _ => (1.0, ""),
    }
}

/// The decimals that show `digits` significant ones of `size`.
fn decimals(size: f64, digits: i32) -> usize {
    if size == 0.0 { 0 } else { (digits - 1 - size.log10().floor() as i32).clamp(0, 9) as usize }
}

/// `value` to four digits, in the multiple of a metric's `unit` that suits it: `20.95 ms`.
pub fn amount(value: f64, unit: &str) -> String {
    with_interval(&Estimate { mean: value, ci95: None, n: 1 }, unit)
}

/// A mean and its interval, to the digits that the interval leaves certain: `20.95 ± 0.12 ms`.
pub fn with_interval(estimate: &Estimate, unit: &str) -> String {
    // Values that differ only by rounding have an interval that is not worth its digits.
    let half_width = estimate.ci95.filter(|_| estimate.has_spread()).unwrap_or(0.0);
    let (factor, suffix) = scale(estimate.mean.abs().max(half_width), unit);
    let (mean, half_width) = (estimate.mean / factor, half_width / factor);
    if half_width == 0.0 {
        let places = if unit.is_empty() && mean.fract() == 0.0 { 0 } else { decimals(mean.abs(), 4) };
        return format!("{mean:.places$}{suffix}");
    }
    let places = decimals(half_width, 2).min(decimals(mean.abs().max(half_width), 6));
    format!("{mean:.places$} ± {half_width:.places$}{suffix}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_the_digits_that_matter() {
        let text = |mean, ci95, unit| with_interval(&Estimate { mean, ci95, n: 2 }, unit);
        assert_eq!(text(0.020_954, Some(0.000_123), "s"), "20.95 ± 0.12 ms");
        assert_eq!(text(0.261_63, None, "share"), "0.2616");
        assert_eq!(text(100_000.0, Some(0.0), ""), "100000");
        assert_eq!(text(-3e-5, Some(2e-3), "s"), "-0.0 ± 2.0 ms");
        assert_eq!(text(2.5e9, None, "B"), "2.500 GB");
    }
}
