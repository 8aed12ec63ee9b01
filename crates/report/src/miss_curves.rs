//! Miss ratios against capacity.

use crate::draw::{Axis, Chart, Look, Series};
use crate::text;

/// Of a whole curve, points are drawn that lie at least this ratio apart.
const FINEST: f64 = 1.01;

/// The miss ratios of one policy.
#[derive(Default)]
pub struct MissCurve {
    /// The policy.
    pub name: String,
    /// Each capacity that counts contents, with its ratio.
    pub by_contents: Vec<(f64, f64)>,
    /// The same for those that count bytes.
    pub by_bytes: Vec<(f64, f64)>,
}

/// An SVG figure of the `curves` of a `trace`. Beside capacities in bytes, a content counts as `mean_bytes`.
pub fn miss_curves(trace: &str, curves: &[MissCurve], mean_bytes: f64) -> String {
    let in_bytes = curves.iter().any(|curve| !curve.by_bytes.is_empty());
    let is_mixed = in_bytes && curves.iter().any(|curve| !curve.by_contents.is_empty());
    let series = |(style, curve): (usize, &MissCurve)| {
        let scaled = curve
            .by_contents
            .iter()
            .map(|&(count, ratio)| (if in_bytes { count * mean_bytes } else { count }, ratio));
        let mut points: Vec<_> =
            scaled.chain(curve.by_bytes.iter().copied()).map(|(x, y)| (x, y, None)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if points.len() > 1000 {
            points.dedup_by(|next, kept| next.0 < kept.0 * FINEST);
        }
        Series { name: curve.name.clone(), style, look: Look::Measured, points }
    };
    let x = if in_bytes { Axis::new("Capacity", "B") } else { Axis::new("Capacity in contents", "") };
    let chart = Chart {
        x: Axis { is_log: true, ..x },
        y: Axis { from_zero: true, ..Axis::new("Miss ratio", "share") },
        series: curves.iter().enumerate().map(series).collect(),
        legend_title: "eviction".to_owned(),
        condition: if is_mixed { "A capacity that counts contents stands at their mean size." } else { "" }
            .to_owned(),
        ..Chart::default()
    };
    chart
        .draw()
        .finish(&text::tidy(&format!("Miss ratios of {trace}"), 300), "One cache, which starts empty.")
}
