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
    replay: Option<&Replay>,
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
    let by_chance = matches!(scenario.mobility, Some(Mobility::PoissonContacts { .. }));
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
        return Ok(given.positions[..count].iter().map(point).collect());
    }
    let rng = &mut streams.stream("access points");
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
    let origin = Point { x: 0.0, y: 0.0 };
    let (low, high) = match (&scenario.mobility, &scenario.topology) {
        (Some(Mobility::RandomWaypoint { area: [width, height], .. }), _)
        | (None, Some(Topology::RandomGeometric { area: [width, height], .. })) => {
            (origin, Point { x: width.0, y: height.0 })
        }
        (None, Some(Topology::PoissonDisc { radius, .. })) => {
            return Ok((0..count).map(|_| point_in_disc(radius.0, rng)).collect());
        }
        _ => {
            let fixes = tracks.iter().flat_map(|track| (0..track.fixes()).map(|fix| track.fix(fix)));
            let widen = |(low, high): (Point, Point), (point, _): (Point, Point)| {
                (
                    Point { x: low.x.min(point.x), y: low.y.min(point.y) },
                    Point { x: high.x.max(point.x), y: high.y.max(point.y) },
                )
            };
            match fixes.chain(layout.points.iter().copied()).map(|point| (point, point)).reduce(widen) {
                Some(bounds) => bounds,
                None => return Ok(Vec::new()),
            }
        }
    };
    Ok((0..count).map(|_| point_in_rectangle(low, high, rng)).collect())
}
