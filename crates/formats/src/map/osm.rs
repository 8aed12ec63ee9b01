//! OpenStreetMap: the ways that have a `highway` tag, and its XML.
//!
//! A file is read twice, for its ways and then for their nodes, since most nodes belong to no road.

use std::path::Path;

use hashbrown::HashMap;

use super::builder::{Builder, Direction, Vertex};
use crate::error::{found, over_limit};
use crate::xml::{self, Element, Item};
use crate::{InputError, Projection, limits, number};

pub(super) const ROOT: &str = "osm";

/// The tags of a way that matter here.
#[derive(Default)]
pub(super) struct Tags {
    highway: Option<String>,
    one_way: Option<Direction>,
    is_roundabout: bool,
}

impl Tags {
    pub fn add(&mut self, key: &str, value: &str) {
        match (key, value) {
            ("highway", _) => self.highway = Some(value.to_owned()),
            ("junction", "roundabout" | "circular") => self.is_roundabout = true,
            ("oneway", "yes" | "true" | "1") => self.one_way = Some(Direction::Forward),
            ("oneway", "-1" | "reverse") => self.one_way = Some(Direction::Backward),
            ("oneway", _) => self.one_way = Some(Direction::Both),
            _ => {}
        }
    }

    /// Roundabouts and motorways are one-way unless they say otherwise.
    fn direction(&self) -> Direction {
        let is_implied = self.is_roundabout || self.highway.as_deref() == Some("motorway");
        self.one_way.unwrap_or(if is_implied { Direction::Forward } else { Direction::Both })
    }
}

/// The roads that are wanted, and the places of the nodes of all roads as far as they are known.
#[derive(Default)]
pub(super) struct Ways {
    roads: Vec<(Vec<i64>, Direction)>,
    places: HashMap<i64, Option<[f64; 2]>>,
    points: usize,
}

impl Ways {
    /// Adds a way if it is a road.
    pub fn add(
        &mut self,
        nodes: impl Iterator<Item = i64>,
        tags: &Tags,
        builder: &mut Builder<'_>,
    ) -> Result<(), String> {
        if let Some(kind) = &tags.highway {
            let nodes: Vec<i64> = nodes.collect();
            self.points += nodes.len();
            self.places.extend(nodes.iter().map(|&node| (node, None)));
            self.roads.extend(builder.wants(kind).then(|| (nodes, tags.direction())));
        }
        if self.points > limits::MAP_POINTS {
            Err(over_limit(limits::MAP_POINTS, "points in a map"))
        } else {
            Ok(())
        }
    }

    /// Gives a node its longitude and latitude, if any road has it. All ways must have been added.
    pub fn place(
        &mut self,
        node: i64,
        read: impl FnOnce() -> Result<[f64; 2], String>,
    ) -> Result<(), String> {
        if let Some(place) = self.places.get_mut(&node) {
            let [longitude, latitude] = read()?;
            number::check_degrees(latitude, longitude)?;
            *place = Some([longitude, latitude]);
        }
        Ok(())
    }

    pub fn finish(self, builder: &mut Builder<'_>) -> Result<(), String> {
        let placed = self.places.values().flatten().copied();
        if placed.clone().next().is_some() {
            builder.project(Projection::around(placed));
        }
        for (nodes, direction) in &self.roads {
            if let Some(&lacking) = nodes.iter().find(|node| self.places[*node].is_none()) {
                builder.lacking.get_or_insert(lacking);
                builder.notes.count("ways that are cut where they name points that the file lacks, as at the border of an extract", 1);
            }
            builder.add(
                nodes.iter().map(|&node| Some(Vertex::numbered(node, self.places[&node]?))),
                *direction,
            )?;
        }
        Ok(())
    }
}

fn id(element: &Element<'_>, attribute: &str) -> Result<i64, String> {
    let text = element.require(attribute)?;
    text.parse().map_err(|_| found(text, "the number of a node"))
}

/// Editors keep what has been deleted in their files.
fn is_deleted(element: &Element<'_>) -> bool {
    element.get("action") == Some("delete") || element.get("visible") == Some("false")
}

pub(super) fn read(path: &Path, builder: &mut Builder<'_>) -> Result<(), InputError> {
    let (mut ways, mut open) = (Ways::default(), None::<(Vec<i64>, Tags)>);
    let notes = xml::for_each(path, ROOT, |item| {
        match (item, &mut open) {
            (Item::Open(element), None) if element.name == "way" && !is_deleted(&element) => {
                open = Some(Default::default())
            }
            (Item::Open(element), None) if element.name == "remark" => {
                builder
                    .notes
                    .say("it has a <remark>, with which Overpass says that its answer is incomplete");
            }
            (Item::Open(element), Some((nodes, _))) if element.name == "nd" => {
                nodes.push(id(&element, "ref")?)
            }
            (Item::Open(element), Some((_, tags))) if element.name == "tag" => {
                tags.add(element.require("k")?, element.require("v")?);
            }
            (Item::Close("way"), Some((nodes, tags))) => {
                ways.add(nodes.drain(..), tags, builder)?;
                open = None;
            }
            _ => {}
        }
        Ok(())
    })?;
    builder.notes.absorb(notes);
    xml::for_each(path, ROOT, |item| {
        let Item::Open(element) = item else { return Ok(()) };
        let node = match element.name {
            "node" if !is_deleted(&element) => id(&element, "id")?,
            // Overpass can give the places within the ways.
            "nd" if element.get("lat").is_some() && element.get("ref").is_some() => id(&element, "ref")?,
            _ => return Ok(()),
        };
        ways.place(node, || {
            Ok([
                number::finite(element.require("lon")?, "a longitude")?,
                number::finite(element.require("lat")?, "a latitude")?,
            ])
        })
    })?;
    ways.finish(builder).map_err(|message| InputError::new(path, message))
}
