//! Puts a map together from its roads.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Edge, Format, Map};
use crate::error::{listed, over_limit, quoted, suggestion};
use crate::notes::Notes;
use crate::{Projection, limits};

/// Which way a road may be taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Both,
    Forward,
    Backward,
}

/// One point of a road, with what tells it from all other points.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    key: [u64; 2],
    place: [f64; 2],
}

impl Vertex {
    /// One that is known by its number.
    pub fn numbered(id: i64, place: [f64; 2]) -> Self {
        Self { key: [id as u64, 0], place }
    }

    /// One that is known by its place.
    pub fn at(place: [f64; 2]) -> Self {
        // Adding zero turns -0 into 0.
        Self { key: place.map(|metres| (metres + 0.0).to_bits()), place }
    }
}

pub(super) struct Builder<'a> {
    map: Map,
    vertices: HashMap<[u64; 2], u32>,
    /// The place of each edge in the map, by its lower and its higher end.
    edges: HashMap<[u32; 2], usize>,
    wanted: &'a [String],
    /// The kinds of road that the file has.
    kinds: BTreeSet<String>,
    /// A point that a road names and the file lacks.
    pub lacking: Option<i64>,
    /// Whether its numbers, which are taken for metres, would all do as degrees.
    pub may_be_in_degrees: bool,
    pub notes: Notes,
}

impl<'a> Builder<'a> {
    pub fn new(format: Format, wanted: &'a [String]) -> Self {
        let (points, edges, kinds, notes) = Default::default();
        let map = Map { format, points, projection: None, edges, roads: 0, kinds, notes };
        let (vertices, edges, kinds, notes) = Default::default();
        Self { map, vertices, edges, wanted, kinds, lacking: None, may_be_in_degrees: false, notes }
    }

    /// Whether a road of this `kind` is to be kept.
    pub fn wants(&mut self, kind: &str) -> bool {
        const MOST_KINDS: usize = 1000;
        if self.kinds.len() < MOST_KINDS && !self.kinds.contains(kind) {
            self.kinds.insert(kind.to_owned());
        }
        self.wanted.is_empty() || self.wanted.iter().any(|wanted| wanted == kind)
    }

    /// Its points are degrees, which suit this projection.
    pub fn project(&mut self, projection: Projection) {
        self.map.projection = Some(projection);
    }

    /// Adds a road. It is broken where a point is `None`.
    pub fn add(
        &mut self,
        points: impl IntoIterator<Item = Option<Vertex>>,
        direction: Direction,
    ) -> Result<(), String> {
        let (mut before, mut has_edge) = (None::<Vertex>, false);
        for point in points {
            if let (Some(from), Some(to)) = (before, point)
                && from.key != to.key
            {
                let [from, to] = [self.vertex(from)?, self.vertex(to)?];
                self.join(
                    if direction == Direction::Backward { [to, from] } else { [from, to] },
                    direction != Direction::Both,
                );
                has_edge = true;
            }
            before = point;
        }
        self.map.roads += u64::from(has_edge);
        Ok(())
    }

    fn vertex(&mut self, Vertex { key, place }: Vertex) -> Result<u32, String> {
        if self.map.points.len() == limits::MAP_POINTS {
            return Err(over_limit(limits::MAP_POINTS, "points in a map"));
        }
        Ok(*self.vertices.entry(key).or_insert_with(|| {
            self.map.points.push(place);
            self.map.points.len() as u32 - 1
        }))
    }

    fn join(&mut self, [from, to]: [u32; 2], is_one_way: bool) {
        let place = *self.edges.entry([from.min(to), from.max(to)]).or_insert(self.map.edges.len());
        match self.map.edges.get_mut(place) {
            Some(known) => known.is_one_way &= is_one_way && known.ends == [from, to],
            None => self.map.edges.push(Edge { ends: [from, to], is_one_way }),
        }
    }

    pub fn finish(mut self) -> Result<Map, String> {
        let kinds = || self.kinds.iter().map(String::as_str);
        if !self.wanted.is_empty() && self.map.format == Format::Wkt {
            return Err("WKT has no kinds of road, so `roads` cannot choose among them".to_owned());
        }
        if self.map.edges.is_empty() {
            return Err(match self.lacking {
                Some(id) => format!(
                    "its roads name points that it lacks, such as node {id}, and no two points in a row are left"
                ),
                None if !self.wanted.is_empty() && !self.kinds.is_empty() => {
                    format!("found no roads of the kinds in `roads`; it has {}", listed(kinds()))
                }
                None if matches!(self.map.format, Format::Osm | Format::OsmPbf) => {
                    "found no roads, expected ways with a `highway` tag".to_owned()
                }
                None => "found no roads, expected at least one line of two points".to_owned(),
            });
        }
        let longest = |axis: usize| {
            let step = |edge: &Edge| edge.ends.map(|end| self.map.points[end as usize][axis]);
            self.map.edges.iter().map(step).map(|[from, to]| (to - from).abs()).fold(0.0, f64::max)
        };
        let span = |axis: usize| {
            let along = || self.map.points.iter().map(|point| point[axis]);
            along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
        };
        if self.may_be_in_degrees && (longest(0).max(longest(1)) < 0.5 || span(0).max(span(1)) < 10.0) {
            return Err("as metres, its streets would be far too short, so these seem to be degrees; WKT must be in metres".to_owned());
        }
        for absent in self.wanted.iter().filter(|wanted| !self.kinds.contains(*wanted)) {
            self.notes.say(format!(
                "it has no road of the kind {}{}",
                quoted(absent),
                suggestion(absent, kinds())
            ));
        }
        let kinds = self.kinds.into_iter().filter(|kind| !kind.is_empty()).collect();
        Ok(Map { kinds, notes: self.notes.finish(), ..self.map })
    }
}
