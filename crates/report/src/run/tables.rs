//! Figures as text.

use cachewave_results::metrics::{Metric, OVERALL};
use cachewave_results::own_metrics::{self, built_in};
use cachewave_results::{Estimate, Point, label, with_interval};
use maud::{Markup, html};

use super::{own, replications};
use crate::text;

const MOST_ROWS: usize = 300;
/// Bytes of one table's rows.
const BUDGET: usize = 250_000;

/// An estimate whose line may break only before its interval.
fn words(found: &Estimate, metric: &Metric) -> String {
    with_interval(found, metric.unit).replace(' ', "\u{a0}").replace("\u{a0}±", " ±")
}

fn figure(point: &Point, metric: &Metric) -> Markup {
    html! {
        @if let Some(found) = point.metrics.get(metric.name) {
            (words(found, metric))
            @if found.n < replications(point) { small { " in " (found.n) " of " (replications(point)) " runs" } }
        } @else { "–" }
    }
}

/// A signed difference from the baseline, in bold if it is more than chance and rounding explain.
fn difference(point: &Point, metric: &Metric) -> Markup {
    let Some(found) = point.differences.get(metric.name) else { return html! { "–" } };
    let words = format!("{}{}", if found.mean > 0.0 { "+" } else { "" }, words(found, metric));
    // Percentiles are known to 0.1%, and can differ by that much in every replication alike.
    let precision = if metric.name.starts_with("latency_p") { 1e-3 } else { 1e-12 };
    let rounding = precision * point.mean(metric.name).unwrap_or(0.0).abs();
    html! { @if found.ci95.is_some_and(|half| found.mean.abs() > half.max(rounding)) { b { (words) } } @else { (words) } }
}

/// The headline metrics: as cards for one point, and as a table for a sweep.
pub fn headlines(points: &[Point], has_slowest: bool) -> Markup {
    let metrics = own::headlines(points);
    let meaning = |metric: &Metric| {
        html! {
            (metric.meaning)
            @if has_slowest && metric.name == "latency_p99_s" { " " a href="#slowest" { "See a slow request." } }
        }
    };
    match points {
        [] => html! {},
        _ if metrics.is_empty() => html! { p { "No request was measured." } },
        [point] => html! {
            div.cards { @for metric in metrics { div { h3 { (text::name(metric.title)) } p.value { (figure(point, &metric)) } p { (meaning(&metric)) } } } }
        },
        _ => html! {
            (by_point(points, |_| true, html! { @for metric in &metrics { th.number { (text::name(metric.title)) } } }, |point| html! {
                @for metric in &metrics { td.number { (figure(point, metric)) } }
            }))
            dl { @for metric in metrics { dt { (text::name(metric.title)) } dd { (meaning(&metric)) } } }
        },
    }
}

/// The headline metrics less the baseline's.
pub fn differences(points: &[Point]) -> Markup {
    if points.iter().all(|point| point.baseline.is_none()) {
        return html! {};
    }
    let metrics = own::headlines(points);
    let head = html! { th.number { "Less point" } @for metric in &metrics { th.number { (text::name(metric.title)) } } };
    html! {
        p.remark {
            "Each point less its baseline, paired by replication. Bold marks a 95% interval that leaves out zero "
            "(and, for a percentile, a difference beyond its precision of 0.1%); "
            "no correction is made for the number of comparisons."
        }
        (by_point(points, |point| point.baseline.is_some(), head, |point| html! {
            td.number { (point.baseline.unwrap_or_default()) }
            @for metric in &metrics { td.number { (difference(point, metric)) } }
        }))
    }
}

fn by_point(
    points: &[Point],
    applies: fn(&Point) -> bool,
    head: Markup,
    cells: impl Fn(&Point) -> Markup,
) -> Markup {
    let listed = || points.iter().enumerate().filter(|(_, point)| applies(point));
    let mut bytes = 0;
    let row = |(number, point): (usize, &Point)| {
        html! {
            tr {
                td.number { @if !point.warnings.is_empty() { span.doubt title="This point has a warning" { "⚠ " } } (number) }
                @for value in point.params.values() { td.name { (text::name(&label(value))) } }
                (cells(point))
            }
        }
    };
    let fits = |row: &Markup| {
        bytes += row.0.len();
        bytes <= BUDGET
    };
    let (rows, all) =
        (listed().take(MOST_ROWS).map(row).take_while(fits).collect::<Vec<_>>(), listed().count());
    html! {
        div.scroll { table {
            thead { tr { th.number { "Point" } @for key in points[0].params.keys() { th.name { @for part in text::name(key).split_inclusive('.') { (part) wbr; } } } (head) } }
            tbody { @for row in &rows { (row) } }
        } }
        @if rows.len() < all { p.remark { "These are the first " (rows.len()) " of " (text::count(all)) " rows; results.json has them all." } }
    }
}

/// Every metric of one point. Those that are zero throughout are only named.
pub fn all_metrics(point: &Point) -> Markup {
    let is_zero = |found: &Estimate| found.mean == 0.0 && found.ci95.unwrap_or(0.0) == 0.0;
    let defined = OVERALL
        .iter()
        .filter(|metric| point.metrics.contains_key(metric.name) && built_in(point, metric.name).is_some());
    let own = own_metrics::of(std::slice::from_ref(point));
    let (zero, rest): (Vec<&Metric>, Vec<_>) =
        defined.chain(own.iter().take(MOST_ROWS)).partition(|metric| {
            is_zero(&point.metrics[metric.name]) && point.differences.get(metric.name).is_none_or(is_zero)
        });
    html! {
        div.scroll.whole { table {
            thead { tr {
                th { "Metric" } th.number { "Value" }
                @if let Some(baseline) = point.baseline { th.number { "Less point " (baseline) } }
                th { "Meaning" }
            } }
            tbody { @for metric in rest { tr {
                td title=(text::name(metric.name)) { (text::name(metric.title)) }
                td.number { (figure(point, metric)) }
                @if point.baseline.is_some() { td.number { (difference(point, metric)) } }
                td.remark { (metric.meaning) }
            } } }
        } }
        @if !zero.is_empty() {
            p.remark { "Zero in every replication: " (zero.iter().map(|metric| text::name(metric.title)).collect::<Vec<_>>().join("; ")) "." }
        }
    }
}
