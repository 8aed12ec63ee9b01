//! Each node's path.

use std::sync::Arc;

use cachewave_mobility::{Gait, Path, Point, Route, Track, Waypoint};
use cachewave_params::{Duration, Speed};
use cachewave_scenario::{Between, Mobility, Scenario, StreetRoute};

use crate::error::{Built, refuse};
use crate::layout::point;
use crate::medium::Site;
use crate::selection::Selector;

fn fixed(point: &Point) -> Path {
    Track::fixed(*point).into()
}

fn gait(speed: &Between<Speed>, pause: &Between<Duration>) -> Gait {
    Gait { speed_mps: (speed.0.0, speed.1.0), pause_s: (pause.0.secs(), pause.1.secs()) }
}

/// Refuses the `[mobility]` tables that cannot stand beside others.
pub(crate) fn check_tables(scenario: &Scenario) -> Built<()> {
    let (tables, mut traces) = (scenario.movers(), 0);
    for (index, table) in tables.iter().enumerate() {
        traces += usize::from(matches!(table, Mobility::Trace { .. }));
        if traces > 1 {
            return refuse(
                format!("mobility.{index}"),
                "only one table can be a trace, since two would share no clock",
            );
        }
        if tables.len() > 1 && matches!(table, Mobility::PoissonContacts { .. }) {
            return refuse(
                format!("mobility.{index}"),
                "Poisson contacts have no places, and cannot be mixed with movement; they have `groups` of their own",
            );
        }
    }
    Ok(())
}

/// The paths of all nodes, or nothing if they have no places.
pub(crate) fn build(site: &Site<'_>, selector: &Selector<'_>) -> Built<Vec<Path>> {
    let (tables, ordinary) = (site.scenario.movers(), selector.ordinary as usize);
    let has_only_contacts = site.replay.is_some_and(|replay| replay.recording.tracks.is_empty());
    let mut paths = match tables {
        [] if site.layout.points.len() >= ordinary => {
            site.layout.points[..ordinary].iter().map(fixed).collect()
        }
        [] | [Mobility::PoissonContacts { .. }] => return Ok(Vec::new()),
        [only] if has_only_contacts && only.members().is_none() => return Ok(Vec::new()),
        _ if has_only_contacts => {
            return refuse(
                "mobility",
                "a file of contacts has no places, so it can have neither `members` nor other tables beside it",
            );
        }
        _ => of_groups(site, selector)?,
    };
    paths.extend(site.access_points.1.iter().map(fixed));
    Ok(paths)
}

/// The nodes of each table. A trace has those that it names, so that "the rest" leaves them out.
fn members(site: &Site<'_>, selector: &Selector<'_>) -> Built<Vec<Vec<u32>>> {
    let (tables, mut is_traced) = (site.scenario.movers(), vec![false; selector.names.count() as usize]);
    let has_all_of_its_own = |table: &Mobility| matches!(table, Mobility::Trace { members: None, .. });
    if tables.iter().any(has_all_of_its_own) {
        site.replay
            .iter()
            .flat_map(|replay| replay.used())
            .for_each(|(node, _)| is_traced[node as usize] = true);
    }
    let nobody = cachewave_scenario::NodeSet::List(Vec::new());
    let sets =
        tables.iter().map(|table| if has_all_of_its_own(table) { Some(&nobody) } else { table.members() });
    let mut members =
        selector.divide(("mobility", "members"), sets, |node| !is_traced[node as usize], true)?;
    for (index, (table, nodes)) in tables.iter().zip(&mut members).enumerate() {
        let key = format!("mobility.{index}.members");
        if let Some(&node) = nodes.iter().find(|&&node| node >= selector.ordinary) {
            return refuse(
                key,
                format!("`{}` is a new access point, and those stand still", selector.names.get(node)),
            );
        }
        if let Some(&node) = nodes.iter().find(|&&node| is_traced[node as usize]) {
            return refuse(
                key,
                format!(
                    "node `{}` is in the trace too; narrow that with `nodes` or `members`",
                    selector.names.get(node)
                ),
            );
        }
        if has_all_of_its_own(table) {
            nodes.extend((0..selector.ordinary).filter(|&node| is_traced[node as usize]));
        }
    }
    Ok(members)
}

fn of_groups(site: &Site<'_>, selector: &Selector<'_>) -> Built<Vec<Path>> {
    let tables = site.scenario.movers();
    let mut paths: Vec<Option<Path>> = vec![None; selector.ordinary as usize];
    for (index, (table, nodes)) in tables.iter().zip(members(site, selector)?).enumerate() {
        let (key, stream) =
            (format!("mobility.{index}"), |node: u32| selector.streams.indexed("movement", node.into()));
        let mut give = |path_of: &dyn Fn(u32) -> Path| {
            nodes.iter().for_each(|&node| paths[node as usize] = Some(path_of(node)))
        };
        match (table, &site.terrain.streets[index]) {
            (Mobility::RandomWaypoint { area: [width, height], corner, speed, pause, .. }, _) => {
                if width.0.max(height.0) == 0.0 || speed.1.0 == 0.0 {
                    return refuse(key, "random waypoint needs an area and a top speed above zero");
                }
                let (corner, size) =
                    (corner.as_ref().map(point).unwrap_or_default(), Point { x: width.0, y: height.0 });
                give(&|node| {
                    Path::Waypoint(Waypoint::in_area(corner, size, gait(speed, pause), stream(node)))
                });
            }
            (Mobility::Streets { route, speed, pause, .. }, Some(streets)) => {
                let route = if *route == StreetRoute::Wander { Route::Wander } else { Route::Shortest };
                give(&|node| {
                    Path::Waypoint(Waypoint::on_streets(
                        Arc::clone(streets),
                        route,
                        gait(speed, pause),
                        stream(node),
                    ))
                });
            }
            (Mobility::Still { positions, .. }, _) if !positions.is_empty() => {
                let key = format!("{key}.positions");
                if positions.len() != nodes.len() {
                    return refuse(
                        key,
                        format!("there are {} positions for {} members", positions.len(), nodes.len()),
                    );
                }
                let points = site.terrain.points(&key, positions)?;
                selector
                    .as_written(&key, table.members(), nodes)
                    .iter()
                    .zip(&points)
                    .for_each(|(&node, point)| paths[node as usize] = Some(fixed(point)));
            }
            (Mobility::Trace { .. }, _) => {
                let tracks = site.replay.iter().flat_map(|replay| replay.tracks());
                for (node, track) in tracks.filter(|(node, _)| nodes.binary_search(node).is_ok()) {
                    paths[node as usize] = Some(Path::Track(Arc::clone(track)));
                }
            }
            _ => {}
        }
    }
    // Any other node stays at its place. One that has none and that a lone trace lacks is never present.
    let or_still = |(node, path): (u32, Option<Path>)| match path
        .or_else(|| site.layout.points.get(node as usize).map(fixed))
    {
        Some(path) => Ok(path),
        None if matches!(tables, [Mobility::Trace { members: None, .. }]) => {
            Ok(Track::resting_at_ends([]).into())
        }
        None => refuse(
            "mobility",
            format!(
                "node `{}` neither moves nor has a place; make it one of a table's `members`, or give it a position",
                selector.names.get(node)
            ),
        ),
    };
    (0..).zip(paths).map(or_still).collect()
}
