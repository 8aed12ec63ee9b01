//! The distribution of latency.

use cachewave_results::{Details, Point, amount};
use maud::{Markup, html};

use super::point::Subject;
use crate::draw::{Axis, Chart, Look, STYLES, Series};
use crate::gallery::Gallery;
use crate::text;

/// A bin's upper edge over its lower one: there are 40 bins a decade.
const BIN_RATIO: f64 = 1.059_253_725_177_289;

type Bins = [(u64, u64)];

fn total(bins: &Bins) -> f64 {
    bins.iter().map(|bin| bin.1 as f64).sum()
}

/// At both edges of each bin above zero: the latency in seconds, and how many requests took no longer.
fn cumulative(bins: &Bins) -> Vec<(f64, f64)> {
    let (mut curve, mut within, mut previous) = (Vec::new(), 0.0, 0.0);
    for &(edge, count) in bins {
        let upper = edge as f64 / 1e9;
        // Edges are rounded by up to 0.1%, so neighbours need not meet exactly.
        if upper / BIN_RATIO > previous * 1.002 {
            curve.push((upper / BIN_RATIO, within));
        }
        (within, previous) = (within + count as f64, upper);
        if edge > 0 {
            curve.push((upper, within));
        }
    }
    curve
}

/// The distribution and its tail, for each named set of bins.
fn figures(sets: &[(String, &Bins)], subject: &Subject, remark: &str, gallery: &mut Gallery) -> Markup {
    let curves: Vec<_> = sets.iter().map(|(_, bins)| cumulative(bins)).collect();
    let latencies = || curves.iter().flatten().map(|point| point.0);
    let is_log = latencies().fold(0.0, f64::max) > 30.0 * latencies().fold(f64::MAX, f64::min);
    let chart = |y: Axis, is_tail: bool| {
        let series = sets.iter().zip(&curves).enumerate().map(|(style, ((name, bins), curve))| {
            let all = total(bins);
            let shares =
                curve.iter().map(|&(x, within)| (x, if is_tail { all - within } else { within } / all, None));
            let look = if sets.len() > 1 { Look::Curve } else { Look::Plain };
            Series {
                name: name.clone(),
                style,
                look,
                points: shares.filter(|point| !is_tail || point.1 > 0.0).collect(),
            }
        });
        let x = Axis { is_log, from_zero: true, ..Axis::new("Latency", "s") };
        Chart { x, y, series: series.collect(), condition: subject.settings.clone(), ..Chart::default() }
            .draw()
    };
    let within =
        chart(Axis { from_zero: true, ..Axis::new("Share of served requests within", "share") }, false);
    let slower = chart(Axis { is_log: true, ..Axis::new("Share slower", "share") }, true);
    let caption = format!("Served requests of all replications together, in bins 6% wide.{remark}");
    html! {
        div.figures {
            (gallery.add(&subject.file("latency"), "Latency distribution", &caption, within))
            (gallery.add(&subject.file("latency-tail"), "Its tail", "The share of served requests that took longer. The 99th percentile is where it falls to 0.01.", slower))
        }
    }
}

/// The distribution at one point.
pub fn of_point(bins: &Bins, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let (all, instant) = (total(bins), bins.iter().find(|bin| bin.0 == 0).map_or(0.0, |bin| bin.1 as f64));
    if all == 0.0 {
        return html! {};
    }
    if instant == all {
        return html! { p { "Every served request had a latency of 0." } };
    }
    let mut remark = format!(" There were {}.", text::count(all));
    if instant > 0.0 {
        remark += &format!(
            " The curve starts at {}, the share with a latency of exactly 0.",
            amount(instant / all, "share")
        );
    }
    figures(&[(String::new(), bins)], subject, &remark, gallery)
}

/// The distributions of a small sweep on one pair of axes.
pub fn compared(points: &[Point], details: &Details, gallery: &mut Gallery) -> Markup {
    if !(2..=STYLES).contains(&points.len()) {
        return html! {};
    }
    let sets: Vec<_> = points
        .iter()
        .zip(&details.points)
        .map(|(point, own)| (super::settings(point), &own.latencies[..]))
        .collect();
    let has_curve = |set: &&(String, &Bins)| set.1.iter().any(|bin| bin.0 > 0 && bin.1 > 0);
    let remark = match sets.iter().filter(has_curve).count() {
        0 => return html! {},
        drawn if drawn < sets.len() => {
            " A point whose served requests all took no time, or that has none, has no curve."
        }
        _ => " Each curve starts at the share with a latency of exactly 0.",
    };
    figures(&sets, &Subject::default(), remark, gallery)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_counts_instant_requests_and_is_flat_between_bins() {
        let curve = cumulative(&[(0, 5), (1_000_000, 3), (1_000_000_000, 2)]);
        assert_eq!(curve, [(0.001 / BIN_RATIO, 5.0), (0.001, 8.0), (1.0 / BIN_RATIO, 8.0), (1.0, 10.0)]);
    }
}
