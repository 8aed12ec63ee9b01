//! Everything about one point, with a choice of point.

use cachewave_results::{Details, Point, PointDetails};
use maud::{Markup, html};
use serde_json::Value;

use super::{latency, network, outcomes, own as own_figures, tables, timeline};
use crate::draw::Canvas;
use crate::gallery::Gallery;
use crate::page::{choice, notices};
use crate::text;

/// The most bytes that a point takes with its maps and channels, and without.
const FULL_POINT: usize = 1_600_000;
const PLAIN_POINT: usize = 200_000;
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

/// As many points as fit in `room` bytes.
pub fn section(
    points: &[Point],
    details: &Details,
    scenario: &Value,
    room: usize,
    gallery: &mut Gallery,
) -> Markup {
    let (mut panes, mut bytes, none) = (Vec::new(), 0, PointDetails::default());
    let mut largest_plain = PLAIN_POINT;
    for (number, point) in points.iter().enumerate().take(MOST_POINTS) {
        if number > 0 && bytes + largest_plain > room {
            break;
        }
        let (subject, own) = (Subject::new(points, number), details.points.get(number).unwrap_or(&none));
        let mut parts = vec![
            ("Outcomes", outcomes::figures(point, &subject, gallery)),
            ("Latency", latency::of_point(&own.latencies, &subject, gallery)),
        ];
        let series = own_figures::series(point, &subject, gallery);
        let series_bytes = series.0.len();
        parts.push(("Programs' time series", series));
        if let Some(run) = &own.first_run {
            parts.push(("Over time", timeline::series(run, &subject, gallery)));
            if number == 0 || bytes + series_bytes + FULL_POINT <= room {
                parts.push(("The network", network::figures(point, &run.map, scenario, &subject, gallery)));
                parts.push(("Channels", timeline::channel_history(run, &subject, gallery)));
            } else {
                let remark = "This point's maps and channel history are left out for the page's size. Run it alone to see them.";
                parts.push(("The network", html! { p.remark { (remark) } }));
            }
        }
        parts.push(("All metrics", tables::all_metrics(point)));
        let pane = html! {
            @if points.len() > 1 { (notices("warning", "Warnings for this point", &point.warnings)) }
            @for (title, body) in parts { @if !body.0.is_empty() { h3 { (title) } (body) } }
        };
        bytes += pane.0.len();
        largest_plain = largest_plain.max(PLAIN_POINT + series_bytes);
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
