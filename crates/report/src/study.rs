//! The page of a study: our figures beside a paper's.

use cachewave_results::study::{self, Comparison, Figure, Origin, Plot, Study, Verdict};
use maud::{Markup, html};

use crate::draw::{Axis, Chart, Look, Series, channels};
use crate::gallery::Gallery;
use crate::page::{Section, document, notices};
use crate::text;

/// Bytes of sections, after which the rest are left off the page.
const BUDGET: usize = 3_000_000;
const MOST_ROWS: usize = 200;
const MOST_SERIES: usize = 48;
/// Values in one chart, shared among its series.
const MOST_VALUES: usize = 3000;
const VERDICTS: [Verdict; 3] = [Verdict::Agrees, Verdict::Differs, Verdict::CannotBeCompared];

/// The page, with its plots added to `gallery`.
pub fn page(study: &Study, gallery: &mut Gallery) -> Markup {
    let (mut sections, mut bytes) = (Vec::new(), 0);
    for (place, figure) in study.figures.iter().enumerate() {
        let body = section(figure, gallery);
        bytes += body.0.len() + 2000;
        if bytes <= BUDGET {
            sections.push(Section::new(&format!("figure-{place}"), &figure.title, body));
        }
    }
    let mut warnings = Vec::new();
    if study.quick {
        warnings.push(
            "This was a quick study with shortened runs. Its values and verdicts are rough.".to_owned(),
        );
    }
    if sections.len() < study.figures.len() {
        let left = study.figures.len() - sections.len();
        warnings.push(format!(
            "The last {left} figures are left off this page for its size; see figures/ and study.json."
        ));
    }
    let comparisons = || study.figures.iter().flat_map(|figure| &figure.comparisons);
    let intro = html! {
        p.lead { (text::prose(&study.paper)) }
        p {
            @for kind in VERDICTS {
                @let count = comparisons().filter(|comparison| comparison.verdict == kind).count();
                @if count > 0 { span.tally { (verdict(kind)) " " (count) } }
            }
        }
        (notices("warning", "Warnings", &warnings))
        (notices("note", "Notes", &study.notes))
    };
    document(if study.title.is_empty() { &study.name } else { &study.title }, intro, sections)
}

fn section(figure: &Figure, gallery: &mut Gallery) -> Markup {
    let drawn = figure.plot.as_ref().map(|plot| match plot {
        Plot::Chart(source) => {
            let (chart, caption) = chart(source);
            (chart.draw(), caption)
        }
        Plot::Channels { channels, until_s, history } => channels::draw(*channels, history, 0.0, *until_s),
    });
    html! {
        @if let Some((canvas, caption)) = drawn { (gallery.add(&figure.id, &figure.title, &caption, canvas)) }
        @else if figure.comparisons.is_empty() { p.remark { "There is nothing to plot or to compare." } }
        @if !figure.comparisons.is_empty() { (comparisons(&figure.comparisons)) }
        @if !figure.folders.is_empty() {
            p.remark {
                "Made from:"
                @for folder in figure.folders.iter().take(MOST_ROWS) { " " a.tally href=(link(folder)) { (text::name(folder)) } }
                @if figure.folders.len() > MOST_ROWS { " and " (figure.folders.len() - MOST_ROWS) " more" }
            }
        }
    }
}

/// The relative address of a folder's page, encoded so that no name reads as a scheme or a host.
fn link(folder: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let parts = folder.split('/').filter(|part| !part.is_empty());
    parts.map(|part| part.bytes().map(encode).collect::<String>() + "/").collect::<String>() + "report.html"
}

fn verdict(verdict: Verdict) -> Markup {
    let (class, words) = match verdict {
        Verdict::Agrees => ("agrees", "✓ agrees"),
        Verdict::Differs => ("differs", "✗ differs"),
        Verdict::CannotBeCompared => ("open", "cannot be compared"),
    };
    html! { span.verdict.(class) { (words) } }
}

fn comparisons(rows: &[Comparison]) -> Markup {
    html! {
        div.scroll { table.words {
            tr { th { "What" } th { "The paper" } th { "Ours" } th { "Verdict" } th { "Reason" } }
            @for row in rows.iter().take(MOST_ROWS) {
                tr {
                    @for cell in [&row.what, &row.paper, &row.ours] { td { (text::prose(cell)) } }
                    td { (verdict(row.verdict)) }
                    td { (text::prose(&row.reason)) }
                }
            }
        } }
        @if rows.len() > MOST_ROWS { p.remark { (rows.len() - MOST_ROWS) " more comparisons are in study.json." } }
    }
}

fn chart(source: &study::Chart) -> (Chart, String) {
    let shown = &source.series[..source.series.len().min(MOST_SERIES)];
    let is_mixed = shown.iter().any(|series| series.origin != Origin::Simulated);
    let most = MOST_VALUES / shown.len().max(1);
    let mut names = Vec::new();
    let mut series = Vec::new();
    for own in shown {
        if !names.contains(&&own.name) {
            names.push(&own.name);
        }
        let (look, origin) = match own.origin {
            Origin::Simulated => (Look::Measured, "simulated"),
            Origin::Formula => (Look::Formula, "formula"),
            Origin::Published => (Look::Published, "paper"),
        };
        let mut points = own.points.clone();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        series.push(Series {
            name: match (is_mixed, own.name.is_empty()) {
                (false, _) => own.name.clone(),
                (true, true) => origin.to_owned(),
                (true, false) => format!("{} ({origin})", own.name),
            },
            style: names.iter().position(|name| **name == own.name).unwrap_or(0),
            look,
            points: text::spread(points.len(), most).into_iter().map(|place| points[place]).collect(),
        });
    }
    let has = |origin| shown.iter().any(|series| series.origin == origin);
    let remarks = [
        (is_mixed && has(Origin::Simulated), "Filled markers are our runs."),
        (has(Origin::Published), "Large hollow markers are the paper's values."),
        (has(Origin::Formula) && source.categories.is_empty(), "Thin lines are closed forms."),
        (
            shown.iter().flat_map(|series| &series.points).any(|point| point.2.is_some()),
            "Error bars are 95% intervals.",
        ),
        (shown.len() < source.series.len(), "Some series are left out; study.json has them all."),
        (
            shown.iter().any(|series| series.points.len() > most),
            "Long series are thinned evenly; study.json has every value.",
        ),
    ];
    let caption: Vec<_> = remarks.iter().filter(|remark| remark.0).map(|remark| remark.1).collect();
    let chart = Chart {
        x: Axis { title: source.x_label.clone(), is_log: source.x_log, ..Axis::default() },
        y: Axis { title: source.y_label.clone(), is_log: source.y_log, ..Axis::default() },
        categories: source.categories.clone(),
        series,
        ..Chart::default()
    };
    (chart, caption.join(" "))
}
