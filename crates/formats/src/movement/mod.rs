//! Moving nodes: either when they meet, or where they are.

mod cabspotting;
mod contacts;
mod intervals;
mod ns2;
mod one_events;
mod one_movement;
mod position_csv;
mod projection;
mod sociopatterns;
mod sumo;
mod timeline;
mod tracks;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::found;
use crate::table::Layout;
pub use crate::table::{Column, DateOrder, Decimal};
use crate::text::Head;
use crate::{InputError, xml};

/// The format of a file of contacts or positions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "MovementFormat")]
pub enum Format {
    /// Contacts as The ONE's events: `time CONN a b up` or `down`.
    OneEvents,
    /// Contacts as SocioPatterns records them: `t i j` for each 20 seconds that end at `t`.
    Sociopatterns,
    /// Contacts as `a b start end`, as in the Haggle traces.
    Intervals,
    /// Positions of taxis: a folder with a file of `latitude longitude occupied time` for each, or one such file.
    Cabspotting,
    /// Positions in a table of time, node, and either x and y in metres or latitude and longitude.
    PositionCsv,
    /// Positions as The ONE's external movement: a line of bounds, then `time node x y`.
    OneMovement,
    /// Positions as an ns-2 script of `setdest` commands.
    Ns2,
    /// Positions as SUMO's floating car data.
    SumoFcd,
}

/// Which column of a table of positions holds what. Needed only where the header does not say.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "PositionColumns")]
pub struct Columns {
    /// The time of the fix: a number or a date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Column>,
    /// The node's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<Column>,
    /// Metres east.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<Column>,
    /// Metres north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<Column>,
    /// Latitude in degrees.
    #[serde(alias = "latitude", skip_serializing_if = "Option::is_none")]
    pub lat: Option<Column>,
    /// Longitude in degrees.
    #[serde(alias = "longitude", skip_serializing_if = "Option::is_none")]
    pub lon: Option<Column>,
}

/// Settings for what a file does not show by itself.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// The format, in place of detection.
    pub format: Option<Format>,
    /// Keeps only this many nodes, the first by name. In a folder, the others are not read.
    pub first: Option<usize>,
    /// The columns of a table of positions.
    pub columns: Columns,
    /// Whether the day or the month comes first in a date.
    pub date_order: Option<DateOrder>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
}

/// What a movement file gives.
#[derive(Debug, Clone, PartialEq)]
pub enum Movement {
    /// When nodes meet.
    Contacts(Contacts),
    /// Where nodes are.
    Positions(Positions),
}

/// The meetings of a set of nodes.
#[derive(Debug, Clone, PartialEq)]
pub struct Contacts {
    /// The format in which the file was read.
    pub format: Format,
    /// Names in natural order: `n2` before `n10`.
    pub nodes: Vec<String>,
    /// Sorted by start. Those of one pair neither overlap nor touch.
    pub intervals: Vec<Interval>,
    /// The latest time in the file, in seconds from the run's zero.
    pub span_s: f64,
    /// The file's own time at the run's zero.
    pub zero_s: f64,
    /// What was skipped, merged or guessed.
    pub notes: Vec<String>,
}

/// One contact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    /// The lower of the two indices into [`Contacts::nodes`].
    pub a: u32,
    /// The higher index.
    pub b: u32,
    /// Seconds from the run's zero.
    pub start_s: f64,
    /// No earlier than the start, and possibly equal to it; infinite if the contact is never closed.
    pub end_s: f64,
}

/// The paths of a set of nodes.
#[derive(Debug, Clone, PartialEq)]
pub struct Positions {
    /// The format in which the file was read.
    pub format: Format,
    /// One for each node, in the natural order of their names.
    pub tracks: Vec<Track>,
    /// True if fixes are samples, so that a gap or a jump means absence. False if they are exact
    /// waypoints, and a node rests at its last one.
    pub sampled: bool,
    /// The fixes read for these nodes, counting those then dropped for repeating a time.
    pub fixes_read: u64,
    /// The time of the latest fix, in seconds from the run's zero.
    pub span_s: f64,
    /// The file's own time at the run's zero.
    pub zero_s: f64,
    /// What was skipped, merged or guessed.
    pub notes: Vec<String>,
}

/// The path of one node.
#[derive(Debug, Clone, PartialEq)]
pub struct Track {
    /// The node's name.
    pub name: String,
    /// At least one, at strictly increasing times.
    pub fixes: Vec<Fix>,
    /// A taxi's rides in time order; empty for other nodes.
    pub rides: Vec<Ride>,
}

/// Where a node is at one moment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fix {
    /// Seconds from the run's zero.
    pub time_s: f64,
    /// Metres east. Degrees have been projected about the median point of the data.
    pub x: f64,
    /// Metres north.
    pub y: f64,
}

/// From the first occupied fix after a vacant one, to the next vacant fix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ride {
    /// The pick-up, in seconds from the run's zero.
    pub start_s: f64,
    /// The drop-off.
    pub end_s: f64,
}

impl Contacts {
    /// The number of distinct pairs that meet.
    pub fn linked_pairs(&self) -> usize {
        self.intervals
            .iter()
            .map(|interval| (interval.a, interval.b))
            .collect::<hashbrown::HashSet<_>>()
            .len()
    }
}

/// Reads contacts or positions from a file or a Cabspotting folder, in the format that the content shows
/// unless one is given.
pub fn read(path: &Path, options: &Options) -> Result<Movement, InputError> {
    if options.first == Some(0) {
        return Err(InputError::new(path, "`first` is 0, expected at least 1 node"));
    }
    let mapped = options.columns != Columns::default();
    let chosen = options.format.or(mapped.then_some(Format::PositionCsv));
    if mapped && chosen != Some(Format::PositionCsv) {
        return Err(InputError::new(
            path,
            "`columns` is set, but applies only to the format \"position-csv\"",
        ));
    }
    if path.is_dir() && chosen.is_none_or(|format| format == Format::Cabspotting) {
        return cabspotting::read(path, options).map(Movement::Positions);
    }
    let head = Head::read(path)?;
    let format = match chosen.or_else(|| marked_format(&head)) {
        Some(format) => format,
        None => {
            crate::detect::refuse_other_kind(&head, "contacts or positions")?;
            table_format(&Layout::sniff(&head, is_header)).ok_or_else(|| unknown(&head))?
        }
    };
    match format {
        Format::OneEvents => one_events::read(path, options).map(Movement::Contacts),
        Format::Sociopatterns => sociopatterns::read(&head, options).map(Movement::Contacts),
        Format::Intervals => intervals::read(&head, options).map(Movement::Contacts),
        Format::Cabspotting => cabspotting::read(path, options).map(Movement::Positions),
        Format::PositionCsv => position_csv::read(&head, options).map(Movement::Positions),
        Format::OneMovement => one_movement::read(path, options).map(Movement::Positions),
        Format::Ns2 => ns2::read(path, options).map(Movement::Positions),
        Format::SumoFcd => sumo::read(path, options).map(Movement::Positions),
    }
}

fn unknown(head: &Head) -> InputError {
    head.error(found(
        head.first(),
        "contacts (The ONE, SocioPatterns, intervals) or positions (Cabspotting, The ONE, ns-2, SUMO, or a table \
         with the header `time,node,x,y` or `time,node,lat,lon`); `format` or `columns` decides",
    ))
}

/// The format of a file that bears its marks.
pub(crate) fn marked_format(head: &Head) -> Option<Format> {
    if xml::has_root(head, sumo::ROOT) {
        Some(Format::SumoFcd)
    } else if ns2::recognises(head) {
        Some(Format::Ns2)
    } else if one_events::recognises(head) {
        Some(Format::OneEvents)
    } else {
        one_movement::recognises(head).then_some(Format::OneMovement)
    }
}

/// Whether a row names the columns of contacts or positions.
pub(crate) fn is_header(row: &[String]) -> bool {
    position_csv::is_header(row, &Columns::default())
        || intervals::is_header(row)
        || sociopatterns::is_header(row)
}

/// The format of a table, from its header or else its values. Positions need a header, since values
/// alone do not tell degrees from metres or latitude from longitude.
pub(crate) fn table_format(layout: &Layout) -> Option<Format> {
    match layout.header.as_deref() {
        _ if cabspotting::recognises(layout) => Some(Format::Cabspotting),
        Some(header) if intervals::is_header(header) => Some(Format::Intervals),
        Some(header) if position_csv::is_header(header, &Columns::default()) => Some(Format::PositionCsv),
        _ if sociopatterns::recognises(layout) => Some(Format::Sociopatterns),
        Some(_) => None,
        None => intervals::recognises(layout).then_some(Format::Intervals),
    }
}

/// Checks that a folder holds taxis.
pub(crate) fn check_folder(path: &Path) -> Result<(), InputError> {
    cabspotting::cab_files(path, &mut Default::default()).map(drop)
}
