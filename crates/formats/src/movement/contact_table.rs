//! Contacts in a table. The nodes have the roles `a` and `b`, and the other roles say how long they meet.

use super::contacts::ContactSet;
use super::timeline::{Origin, Timeline, within_limit};
use super::{Contacts, Format, Options};
use crate::InputError;
use crate::error::quoted;
use crate::notes::Notes;
use crate::table::{Layout, Table, named_unit_s};

/// SocioPatterns' badges report what they saw in this time.
pub(super) const WINDOW_S: f64 = 20.0;

/// When the contact of a row is, by the columns that tell.
#[derive(Clone, Copy)]
enum Span {
    /// `start` and `end`.
    Between(usize, usize),
    /// `start` and `duration`.
    Lasting(usize, usize),
    /// `window`: the [`WINDOW_S`] that end then.
    Window(usize),
    /// `seen`: from then until the next scan.
    Sighting(usize),
}

impl Span {
    fn of(layout: &Layout) -> Option<Self> {
        let with_start = |role| layout.role("start").zip(layout.role(role));
        (with_start("end").map(|(start, end)| Self::Between(start, end)))
            .or(with_start("duration").map(|(start, duration)| Self::Lasting(start, duration)))
            .or(layout.role("window").map(Self::Window))
            .or(layout.role("seen").map(Self::Sighting))
    }
}

pub(super) fn read(layout: &Layout, format: Format, options: &Options) -> Result<Contacts, InputError> {
    let (Some(a), Some(b), Some(span)) = (layout.role("a"), layout.role("b"), Span::of(layout)) else {
        return Err(layout
            .error("found a header without the columns of a contact, expected `a`, `b`, `start` and `end`"));
    };
    let mut notes = Notes::default();
    let (times, values) = match span {
        Span::Between(start, end) => (vec![start, end], None),
        Span::Lasting(start, duration) => (vec![start], Some(duration)),
        Span::Window(time) | Span::Sighting(time) => (vec![time], None),
    };
    let mut timeline = Timeline::new(layout, &times, values.as_slice(), options, &mut notes)?;
    let duration_unit_s = values.map_or(1.0, |column| {
        named_unit_s(layout.name(column)).unwrap_or_else(|| {
            notes.say(
                "durations were taken in the unit of the starts; a header such as `duration_ms` changes that",
            );
            timeline.unit_s()
        })
    });
    let mut set = ContactSet::new(notes);
    let mut sightings = Vec::new();
    let notes = Table::open(layout)?.for_each(|row| {
        let times = times_of(row, span, duration_unit_s, &mut timeline, &mut set.origin)?;
        let Some(pair) = set.pair(row.name(a, "a node")?, row.name(b, "a node")?)? else { return Ok(()) };
        if let Span::Sighting(_) = span {
            set.check_room(sightings.len())?;
            sightings.push((pair, times.0));
            return Ok(());
        }
        set.add(pair, times.0, times.1)
    })?;
    set.notes.absorb(notes);
    add_sightings(sightings, &mut set).map_err(|message| InputError::new(&layout.path, message))?;
    set.finish(&layout.path, format, options)
}

/// The start and the end.
fn times_of(
    row: &Table,
    span: Span,
    duration_unit_s: f64,
    timeline: &mut Timeline,
    origin: &mut Origin,
) -> Result<(f64, f64), String> {
    match span {
        Span::Between(start, end) => {
            let (start_s, end_s) =
                (timeline.seconds(row, start, origin)?, timeline.seconds(row, end, origin)?);
            if end_s < start_s {
                let (start, end) = (quoted(row.cell(start)), quoted(row.cell(end)));
                return Err(format!(
                    "the contact ends at {end}, before it starts at {start}; if that is a duration, `format` = \"durations\" says so"
                ));
            }
            Ok((start_s, end_s))
        }
        Span::Lasting(start, duration) => {
            let start_s = timeline.seconds(row, start, origin)?;
            let duration_s =
                timeline.numbers.non_negative(row.cell(duration), "a duration")? * duration_unit_s;
            Ok((start_s, within_limit(start_s + duration_s)?))
        }
        Span::Window(time) => timeline.seconds(row, time, origin).map(|end_s| (end_s - WINDOW_S, end_s)),
        Span::Sighting(time) => timeline.seconds(row, time, origin).map(|time_s| (time_s, time_s)),
    }
}

/// A sighting lasts one period of the scan, or until its pair is seen at the next scan, which may be a little late.
fn add_sightings(mut sightings: Vec<((u32, u32), f64)>, set: &mut ContactSet) -> Result<(), String> {
    if sightings.is_empty() {
        return Ok(());
    }
    sightings.sort_by(|p, q| p.0.cmp(&q.0).then(p.1.total_cmp(&q.1)));
    let period_s = scan_period_s(&sightings);
    set.notes.say(match period_s {
        0.0 => "the sightings show no period of scanning, so each is a contact of no length".to_owned(),
        _ => format!("each sighting was taken to last {period_s} s, the usual time between two of one pair"),
    });
    for (place, &(pair, time_s)) in sightings.iter().enumerate() {
        let next = sightings.get(place + 1).filter(|next| next.0 == pair && next.1 - time_s < 1.5 * period_s);
        set.add(pair, time_s, next.map_or(time_s + period_s, |next| next.1))?;
    }
    Ok(())
}

/// The usual gap between sightings of one pair, give or take a tenth, if a quarter of them have it; or else 0.
fn scan_period_s(sightings: &[((u32, u32), f64)]) -> f64 {
    let of_one_pair = sightings.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 < pair[1].1);
    let mut gaps: Vec<f64> = of_one_pair.map(|pair| pair[1].1 - pair[0].1).collect();
    gaps.sort_by(f64::total_cmp);
    let alike = |from: usize| &gaps[from..gaps.partition_point(|&gap| gap <= 1.1 * gaps[from])];
    let usual = (0..gaps.len()).rev().map(alike).max_by_key(|alike| alike.len());
    let usual = usual.filter(|alike| alike.len() > 1 && 4 * alike.len() >= gaps.len());
    usual.map_or(0.0, |alike| (alike[(alike.len() - 1) / 2] * 1e3).round() / 1e3)
}
