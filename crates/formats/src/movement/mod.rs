//! Moving nodes: either when they meet, or where they are.

mod bonnmotion;
mod cabspotting;
mod contact_table;
mod contacts;
mod folder;
mod gpx;
mod intervals;
mod known;
mod ns2;
mod one_events;
mod one_movement;
mod position_table;
mod sociopatterns;
mod sumo;
mod timeline;
mod tracks;

use std::path::Path;

pub(crate) use tracks::check_metres;

pub(crate) use folder::format_in;
use known::KNOWN;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tracks::TrackSet;

use crate::error::found;
use crate::notes::Notes;
use crate::table::{self, Layout};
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
    /// Contacts as `a b start duration`.
    Durations,
    /// Contacts as `a b time`, a row for each scan in which one saw the other.
    Sightings,
    /// Positions as a GPX track, or a folder of them.
    Gpx,
    /// Positions as a GeoLife `.plt` file, or a folder of them.
    Geolife,
    /// Positions as T-Drive's `taxi,time,longitude,latitude`, or a folder of such files.
    TDrive,
    /// Positions as the Rome taxis' `taxi;time;POINT(latitude longitude)`.
    RomeTaxis,
    /// Positions as BonnMotion's `.movements`: a line of `time x y` waypoints for each node.
    Bonnmotion,
}

impl Format {
    /// Whether it gives contacts, and not positions.
    pub fn has_contacts(self) -> bool {
        matches!(
            self,
            Self::OneEvents | Self::Sociopatterns | Self::Intervals | Self::Durations | Self::Sightings
        )
    }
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
    /// When the nodes are there.
    pub presence: Presence,
    /// The fixes read for these nodes, counting those then dropped for repeating a time.
    pub fixes_read: u64,
    /// What gave the metres, if the file is in degrees.
    pub projection: Option<crate::Projection>,
    /// The time of the latest fix, in seconds from the run's zero.
    pub span_s: f64,
    /// The file's own time at the run's zero.
    pub zero_s: f64,
    /// What was skipped, merged or guessed.
    pub notes: Vec<String>,
}

/// What fixes say about the times between and around them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    /// They are measurements. A node is absent before the first, after the last, and across a long gap or a jump.
    Measured,
    /// They are a simulator's steps: the same, but no gap is too long.
    Stepped,
    /// They are exact waypoints, and a node rests at the first and the last.
    Throughout,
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
    /// The times of the fixes after which the file says that it is absent until the next.
    pub leaves_s: Vec<f64>,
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

/// Reads contacts or positions from a file or a folder, in the format that the content shows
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
    if path.is_dir() && chosen.is_none_or(Format::fills_folders) {
        let positions = match chosen.map_or_else(|| format_in(path), Ok)? {
            Format::Cabspotting => cabspotting::read(path, options),
            format => folder::read(path, format, options),
        };
        return positions.map(Movement::Positions);
    }
    let head = Head::read(path)?;
    let format = chosen.map_or_else(|| format_of(&head), Ok)?;
    let contacts_in = |layout: Layout| contact_table::read(&layout, format, options).map(Movement::Contacts);
    match format {
        Format::OneEvents => one_events::read(path, options).map(Movement::Contacts),
        Format::Sociopatterns => contacts_in(sociopatterns::layout(&head)?),
        Format::Intervals => contacts_in(intervals::layout(&head, "end")?),
        Format::Durations => contacts_in(intervals::layout(&head, "duration")?),
        Format::Sightings => {
            let (_, layout) = table::known::named(KNOWN, &head, format)?.ok_or_else(|| unknown(&head))?;
            contacts_in(layout)
        }
        Format::Cabspotting => cabspotting::read(path, options).map(Movement::Positions),
        Format::OneMovement => one_movement::read(path, options).map(Movement::Positions),
        Format::Ns2 => ns2::read(path, options).map(Movement::Positions),
        Format::SumoFcd => sumo::read(path, options).map(Movement::Positions),
        Format::Bonnmotion => bonnmotion::read(&head, options).map(Movement::Positions),
        Format::PositionCsv | Format::Gpx | Format::Geolife | Format::TDrive | Format::RomeTaxis => {
            let mut set = TrackSet::new(Notes::default());
            add_positions(&head, format, None, &mut set, options)?;
            set.finish(path, format, options).map(Movement::Positions)
        }
    }
}

/// Adds a file that may be one of a folder's, in which it would be the node `owner`'s.
fn add_positions(
    head: &Head,
    format: Format,
    owner: Option<&str>,
    set: &mut TrackSet,
    options: &Options,
) -> Result<(), InputError> {
    match format {
        Format::Gpx => gpx::add(&head.path, owner.unwrap_or(&folder::node_of(&head.path)), set),
        _ => position_table::add(head, format, owner, set, options),
    }
}

/// The format of a file that should hold contacts or positions.
fn format_of(head: &Head) -> Result<Format, InputError> {
    if let Some(format) = marked_format(head) {
        return Ok(format);
    }
    crate::detect::refuse_other_kind(head, "contacts or positions")?;
    table_format(head, &Layout::sniff(head, is_header)).ok_or_else(|| unknown(head))
}

fn unknown(head: &Head) -> InputError {
    head.error(found(
        head.first(),
        "contacts or positions in a known format, or a table with a header such as `a,b,start,end`, \
         `time,node,x,y` or `time,node,lat,lon`; `format` or `columns` decides",
    ))
}

/// The format of a file that bears its marks.
pub(crate) fn marked_format(head: &Head) -> Option<Format> {
    Some(if xml::has_root(head, sumo::ROOT) {
        Format::SumoFcd
    } else if xml::has_root(head, gpx::ROOT) {
        Format::Gpx
    } else if ns2::recognises(head) {
        Format::Ns2
    } else if one_events::recognises(head) {
        Format::OneEvents
    } else if one_movement::recognises(head) {
        Format::OneMovement
    } else if bonnmotion::recognises(head) {
        Format::Bonnmotion
    } else {
        table::known::marked(KNOWN, head)?.0.format
    })
}

/// Whether a row names the columns of contacts or positions.
pub(crate) fn is_header(row: &[String]) -> bool {
    position_table::is_header(row, &Columns::default())
        || intervals::is_header(row)
        || intervals::has_durations(row)
        || sociopatterns::is_header(row)
}

/// The format of a `plain` table, from its header or else its values. Positions need a header or a known
/// layout, since values alone do not tell degrees from metres or latitude from longitude.
pub(crate) fn table_format(head: &Head, plain: &Layout) -> Option<Format> {
    if cabspotting::recognises(plain) {
        return Some(Format::Cabspotting);
    }
    if let Some((known, _)) = table::known::suggested(KNOWN, head, plain) {
        return Some(known.format);
    }
    match plain.header.as_deref() {
        Some(header) if intervals::is_header(header) => Some(Format::Intervals),
        Some(header) if position_table::is_header(header, &Columns::default()) => Some(Format::PositionCsv),
        Some(header) if intervals::has_durations(header) => Some(Format::Durations),
        _ if sociopatterns::recognises(plain) => Some(Format::Sociopatterns),
        Some(_) => None,
        // Its reader says which setting is missing.
        None if position_table::has_dates_second(plain) => Some(Format::PositionCsv),
        None => intervals::recognises(plain).then_some(Format::Intervals),
    }
}
