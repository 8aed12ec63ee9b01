//! ns-2 movement scripts: `$node_(0) set X_ 5` and `$ns_ at 2 "$node_(0) setdest x y speed"`.

use std::ops::RangeInclusive;
use std::path::Path;

use super::tracks::{TrackSet, check_metres};
use super::{Fix, Format, Options, Positions, Presence, timeline};
use crate::error::{found, over_limit, suggestion};
use crate::names::Names;
use crate::notes::Notes;
use crate::text::{Head, Lines};
use crate::{InputError, limits, number};

/// How long a node takes to be put elsewhere, since two fixes cannot share a time.
const JUMP_S: f64 = 1e-6;

enum Action {
    /// Put the node at this value on one axis.
    Set(usize, f64),
    /// Head for a point at a speed in metres per second.
    Go([f64; 2], f64),
}

#[derive(Default)]
struct Script {
    start: [Option<f64>; 2],
    /// Time, action and line.
    actions: Vec<(f64, Action, u64)>,
}

pub(super) fn recognises(head: &Head) -> bool {
    head.texts().any(|text| {
        (text.starts_with("$node_(") && text.contains("set"))
            || (text.starts_with("$ns") && text.contains("setdest"))
    })
}

pub(super) fn read(path: &Path, options: &Options) -> Result<Positions, InputError> {
    let mut set = TrackSet::new(Notes::default());
    let mut names = Names::new(limits::NODES, "nodes");
    let mut scripts: Vec<Script> = Vec::new();
    let mut commands = 0;
    let notes = Lines::for_each(path, |text, line| {
        let command = text.split(";#").next().unwrap_or(text);
        let words: Vec<&str> =
            command.split([' ', '\t', '"', '{', '}', '\\', ';']).filter(|word| !word.is_empty()).collect();
        let (time_s, words) = match &words[..] {
            ["$ns_" | "$ns", "at", time, rest @ ..] => (Some(timeline::simulated(time)?), rest),
            words => (None, words),
        };
        let name = words
            .first()
            .and_then(|word| word.strip_prefix("$node_(").or(word.strip_prefix("$node("))?.strip_suffix(')'));
        let Some(name) = name else {
            // `$god_` holds hop counts for ns-2's own use, and `set` defines a variable.
            if matches!(words, ["$god_" | "set", ..]) {
                set.notes.count("commands that move no node, skipped", 1);
                return Ok(());
            }
            return Err(found(text, "`$node_(0) set X_ 5` or `$ns_ at 2 \"$node_(0) setdest x y speed\"`"));
        };
        if name.is_empty() || name.contains('$') {
            return Err(found(words[0], "a numbered node, since the script is not run"));
        }
        let node = names.number(name)? as usize;
        if node == scripts.len() {
            scripts.push(Script::default());
        }
        match (action(&words[1..])?, time_s) {
            (None, _) => {}
            (Some(Action::Set(axis, value)), None) => scripts[node].start[axis] = Some(value),
            (Some(action), time_s) => scripts[node].actions.push((time_s.unwrap_or(0.0), action, line)),
        }
        commands += 1;
        if commands > limits::ROWS_IN_MEMORY {
            Err(over_limit(limits::ROWS_IN_MEMORY, "commands"))
        } else {
            Ok(())
        }
    })?;
    set.notes.absorb(notes);
    scripts.iter_mut().for_each(|script| script.actions.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let stays = stays_in_sumo(&scripts);
    let stays = match (stays, options.format) {
        (None, _) => None,
        (Some(_), Some(_)) => {
            set.notes.say(
                "this looks like SUMO's traceExporter's output, whose cars now stand on the road before and after \
                 their trips; leave `format` out to have them present only while they drive",
            );
            None
        }
        (stays, None) => {
            set.notes.say(
                "this was taken as the output of SUMO's traceExporter, so each car is present only from its first \
                 command to its last; with `format` = \"ns2\" it stands there before and after, as in ns-2",
            );
            stays
        }
    };
    set.presence = if stays.is_some() { Presence::Stepped } else { Presence::Throughout };
    for (node, (name, script)) in names.iter().zip(scripts).enumerate() {
        let mut fixes = waypoints(script, &mut set.notes)
            .map_err(|(line, message)| InputError::at(path, line, message))?;
        if let Some(stays) = &stays {
            fixes.retain(|fix| stays[node].contains(&fix.time_s));
        }
        let added = set.node(name).and_then(|node| fixes.into_iter().try_for_each(|fix| set.add(node, fix)));
        added.map_err(|message| InputError::new(path, message))?;
    }
    set.finish(path, Format::Ns2, options)
}

/// When each node is on the road, if the scripts are as SUMO's traceExporter writes them and some cars come late
/// or leave early: a car is first sent to where it is, and then gets a command at every time step.
fn stays_in_sumo(scripts: &[Script]) -> Option<Vec<RangeInclusive<f64>>> {
    let gaps =
        || scripts.iter().flat_map(|script| script.actions.windows(2).map(|pair| pair[1].0 - pair[0].0));
    let step_s = gaps().reduce(f64::min).filter(|&step_s| step_s > 0.0)?;
    let stay = |script: &Script| {
        let (&(first_s, Action::Go(target, _), _), (last_s, ..)) =
            (script.actions.first()?, script.actions.last()?)
        else {
            return None;
        };
        (target.map(Some) == script.start).then_some(first_s..=*last_s)
    };
    let stays: Vec<_> = scripts.iter().map(stay).collect::<Option<_>>()?;
    (gaps().all(|gap_s| gap_s < 1.5 * step_s) && stays.iter().any(|stay| *stay != stays[0])).then_some(stays)
}

/// What the words after a node's name do to it in the plane.
fn action(words: &[&str]) -> Result<Option<Action>, String> {
    let metres = |word| check_metres(number::finite(word, "a coordinate")?);
    Ok(match *words {
        ["set", "X_", value] => Some(Action::Set(0, metres(value)?)),
        ["set", "Y_", value] => Some(Action::Set(1, metres(value)?)),
        ["set", "Z_", value] => metres(value).map(|_| None)?,
        // ns-3 passes over this, and with 0 it changes nothing in ns-2.
        ["random-motion", _] => None,
        ["setdest", x, y, speed] => {
            Some(Action::Go([metres(x)?, metres(y)?], number::non_negative(speed, "a speed")?))
        }
        _ => {
            let hint =
                words.first().filter(|&&word| word != "setdest").map(|word| suggestion(word, ["setdest"]));
            return Err(found(&words.join(" "), "`set X_ x`, `set Y_ y` or `setdest x y speed`")
                + &hint.unwrap_or_default());
        }
    })
}

/// Plays a node's script. A new command takes over wherever the last one has brought the node.
fn waypoints(mut script: Script, notes: &mut Notes) -> Result<Vec<Fix>, (u64, String)> {
    for (_, action, _) in script.actions.iter().take_while(|(time_s, ..)| *time_s == 0.0) {
        if let Action::Set(axis, value) = *action {
            script.start[axis] = Some(value);
        }
    }
    notes
        .count("nodes without `set X_` or `set Y_`, given 0 as in ns-3", script.start.contains(&None).into());
    let [x, y] = script.start.map(|value| value.unwrap_or(0.0));
    let mut fixes = vec![Fix { time_s: 0.0, x, y }];
    // Where and when the leg under way would end, and the line that began it.
    let mut arrival: Option<(Fix, u64)> = None;
    for (time_s, action, line) in script.actions {
        let mut here = fixes[fixes.len() - 1];
        match arrival.take() {
            Some((end, _)) if end.time_s <= time_s => {
                fixes.push(end);
                here = end;
            }
            Some((end, _)) => {
                let done = ((time_s - here.time_s) / (end.time_s - here.time_s)).max(0.0);
                (here.x, here.y) = (here.x + (end.x - here.x) * done, here.y + (end.y - here.y) * done);
            }
            None => {}
        }
        if time_s > here.time_s {
            here.time_s = time_s;
            fixes.push(here);
        }
        match action {
            Action::Go([x, y], speed) if speed > 0.0 && (x, y) != (here.x, here.y) => {
                let time_s = here.time_s + ((x - here.x).hypot(y - here.y) / speed).min(f64::MAX / 2.0);
                arrival = Some((Fix { time_s: time_s.max(here.time_s.next_up()), x, y }, line));
            }
            Action::Set(axis, value) if time_s > 0.0 && value != [here.x, here.y][axis] => {
                // A last fix that lies ahead is the same jump, made on the other axis.
                if here.time_s > time_s {
                    fixes.pop();
                } else {
                    here.time_s += JUMP_S;
                    notes.count("jumps by `set X_` or `set Y_`, made in a microsecond", 1);
                }
                *[&mut here.x, &mut here.y][axis] = value;
                fixes.push(here);
            }
            _ => {}
        }
    }
    if let Some((end, line)) = arrival {
        timeline::within_limit(end.time_s).map_err(|message| (line, message))?;
        fixes.push(end);
    }
    Ok(fixes)
}
