//! The ONE's external movement: `minTime maxTime minX maxX minY maxY`, then `time node x y`.

use std::path::Path;

use super::timeline::Origin;
use super::tracks::{TrackSet, put_in_order};
use super::{Fix, Format, Options, Positions, Presence, timeline};
use crate::error::found;
use crate::notes::Notes;
use crate::text::{Head, Lines};
use crate::{InputError, number};

/// Two more bounds, of height, may follow.
fn is_bounds(text: &str) -> bool {
    matches!(text.split_whitespace().count(), 6 | 8)
        && text.split_whitespace().all(|word| number::value(word).is_some())
}

pub(super) fn recognises(head: &Head) -> bool {
    let rows = head.texts().skip(1).filter(|text| matches!(text.split_whitespace().count(), 4 | 5));
    is_bounds(head.first()) && 2 * rows.count() >= head.lines.len()
}

pub(super) fn read(path: &Path, options: &Options) -> Result<Positions, InputError> {
    let mut set = TrackSet::new(Notes::default());
    set.presence = Presence::Stepped;
    let (mut min_time_s, mut steps, mut nodes) = (None, Vec::new(), 0);
    let notes = Lines::for_each(path, |text, _| {
        let words: Vec<&str> = text.split_whitespace().collect();
        let Some(min_time_s) = min_time_s else {
            if !is_bounds(text) {
                return Err(found(text, "`minTime maxTime minX maxX minY maxY`"));
            }
            min_time_s = Some(timeline::simulated(words[0])?);
            return Ok(());
        };
        let ([time, node, x, y] | [time, node, x, y, _]) = words[..] else {
            return Err(found(text, "`time node x y`"));
        };
        set.notes.count("heights ignored", (words.len() == 5).into());
        let (x, y) = (number::finite(x, "an x coordinate")?, number::finite(y, "a y coordinate")?);
        let (node, time_s) = (set.node(node)?, timeline::simulated(time)? - min_time_s);
        nodes = nodes.max(node + 1);
        if steps.last() != Some(&time_s) {
            steps.push(time_s);
        }
        set.add(node, Fix { time_s, x, y })
    })?;
    set.notes.absorb(notes);
    if let Some(min_time_s) = min_time_s.filter(|&time_s| time_s > 0.0) {
        set.origin = Origin::at(min_time_s);
        set.notes.say(format!("times count from the {min_time_s} s of the first line, as in The ONE"));
    }
    steps.sort_by(f64::total_cmp);
    steps.dedup();
    for node in 0..nodes {
        let mut fixes = std::mem::take(&mut set.track(node).fixes);
        put_in_order(&mut fixes, |fix| fix.time_s, &mut set.notes);
        let held = held(&fixes, &steps);
        set.notes.count(
            "nodes missing from some time steps, which stay where they were",
            (held.len() > fixes.len()).into(),
        );
        set.track(node).fixes = held;
    }
    set.finish(path, Format::OneMovement, options)
}

/// The `fixes`, and one more at the end of each run of `steps` that lacks the node.
fn held(fixes: &[Fix], steps: &[f64]) -> Vec<Fix> {
    let mut held = Vec::with_capacity(fixes.len());
    for (place, &fix) in fixes.iter().enumerate() {
        held.push(fix);
        let until_s = fixes.get(place + 1).map_or(f64::INFINITY, |next| next.time_s);
        let last_step = steps[..steps.partition_point(|&time_s| time_s < until_s)].last();
        held.extend(last_step.filter(|&&time_s| time_s > fix.time_s).map(|&time_s| Fix { time_s, ..fix }));
    }
    held
}
