//! The maps that nodes move on, and places that are given in degrees.

use std::sync::Arc;

use cachewave_formats::Projection;
use cachewave_formats::map::{self, Map};
use cachewave_mobility::{Point, Streets};
use cachewave_scenario::{GeneratedMap, MapSource, Mobility, Place};

use crate::error::{Built, refuse};
use crate::layout::point;
use crate::movement::Replay;
use crate::{Inputs, Plan};

/// A place in degrees that is further than this from all streets and fixes is taken for a mistake.
pub const FURTHEST_M: f64 = 10_000.0;

/// All that is known of the ground.
#[derive(Default)]
pub struct Terrain {
    /// For each `[mobility]` table, its streets if it has any.
    pub streets: Vec<Option<Arc<Streets>>>,
    /// What all degrees are turned into metres by: the trace's, or else that of the first map in degrees.
    projection: Option<Projection>,
    /// The corners of each map and track that was in degrees.
    on_globe: Vec<[Point; 2]>,
}

impl Terrain {
    pub fn build(plan: &Plan, replay: Option<&Replay>, inputs: &Inputs) -> Built<Self> {
        let mut terrain =
            Self { projection: replay.and_then(|replay| replay.recording.projection), ..Self::default() };
        if let Some(replay) = replay.filter(|_| terrain.projection.is_some()) {
            terrain.on_globe.extend(replay.tracks().filter_map(|(_, track)| track.corners()));
        }
        for (index, table) in plan.scenario.movers().iter().enumerate() {
            let streets = terrain.streets_of(plan, index, table, inputs)?;
            terrain.streets.push(streets);
        }
        Ok(terrain)
    }

    fn streets_of(
        &mut self,
        plan: &Plan,
        index: usize,
        table: &Mobility,
        inputs: &Inputs,
    ) -> Built<Option<Arc<Streets>>> {
        let Mobility::Streets { map, roads, one_way, format, .. } = table else { return Ok(None) };
        let key = format!("mobility.{index}.map");
        let streets = match map {
            MapSource::Generated(_) if !roads.is_empty() || *one_way || format.is_some() => {
                return refuse(key, "`roads`, `one_way` and `format` are for a map from a file");
            }
            MapSource::Generated(grid @ GeneratedMap::Grid { blocks, block }) => inputs
                .shared(format!("{grid:?}"), || {
                    Ok(Streets::grid(blocks.map(|count| count.0 as u32), [block.0; 2]))
                })?,
            MapSource::File(path) => {
                let (path, options) =
                    (plan.file(&key, path)?, map::Options { format: *format, roads: roads.clone() });
                let identity = format!("{path:?} {options:?} {one_way}");
                let map = inputs.read(&path, identity.clone(), || {
                    let map = largest_part(&map::read(&path, &options)?, *one_way);
                    inputs.record(&path, &map.notes);
                    Ok(map)
                })?;
                if map.edges.is_empty() {
                    return refuse(
                        key,
                        "with its one-way streets, no trip on this map leads back to where it began",
                    );
                }
                self.projection = self.projection.or(map.projection);
                let streets = inputs.shared(format!("{identity} {:?}", self.projection), || {
                    let points =
                        map.metres(self.projection).into_iter().map(|[x, y]| Point { x, y }).collect();
                    Ok(Streets::new(points, map.edges.iter().map(|edge| (edge.ends, edge.is_one_way))))
                })?;
                self.on_globe.extend(map.projection.map(|_| streets.corners()));
                streets
            }
        };
        if streets.length_m() == 0.0 {
            return refuse(key, "its streets have no length");
        }
        Ok(Some(streets))
    }

    /// The first map, if there is one.
    pub fn first_streets(&self) -> Option<&Arc<Streets>> {
        self.streets.iter().flatten().next()
    }

    /// The `places` that are given at `key`, in metres.
    pub fn points(&self, key: &str, places: &[Place]) -> Built<Vec<Point>> {
        let in_metres = |place: &Place| match (*place, self.projection) {
            (Place::Metres(position), _) => Ok(point(&position)),
            (Place::Degrees(_), None) => {
                refuse(key, "latitude and longitude need a map or a trace that is in degrees")
            }
            (Place::Degrees(degrees @ [lon, lat]), Some(projection)) => {
                let [x, y] = projection.metres(degrees).0;
                let away =
                    |[low, high]: &[Point; 2]| (x - x.clamp(low.x, high.x)).hypot(y - y.clamp(low.y, high.y));
                match self.on_globe.iter().map(away).fold(f64::INFINITY, f64::min) {
                    ..=FURTHEST_M => Ok(Point { x, y }),
                    metres => refuse(
                        key,
                        format!(
                            "lat = {lat} and lon = {lon} lie {:.0} km outside the area that the nodes cover; are they swapped?",
                            metres / 1e3
                        ),
                    ),
                }
            }
        };
        places.iter().map(in_metres).collect()
    }
}

/// The part of `map` that nodes can get all round, with a note if that is not all.
fn largest_part(map: &Map, one_way: bool) -> Map {
    let (mut part, parts) = map.largest_part(one_way);
    if parts > 1 {
        let (kept, all) = (part.points.len(), map.points.len());
        part.notes.push(format!(
            "the map is in {parts} parts, of which the largest is used: {kept} of {all} vertices"
        ));
    }
    part
}
