//! The metrics and time series of users' programs and observers.

use cachewave_results::metrics::Metric;
use cachewave_results::{Interval, Point, headline, own_metrics};
use maud::{Markup, html};

use super::point::Subject;
use crate::draw::{Axis, Chart, Look, Series};
use crate::gallery::Gallery;
use crate::text;

/// More would crowd out the built-in ones.
const MOST_HEADLINES: usize = 6;
const MOST_SERIES: usize = 6;

/// The built-in headline metrics, and then the first of the users' own.
pub fn headlines(points: &[Point]) -> Vec<Metric<'_>> {
    headline(points)
        .into_iter()
        .copied()
        .chain(own_metrics::of(points).into_iter().take(MOST_HEADLINES))
        .collect()
}

/// A plot of each series of `point`.
pub fn series(point: &Point, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let plot = |(name, intervals): (&String, &Vec<Interval>)| {
        let (title, spot) = (text::name(name), |own: &Interval| (own.end_s, own.value.mean, own.value.ci95));
        let chart = Chart {
            x: Axis { from_zero: true, is_tight: true, ..Axis::new("Simulated time", "s") },
            y: Axis::new(&title, own_metrics::describe(name).unit),
            series: vec![Series {
                name: String::new(),
                style: 0,
                look: Look::Measured,
                points: intervals.iter().map(spot).collect(),
            }],
            condition: subject.settings.clone(),
            ..Chart::default()
        };
        let has_bars = intervals.iter().any(|interval| interval.value.ci95.is_some());
        let caption = format!(
            "The mean of what programs recorded in each interval, drawn at its end, the warm-up included.{}",
            if has_bars { " Error bars are 95% intervals over the replications." } else { "" }
        );
        gallery.add(
            &subject.file(&format!("series-{name}")),
            &format!("{title} over time"),
            &caption,
            chart.draw(),
        )
    };
    let plots: Vec<Markup> = point.series.iter().take(MOST_SERIES).map(plot).collect();
    html! {
        @if !plots.is_empty() { div.figures { @for plot in &plots { (plot) } } }
        @if plots.len() < point.series.len() {
            p.remark { (point.series.len() - plots.len()) " more are left out for the page's size; series.csv has them all." }
        }
    }
}
