//! Adding and placing access points.

use cachewave_mobility::Point;
use cachewave_scenario::{AccessPoints, Mobility, Placement, Scenario, Topology};
use cachewave_scheduler::Streams;
use rand::RngExt;

use crate::Layout;
use crate::error::{Built, refuse};
use crate::generators::{point_in_disc, point_in_rectangle};
use crate::layout::point;
use crate::movement::Replay;
use crate::terrain::Terrain;

/// How many new access points there are.
pub fn count(given: &AccessPoints) -> usize {
    let by_default =
        if given.positions.is_empty() { given.nodes.is_none().into() } else { given.positions.len() };
    given.count.map_or(by_default, |count| count.0 as usize)
}

/// Adds the new access points to `layout`, and gives their places, if nodes have any.
///
/// The places come one by one from one stream, so a larger count keeps those of a smaller one.
pub fn add(
    scenario: &Scenario,
    layout: &mut Layout,
    (replay, terrain): (Option<&Replay>, &Terrain),
    streams: &Streams,
) -> Built<Vec<Point>> {
    let Some(given) = &scenario.access_points else { return Ok(Vec::new()) };
    let count = count(given);
    if count > given.positions.len() && !given.positions.is_empty() {
        return refuse("access_points.count", format!("there are only {} positions", given.positions.len()));
    }
    if count > 0 && scenario.radio.is_none() && scenario.mobility.is_none() {
        return refuse("access_points", "new access points are reached by radio; add [radio] or [mobility]");
    }
    let by_chance = matches!(scenario.movers(), [Mobility::PoissonContacts { .. }]);
    match (by_chance, given.contact_rate) {
        (true, None) => {
            return refuse("access_points", "under Poisson contacts, access points need a `contact_rate`");
        }
        (false, Some(_)) => return refuse("access_points.contact_rate", "this is only for Poisson contacts"),
        _ => {}
    }
    for name in (0..count).map(|index| format!("ap{index}")) {
        if layout.names.find(&name).is_some() {
            return refuse(
                "access_points",
                format!("a node is called `{name}` already; list it under `nodes`"),
            );
        }
        layout.names.add(&name);
    }
    if by_chance || count == 0 {
        return Ok(Vec::new());
    }
    if replay.is_some_and(|replay| replay.recording.tracks.is_empty()) {
        return refuse(
            "access_points",
            "a contact file has no places for new access points; name some of its `nodes`",
        );
    }
    if !given.positions.is_empty() {
        return terrain.points("access_points.positions", &given.positions[..count]);
    }
    let rng = &mut streams.stream("access points");
    if given.placement == Placement::Junctions {
        let Some(mut junctions) = terrain.first_streets().map(|streets| streets.junctions()) else {
            return refuse("access_points.placement", "junctions need a [mobility] of the kind streets");
        };
        if junctions.len() < count {
            return refuse(
                "access_points.count",
                format!("the map has too few junctions for {count}: {}", junctions.len()),
            );
        }
        return Ok((0..count).map(|_| junctions.swap_remove(rng.random_range(0..junctions.len()))).collect());
    }
    let tracks: Vec<_> = replay.iter().flat_map(|replay| replay.tracks()).map(|(_, track)| track).collect();
    if given.placement == Placement::TracePoints {
        let totals =
            tracks.iter().scan(0, |total, track| Some(*total + track.fixes()).inspect(|&sum| *total = sum));
        let totals: Vec<usize> = totals.collect();
        let Some(&fixes @ 1..) = totals.last() else {
            return refuse("access_points.placement", "trace-points needs a mobility trace of positions");
        };
        let draw = |_| {
            let fix = rng.random_range(0..fixes);
            let track = totals.partition_point(|&total| total <= fix);
            tracks[track].fix(totals[track] - 1 - fix)
        };
        return Ok((0..count).map(draw).collect());
    }
    let corners: Vec<Point> = match (scenario.movers(), &scenario.topology) {
        ([], Some(Topology::RandomGeometric { area: [width, height], .. })) => {
            vec![Point::default(), Point { x: width.0, y: height.0 }]
        }
        ([], Some(Topology::PoissonDisc { radius, .. })) => {
            return Ok((0..count).map(|_| point_in_disc(radius.0, rng)).collect());
        }
        (tables, _) => {
            let mut corners: Vec<Point> =
                terrain.streets.iter().flatten().flat_map(|streets| streets.corners()).collect();
            for table in tables {
                if let Mobility::RandomWaypoint { area: [width, height], corner, .. } = table {
                    let low = corner.as_ref().map(point).unwrap_or_default();
                    corners.extend([low, Point { x: low.x + width.0, y: low.y + height.0 }]);
                }
            }
            // Nodes that roam have left the places of the topology.
            if corners.is_empty() {
                corners.extend(&layout.points);
            }
            corners.extend(tracks.iter().flat_map(|track| (0..track.fixes()).map(|fix| track.fix(fix))));
            corners
        }
    };
    let extreme = |pick: fn(f64, f64) -> f64| {
        corners.iter().copied().reduce(|a, b| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) })
    };
    let Some((low, high)) = extreme(f64::min).zip(extreme(f64::max)) else { return Ok(Vec::new()) };
    Ok((0..count).map(|_| point_in_rectangle(low, high, rng)).collect())
}
