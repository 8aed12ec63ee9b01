//! BonnMotion: a line for each node, of `time x y` for each waypoint, or `time x y z` under the line `#3D`.

use super::tracks::TrackSet;
use super::{Fix, Format, Options, Positions, Presence, timeline};
use crate::error::found;
use crate::notes::Notes;
use crate::text::{Head, Lines};
use crate::{InputError, number};

/// The numbers of a line. A spreadsheet may have put its own separator and decimal mark in it.
fn words(text: &str) -> Vec<String> {
    let commas_separate = text.contains('.') || !text.contains([' ', '\t', ';']);
    let is_separator =
        |c: char| c.is_whitespace() || c == ';' || c == '|' || c == '"' || (c == ',' && commas_separate);
    text.split(is_separator).filter(|word| !word.is_empty()).map(|word| word.replace(',', ".")).collect()
}

fn numbers_in_waypoint(head: &Head) -> usize {
    if head.has_comment(|text| text.trim_start_matches('#').trim().eq_ignore_ascii_case("3D")) {
        4
    } else {
        3
    }
}

/// Every node begins at time 0, and its times rise. Nodes that never move are told only by the file's name.
pub(super) fn recognises(head: &Head) -> bool {
    let step = numbers_in_waypoint(head);
    let times = |text: &str| {
        let values: Vec<f64> = words(text).iter().map(|word| number::value(word)).collect::<Option<_>>()?;
        let times: Vec<f64> = values.iter().copied().step_by(step).collect();
        let rise = times.first() == Some(&0.0)
            && times.is_sorted()
            && (times.len() == 1 || times[times.len() - 1] > 0.0);
        (values.len().is_multiple_of(step) && rise).then_some(times.len())
    };
    let is_named = head.path.file_name().is_some_and(|name| name.to_string_lossy().contains(".movements"));
    let waypoints: Vec<Option<usize>> = head.texts().take(20).map(times).collect();
    let fitting = waypoints.iter().flatten().count();
    let moves = waypoints.iter().flatten().any(|&count| count > 1);
    10 * fitting > 9 * waypoints.len() && moves || is_named && 2 * fitting >= waypoints.len()
}

pub(super) fn read(head: &Head, options: &Options) -> Result<Positions, InputError> {
    let step = numbers_in_waypoint(head);
    let mut set = TrackSet::new(Notes::default());
    set.presence = Presence::Throughout;
    if step == 4 {
        set.notes.say("heights were ignored");
    }
    let mut nodes = 0_u64;
    let notes = Lines::for_each(&head.path, |text, _| {
        let words = words(text);
        if words.is_empty() {
            return Ok(());
        }
        if !words.len().is_multiple_of(step) {
            let expected = if step == 3 {
                "`time x y` for each waypoint, or the first line `#3D`"
            } else {
                "`time x y z` for each waypoint"
            };
            return Err(format!("found {} numbers, expected {expected}", words.len()));
        }
        let (node, mut latest_s) = (set.node(&nodes.to_string())?, 0.0);
        nodes += 1;
        for waypoint in words.chunks(step) {
            let time_s = timeline::simulated(&waypoint[0])?;
            if time_s < std::mem::replace(&mut latest_s, time_s) {
                return Err(found(&waypoint[0], "a time no earlier than the waypoint's before it"));
            }
            let (x, y) = (
                number::finite(&waypoint[1], "an x coordinate")?,
                number::finite(&waypoint[2], "a y coordinate")?,
            );
            set.add(node, Fix { time_s, x, y })?;
        }
        Ok(())
    })?;
    set.notes.absorb(notes);
    set.finish(&head.path, Format::Bonnmotion, options)
}
