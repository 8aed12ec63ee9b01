//! The ONE's external movement: `minTime maxTime minX maxX minY maxY`, then `time node x y`.

use std::path::Path;

use super::tracks::TrackSet;
use super::{Fix, Format, Options, Positions, timeline};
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
    let mut bounded = false;
    let notes = Lines::for_each(path, |text, _| {
        if !std::mem::replace(&mut bounded, true) {
            return if is_bounds(text) {
                Ok(())
            } else {
                Err(found(text, "`minTime maxTime minX maxX minY maxY`"))
            };
        }
        let words: Vec<&str> = text.split_whitespace().collect();
        let ([time, node, x, y] | [time, node, x, y, _]) = words[..] else {
            return Err(found(text, "`time node x y`"));
        };
        set.notes.count("heights ignored", (words.len() == 5).into());
        let (x, y) = (number::finite(x, "an x coordinate")?, number::finite(y, "a y coordinate")?);
        let node = set.node(node)?;
        set.add(node, Fix { time_s: timeline::simulated(time)?, x, y })
    })?;
    set.notes.absorb(notes);
    set.finish(path, Format::OneMovement, options)
}
