//! The first replication over time.

use cachewave_results::{RunDetails, Sample};
use maud::{Markup, html};

use super::point::Subject;
use crate::draw::{Axis, Chart, Look, Series, channels};
use crate::gallery::Gallery;

/// A plot's file name, title, unit and caption, and its value in a sample of so many seconds. 0 / 0 leaves a gap.
type Measure = (&'static str, &'static str, &'static str, &'static str, fn(&Sample, f64) -> f64);

const MEASURES: [Measure; 6] = [
    (
        "hit-ratio",
        "Hit ratio",
        "share",
        "Of the requests issued in each interval, drawn at its end.",
        |sample, _| sample.hits as f64 / sample.requests as f64,
    ),
    (
        "latency",
        "Mean latency",
        "s",
        "Of the requests served in each interval, drawn at its end.",
        |sample, _| sample.total_latency_s / sample.served as f64,
    ),
    (
        "goodput",
        "Goodput",
        "bps",
        "The payload that reached all users in each interval, drawn at its end.",
        |sample, seconds| sample.delivered_bits / seconds,
    ),
    (
        "window",
        "Window",
        "",
        "The mean of the users' windows at the end of each interval, in Interests; peaks in between are not seen.",
        |sample, _| sample.window.unwrap_or(f64::NAN),
    ),
    (
        "pit",
        "PIT entries",
        "",
        "In all nodes at the end of each interval; peaks in between are not seen.",
        |sample, _| sample.pit_entries as f64,
    ),
    (
        "queues",
        "Queued packets",
        "",
        "In all queues at the end of each interval; peaks in between are not seen.",
        |sample, _| sample.queued_packets as f64,
    ),
];

/// The time series that are not zero throughout.
pub fn series(run: &RunDetails, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let Some(last) = run.series.last() else { return html! {} };
    // A run that never began measuring was warm-up throughout.
    let warmup = run.warmup_end_s.unwrap_or(last.time_s);
    let mut bands = Vec::new();
    if warmup > 0.0 {
        bands.push((0.0, warmup, "warm-up"));
    }
    if run.issuing_end_s >= warmup && run.issuing_end_s < 0.99 * last.time_s {
        bands.push((run.issuing_end_s, last.time_s, "issuing over"));
    }
    // A last sliver of an interval holds only stragglers, and would draw a spike that means nothing.
    let (samples, remark) = match &run.series[..] {
        [first, .., before, _] if last.time_s - before.time_s < first.time_s / 2.0 => {
            (&run.series[..run.series.len() - 1], " A short last interval is left out.")
        }
        all => (all, ""),
    };
    let mut figures = Vec::new();
    for (file, title, unit, caption, value) in MEASURES {
        let starts = std::iter::once(0.0).chain(samples.iter().map(|sample| sample.time_s));
        let spot =
            |(sample, start): (&Sample, f64)| (sample.time_s, value(sample, sample.time_s - start), None);
        let points: Vec<_> = samples.iter().zip(starts).map(spot).collect();
        if points.iter().any(|point| point.1 > 0.0 && point.1.is_finite()) {
            let chart = Chart {
                x: Axis { from_zero: true, is_tight: true, ..Axis::new("Simulated time", "s") },
                y: Axis { from_zero: true, is_whole: unit.is_empty(), ..Axis::new(title, unit) },
                series: vec![Series { name: String::new(), style: 0, look: Look::Plain, points }],
                bands: bands.clone(),
                condition: subject.settings.clone(),
                ..Chart::default()
            };
            let (file, title) =
                (subject.file(&format!("{file}-over-time")), format!("{title} in the first replication"));
            figures.push(gallery.add(&file, &title, &format!("{caption}{remark}"), chart.draw()));
        }
    }
    html! { @if !figures.is_empty() { div.figures { @for figure in figures { (figure) } } } }
}

/// The channels from the warm-up's end, or from the start if the history does not go well beyond that.
pub fn channel_history(run: &RunDetails, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let history = &run.channel_history;
    let Some(last) = history.last().filter(|_| run.channels > 0) else { return html! {} };
    // Uses still going on where a history is cut are missing from it, so its last part has false gaps.
    let until = if run.channel_history_is_cut { 0.9 * last.end_s } else { last.end_s };
    let from = run.warmup_end_s.filter(|&warmup| warmup < until).unwrap_or(0.0);
    let (mut canvas, mut caption) = channels::draw(run.channels, history, from, until);
    if run.warmup_end_s != Some(from) {
        caption += " This stretch begins in the warm-up.";
    }
    if run.channel_history_is_cut {
        caption += " The recorded history itself stops before the run did.";
    }
    subject.sign(&mut canvas);
    gallery.add(&subject.file("channels"), "Channel history of the first replication", &caption, canvas)
}
