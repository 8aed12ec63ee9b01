//! Contacts as `a b start end …`, as in the Haggle traces, with or without a header.

use super::contacts::ContactSet;
use super::timeline::Timeline;
use super::{Contacts, Format, Options};
use crate::error::quoted;
use crate::notes::Notes;
use crate::table::{Layout, Role, Table, assign, is_time, loose_value};
use crate::text::Head;
use crate::{InputError, limits};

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

pub(super) fn is_header(row: &[String]) -> bool {
    row.len() >= 4 && START.is_in(row, None) && END.is_in(row, None)
}

/// Whether a cell is a device's number. Data frames write 7 as 7.0.
pub(super) fn is_badge(cell: &str) -> bool {
    cell.strip_suffix(".0").unwrap_or(cell).parse::<u64>().is_ok()
}

/// Two different names of one kind, then two times of which the second is not the earlier.
pub(super) fn recognises(layout: &Layout) -> bool {
    let fitting = layout.rows.iter().filter(|row| {
        matches!(&row[..], [a, b, start, end, ..] if a != b
            && ((is_badge(a) && is_badge(b)) || (!is_time(a) && !is_time(b)))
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

pub(super) fn read(head: &Head, options: &Options) -> Result<Contacts, InputError> {
    let layout = Layout::sniff(head, is_header);
    let mut notes = Notes::default();
    let [a, b, start, end] = columns(&layout, &mut notes)?;
    let mut timeline = Timeline::new(&layout, &[start, end], &[], options, &mut notes)?;
    let mut set = ContactSet::new(notes);
    let table = if layout.header.is_some() {
        Table::open(&layout)
    } else {
        Table::with_widths(&layout, 4, limits::COLUMNS)
    };
    let notes = table?.for_each(|row| {
        let (start_s, end_s) = (timeline.seconds(row, start)?, timeline.seconds(row, end)?);
        if end_s < start_s {
            let (start, end) = (quoted(row.cell(start)), quoted(row.cell(end)));
            return Err(format!("the contact ends at {end}, before it starts at {start}"));
        }
        let pair = set.pair(row.name(a, "a node")?, row.name(b, "a node")?)?;
        pair.map_or(Ok(()), |pair| set.add(pair, start_s, end_s))
    })?;
    set.notes.absorb(notes);
    (set.stamped, set.base_s) = (timeline.is_stamped(), timeline.base_s());
    set.finish(&head.path, Format::Intervals, options)
}

fn columns(layout: &Layout, notes: &mut Notes) -> Result<[usize; 4], InputError> {
    let Some(header) = &layout.header else {
        notes.say("there is no header, so the columns were taken as a, b, start, end");
        return Ok([0, 1, 2, 3]);
    };
    match assign(layout, [&FIRST, &SECOND, &START, &END].map(|role| (role, None)), notes)? {
        [Some(a), Some(b), Some(start), Some(end)] => Ok([a, b, start, end]),
        // The two columns that remain can only be the nodes.
        [_, _, Some(start), Some(end)] if header.len() == 4 => {
            *notes = Notes::default();
            let nodes: Vec<usize> = (0..4).filter(|column| ![start, end].contains(column)).collect();
            Ok([nodes[0], nodes[1], start, end])
        }
        _ => Err(layout
            .error("found a header without the columns of a contact, expected `a`, `b`, `start` and `end`")),
    }
}
