//! Each metric against each swept key.

use cachewave_results::metrics::{Metric, OVERALL};
use cachewave_results::own_metrics::{self, built_in};
use cachewave_results::{Point, headline, label};
use maud::{Markup, html};
use serde_json::Value;

use super::quantity;
use crate::draw::{Axis, Chart, Look, STYLES, Series};
use crate::gallery::Gallery;
use crate::page::choice;
use crate::text;

/// Bytes of plots, shared among the keys.
const BUDGET: usize = 1_300_000;
const MOST_NUMBERS: usize = 60;
const MOST_CATEGORIES: usize = 30;
/// Combinations offered of the keys that are neither on the axis nor series.
const MOST_SLICES: usize = 12;

/// A swept key with more than one value.
struct Key<'a> {
    name: &'a str,
    values: Vec<&'a Value>,
    /// How many points lie between one of its values and the next.
    stride: usize,
}

/// The swept keys, or `None` if the points are not all their combinations.
fn keys<'a>(points: &'a [Point], scenario: &Value) -> Option<Vec<Key<'a>>> {
    let (mut keys, mut stride) = (Vec::new(), 1);
    for name in points.first()?.params.keys().rev() {
        let count = scenario["sweep"][name].as_array()?.len();
        let values =
            (0..count).map(|place| points.get(place * stride)?.params.get(name)).collect::<Option<_>>()?;
        keys.push(Key { name, values, stride });
        stride *= count;
    }
    keys.retain(|key| key.values.len() > 1);
    keys.reverse();
    (stride == points.len()).then_some(keys)
}

/// One value of each of some keys: how far it moves a point's number, and its words.
struct Combination {
    offset: usize,
    /// The keys with their values.
    words: String,
    /// The values alone.
    values: String,
}

/// At most `most` combinations of `keys`, evenly spread, and how many there are in all.
fn combinations(keys: &[&Key<'_>], most: usize) -> (Vec<Combination>, usize) {
    let all = keys.iter().map(|key| key.values.len()).product();
    let combination = |mut rest: usize| {
        let (mut offset, mut words, mut values) = (0, Vec::new(), Vec::new());
        for key in keys.iter().rev() {
            let place = rest % key.values.len();
            (offset, rest) = (offset + place * key.stride, rest / key.values.len());
            let value = text::tidy(&label(key.values[place]), 60);
            words.insert(0, format!("{} = {value}", text::tidy(key.name, 60)));
            values.insert(0, value);
        }
        Combination { offset, words: words.join(", "), values: values.join(", ") }
    };
    (text::spread(all, most).into_iter().map(combination).collect(), all)
}

/// How the points are arranged with one key on the x axis.
struct View {
    x: Axis,
    categories: Vec<String>,
    /// Each x, and how far it moves a point's number.
    along: Vec<(f64, usize)>,
    series: Vec<Combination>,
    series_keys: String,
    slices: Vec<Combination>,
    left_out: String,
}

impl View {
    fn new(key: &Key<'_>, keys: &[Key<'_>]) -> Self {
        let (mut as_series, mut as_slices, mut count) = (Vec::new(), Vec::new(), 1);
        for other in keys.iter().rev().filter(|other| other.name != key.name) {
            if count * other.values.len() <= STYLES {
                count *= other.values.len();
                as_series.insert(0, other);
            } else {
                as_slices.insert(0, other);
            }
        }
        if as_series.is_empty()
            && as_slices.iter().map(|key| key.values.len()).product::<usize>() > MOST_SLICES
        {
            as_series.extend(as_slices.pop());
        }
        let ((series, all_series), (slices, all_slices)) =
            (combinations(&as_series, STYLES), combinations(&as_slices, MOST_SLICES));
        let (mut x, mut categories) = (Axis::new(&text::tidy(key.name, 60), ""), Vec::new());
        let along: Vec<_> = if let Some((numbers, unit)) = quantity::numbers(&key.values) {
            let mut sorted: Vec<_> = numbers.into_iter().zip((0..).step_by(key.stride)).collect();
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (low, middle, high) =
                (sorted[0].0, sorted[(sorted.len() - 1) / 2].0, sorted[sorted.len() - 1].0);
            // Values that grow by factors would crowd at the left of a linear axis.
            x.is_log = sorted.len() > 2
                && low > 0.0
                && high >= 30.0 * low
                && middle < high / 5.0
                && !unit.starts_with("dB");
            x.is_whole = sorted.iter().all(|value| value.0.fract() == 0.0);
            if !unit.is_empty() {
                x.title += &format!(" ({}{unit})", if unit.starts_with('/') { "1" } else { "" });
            }
            text::spread(sorted.len(), MOST_NUMBERS).into_iter().map(|place| sorted[place]).collect()
        } else {
            categories =
                key.values.iter().take(MOST_CATEGORIES).map(|value| text::name(&label(value))).collect();
            (0..categories.len()).map(|place| (place as f64, place * key.stride)).collect()
        };
        let counts = [
            (along.len(), key.values.len(), "values"),
            (series.len(), all_series, "series"),
            (slices.len(), all_slices, "settings of the other keys"),
        ];
        let thinned = counts.iter().filter(|(shown, all, _)| shown < all);
        let left_out = thinned
            .map(|(shown, all, what)| format!(" Only {shown} of {} {what} are shown.", text::count(all)))
            .collect();
        let series_keys = as_series.iter().map(|key| text::tidy(key.name, 60)).collect::<Vec<_>>().join(", ");
        Self { x, categories, along, series, series_keys, slices, left_out }
    }

    fn chart(&self, points: &[Point], metric: &Metric, slice: &Combination) -> Chart {
        let series = |(style, own): (usize, &Combination)| {
            let value = |&(x, offset): &(f64, usize)| match points[offset + own.offset + slice.offset]
                .metrics
                .get(metric.name)
            {
                Some(found) => (x, found.mean, found.ci95),
                None => (x, f64::NAN, None),
            };
            Series {
                name: own.values.clone(),
                style,
                look: Look::Measured,
                points: self.along.iter().map(value).collect(),
            }
        };
        Chart {
            x: self.x.clone(),
            y: Axis::new(&text::name(metric.title), metric.unit),
            categories: self.categories.clone(),
            series: self.series.iter().enumerate().map(series).collect(),
            legend_title: self.series_keys.clone(),
            condition: slice.words.clone(),
            ..Chart::default()
        }
    }
}

/// The headline metrics and the users' own, then the others that vary.
fn plotted(points: &[Point]) -> Vec<Metric<'_>> {
    let mut metrics: Vec<Metric> =
        headline(points).into_iter().copied().chain(own_metrics::of(points)).collect();
    // Searching every point of a large sweep for every metric would be slow.
    let sample = text::spread(points.len(), 2000);
    for metric in OVERALL {
        let first = points[0].mean(metric.name);
        let varies = sample.iter().any(|&place| points[place].mean(metric.name) != first);
        let is_built_in = || sample.iter().all(|&place| built_in(&points[place], metric.name).is_some());
        if varies && is_built_in() && metrics.iter().all(|known| known.name != metric.name) {
            metrics.push(*metric);
        }
    }
    metrics
}

/// A plot for each key, with a choice of metric.
pub fn section(points: &[Point], scenario: &Value, gallery: &mut Gallery) -> Markup {
    if points.len() < 2 {
        return html! {};
    }
    let Some(keys) = keys(points, scenario) else {
        return html! { p.remark { "The points do not match the scenario's sweep, so they are not plotted against it." } };
    };
    let metrics = plotted(points);
    let mut plots = Vec::new();
    for (number, key) in keys.iter().enumerate() {
        let (view, mut panes, mut bytes) = (View::new(key, &keys), Vec::new(), 0);
        for metric in &metrics {
            let mut slices = Vec::new();
            for (place, slice) in view.slices.iter().enumerate() {
                if bytes > BUDGET / keys.len() {
                    break;
                }
                let chart = view.chart(points, metric, slice);
                let has_bars =
                    chart.series.iter().flat_map(|series| &series.points).any(|point| point.2.is_some());
                let caption = format!(
                    "{}{}{}",
                    metric.meaning,
                    if has_bars { " Error bars are 95% intervals." } else { "" },
                    view.left_out
                );
                let suffix = if view.slices.len() > 1 { format!("-{place}") } else { String::new() };
                let name = format!("{}-by-{}{suffix}", metric.name, text::tidy(key.name, 50));
                let figure = gallery.add(
                    &name,
                    &format!("{} against {}", metric.title, key.name),
                    &caption,
                    chart.draw(),
                );
                bytes += figure.0.len() + 2 * slice.words.len();
                slices.push((slice.words.clone(), figure));
            }
            if !slices.is_empty() {
                let is_cut = slices.len() < view.slices.len();
                panes.push((text::name(metric.title), html! {
                    (choice("With", &format!("slice-{number}"), &slices))
                    @if is_cut { p.remark { "Further settings of the other keys are left out for the page's size." } }
                }));
            }
        }
        plots.push(html! {
            div {
                (choice("Metric", "metric", &panes))
                @if panes.len() < metrics.len() {
                    p.remark { (metrics.len() - panes.len()) " more metrics are left out for the page's size; summary.csv has them all." }
                }
            }
        });
    }
    html! { div.figures { @for plot in plots { (plot) } } }
}
