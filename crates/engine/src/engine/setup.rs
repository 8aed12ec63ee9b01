//! Dealing a world out to the parts. Each takes what it needs, and the world is gone when the run begins.

use std::rc::Rc;

use cachewave_node::{Homes, NodeBits, NodeId, PerNode, Replicas};
use cachewave_program::Blame;
use cachewave_scenario::{Push, Scenario, Signalling};
use cachewave_scheduler::{Duration, Streams, Time};
use cachewave_world::{Caches, Group, Medium, ProgramTable, World};

use super::RunError;
use super::dispatch::Dispatcher;
use super::events::Calendar;
use super::failures::Failures;
use super::network::Network;
use super::stop::StopRule;
use super::walks::Walks;
use super::wiring::Wiring;
use crate::apps::arrivals::{Arrivals, Workload};
use crate::apps::consumer::{Cellular, Consumers, Habits};
use crate::apps::pushers::Pushers;
use crate::forwarder::{
    Appetite, CachePolicy, Demands, Following, Forwarder, Knowledge, Limits, NodeCache, Prefilling,
    Providers, Routing, Stores, Tastes,
};
use crate::measure::{Meter, Subject};
use crate::media::links::Links;
use crate::media::radio::{Channels, Radio};
use crate::observer::Watcher;
use crate::programs::{Held, Programs};
use crate::sizes::{Catalogs, WireSizes};

/// Whether a run has only links, nothing in it fails, and no PIT is ever full.
fn is_steady(world: &World) -> bool {
    world.medium.is_none() && world.outages.is_empty() && world.scenario.forwarding.pit_size.is_none()
}

/// Best routes on a fixed graph cannot loop, and only a Nack makes them visit a node twice.
fn is_direct(world: &World) -> bool {
    (world.strategy.is_best_route() || world.strategy.takes_over_on_first_hop())
        && world.has_routes_that_lead_nearer()
        && is_steady(world)
}

/// Whether a run has only in-band links that never fail, one best route with no limit on hops or PIT entries, caches that all
/// serve others, no policy that needs to know where copies are, what is asked for or what is to come, no users that take stale
/// copies, and nobody who listens.
pub fn is_plain(world: &World) -> bool {
    is_direct(world)
        && world.strategy.needs_routes()
        && world.strategy.relays()
        && !has_listeners(world)
        && !needs_replicas(world)
        && !world.caches.groups.iter().any(|group| group.needs_future || group.needs_provider)
        && !world.caches.groups.iter().any(|group| group.insertion.acts_on_requests())
        && !world.caches.has_private()
        && world.scenario.forwarding.hop_limit.is_none()
        && world.scenario.links.signalling == Signalling::InBand
        && accepts_stale(world).is_empty()
}

/// Whether stale copies answer each workload; nothing if that never happens.
fn accepts_stale(world: &World) -> Vec<bool> {
    let accepts: Vec<bool> = world.groups.iter().map(|group| !group.given.must_be_fresh).collect();
    let go_stale = world.catalogs.iter().any(|catalog| catalog.freshness < Duration::FOREVER);
    if go_stale && accepts.contains(&true) { accepts } else { Vec::new() }
}

fn has_listeners(world: &World) -> bool {
    !world.programs.is_empty() || !world.strategy.only_forwards()
}

fn needs_replicas(world: &World) -> bool {
    world.caches.groups.iter().any(|group| group.radius.is_some())
}

/// The parts of a run, with its caches filled and its first events scheduled. A `driver` comes after the
/// scenario's programs, and changes no figure unless it acts.
pub fn assemble<'a, const PLAIN: bool>(
    mut world: World,
    details: bool,
    observers: Vec<Watcher<'a>>,
    driver: Option<ProgramTable>,
) -> Result<Dispatcher<'a, PLAIN>, RunError> {
    let is_followed = has_listeners(&world) || driver.is_some() || !observers.is_empty();
    let demands =
        Demands { has_repeats: !is_direct(&world), lists_entries: is_followed || !is_steady(&world) };
    let replicas = needs_replicas(&world).then(Replicas::default);
    let (habits, accepts_stale) = (habits(&world), accepts_stale(&world));
    let walks = if PLAIN { Walks::of(&world, &habits) } else { None };
    let keeps_to_routes = world.strategy.is_best_route() && world.has_usual_routes();
    let has_producer =
        (0..world.catalogs.len()).map(|catalog| world.producers_of(catalog as u8).any_named).collect();
    let subject = Subject::of(&world, details);
    let replays_lists = world.groups.iter().all(Group::replays_list);
    let has_users = world.groups.iter().any(|group| !group.consumers.is_empty());
    let is_scripted = replays_lists && (has_users || world.programs.is_empty());
    world.programs.extend(driver);
    let (has_listeners, has_programs) = (has_listeners(&world), !world.programs.is_empty());
    let World { scenario, streams, layout, caches, .. } = world;
    let (nodes, graph, catalogs) =
        (world.graph.nodes(), Rc::new(world.graph), Catalogs::from(world.catalogs));

    let programs = has_listeners
        .then(|| Programs::new(world.programs, nodes, !world.strategy.only_forwards(), &streams));
    let programs = programs.transpose()?.map(Box::new);

    let sizes = WireSizes::new(catalogs.clone(), &scenario.packets);
    let pushing =
        scenario.access_points.as_ref().filter(|given| given.push != Push::None {} && world.medium.is_some());
    let mut wiring = Wiring {
        calendar: Calendar::default(),
        links: Links::new(
            (&layout.links, &layout.disciplines),
            sizes.clone(),
            scenario.links.signalling,
            &streams,
        ),
        radio: world.medium.map(|medium| Box::new(radio(medium, nodes, &scenario, &streams, sizes))),
        inbox: Vec::new(),
        held: Held::default(),
        has_pushers: pushing.is_some(),
        has_broadcast: false,
    };

    let knowledge = Knowledge {
        graph: Rc::clone(&graph),
        points: layout.points,
        tastes: Tastes(world.groups.iter().map(|group| appetite(group, world.homes.as_ref())).collect()),
        radii: (0..nodes as u32)
            .filter(|_| replicas.is_some())
            .map(|node| caches.group(node)?.radius)
            .collect(),
        replicas,
        future: world.future,
        providers: caches
            .groups
            .iter()
            .any(|group| group.needs_provider)
            .then(|| Providers::new(&graph, &world.producers, &world.fib_entries, keeps_to_routes)),
        provider_hops: None,
        nearby: NodeBits::default(),
    };
    let rules = caches.groups.iter().map(|group| group.given.prefill.clone()).collect();
    let stores = stores(caches, catalogs.clone(), knowledge, &streams)?.lenient_to(accepts_stale);
    let reach = wiring.radio().map(Radio::reach);
    let routing =
        Routing::new(Rc::clone(&graph), (world.producers, &world.fib_entries), world.strategy, reach)
            .with_hints(world.regions, world.groups.iter().map(|group| group.hint).collect())
            .with_homes(world.homes);
    let mut forwarder = Forwarder::new(routing, stores, limits(&scenario), demands);
    let prefilling = Prefilling { rules, shares: world.prefill_shares, streams };
    Blame::catch(|| forwarder.prefill(&prefilling, &mut wiring)).map_err(|blame| {
        RunError::Program(blame.message(Time::ZERO, |node| layout.names.get(node).into_owned()))
    })?;
    if has_programs {
        forwarder.follow_caches(Following::Changes);
    }

    let workloads = world.groups.into_iter().zip(&habits).map(|(group, habits)| {
        Workload::new(
            group.generator,
            group.is_scripted,
            habits.pacing.is_some_and(|pacing| pacing.has_slots),
        )
    });
    let arrivals = Arrivals::new(workloads.collect(), catalogs.clone());
    let cellular =
        scenario.cellular.as_ref().map(|given| Cellular { rate: given.rate.0, nodes: world.cellular });
    let pushers = pushing.map(|given| {
        let access_points = world.access_points.into_iter().map(NodeId).collect();
        let policy = (given.push.clone(), given.popular.0);
        Pushers::new(policy, (access_points, nodes), world.push_shares, catalogs.clone(), &streams)
    });

    let meter = Meter::new(subject, layout.names, world.traces, catalogs.clone(), observers);
    let mut dispatcher = Dispatcher {
        network: Network { forwarder, wiring, meter, programs },
        stop: StopRule::new(&scenario.run, world.trace_end, is_scripted),
        arrivals,
        consumers: Consumers::new(habits, catalogs, has_producer, cellular),
        pushers,
        failures: Failures {
            outages: world.outages,
            graph,
            reroute_delay: scenario.forwarding.reroute_delay.0,
            events_handled: 0,
        },
        held_back: Vec::new(),
        walks,
        is_over: false,
    };
    dispatcher.guard(Dispatcher::start)?;
    Ok(dispatcher)
}

fn radio(medium: Medium, nodes: usize, scenario: &Scenario, streams: &Streams, sizes: WireSizes) -> Radio {
    let model =
        medium.radios.kinds().iter().find(|kind| kind.fixed_rate().is_none()).map(|kind| kind.rate.clone());
    let channels = scenario.spectrum.as_ref().map(|given| Channels::new(given, model, streams));
    Radio::new(medium, nodes, streams, channels, sizes)
}

fn stores(
    caches: Caches,
    catalogs: Catalogs,
    knowledge: Knowledge,
    streams: &Streams,
) -> Result<Stores, RunError> {
    let mut nodes = PerNode::new(caches.of_node.len(), |_| NodeCache::default());
    for node in caches.nodes() {
        let (Some(group), Some(store)) = (caches.group(node), caches.store(node).map_err(RunError::Input)?)
        else {
            continue;
        };
        let (policy, _) = caches.of_node[node as usize];
        let betweenness = caches.betweenness.get(node as usize).copied().unwrap_or(0.0);
        let kind = (policy, group.insertion.constant());
        let cache = NodeCache::new(store, kind, caches.capacity_in_contents(node), betweenness);
        nodes[NodeId(node)] = cache.serving(caches.serves(node));
    }
    let policies = caches.groups.into_iter().map(|group| CachePolicy {
        insertion: group.insertion,
        unit: group.unit,
        refresh: group.given.refresh,
        overheard: group.given.overheard,
    });
    Ok(Stores::new(
        nodes,
        policies.collect(),
        (catalogs, caches.means),
        knowledge,
        streams.stream("insertion"),
    ))
}

fn appetite(group: &Group, homes: Option<&Homes>) -> Appetite {
    let home = |user: u32| homes.and_then(|homes| homes.cache_of(homes.leg_of_user(NodeId(user))));
    let mut caches: Vec<u32> =
        group.consumers.iter().map(|&user| home(user).map_or(user, |home| home.0)).collect();
    caches.sort_unstable();
    Appetite {
        caches,
        demands: group.generator.demands().to_vec(),
        consumers: group.consumers.clone(),
        rate: group.rate,
    }
}

fn limits(scenario: &Scenario) -> Limits {
    let given = &scenario.forwarding;
    Limits {
        hop_limit: given.hop_limit.map(|limit| limit.0 as u32),
        pit_size: given.pit_size.map(|limit| limit.0 as usize),
        hold_off: given.hold_off,
    }
}

fn habits(world: &World) -> Vec<Habits> {
    let of = |group: &Group| {
        Habits::of(&group.given, world.medium.is_some()).paced(&group.given, group.generator.pacing())
    };
    world.groups.iter().map(of).collect()
}
