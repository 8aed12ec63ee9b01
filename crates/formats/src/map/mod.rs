//! Maps of streets. Every point of a line is a vertex, and lines join only at the points that they share.

mod builder;
mod osm;
mod osm_pbf;
mod sumo;
mod wkt;

use std::path::Path;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::text::Head;
use crate::{Detected, InputError, Projection, xml};
pub(crate) use osm_pbf::is_binary;

/// The formats of maps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// OpenStreetMap's XML.
    Osm,
    /// OpenStreetMap's binary format.
    OsmPbf,
    /// A network of SUMO, `.net.xml`.
    SumoNet,
    /// Lines of well-known text in metres, as The ONE reads them.
    Wkt,
}

/// Settings for what a file does not show by itself.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// The format, in place of detection.
    pub format: Option<Format>,
    /// The kinds of road to keep; if there are none, all.
    pub roads: Vec<String>,
}

/// The straight piece of street between two vertices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    /// Its ends, as places in [`Map::points`].
    pub ends: [u32; 2],
    /// Whether it leads only from the first to the second.
    pub is_one_way: bool,
}

/// Streets.
#[derive(Debug, Clone, PartialEq)]
pub struct Map {
    /// The format in which the file was read.
    pub format: Format,
    /// The vertices: metres east and north, or longitude and latitude. Each is on an edge.
    pub points: Vec<[f64; 2]>,
    /// If those are degrees, the projection that suits the file. It is the same for whichever of its roads are kept.
    pub projection: Option<Projection>,
    /// At least one. No two join the same vertices.
    pub edges: Vec<Edge>,
    /// How many of the file's ways, lines or edges they come from.
    pub roads: u64,
    /// The kinds of road that the file has, kept or not.
    pub kinds: Vec<String>,
    /// What was skipped, merged or guessed.
    pub notes: Vec<String>,
}

/// Reads the map at `path`.
pub fn read(path: &Path, options: &Options) -> Result<Map, InputError> {
    let format =
        match options.format.map_or_else(|| crate::detect(path), |format| Ok(Detected::Map(format)))? {
            Detected::Map(format) => format,
            other => {
                let expected = "expected a map: OpenStreetMap, a SUMO network or WKT";
                return Err(InputError::new(
                    path,
                    format!("found {} in the format \"{other}\", {expected}", other.kind()),
                ));
            }
        };
    let mut builder = builder::Builder::new(format, &options.roads);
    match format {
        Format::Osm => osm::read(path, &mut builder)?,
        Format::OsmPbf => osm_pbf::read(path, &mut builder)?,
        Format::SumoNet => sumo::read(path, &mut builder)?,
        Format::Wkt => wkt::read(path, &mut builder)?,
    }
    builder.finish().map_err(|message| InputError::new(path, message))
}

/// The format of a text file that is a map.
pub(crate) fn marked_format(head: &Head) -> Option<Format> {
    let has_root = |root: &str| {
        [" ", "\t", ">", "/"].iter().any(|next| xml::has_root(head, &format!("{root}{next}")))
            || head.first().starts_with('<') && head.texts().any(|text| text.ends_with(&format!("<{root}")))
    };
    if has_root(osm::ROOT) {
        Some(Format::Osm)
    } else if has_root(sumo::ROOT) {
        Some(Format::SumoNet)
    } else {
        wkt::is_it(head).then_some(Format::Wkt)
    }
}

impl Map {
    /// Its vertices in metres. If it is in degrees, that is under the `projection` given, or else its own.
    pub fn metres(&self, projection: Option<Projection>) -> Vec<[f64; 2]> {
        match self.projection.map(|own| projection.unwrap_or(own)) {
            Some(projection) => self.points.iter().map(|&point| projection.metres(point).0).collect(),
            None => self.points.clone(),
        }
    }

    /// The length of all its edges, in metres.
    pub fn length_m(&self) -> f64 {
        let points = self.metres(None);
        let length = |[[x0, y0], [x1, y1]]: [[f64; 2]; 2]| (x1 - x0).hypot(y1 - y0);
        self.edges.iter().map(|edge| length(edge.ends.map(|end| points[end as usize]))).sum()
    }

    /// Its part with the most vertices in which every vertex can reach every other, and how many parts there are. One-way streets count
    /// as such only if it `heeds_one_way`. That part may be a single vertex, with no edge.
    pub fn largest_part(&self, heeds_one_way: bool) -> (Self, usize) {
        let arcs = self.edges.iter().flat_map(|&Edge { ends: [a, b], is_one_way }| {
            [Some((a, b)), (!(is_one_way && heeds_one_way)).then_some((b, a))].into_iter().flatten()
        });
        let parts = kosaraju_scc(&DiGraph::<(), ()>::from_edges(arcs));
        let mut largest = parts.iter().max_by_key(|part| part.len()).cloned().unwrap_or_default();
        largest.sort_unstable();
        let mut places = vec![None; self.points.len()];
        (0..).zip(&largest).for_each(|(place, vertex)| places[vertex.index()] = Some(place));
        let kept = |edge: &Edge| {
            let [a, b] = edge.ends.map(|end| places[end as usize]);
            Some(Edge { ends: [a?, b?], is_one_way: edge.is_one_way && heeds_one_way })
        };
        let points = largest.iter().map(|vertex| self.points[vertex.index()]).collect();
        let edges = self.edges.iter().filter_map(kept).collect();
        (Self { points, edges, kinds: self.kinds.clone(), notes: self.notes.clone(), ..*self }, parts.len())
    }
}
