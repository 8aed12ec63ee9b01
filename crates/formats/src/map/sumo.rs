//! A network of SUMO. Each `<edge>` leads one way from junction to junction, by the points of its `shape`.

use std::path::Path;

use hashbrown::HashMap;

use super::builder::{Builder, Direction, Vertex};
use crate::error::{found, over_limit, quoted};
use crate::movement::check_metres;
use crate::xml::{self, Element, Item};
use crate::{InputError, limits, number};

pub(super) const ROOT: &str = "net";

struct Road {
    line: u64,
    junctions: [String; 2],
    shape: Vec<[f64; 2]>,
}

fn metres(text: &str) -> Result<f64, String> {
    check_metres(number::finite(text, "a coordinate")?)
}

/// `x,y x,y`, perhaps with heights.
fn shape(text: &str) -> Result<Vec<[f64; 2]>, String> {
    let point = |text: &str| match text.split(',').collect::<Vec<_>>()[..] {
        [x, y] | [x, y, _] => Ok([metres(x)?, metres(y)?]),
        _ => Err(found(text, "a point such as `12.5,40`")),
    };
    text.split_whitespace().map(point).collect()
}

/// The kind of an edge, if it is a street. Those within junctions are not, nor are rails.
fn kind<'a>(edge: &'a Element<'_>) -> Option<&'a str> {
    let kind = edge.get("type").unwrap_or_default();
    let is_street =
        edge.get("function").is_none_or(|function| function == "normal") && !kind.starts_with("railway.");
    // netconvert joins the types of a way with several.
    is_street.then(|| kind.split('|').next().unwrap_or(kind).trim_start_matches("highway."))
}

pub(super) fn read(path: &Path, builder: &mut Builder<'_>) -> Result<(), InputError> {
    let (mut roads, mut junctions, mut points) = (Vec::new(), HashMap::new(), 0);
    let notes = xml::for_each(path, ROOT, |item| {
        match item {
            Item::Open(edge)
                if edge.name == "edge" && kind(&edge).is_some_and(|kind| builder.wants(kind)) =>
            {
                let shape = shape(edge.get("shape").unwrap_or_default())?;
                points += shape.len() + 2;
                let junctions = [edge.require("from")?, edge.require("to")?].map(str::to_owned);
                roads.push(Road { line: edge.line, junctions, shape });
            }
            Item::Open(junction) if junction.name == "junction" => {
                let place = [metres(junction.require("x")?)?, metres(junction.require("y")?)?];
                junctions.insert(junction.require("id")?.to_owned(), place);
                points += 1;
            }
            _ => {}
        }
        if points > limits::MAP_POINTS {
            Err(over_limit(limits::MAP_POINTS, "points in a map"))
        } else {
            Ok(())
        }
    })?;
    builder.notes.absorb(notes);
    for road in roads {
        let add = |builder: &mut Builder<'_>| {
            let [from, to] = road.junctions.each_ref().map(|id| {
                junctions
                    .get(id)
                    .copied()
                    .ok_or_else(|| format!("an edge names the junction {}, which the file lacks", quoted(id)))
            });
            let places = [from?].into_iter().chain(road.shape).chain([to?]);
            builder.add(places.map(|place| Some(Vertex::at(place))), Direction::Forward)
        };
        add(builder).map_err(|message| InputError::at(path, road.line, message))?;
    }
    Ok(())
}
