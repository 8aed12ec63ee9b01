//! The page of a run or a sweep.

mod latency;
mod network;
mod outcomes;
mod own;
mod point;
mod quantity;
mod requests;
mod sweep;
mod tables;
mod timeline;

use std::collections::HashMap;

use cachewave_results::film::PLAYBACK;
use cachewave_results::{Details, Point, Results, label, warning_kind};
use maud::{Markup, html};
use serde_json::Value;

use crate::gallery::Gallery;
use crate::page::{Section, document, notices};
use crate::text;

/// Leaves a margin under the 5 MB that a page may take.
const MOST_BYTES: usize = 4_700_000;

/// The page, with its plots added to `gallery`.
pub fn page(results: &Results, details: &Details, scenario: &Value, gallery: &mut Gallery) -> Markup {
    let points = &results.points;
    let intro = html! {
        p.lead { (summary(points)) }
        @if details.has_playback { p.lead { a href=(PLAYBACK) { "Watch a stretch of a run" } "." } }
        (notices("warning", "Warnings", &warnings(points)))
        (notices("note", "Notes", &details.notes))
    };
    let mut sections = vec![
        Section::new(
            "headline",
            "Headline figures",
            tables::headlines(points, details.showcase.slowest.is_some()),
        ),
        Section::new("differences", "Differences from the baseline", tables::differences(points)),
        Section::new(
            "sweep",
            "Across the sweep",
            html! { (sweep::section(points, scenario, gallery)) (latency::compared(points, details, gallery)) },
        ),
        Section::new("requests", "Requests, step by step", requests::section(points, details, gallery)),
    ];
    // The other sections have limits of their own; this one takes what room is left.
    let room = MOST_BYTES.saturating_sub(intro.0.len() + sections.iter().map(Section::bytes).sum::<usize>());
    let title = if points.len() > 1 { "One point in detail" } else { "In detail" };
    sections
        .insert(3, Section::new("detail", title, point::section(points, details, scenario, room, gallery)));
    document(if details.title.is_empty() { "Results" } else { &details.title }, intro, sections)
}

/// A point's swept keys and values: `cache.capacity = 25, cache.eviction = lru`.
fn settings(point: &Point) -> String {
    let pairs = point
        .params
        .iter()
        .map(|(key, value)| format!("{} = {}", text::tidy(key, 60), text::tidy(&label(value), 60)));
    pairs.collect::<Vec<_>>().join(", ")
}

/// How many replications a point had: as many as defined its commonest metric.
fn replications(point: &Point) -> u64 {
    point
        .metrics
        .get("requests")
        .map_or_else(|| point.metrics.values().map(|found| found.n).max().unwrap_or(0), |found| found.n)
}

fn summary(points: &[Point]) -> String {
    let range = points.iter().map(replications).map(|n| (n, n)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let sweep = if points.len() > 1 {
        format!("A sweep of {} points. ", text::count(points.len()))
    } else {
        String::new()
    };
    let runs = match range {
        None => return "There are no results.".to_owned(),
        Some((_, ..=1)) => return sweep + "Each figure comes from one replication, so it has no interval.",
        Some((least, most)) if least == most => most.to_string(),
        Some((least, most)) => format!("{least} to {most}"),
    };
    format!(
        "{sweep}Figures are means over {runs} replications, ± the half-width of their 95% confidence interval. Shares run from 0 to 1."
    )
}

/// Every kind of warning, with the first few points that have it.
fn warnings(points: &[Point]) -> Vec<String> {
    const MOST_OF_A_KIND: usize = 4;
    let (mut kinds, mut places) = (Vec::<(Vec<String>, usize)>::new(), HashMap::new());
    for (number, point) in points.iter().enumerate() {
        for warning in &point.warnings {
            let place = *places.entry(warning_kind(warning)).or_insert(kinds.len());
            kinds.resize_with(places.len(), Default::default);
            let (shown, more) = &mut kinds[place];
            match (shown.len() < MOST_OF_A_KIND, points.len() > 1) {
                (true, true) => shown.push(format!("Point {number} ({}): {warning}", settings(point))),
                (true, false) => shown.push(warning.clone()),
                (false, _) => *more += 1,
            }
        }
    }
    let rest = |more: usize| {
        (more > 0).then(|| format!("{} more like the last; results.json has them all.", text::count(more)))
    };
    kinds.into_iter().flat_map(|(shown, more)| shown.into_iter().chain(rest(more))).collect()
}
