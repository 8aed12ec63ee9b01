//! What is known of a run before it begins, as far as its figures need it.

use cachewave_node::{LinkId, NodeId, PortId};
use cachewave_results::{Map, MapNode, RunDetails};
use cachewave_scenario::{CountOr, Sensing};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::Pacing;
use cachewave_world::{Connectivity, World};

use super::spells::Energy;

/// The run that is measured.
pub struct Subject {
    /// The nodes that get figures of their own, each with its capacity in contents.
    pub(super) nodes: Vec<(NodeId, f64)>,
    /// The ports of the links between them.
    pub(super) ports: Vec<PortId>,
    /// Whether each node has cellular; nothing if there is none.
    pub(super) has_cellular: Vec<bool>,
    /// Whether each node is a consumer of some workload.
    pub(super) is_consumer: Vec<bool>,
    pub(super) has_marking: bool,
    /// Whether every user asks only when its window has room.
    pub(super) has_only_windows: bool,
    pub(super) has_usual_routes: bool,
    pub(super) has_unlimited_retries: bool,
    pub(super) has_radios: bool,
    /// How many nodes have one.
    pub(super) radios: usize,
    pub(super) has_contacts: bool,
    pub(super) has_contention: bool,
    /// `None` unless it is measured.
    pub(super) energy: Option<Energy>,
    pub(super) has_hop_limit: bool,
    pub(super) has_programs: bool,
    /// Whether any requests come at the times of a trace.
    pub(super) replays_times: bool,
    /// Whether bytes can come in more than one way.
    pub(super) can_offload: bool,
    pub(super) channels: Option<u64>,
    pub(super) may_miss_primaries: bool,
    /// How long it issues requests, if that is known.
    pub(super) length: Option<Duration>,
    /// When the mobility trace ends, if the run may outlast it without a warning so far.
    pub(super) trace_end: Option<Time>,
    pub(super) details: Option<RunDetails>,
}

impl Subject {
    /// With `details`, the map and the channel history are kept too.
    pub fn of(world: &World, details: bool) -> Self {
        let (scenario, run) = (&world.scenario, &world.scenario.run);
        let is_listed = |node: &u32| world.listed.binary_search(node).is_ok();
        let links = (0..).zip(&world.layout.links).filter(|(_, link)| link.ends.iter().all(is_listed));
        let warmup = if let CountOr::Amount(time) = run.warmup { time } else { Duration::ZERO };
        let mut is_consumer = vec![false; world.graph.nodes()];
        world
            .groups
            .iter()
            .flat_map(|group| &group.consumers)
            .for_each(|&node| is_consumer[node as usize] = true);
        Self {
            is_consumer,
            has_only_windows: world.programs.is_empty()
                && world.groups.iter().all(|group| matches!(group.generator.pacing(), Pacing::Window)),
            has_usual_routes: world.has_routes_that_lead_nearer(),
            has_marking: world.layout.links.iter().any(|link| link.marking),
            has_unlimited_retries: world
                .groups
                .iter()
                .all(|group| group.given.retries.0.is_none() && group.given.patience.is_none()),
            nodes: world
                .listed
                .iter()
                .map(|&node| (NodeId(node), world.caches.capacity_in_contents(node)))
                .collect(),
            ports: links.flat_map(|(link, _)| LinkId(link).ports()).collect(),
            has_cellular: world.cellular.clone(),
            has_radios: world.medium.is_some(),
            radios: world.medium.as_ref().map_or(0, |medium| {
                (0..world.graph.nodes() as u32)
                    .filter(|&node| medium.radios.of(NodeId(node)).is_some())
                    .count()
            }),
            has_contacts: has_contacts(world),
            has_contention: world.medium.as_ref().is_some_and(|medium| medium.radios.contention.is_some()),
            energy: Energy::of(world),
            has_programs: !world.programs.is_empty(),
            has_hop_limit: scenario.forwarding.hop_limit.is_some(),
            replays_times: world
                .groups
                .iter()
                .any(|group| matches!(group.generator.pacing(), Pacing::Recorded)),
            can_offload: world.medium.is_some() || scenario.cellular.is_some(),
            channels: scenario.spectrum.as_ref().map(|given| given.channels.0),
            may_miss_primaries: scenario
                .spectrum
                .as_ref()
                .is_some_and(|given| given.sensing != Sensing::default()),
            length: run.duration.filter(|_| run.requests.is_none()).map(|duration| warmup + duration),
            trace_end: world.trace_end.filter(|_| !world.outlasts_trace()),
            details: details.then(|| empty_details(world)),
        }
    }
}

fn has_contacts(world: &World) -> bool {
    world.medium.as_ref().is_some_and(|medium| matches!(medium.reach, Connectivity::Contacts(_)))
}

/// The details that are known before the run.
fn empty_details(world: &World) -> RunDetails {
    RunDetails {
        map: map_of(world),
        channels: world.scenario.spectrum.as_ref().map_or(0, |given| given.channels.0 as u32),
        ..RunDetails::default()
    }
}

/// The listed nodes of `world`, each where it first is, and the links between them.
pub fn map_of(world: &World) -> Map {
    let paths = world.medium.as_ref().map_or(&[][..], |medium| &medium.paths);
    let node = |&node: &u32| {
        let first_place = paths.get(node as usize).cloned().and_then(|mut path| match &path {
            cachewave_mobility::Path::Track(track) => (track.fixes() > 0).then(|| track.fix(0)),
            cachewave_mobility::Path::Waypoint(_) => path.position(0.0),
        });
        let point = first_place.or(world.layout.points.get(node as usize).copied());
        MapNode {
            name: world.layout.names.get(node).into_owned(),
            place: point.map(|point| (point.x, point.y)).or(world
                .layout
                .drawing
                .get(node as usize)
                .copied()
                .flatten()),
            produces: world.producers.iter().any(|producers| producers.is_member[node as usize]),
        }
    };
    let place = |node: u32| world.listed.binary_search(&node).ok().map(|place| place as u32);
    Map {
        in_metres: !paths.is_empty() || !world.layout.points.is_empty(),
        moving: has_contacts(world),
        all_nodes: world.layout.names.count().into(),
        nodes: world.listed.iter().map(node).collect(),
        links: world
            .layout
            .links
            .iter()
            .filter_map(|link| place(link.ends[0]).zip(place(link.ends[1])))
            .collect(),
    }
}
