//! Everything about one point, with a choice of point.

use cachewave_results::{Details, Point, PointDetails};
use maud::{Markup, html};
use serde_json::Value;

use super::{latency, network, outcomes, tables, timeline};
use crate::draw::Canvas;
use crate::gallery::Gallery;
use crate::page::{choice, notices};
use crate::text;

/// Bytes, after which no further point is begun. The largest point takes about 1 MB.
const BUDGET: usize = 1_600_000;
/// Later points have no first run in details.json.
const MOST_POINTS: usize = 64;

/// The point that a figure is about. The default is the only point, or all of them.
#[derive(Default)]
pub struct Subject {
    number: Option<usize>,
    /// Its swept keys and values.
    pub settings: String,
}

impl Subject {
    /// Point `number` of `points`.
    pub fn new(points: &[Point], number: usize) -> Self {
        if points.len() > 1 {
            Self { number: Some(number), settings: super::settings(&points[number]) }
        } else {
            Self::default()
        }
    }

    /// The name of its figure called `stem`.
    pub fn file(&self, stem: &str) -> String {
        self.number.map_or_else(|| stem.to_owned(), |number| format!("point-{number}-{stem}"))
    }

    /// Writes its settings under a figure, so that the file says what it shows.
    pub fn sign(&self, canvas: &mut Canvas) {
        if !self.settings.is_empty() {
            canvas.footnote(&self.settings);
        }
    }
}

/// As many points as fit.
pub fn section(points: &[Point], details: &Details, scenario: &Value, gallery: &mut Gallery) -> Markup {
    let (mut panes, mut bytes, none) = (Vec::new(), 0, PointDetails::default());
    for (number, point) in points.iter().enumerate().take(MOST_POINTS) {
        if bytes > BUDGET {
            break;
        }
        let (subject, own) = (Subject::new(points, number), details.points.get(number).unwrap_or(&none));
        let mut parts = vec![
            ("Outcomes", outcomes::figures(point, &subject, gallery)),
            ("Latency", latency::of_point(&own.latencies, &subject, gallery)),
        ];
        if let Some(run) = &own.first_run {
            parts.push(("Over time", timeline::series(run, &subject, gallery)));
            parts.push(("The network", network::figures(point, &run.map, scenario, &subject, gallery)));
            parts.push(("Channels", timeline::channel_history(run, &subject, gallery)));
        }
        parts.push(("All metrics", tables::all_metrics(point)));
        let pane = html! {
            @if points.len() > 1 { (notices("warning", "Warnings for this point", &point.warnings)) }
            @for (title, body) in parts { @if !body.0.is_empty() { h3 { (title) } (body) } }
        };
        bytes += pane.0.len();
        panes.push((format!("{number}: {}", subject.settings), pane));
    }
    html! {
        @if panes.len() < points.len() {
            p.remark {
                "To keep the page small, only the first " (panes.len()) " of " (text::count(points.len()))
                " points are shown in detail. The CSV and JSON files have the figures of all."
            }
        }
        (choice("Point", "point", &panes))
    }
}
