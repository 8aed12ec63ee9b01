//! Positions in a table. The roles are `time`, `node` unless the file is one node's, and either `x` and `y`,
//! `lon` and `lat`, or a `point` of latitude and longitude.

use super::known::KNOWN;
use super::timeline::Timeline;
use super::tracks::TrackSet;
use super::{Column, Columns, Fix, Format, Options, folder};
use crate::error::{found, listed};
use crate::notes::Notes;
use crate::table::{Layout, Role, Table, assign, heading, known, looks, loose_value};
use crate::text::Head;
use crate::{InputError, number};

const TIME: Role = Role {
    key: "time",
    names: &["time", "timestamp ts datetime unixtime epoch gpstime timesteptime simtime", "t date seconds"],
};
const NODE: Role = Role {
    key: "node",
    names: &[
        "node",
        "nodeid vehicle vehicleid taxi taxiid cab cabid bus busid car carid user userid device deviceid host agent person",
        "uid",
        "id name",
    ],
};
const X: Role = Role { key: "x", names: &["x", "posx xpos positionx xposition xcoord easting vehiclex"] };
const Y: Role = Role { key: "y", names: &["y", "posy ypos positiony yposition ycoord northing vehicley"] };
const LAT: Role = Role { key: "lat", names: &["lat latitude"] };
const LON: Role = Role { key: "lon", names: &["lon longitude lng long"] };

pub(super) fn is_header(row: &[String], columns: &Columns) -> bool {
    let has = |role: Role, chosen: &Option<Column>| role.is_in(row, chosen.as_ref());
    (has(X, &columns.x) && has(Y, &columns.y)) || (has(LAT, &columns.lat) && has(LON, &columns.lon))
}

/// The two numbers in `POINT(41.9 12.5)`.
pub(super) fn point(cell: &str) -> Option<[&str; 2]> {
    let inside = cell.strip_prefix("POINT")?.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    inside.trim().split_once(char::is_whitespace).map(|(first, second)| [first, second.trim_start()])
}

/// Whether a table without a header has a name, a date and then two numbers, whose order nothing tells.
pub(super) fn has_dates_second(layout: &Layout) -> bool {
    let fits = |row: &[String]| row.len() == 4 && !looks::date(&row[0]) && looks::date(&row[1]);
    layout.header.is_none() && layout.mostly(fits) && layout.is_numeric(2) && layout.is_numeric(3)
}

/// Adds the fixes of a table. In a folder, they are those of the node `owner` unless the table names others.
pub(super) fn add(
    head: &Head,
    format: Format,
    owner: Option<&str>,
    set: &mut TrackSet,
    options: &Options,
) -> Result<(), InputError> {
    let layout = layout(head, format, owner.is_some(), options)?;
    let column = |roles: &[&str]| roles.iter().find_map(|role| layout.role(role)).unwrap_or(0);
    let (time, x, y) = (column(&["time"]), column(&["x", "lon", "point"]), column(&["y", "lat", "point"]));
    let degrees = layout.role("x").is_none();
    set.use_degrees(degrees).map_err(|message| layout.error(message))?;
    let mut timeline = Timeline::new(&layout, &[time], &[x, y], options, &mut set.notes)?;
    let [x_unit, y_unit] = [x, y].map(|column| match heading(layout.name(column)).1 {
        "km" if !degrees => 1000.0,
        "ft" if !degrees => 0.3048,
        _ => 1.0,
    });
    let [x_is, y_is] =
        if degrees { ["a longitude", "a latitude"] } else { ["an x coordinate", "a y coordinate"] };
    let (named, owner) =
        (layout.role("node"), owner.map_or_else(|| folder::node_of(&head.path), str::to_owned));
    let notes = Table::open(&layout)?.for_each(|row| {
        let time_s = timeline.seconds(row, time, &mut set.origin)?;
        // SUMO writes such a row for a time step with no vehicle.
        if named.is_some_and(|node| [node, x, y].iter().all(|&column| row.cell(column).is_empty())) {
            set.notes.count("rows with a time but no node and no position, skipped", 1);
            return Ok(());
        }
        let [y_cell, x_cell] = match row.cell(x) {
            cell if x == y => point(cell).ok_or_else(|| found(cell, "`POINT(latitude longitude)`"))?,
            cell => [row.cell(y), cell],
        };
        let x = timeline.numbers.finite(x_cell, x_is)? * x_unit;
        let y = timeline.numbers.finite(y_cell, y_is)? * y_unit;
        // The published data set has such a fix. In other tables it is a sign of swapped columns.
        if format == Format::Geolife && number::check_degrees(y, x).is_err() {
            set.notes.count("fixes that are not on the globe, skipped", 1);
            return Ok(());
        }
        let node = set.node(named.map_or(Ok(&owner[..]), |column| row.name(column, "a node"))?)?;
        set.add(node, Fix { time_s, x, y })
    })?;
    set.notes.absorb(notes);
    Ok(())
}

/// The table with the roles of its columns.
fn layout(head: &Head, format: Format, is_in_folder: bool, options: &Options) -> Result<Layout, InputError> {
    if let Some((_, mut layout)) = known::named(KNOWN, head, format)? {
        // A guess is worth a note, and a format that the user has named is none.
        if let (None, Format::TDrive) = (options.format, format) {
            layout.notes.say(
                "there is no header, and the values were taken as T-Drive's taxi, time, longitude, latitude",
            );
        }
        return Ok(layout);
    }
    let mut layout = Layout::sniff(head, |row| is_header(row, &options.columns));
    if layout.header.is_none() && options.columns == Columns::default() {
        let told = known::marked(KNOWN, head).or_else(|| known::suggested(KNOWN, head, &layout));
        if let Some((_, layout)) = told.filter(|(known, _)| known.format.fills_folders()) {
            return Ok(layout);
        }
    }
    let mut notes = Notes::default();
    let (columns, degrees) = columns(&layout, &options.columns, is_in_folder, &mut notes)?;
    layout.notes.absorb(notes);
    let roles = if degrees { ["time", "node", "lon", "lat"] } else { ["time", "node", "x", "y"] };
    layout.give_roles(roles.into_iter().zip(columns));
    Ok(layout)
}

/// The columns of time, node, x and y, and whether the last two are longitude and latitude.
fn columns(
    layout: &Layout,
    chosen: &Columns,
    is_in_folder: bool,
    notes: &mut Notes,
) -> Result<([Option<usize>; 4], bool), InputError> {
    if layout.header.is_none() && layout.width == 4 && *chosen == Columns::default() {
        if has_dates_second(layout) {
            return Err(layout.error(
                "found a node, a date and two numbers, which may be longitude and latitude in either order, or \
                 metres; `columns` decides, such as { node = 1, time = 2, lon = 3, lat = 4 }",
            ));
        }
        notes
            .say("there is no header, so the columns were taken as time, node, x, y; `columns` changes that");
        check_not_degrees(layout, 2, 3)?;
        return Ok(([0, 1, 2, 3].map(Some), false));
    }
    let (plane, globe) =
        (chosen.x.is_some() || chosen.y.is_some(), chosen.lat.is_some() || chosen.lon.is_some());
    if plane && globe {
        return Err(layout.error("`columns` has both x or y and lat or lon, expected one pair"));
    }
    let header = layout.header.as_deref().unwrap_or_default();
    let degrees = globe || (!plane && LAT.is_in(header, None) && LON.is_in(header, None));
    let (x, y) = if degrees {
        ((&LON, chosen.lon.as_ref()), (&LAT, chosen.lat.as_ref()))
    } else {
        ((&X, chosen.x.as_ref()), (&Y, chosen.y.as_ref()))
    };
    let roles = [(&TIME, chosen.time.as_ref()), (&NODE, chosen.node.as_ref()), x, y];
    let mut columns = assign(layout, roles, notes)?;
    // In a file for each node, a column such as `id` that never repeats numbers the rows.
    if is_in_folder && chosen.node.is_none() && layout.rows.len() > 1 {
        columns[1] =
            columns[1].filter(|&node| NODE.rank(layout.name(node)) < Some(3) || layout.repeats(node));
    }
    let is_one_node =
        is_in_folder || layout.width == 3 && columns[0].is_some_and(|time| !layout.repeats(time));
    if let Some(place) = (0..4).find(|&place| columns[place].is_none() && !(place == 1 && is_one_node)) {
        let among = if header.is_empty() {
            String::new()
        } else {
            format!(" among {}", listed(header.iter().map(String::as_str)))
        };
        return Err(
            layout.error(format!("found no {0} column{among}; `columns.{0}` names it", roles[place].0.key))
        );
    }
    if let ([.., Some(x), Some(y)], false) = (columns, degrees || plane) {
        check_not_degrees(layout, x, y)?;
    }
    Ok((columns, degrees))
}

/// Map programs write degrees under `x` and `y`. As metres, they would put every node within reach of all.
fn check_not_degrees(layout: &Layout, x: usize, y: usize) -> Result<(), InputError> {
    let like_degrees = |column| {
        let values = || layout.column(column).filter_map(loose_value);
        let (least, greatest) =
            (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
        let fine = values().any(|value| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6);
        fine && greatest - least < 1.0
            && least.abs().max(greatest.abs()) <= 180.0
            && heading(layout.name(column))
                .1
                .trim_start_matches("degrees")
                .trim_start_matches("deg")
                .is_empty()
    };
    if layout.rows.len() > 1 && like_degrees(x) && like_degrees(y) {
        return Err(layout.error(
            "x and y vary by less than 1, so they may be degrees; `columns` decides: set `lat` and `lon` for degrees, or `x` and `y` for metres",
        ));
    }
    Ok(())
}
