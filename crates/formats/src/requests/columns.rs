//! Tells which columns of a request table are the time, the user, the content and the size.

use hashbrown::HashMap;

use super::Columns;
use crate::InputError;
use crate::error::{listed, quoted};
use crate::notes::Notes;
use crate::table::{Layout, Role, assign, is_time, looks, loose_value};

const TIME: Role = Role {
    key: "time",
    names: &[
        "time",
        "timestamp ts datetime requesttime reqtime arrivaltime arrival unixtime epoch clocktime eventtime accesstime",
        "t date when seconds",
    ],
};
const USER: Role = Role {
    key: "user",
    names: &[
        "user",
        "userid username uid client clientid clientip consumer consumerid requester subscriber",
        "node nodeid receiver device deviceid ip srcip sourceip",
    ],
};
const CONTENT: Role = Role {
    key: "content",
    names: &[
        "content",
        "contentid contentname object objectid obj objid item itemid video videoid movie movieid lbn lba key url uri",
        "file fileid filename path resource page block blockid",
        "id name",
    ],
};
const SIZE: Role = Role {
    key: "size",
    names: &["size", "contentsize objectsize objsize filesize itemsize contentlength", "bytes length len"],
};

fn roles(columns: &Columns) -> [(&'static Role, Option<&super::Column>); 4] {
    [
        (&TIME, columns.time.as_ref()),
        (&USER, columns.user.as_ref()),
        (&CONTENT, columns.content.as_ref()),
        (&SIZE, columns.size.as_ref()),
    ]
}

/// Whether a row names the columns of a request table.
pub(crate) fn is_header(row: &[String], columns: &Columns) -> bool {
    let named = roles(columns).iter().filter(|(role, chosen)| role.is_in(row, *chosen)).count();
    let chosen =
        roles(columns).iter().any(|(role, chosen)| Role { key: role.key, names: &[] }.is_in(row, *chosen));
    chosen || named >= 2 || (row.len() == 1 && CONTENT.is_in(row, None))
}

/// Whether a header could belong to nothing but a request table.
pub(crate) fn has_sure_header(row: &[String]) -> bool {
    row.iter().any(|cell| matches!(CONTENT.rank(cell), Some(0 | 1)))
}

/// Whether a column without a name behaves like time: dates, fractions, or numbers that mostly move one way.
pub(crate) fn is_time_column(layout: &Layout, column: usize) -> bool {
    if !layout.mostly(|row| row.get(column).is_some_and(|cell| is_time(cell))) {
        return false;
    }
    let values: Vec<f64> = layout.column(column).filter_map(loose_value).collect();
    let rises = values.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
    values.iter().any(|value| value.fract() != 0.0 || *value >= 1e8)
        || 2 * rises.min(falls) <= rises.max(falls)
}

/// The columns of the time, the user, the content and the size. That of the content is always found.
pub(super) fn find(
    layout: &Layout,
    columns: &Columns,
    notes: &mut Notes,
) -> Result<[Option<usize>; 4], InputError> {
    if layout.width == 1 && *columns == Columns::default() {
        return Ok([None, None, Some(0), None]);
    }
    if layout.header.is_none() && *columns == Columns::default() {
        return guess(layout, notes);
    }
    let found = assign(layout, roles(columns), notes)?;
    let Some(content) = found[2] else {
        let names = layout
            .header
            .as_ref()
            .map(|names| format!(" among {}", listed(names.iter().map(String::as_str))));
        return Err(layout.error(format!(
            "found no content column{}; `columns.content` names it",
            names.unwrap_or_default()
        )));
    };
    // A bare `id` beside a column of unknown meaning may well number the rows.
    let spare = layout.width > found.iter().flatten().count();
    if columns.content.is_none()
        && CONTENT.rank(layout.name(content)) == Some(3)
        && spare
        && !layout.repeats(content)
    {
        let name = quoted(layout.name(content));
        return Err(layout.error(format!(
            "the column {name} never repeats, so it may not be the content; `columns.content` decides"
        )));
    }
    Ok(found)
}

/// Takes a table without a header in the customary order, where its values bear that out.
fn guess(layout: &Layout, notes: &mut Notes) -> Result<[Option<usize>; 4], InputError> {
    let with_user = ([Some(0), Some(1), Some(2), None], "time, user, content");
    let has_dates =
        |column: usize| layout.mostly(|row| row.get(column).is_some_and(|cell| looks::date(cell)));
    let guessed = match layout.width {
        3 if layout.has_unix_times(2)
            && !layout.has_unix_times(0)
            && !has_dates(0)
            && !follows(layout, 1, 2) =>
        {
            Some(([Some(2), Some(0), Some(1), None], "user, content, time"))
        }
        _ if !is_time_column(layout, 0) || !has_dates(0) && (1..layout.width).any(has_dates) => None,
        2 => Some(([Some(0), None, Some(1), None], "time, content")),
        3 if !layout.is_numeric(2) => Some(with_user),
        // A size stays with its content, whereas a user asks for many contents.
        3 => match constancy(layout, 1, 2) {
            Some(0.9..) => Some(([Some(0), None, Some(1), Some(2)], "time, content, size")),
            Some(..=0.5) => Some(with_user),
            _ => None,
        },
        4 if layout.is_numeric(3) && constancy(layout, 2, 3).is_none_or(|share| share >= 0.5) => {
            let order = if layout.is_numeric(2) && constancy(layout, 1, 2).is_none() {
                "time, user, content, size, although they may be LRB's time, content, size and a feature"
            } else {
                "time, user, content, size"
            };
            Some(([Some(0), Some(1), Some(2), Some(3)], order))
        }
        _ => None,
    };
    let Some((columns, order)) = guessed else {
        return Err(layout.error(format!(
            "found {} columns and no header, and the values do not tell which is which; `columns` decides, \
             such as {{ time = 1, user = 2, content = 3 }}",
            layout.width
        )));
    };
    notes.say(format!("there is no header, so the columns were taken as {order}; `columns` changes that"));
    Ok(columns)
}

/// Whether the `value` column is a function of the `key` column, on the evidence of several rows.
pub(crate) fn follows(layout: &Layout, key: usize, value: usize) -> bool {
    let distinct = |column| layout.column(column).collect::<hashbrown::HashSet<_>>().len();
    layout.rows.len() >= distinct(key) + 2 && constancy(layout, key, value).is_some_and(|share| share >= 0.9)
}

/// Of the rows that repeat a `key`, the share that also repeat its `value`; `None` if none repeats.
fn constancy(layout: &Layout, key: usize, value: usize) -> Option<f64> {
    let mut last = HashMap::new();
    let (mut repeated, mut same) = (0, 0);
    for row in layout.rows.iter().filter(|row| row.len() > value) {
        if let Some(previous) = last.insert(&row[key], &row[value]) {
            repeated += 1;
            same += u32::from(*previous == row[value]);
        }
    }
    (repeated > 0).then(|| f64::from(same) / f64::from(repeated))
}
