//! The typical, the slowest and a failed request.

use cachewave_results::metrics::{BREAKDOWN, overall};
use cachewave_results::{Details, Journey, Point, amount};
use maud::{Markup, html};

use super::point::Subject;
use crate::draw::bars::{self, Bar};
use crate::draw::{Axis, sequence};
use crate::gallery::Gallery;
use crate::text;

/// The requests that the run's replay chose.
pub fn section(points: &[Point], details: &Details, gallery: &mut Gallery) -> Markup {
    let showcase = &details.showcase;
    let true_slowest = details.points.first().and_then(|point| point.first_run.as_ref()?.slowest);
    let shows_slowest = true_slowest
        .is_some_and(|(request, _)| showcase.slowest.as_ref().is_some_and(|own| own.request == request));
    let slowest = if showcase.among_first.is_some() && !shows_slowest {
        "The slowest of the replayed requests"
    } else {
        "The slowest served request"
    };
    let journeys = [
        ("typical", "A typical request that crossed the network", &showcase.typical),
        ("slowest", slowest, &showcase.slowest),
        ("failed", "A failed request", &showcase.failed),
    ];
    if showcase.among_first.is_none() && journeys.iter().all(|journey| journey.2.is_none()) {
        return html! {};
    }
    let subject = Subject::new(points, 0);
    let replay = html! {
        @if let Some(count) = showcase.among_first {
            aside.note {
                "Only the first " (text::count(count)) " requests were replayed to choose these. "
                @if let Some((request, latency)) = true_slowest {
                    "The slowest measured request of the whole replication is number " (request) ", which took " (amount(latency, "s")) ": "
                    code { "cachewave trace DIR --request " (request) } ". "
                }
                code { "cachewave report DIR --replay" } " replays all of it and redraws these diagrams."
            }
        }
    };
    html! {
        p.remark {
            "From the first replication" @if points.len() > 1 { " of point 0 (" (text::prose(&subject.settings)) ")" }
            ". In the commands, DIR is the folder of this page."
        }
        @if showcase.slowest.is_none() { (replay) }
        @for (id, title, journey) in journeys {
            @if let Some(journey) = journey {
                h3 id=(id) { (title) }
                @if id == "slowest" { (replay) }
                (request(id, journey, &subject, gallery))
            }
        }
    }
}

fn request(id: &str, journey: &Journey, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let outcome = overall(&journey.outcome)
        .map_or_else(|| text::name(&journey.outcome), |metric| metric.title.to_owned());
    let mut diagram = sequence::draw(journey);
    subject.sign(&mut diagram);
    let caption = "Steps are in order, not to scale. An arrow is drawn when its packet is sent, and a cross marks a loss, \
                   a cut or a time-out. A thick lifeline stands for several nodes.";
    let gap = sequence::gap(journey);
    html! {
        p {
            "Request " (journey.request) ": node " b { (text::name(&journey.node)) } " asked for " b { (text::name(&journey.content)) } ". "
            (outcome) " after " b { (amount(journey.latency_s, "s")) } "."
            @if !journey.measured { " It came in the warm-up, so it counts in no figure." }
        }
        p { code { "cachewave trace DIR --request " (journey.request) } }
        (breakdown(id, journey, subject, gallery))
        div.tall { (gallery.add(&format!("request-{id}"), &format!("Request {}", journey.request), caption, diagram)) }
        details {
            summary { "The steps as a table" }
            div.scroll { table {
                thead { tr { th.number { "Time" } th { "Node" } th { "Event" } th { "Detail" } } }
                tbody { @for (place, step) in journey.steps.iter().enumerate().take(sequence::MOST_STEPS) {
                    @if gap == Some(place) { tr { td.remark colspan="4" { (text::count(journey.steps_omitted)) " steps are left out here." } } }
                    tr {
                        td.number { (sequence::elapsed(journey, step)) }
                        td { (text::tidy(&step.node, 30)) } td { (text::tidy(&step.event, 30)) } td { (text::name(&step.detail)) }
                    }
                } }
            } }
        }
    }
}

fn breakdown(id: &str, journey: &Journey, subject: &Subject, gallery: &mut Gallery) -> Markup {
    let parts: Vec<_> = BREAKDOWN
        .iter()
        .filter_map(|part| Some((part, *journey.breakdown.get(part.name)?)))
        .filter(|part| part.1 > 0.0)
        .collect();
    if parts.is_empty() {
        return html! {};
    }
    let words = |time: f64| match 100.0 * time / journey.latency_s {
        ..0.05 => format!("{} (<0.1%)", amount(time, "s")),
        share => format!("{} ({share:.1}%)", amount(time, "s")),
    };
    let bars: Vec<_> = parts
        .iter()
        .map(|&(part, value)| Bar { name: part.title, value, half: None, words: words(value) })
        .collect();
    let mut canvas = bars::draw(Axis::new("Time", "s"), &bars);
    subject.sign(&mut canvas);
    let title = format!("Where the time of request {} went", journey.request);
    html! {
        div.figures {
            (gallery.add(&format!("request-{id}-breakdown"), &title, "The parts add up to its latency.", canvas))
            dl { @for (part, _) in parts { dt { (part.title) } dd { (part.meaning) } } }
        }
    }
}
