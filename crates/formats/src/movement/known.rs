//! The published layouts of positions and contacts. docs/formats.md gives the source of each.
//!
//! The roles are those of [`position_table`](super::position_table) and [`contact_table`](super::contact_table).

use super::Format;
use super::position_table::point;
use crate::table::known::{Cells, Known, Sign};
use crate::table::looks::{any, date, number, time_of_day, unix_time};
use crate::table::{Layout, is_time, loose_value};

#[rustfmt::skip]
pub(super) static KNOWN: &[Known<Format>] = &[
    Known {
        format: Format::Geolife,
        what: "a GeoLife trajectory",
        sign: Sign::Cells(Cells {
            columns: &[("lat", number), ("lon", number), ("", number), ("", number), ("", is_day_count), ("", date),
                ("time", time_of_day)],
            heading_lines: 6,
            ..Cells::COMMAS
        }),
        rules: (),
    },
    Known {
        format: Format::RomeTaxis,
        what: "the Rome taxis' trace",
        sign: Sign::Cells(Cells {
            columns: &[("node", any), ("time", date), ("point", |cell| point(cell).is_some())],
            // Elsewhere a point has its longitude first, so only the place tells.
            confirm: |layout| layout.mostly(|row| point(&row[2]).is_some_and(|pair| lies_in(pair, [41.0, 43.0], [11.0, 14.0]))),
            ..Cells::COMMAS
        }),
        rules: (),
    },
    Known {
        format: Format::TDrive,
        what: "T-Drive's taxi, time, longitude, latitude; `columns` changes that",
        sign: Sign::BareCells(Cells {
            columns: &[("node", any), ("time", date), ("lon", number), ("lat", number)],
            // In China the longitude cannot be a latitude.
            confirm: |layout| layout.mostly(|row| lies_in([&row[3], &row[2]], [18.0, 54.0], [91.0, 135.0])),
            ..Cells::COMMAS
        }),
        rules: (),
    },
    Known {
        format: Format::Durations,
        what: "contacts: two nodes, a start and a duration",
        sign: Sign::BareCells(Cells {
            columns: &[("a", is_node), ("b", is_node), ("start", is_time), ("duration", number)],
            confirm: |layout| has_unix_times(layout) && layout.mostly(is_short),
            ..Cells::BLANKS
        }),
        rules: (),
    },
    Known {
        format: Format::Sightings,
        what: "sightings: two nodes and a time",
        sign: Sign::BareCells(Cells {
            columns: &[("a", is_node), ("b", is_node), ("seen", is_time)],
            confirm: has_unix_times,
            ..Cells::BLANKS
        }),
        rules: (),
    },
];

/// Days since 1899, as GeoLife gives them beside the date.
fn is_day_count(cell: &str) -> bool {
    loose_value(cell).is_some_and(|days| (25_000.0..75_000.0).contains(&days))
}

fn lies_in([latitude, longitude]: [&str; 2], [south, north]: [f64; 2], [west, east]: [f64; 2]) -> bool {
    let within = |cell, low, high| loose_value(cell).is_some_and(|value| (low..=high).contains(&value));
    within(latitude, south, north) && within(longitude, west, east)
}

fn is_node(cell: &str) -> bool {
    !date(cell) && !unix_time(cell) && loose_value(cell).is_none_or(|number| number.fract() == 0.0)
}

fn has_unix_times(layout: &Layout) -> bool {
    layout.mostly(|row| date(&row[2])) || layout.has_unix_times(2)
}

/// Whether the fourth cell is too small to be an end.
fn is_short(row: &[String]) -> bool {
    loose_value(&row[3]).is_some_and(|length| loose_value(&row[2]).is_none_or(|start| length < start / 100.0))
}
