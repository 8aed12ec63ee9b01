//! SocioPatterns: `t i j …`, a row for each 20 seconds, ending at `t`, in which two people faced each other.

use super::contacts::ContactSet;
use super::intervals::{FIRST, SECOND, is_badge};
use super::timeline::Timeline;
use super::{Contacts, Format, Options};
use crate::notes::Notes;
use crate::table::{Layout, Role, Table, assign, loose_value};
use crate::text::Head;
use crate::{InputError, limits};

const WINDOW_S: f64 = 20.0;
const TIME: Role = Role { key: "t", names: &["t time timestamp contacttime", "datetime"] };

pub(super) fn is_header(row: &[String]) -> bool {
    [TIME, FIRST, SECOND].iter().all(|role| role.is_in(row, None))
}

/// Times that move in steps of 20, and two numbered badges.
pub(super) fn recognises(layout: &Layout) -> bool {
    let times: Vec<f64> = layout.column(0).filter_map(loose_value).collect();
    let steps: Vec<f64> =
        times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step != 0.0).collect();
    let whole_windows = steps.iter().filter(|&&step| step % WINDOW_S == 0.0).count();
    // With one time only, it might be the first node of `a b start end`.
    let stepping = if steps.is_empty() {
        layout.width == 3 || !layout.is_numeric(3)
    } else {
        3 * whole_windows > 2 * steps.len()
    };
    stepping
        && layout.is_numeric(0)
        && layout.mostly(|row| row.len() >= 3 && row[1] != row[2] && row[1..3].iter().all(|id| is_badge(id)))
}

pub(super) fn read(head: &Head, options: &Options) -> Result<Contacts, InputError> {
    let layout = Layout::sniff(head, is_header);
    let mut notes = Notes::default();
    let columns = match &layout.header {
        Some(header) if is_header(header) => {
            assign(&layout, [(&TIME, None), (&FIRST, None), (&SECOND, None)], &mut notes)?
        }
        _ => [None; 3],
    };
    let [time, a, b] = std::array::from_fn(|place| columns[place].unwrap_or(place));
    let mut timeline = Timeline::new(&layout, &[time], &[], options, &mut notes)?;
    let mut set = ContactSet::new(notes);
    let notes = Table::with_widths(&layout, time.max(a).max(b) + 1, limits::COLUMNS)?.for_each(|row| {
        let end_s = timeline.seconds(row, time)?;
        let pair = set.pair(row.name(a, "a node")?, row.name(b, "a node")?)?;
        pair.map_or(Ok(()), |pair| set.add(pair, end_s - WINDOW_S, end_s))
    })?;
    set.notes.absorb(notes);
    set.stamped = timeline.is_stamped();
    set.finish(&head.path, Format::Sociopatterns, options)
}
