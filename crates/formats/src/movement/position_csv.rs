//! Positions in a table: time, node, and x and y or latitude and longitude, in any order.

use super::timeline::Timeline;
use super::tracks::TrackSet;
use super::{Column, Columns, Fix, Format, Options, Positions};
use crate::InputError;
use crate::error::listed;
use crate::notes::Notes;
use crate::table::{Layout, Role, Table, assign, heading, loose_value};
use crate::text::Head;

const TIME: Role = Role {
    key: "time",
    names: &["time", "timestamp ts datetime unixtime epoch gpstime timesteptime simtime", "t date seconds"],
};
const NODE: Role = Role {
    key: "node",
    names: &[
        "node",
        "nodeid vehicle vehicleid taxi taxiid cab cabid bus busid car carid user userid device deviceid host agent person",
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

pub(super) fn read(head: &Head, options: &Options) -> Result<Positions, InputError> {
    let layout = Layout::sniff(head, |row| is_header(row, &options.columns));
    let mut notes = Notes::default();
    let ([time, node, x, y], degrees) = columns(&layout, &options.columns, &mut notes)?;
    let mut timeline = Timeline::new(&layout, &[time], &[x, y], options, &mut notes)?;
    let [x_unit, y_unit] = [x, y].map(|column| match heading(layout.name(column)).1 {
        "km" if !degrees => 1000.0,
        "ft" if !degrees => 0.3048,
        _ => 1.0,
    });
    let mut set = TrackSet::new(notes);
    set.degrees = degrees;
    let notes = Table::open(&layout)?.for_each(|row| {
        let time_s = timeline.seconds(row, time)?;
        let x =
            timeline.numbers.finite(row.cell(x), if degrees { "a longitude" } else { "an x coordinate" })?
                * x_unit;
        let y =
            timeline.numbers.finite(row.cell(y), if degrees { "a latitude" } else { "a y coordinate" })?
                * y_unit;
        let node = set.node(row.name(node, "a node")?)?;
        set.add(node, Fix { time_s, x, y })
    })?;
    set.notes.absorb(notes);
    (set.stamped, set.base_s) = (timeline.is_stamped(), timeline.base_s());
    set.finish(&head.path, Format::PositionCsv, options)
}

/// The columns of time, node, x and y, and whether the last two are longitude and latitude.
fn columns(layout: &Layout, chosen: &Columns, notes: &mut Notes) -> Result<([usize; 4], bool), InputError> {
    if layout.header.is_none() && layout.width == 4 && *chosen == Columns::default() {
        notes
            .say("there is no header, so the columns were taken as time, node, x, y; `columns` changes that");
        check_not_degrees(layout, 2, 3)?;
        return Ok(([0, 1, 2, 3], false));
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
    let mut columns = [0; 4];
    for (place, found) in assign(layout, roles, notes)?.into_iter().enumerate() {
        columns[place] = found.ok_or_else(|| {
            let among = if header.is_empty() {
                String::new()
            } else {
                format!(" among {}", listed(header.iter().map(String::as_str)))
            };
            layout.error(format!("found no {0} column{among}; `columns.{0}` names it", roles[place].0.key))
        })?;
    }
    if !degrees && !plane {
        check_not_degrees(layout, columns[2], columns[3])?;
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
