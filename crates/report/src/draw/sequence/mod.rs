//! A request as a sequence diagram: nodes across, and steps downward in order, not to scale.

mod lanes;

use cachewave_results::{Journey, JourneyStep};

use super::canvas::{Anchor, Canvas, INK, SMALL, Spot};
use super::style::COLOURS;
use crate::text;
use lanes::Lanes;

/// Steps drawn of one journey. The simulator keeps fewer.
pub const MOST_STEPS: usize = 500;
const WIDTH: f64 = 1070.0;
const TIMES: f64 = 120.0;
const LINE: f64 = 15.0;
/// Each packet's name in a step, its name in the legend, its colour, width and dashes.
const PACKETS: [(&str, &str, &str, f64, &str); 3] = [
    ("interest", "Interest", COLOURS[0], 1.2, "none"),
    ("data", "Data", COLOURS[2], 3.0, "none"),
    ("nack", "Nack", COLOURS[1], 1.4, "4 3"),
];

fn is_sending(step: &JourneyStep) -> bool {
    matches!(step.event.as_str(), "sent" | "forwarded")
}

/// The time from the start of `journey` to `step`, to the nanosecond and in one unit for all its steps.
pub fn elapsed(journey: &Journey, step: &JourneyStep) -> String {
    let nanos = step.time_ns.saturating_sub(journey.steps.first().map_or(0, |first| first.time_ns));
    let (places, unit) = if journey.latency_s >= 1.0 { (9, "s") } else { (6, "ms") };
    let size = 10u64.pow(places as u32);
    format!(
        "{} {unit}",
        format!("{}.{:0places$}", nanos / size, nanos % size).trim_end_matches('0').trim_end_matches('.')
    )
}

/// The position of the first step after those omitted, if any are.
///
/// A long journey keeps three steps of its start for one of its end, not counting `queued` ones.
pub fn gap(journey: &Journey) -> Option<usize> {
    let counted = || journey.steps.iter().enumerate().filter(|(_, step)| step.event != "queued");
    let last_before = (counted().count() * 3 / 4).checked_sub(1).filter(|_| journey.steps_omitted > 0)?;
    counted().nth(last_before).map(|(place, _)| place + 1)
}

/// Draws `journey`.
pub fn draw(journey: &Journey) -> Canvas {
    let steps = &journey.steps[..journey.steps.len().min(MOST_STEPS)];
    let lanes = Lanes::new(journey, steps);
    let spacing = (560.0 / lanes.all.len().max(1) as f64).min(110.0);
    let x = |lane: usize| TIMES + spacing * (lane as f64 + 0.5);
    let words_at = TIMES + spacing * lanes.all.len() as f64 + 8.0;
    let mut canvas = Canvas::new(WIDTH, 44.0);
    canvas.text((TIMES - 8.0, 28.0), Anchor::End, SMALL, "Time since request");
    for (place, lane) in lanes.all.iter().enumerate() {
        for (row, line) in text::wrap(&lane.name, SMALL, spacing - 4.0, 2).iter().rev().enumerate() {
            canvas.text((x(place), 28.0 - LINE * row as f64), Anchor::Middle, SMALL, line);
        }
    }
    let (before, after) = steps.split_at(gap(journey).unwrap_or(steps.len()).min(steps.len()));
    let mut is_shaded = false;
    for (part, omitted) in
        [(before, journey.steps_omitted), (after, (journey.steps.len() - steps.len()) as u64)]
    {
        for row in rows(part, &lanes) {
            let lines = text::wrap(&words(journey, row, &lanes), SMALL, WIDTH - words_at - 6.0, 6);
            let (top, height) = (canvas.height, LINE * lines.len() as f64 + 6.0);
            let y = top + 3.0 + LINE / 2.0;
            is_shaded = !is_shaded;
            if is_shaded {
                canvas.rect((0.0, top), (WIDTH, height), "#f5f6f7");
            }
            for (place, lane) in lanes.all.iter().enumerate() {
                canvas.line(
                    (x(place), top),
                    (x(place), top + height),
                    "#ccc",
                    if lane.is_shared { 7.0 } else { 1.0 },
                );
            }
            canvas.text(
                (TIMES - 8.0, y),
                Anchor::End,
                11.0,
                &text::fit(&elapsed(journey, &row[0]), 11.0, TIMES - 9.0),
            );
            for (number, line) in lines.iter().enumerate() {
                canvas.text((words_at, y + LINE * number as f64), Anchor::Start, SMALL, line);
            }
            marks(&mut canvas, row, &lanes, |lane| (x(lane), y));
            canvas.height += height;
        }
        if omitted > 0 {
            canvas.height += 8.0;
            canvas.footnote(&format!("· · ·  {} steps are left out here  · · ·", text::count(omitted)));
            canvas.height += 8.0;
        }
    }
    canvas.height += 6.0;
    let used: Vec<_> =
        (0..PACKETS.len()).filter(|&kind| steps.iter().any(|step| packet(step) == Some(kind))).collect();
    let names: Vec<_> = used.iter().map(|&kind| PACKETS[kind].1).collect();
    canvas.legend(&names, |canvas, place, (x, y)| arrow(canvas, used[place], (x - 14.0, y), x + 16.0));
    canvas
}

/// The kind of packet that `step` sends, if it sends one.
fn packet(step: &JourneyStep) -> Option<usize> {
    PACKETS.iter().position(|kind| is_sending(step) && step.packet.as_deref() == Some(kind.0))
}

/// A row is what one node does at one instant up to sending a packet, or a stretch on a shared lane.
fn rows<'a>(steps: &'a [JourneyStep], lanes: &Lanes<'_>) -> Vec<&'a [JourneyStep]> {
    let together = |a: &JourneyStep, b: &JourneyStep| match (lanes.shared(a), lanes.shared(b)) {
        (None, None) => a.node == b.node && a.time_ns == b.time_ns && !is_sending(a) && b.event != "ended",
        (own, next) => own == next,
    };
    let longest = |row: &[JourneyStep]| if lanes.shared(&row[0]).is_some() { row.len() } else { 4 };
    steps.chunk_by(together).flat_map(|row| row.chunks(longest(row))).collect()
}

fn words(journey: &Journey, row: &[JourneyStep], lanes: &Lanes<'_>) -> String {
    if lanes.shared(&row[0]).is_none() {
        return row.iter().map(|step| text::tidy(&step.detail, 130)).collect::<Vec<_>>().join("; ");
    }
    if let [only] = row {
        return format!("at {}: {}", text::tidy(&only.node, 30), text::tidy(&only.detail, 130));
    }
    let mut counts: Vec<(String, usize)> = Vec::new();
    for step in row {
        let what = packet(step)
            .map_or_else(|| step.event.replace('_', " "), |kind| format!("{} sent", PACKETS[kind].1));
        match counts.iter_mut().find(|known| known.0 == what) {
            Some(known) => known.1 += 1,
            None => counts.push((what, 1)),
        }
    }
    let counts: Vec<_> = counts.iter().map(|(what, count)| format!("{count} × {what}")).collect();
    let last = &row[row.len() - 1];
    let until = if last.time_ns > row[0].time_ns {
        format!(", until {}", elapsed(journey, last))
    } else {
        String::new()
    };
    counts.join(", ") + &until
}

fn marks(canvas: &mut Canvas, row: &[JourneyStep], lanes: &Lanes<'_>, spot: impl Fn(usize) -> Spot) {
    let (mut arrows, mut dots) = (Vec::new(), Vec::new());
    for step in row {
        let Some(from) = lanes.of(&step.node) else { continue };
        if let Some((kind, to)) = packet(step).zip(step.peer.as_deref().and_then(|peer| lanes.of(peer)))
            && to != from
            && !arrows.contains(&(kind, from, to))
        {
            arrows.push((kind, from, to));
        }
        let is_trouble = matches!(
            step.event.as_str(),
            "lost"
                | "collided"
                | "interfered"
                | "timed_out"
                | "preempted"
                | "contact_cut"
                | "patience_ran_out"
        );
        dots.push((is_trouble, from));
    }
    for (number, &(kind, from, to)) in arrows.iter().enumerate() {
        let (x, y) = spot(from);
        arrow(canvas, kind, (x, y + 6.0 * (number % 2) as f64), spot(to).0);
    }
    dots.sort_unstable();
    dots.dedup();
    for (is_trouble, lane) in dots {
        let (x, y) = spot(lane);
        if is_trouble {
            canvas.line((x - 5.0, y - 5.0), (x + 5.0, y + 5.0), COLOURS[1], 2.4);
            canvas.line((x - 5.0, y + 5.0), (x + 5.0, y - 5.0), COLOURS[1], 2.4);
        } else {
            canvas.raw(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.6" fill="{INK}"/>"#));
        }
    }
}

fn arrow(canvas: &mut Canvas, kind: usize, (from, y): Spot, to: f64) {
    let (_, _, colour, width, dashes) = PACKETS[kind];
    let base = to - 8.0 * (to - from).signum();
    canvas.polyline(&[(from, y), (base, y)], colour, width, dashes);
    canvas.raw(format_args!(r#"<path d="M{to:.1} {y:.1}L{base:.1} {:.1}v8z" fill="{colour}"/>"#, y - 4.0));
}
