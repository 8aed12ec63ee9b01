//! The distribution of latency.

use cachewave_results::{Details, Point, amount, label};
use maud::{Markup, html};

use super::point::Subject;
use crate::draw::{Axis, Chart, Look, STYLES, Series};
use crate::gallery::Gallery;
use crate::text;

/// A bin's upper edge over its lower one: there are 40 bins a decade.
const BIN_RATIO: f64 = 1.059_253_725_177_289;

const TAIL: &str =
    "The share of served requests that took longer. The curve ends where the slowest bin begins.";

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

/// Whether the fastest tenth of a curve would be lost at the left of a linear axis.
fn is_wide(curve: &[(f64, f64)]) -> bool {
    let Some((first, last)) = curve.first().zip(curve.last()) else { return false };
    curve.iter().any(|point| point.1 - first.1 >= (last.1 - first.1) / 10.0 && 30.0 * point.0 < last.0)
}

/// The distribution and its tail, for each named set of bins.
fn figures(
    sets: &[(String, &Bins)],
    legend_title: &str,
    subject: &Subject,
    remark: &str,
    gallery: &mut Gallery,
) -> Markup {
    let curves: Vec<_> = sets.iter().map(|(_, bins)| cumulative(bins)).collect();
    let is_log = curves.iter().any(|curve| is_wide(curve));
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
        Chart {
            x,
            y,
            series: series.collect(),
            legend_title: legend_title.to_owned(),
            condition: subject.settings.clone(),
            ..Chart::default()
        }
        .draw()
    };
    let within =
        chart(Axis { from_zero: true, ..Axis::new("Share of served requests, cumulative", "share") }, false);
    let has_tail =
        sets.iter().any(|(_, bins)| bins.last().is_some_and(|last| (last.1 as f64) < total(bins) / 10.0));
    let slower = has_tail.then(|| {
        chart(Axis { is_log: true, ..Axis::new("Share of served requests that took longer", "share") }, true)
    });
    let caption = format!("Served requests of all replications together, in bins 6% wide.{remark}");
    html! {
        div.figures {
            (gallery.add(&subject.file("latency"), "Latency distribution", &caption, within))
            @if let Some(slower) = slower {
                (gallery.add(&subject.file("latency-tail"), "Tail of the latency", TAIL, slower))
            }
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
    figures(&[(String::new(), bins)], "", subject, &remark, gallery)
}

/// The distributions of a small sweep on one pair of axes.
pub fn compared(points: &[Point], details: &Details, gallery: &mut Gallery) -> Markup {
    if !(2..=STYLES).contains(&points.len()) {
        return html! {};
    }
    let keys: Vec<_> = points[0].params.keys().map(|key| text::tidy(key, 60)).collect();
    let values = |point: &Point| {
        point.params.values().map(|value| text::tidy(&label(value), 60)).collect::<Vec<_>>().join(", ")
    };
    let sets: Vec<_> =
        points.iter().zip(&details.points).map(|(point, own)| (values(point), &own.latencies[..])).collect();
    let has_curve = |set: &&(String, &Bins)| set.1.iter().any(|bin| bin.0 > 0 && bin.1 > 0);
    let remark = match sets.iter().filter(has_curve).count() {
        0 => return html! {},
        drawn if drawn < sets.len() => {
            " A point whose served requests all took no time, or that has none, has no curve."
        }
        _ => " Each curve starts at the share with a latency of exactly 0.",
    };
    figures(&sets, &keys.join(", "), &Subject::default(), remark, gallery)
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
