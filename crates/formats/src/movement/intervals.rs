//! Contacts as `a b start end …`, as in the Haggle traces, or with a duration for the end.

use crate::InputError;
use crate::notes::Notes;
use crate::table::looks::whole;
use crate::table::{Layout, Role, Width, assign, is_time, loose_value};
use crate::text::Head;

pub(super) const FIRST: Role = Role {
    key: "a",
    names: &["a i u node1 nodea nodei id1 ida user1 usera device1 host1 person1", "source src from"],
};
pub(super) const SECOND: Role = Role {
    key: "b",
    names: &["b j v node2 nodeb nodej id2 idb user2 userb device2 host2 person2", "target dst to"],
};
const START: Role =
    Role { key: "start", names: &["start starttime tstart timestart begin begintime up firstseen"] };
const END: Role =
    Role { key: "end", names: &["end endtime tend timeend stop stoptime finish down lastseen"] };
/// Beside a duration, any time is the start.
const BEGINNING: Role = Role { key: "start", names: &[START.names[0], "time timestamp datetime t"] };
const DURATION: Role = Role { key: "duration", names: &["duration contactduration dur length"] };

pub(super) fn is_header(row: &[String]) -> bool {
    row.len() >= 4 && START.is_in(row, None) && END.is_in(row, None)
}

/// Whether a header gives each contact's duration in place of its end.
pub(super) fn has_durations(row: &[String]) -> bool {
    let has_nodes = FIRST.is_in(row, None) && SECOND.is_in(row, None);
    let has_start = has_nodes && BEGINNING.is_in(row, None) || row.len() == 4 && START.is_in(row, None);
    has_start && DURATION.is_in(row, None)
}

/// Two different names of one kind, then two times of which the second is not the earlier.
pub(super) fn recognises(layout: &Layout) -> bool {
    let fitting = layout.rows.iter().filter(|row| {
        matches!(&row[..], [a, b, start, end, ..] if a != b
            && ((whole(a) && whole(b)) || (!is_time(a) && !is_time(b)))
            && is_time(start)
            && is_time(end)
            && loose_value(start).zip(loose_value(end)).is_none_or(|(start, end)| start <= end))
    });
    // A few broken rows must still be reported as such, on their lines.
    let misfits = layout.rows.len() - fitting.count();
    // In `time node x y`, the first column never falls and soon outgrows the numbers of the nodes.
    let [firsts, seconds] =
        [0, 1].map(|column| layout.column(column).filter_map(loose_value).collect::<Vec<_>>());
    let clocked = firsts.is_sorted()
        && firsts.first() < firsts.last()
        && firsts.last().is_some_and(|&last| seconds.iter().all(|&node| 2.0 * node < last));
    layout.width >= 4
        && !(clocked && layout.width == 4)
        && misfits <= 1 + layout.rows.len() / 10
        && layout.mostly(|row| row.len() >= 4 && is_time(&row[2]) && is_time(&row[3]))
}

/// The table with the roles of its columns. `second` is the role of its second time: `end` or `duration`.
pub(super) fn layout(head: &Head, second: &'static str) -> Result<Layout, InputError> {
    let mut layout = Layout::sniff(head, |row| is_header(row) || has_durations(row));
    let roles = ["a", "b", "start", second];
    let Some(header) = &layout.header else {
        let doubt = if second == "end" && may_be_positions(&layout) {
            ", although they may be time, node, x, y; `format` decides"
        } else {
            ""
        };
        layout
            .notes
            .say(format!("there is no header, so the columns were taken as a, b, start, {second}{doubt}"));
        (layout.width, layout.other_widths, layout.roles) = (4, Width::OrMore, roles.to_vec());
        return Ok(layout);
    };
    let named = if second == "end" {
        [&FIRST, &SECOND, &START, &END]
    } else {
        [&FIRST, &SECOND, &BEGINNING, &DURATION]
    };
    let mut notes = Notes::default();
    let columns = match assign(&layout, named.map(|role| (role, None)), &mut notes)? {
        // The two columns that remain can only be the nodes.
        [a, b, Some(start), Some(end)] if header.len() == 4 && a.and(b).is_none() => {
            notes = Notes::default();
            let mut nodes = (0..4).filter(|column| ![start, end].contains(column));
            [nodes.next(), nodes.next(), Some(start), Some(end)]
        }
        columns => columns,
    };
    layout.notes.absorb(notes);
    layout.give_roles(roles.into_iter().zip(columns));
    Ok(layout)
}

/// Whether the first of four columns never falls, as a time would.
fn may_be_positions(layout: &Layout) -> bool {
    let [firsts, thirds] =
        [0, 2].map(|column| layout.column(column).filter_map(loose_value).collect::<Vec<_>>());
    layout.width == 4 && firsts.is_sorted() && firsts.first() < firsts.last() && !thirds.is_sorted()
}
