//! The ONE's external events: `time CONN a b up` and `time CONN a b down`, among events of other kinds.

use std::path::Path;

use hashbrown::HashMap;

use super::contacts::ContactSet;
use super::{Contacts, Format, Options, timeline};
use crate::error::{found, over_limit, quoted, suggestion};
use crate::notes::Notes;
use crate::text::{Head, Lines};
use crate::{InputError, limits};

/// Events about messages: create, send, deliver, abort, drop and remove.
const MESSAGE_EVENTS: [&str; 6] = ["C", "S", "DE", "A", "DR", "R"];

struct Event {
    pair: (u32, u32),
    time_s: f64,
    up: bool,
}

pub(super) fn recognises(head: &Head) -> bool {
    head.mostly(|text| {
        let mut words = text.split_whitespace().skip(1);
        words.next().is_some_and(|kind| {
            kind.eq_ignore_ascii_case("CONN") || (MESSAGE_EVENTS.contains(&kind) && words.count() >= 2)
        })
    }) && (head.texts().any(|text| text.to_ascii_uppercase().contains("CONN")) || head.lines.len() >= 1000)
}

pub(super) fn read(path: &Path, options: &Options) -> Result<Contacts, InputError> {
    let mut set = ContactSet::new(Notes::default());
    let mut events = Vec::new();
    let notes = Lines::for_each(path, |text, _| {
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            // A sixth word names the radio interface.
            [time, kind, a, b, state] | [time, kind, a, b, state, _] if kind.eq_ignore_ascii_case("CONN") => {
                let up = state.eq_ignore_ascii_case("up");
                if !up && !state.eq_ignore_ascii_case("down") {
                    return Err(found(state, "`up` or `down`") + &suggestion(state, ["up", "down"]));
                }
                let time_s = timeline::simulated(time)?;
                set.cover(time_s);
                events.extend(set.pair(a, b)?.map(|pair| Event { pair, time_s, up }));
            }
            [_, kind, ..] if MESSAGE_EVENTS.contains(&kind) => {
                set.notes.count("events about messages, skipped", 1)
            }
            [_, kind, ..] if !kind.eq_ignore_ascii_case("CONN") => {
                return Err(found(kind, "an event such as `CONN`") + &suggestion(kind, ["CONN"]));
            }
            _ => return Err(found(text, "`time CONN a b up` or `down`")),
        }
        if events.len() > limits::ROWS_IN_MEMORY {
            Err(over_limit(limits::ROWS_IN_MEMORY, "events"))
        } else {
            Ok(())
        }
    })?;
    set.notes.absorb(notes);
    set.notes.count(
        "events out of time order, sorted",
        events.windows(2).filter(|pair| pair[1].time_s < pair[0].time_s).count() as u64,
    );
    events.sort_by(|p, q| p.pair.cmp(&q.pair).then(p.time_s.total_cmp(&q.time_s)));
    for events in events.chunk_by(|p, q| p.pair == q.pair) {
        pair_up(events, &mut set).map_err(|message| InputError::new(path, message))?;
    }
    let mut contacts = set.finish(path, Format::OneEvents, options)?;
    contacts.notes.extend(note_of_shared_numbers(&contacts.nodes));
    Ok(contacts)
}

/// The ONE knows a host by the number in its name alone.
fn note_of_shared_numbers(names: &[String]) -> Option<String> {
    let mut by_number = HashMap::new();
    names.iter().find_map(|name| {
        let number: u64 = name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()?;
        let [a, b] = [by_number.insert(number, name)?, name].map(|name| quoted(name));
        Some(format!("nodes such as {a} and {b} were kept apart, though The ONE takes names with the same number for one host"))
    })
}

/// Matches the events of one pair like brackets, so that overlapping contacts give their union.
fn pair_up(events: &[Event], set: &mut ContactSet) -> Result<(), String> {
    let mut open = Vec::new();
    for (index, event) in events.iter().enumerate() {
        if event.up {
            open.push(index);
        } else if let Some(up) = open.pop() {
            set.add(event.pair, events[up].time_s, event.time_s)?;
        } else {
            set.notes.count("`down` events with no contact to close, skipped", 1);
        }
    }
    // An `up` left over although a `down` follows it was a repeat, and must not hold the contact open for ever.
    let mut next_down = 0;
    for up in open {
        next_down = next_down.max(up);
        next_down += events[next_down..].iter().take_while(|event| event.up).count();
        let end_s = events.get(next_down).map_or(f64::INFINITY, |down| down.time_s);
        set.notes.count(
            "`up` events without a `down` of their own, closed by the next one",
            end_s.is_finite().into(),
        );
        set.add(events[up].pair, events[up].time_s, end_s)?;
    }
    Ok(())
}
