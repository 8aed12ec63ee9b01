//! How requests ended, and why they were blocked.

use cachewave_results::metrics::{OUTCOMES, overall};
use cachewave_results::{Point, with_interval};
use maud::{Markup, html};

use super::point::Subject;
use crate::draw::Axis;
use crate::draw::bars::{self, Bar};
use crate::gallery::Gallery;

const CAUSES: [&str; 3] = ["blocked_no_channel", "blocked_no_holder", "blocked_pit_full"];

/// Bars for the outcomes and the causes that occurred.
pub fn figures(point: &Point, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let bar = |name: &&str| {
        let found = point.metrics.get(*name).filter(|found| found.mean > 0.0)?;
        Some(Bar {
            name: overall(name)?.title,
            value: found.mean,
            half: found.ci95,
            words: with_interval(found, ""),
        })
    };
    let mut figures = Vec::new();
    for (file, title, names) in
        [("outcomes", "Outcomes", &OUTCOMES[..]), ("blocking", "Blocking by cause", &CAUSES[..])]
    {
        let bars: Vec<_> = names.iter().filter_map(bar).collect();
        if !bars.is_empty() {
            let has_intervals = bars.iter().any(|bar| bar.half.is_some());
            let caption =
                if has_intervals { "Measured requests, with 95% intervals." } else { "Measured requests." };
            let mut canvas = bars::draw(Axis::new("Requests in a replication", ""), &bars);
            subject.sign(&mut canvas);
            figures.push(gallery.add(&subject.file(file), title, caption, canvas));
        }
    }
    html! { @if !figures.is_empty() { div.figures { @for figure in figures { (figure) } } } }
}
