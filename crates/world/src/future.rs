//! What each cache will be asked for, for Belady's policy.
//!
//! The first cache on a route sees every request that takes it. A cache behind another sees only
//! that one's misses, which can be worked out when requests come one at a time.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cachewave_cache::{Name, Surroundings};
use cachewave_node::{Behind, NodeId, RequestId};
use cachewave_scenario::{CountOr, Prefill, Refresh};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::{Demand, Generator, Pacing, Pieces};
use rustc_hash::FxHashMap;

use crate::{Forecast, Room, World};

/// The bytes that working it out takes for each request, and for each content at each cache.
const PER_REQUEST: f64 = 64.0;
const PER_CONTENT: f64 = 150.0;
/// The room is checked again after so many requests.
const CHECK_EVERY: u32 = 1 << 16;

/// Requests by when they reach a cache and by number, with what they ask for.
type Asks = Vec<(Time, u32, Name)>;

/// When each cache will be asked for each content.
///
/// Requests from further away take longer, so they may not come in the order of their numbers. A cache's
/// *turns* are the numbers of its requests, dealt out again in the order they would arrive on idle links.
#[derive(Default)]
pub struct Future {
    uses: FxHashMap<(u32, Name), Vec<u32>>,
    /// The turn of a request at a cache, where that is not its number.
    turns: FxHashMap<(u32, u32), u32>,
    /// For each node, the turn after the last that has come; nothing if the future is unknown.
    reached: Vec<u64>,
    /// What working it out took.
    bytes: f64,
}

impl Future {
    /// The most requests whose future is worked out.
    pub const MOST_REQUESTS: usize = 100_000_000;

    /// Whether it has been worked out.
    pub fn is_known(&self) -> bool {
        !self.reached.is_empty()
    }

    /// About how many bytes it took to work out.
    pub(crate) fn bytes(&self) -> f64 {
        self.bytes
    }

    /// The next turn that will ask `node` for `name`.
    pub fn next_use(&self, node: NodeId, name: Name) -> Option<u64> {
        self.use_from(node.0, name, *self.reached.get(node.index())?)
    }

    /// The turn after the last that has come to `node`.
    pub fn reached(&self, node: NodeId) -> u64 {
        self.reached.get(node.index()).copied().unwrap_or(0)
    }

    /// `request` has reached `node`.
    #[inline(always)]
    pub fn pass(&mut self, node: NodeId, request: RequestId) {
        if !self.reached.is_empty() {
            self.note_passing(node, request);
        }
    }

    fn note_passing(&mut self, node: NodeId, request: RequestId) {
        if let Some(reached) = self.reached.get_mut(node.index()) {
            let turn = self.turns.get(&(node.0, request.0 as u32)).map_or(request.0, |&turn| turn.into());
            *reached = (turn + 1).max(*reached);
        }
    }

    fn use_from(&self, node: u32, name: Name, from: u64) -> Option<u64> {
        let uses = self.uses.get(&(node, name.with_segment(0)))?;
        uses.get(uses.partition_point(|&request| u64::from(request) < from)).map(|&request| request.into())
    }

    /// Works out the future from a fresh copy of the world's `requests`, or says why it cannot be known.
    pub(crate) fn foresee(
        world: &World,
        mut requests: Generator,
        forecast: &Forecast,
        room: Room,
    ) -> Result<Self, String> {
        let one_at_a_time = matches!(requests.pacing(), Pacing::Sequential | Pacing::Rounds);
        check(world, &requests, one_at_a_time)?;
        if forecast.is_firm {
            admit(world, forecast.requests, room)?;
        }
        let run = &world.scenario.run;
        let (warm_count, mut begin) = match run.warmup {
            CountOr::Count(count) => (count, Time::NEVER),
            CountOr::Amount(time) => (u64::MAX, Time::ZERO + time),
        };
        // Caches furthest from the producers first, so that their misses can go on to the next.
        let mut waiting: BTreeMap<(Reverse<u64>, u32), Asks> = BTreeMap::new();
        let mut firsts: FxHashMap<(u32, u8), Option<(u32, Duration)>> = FxHashMap::default();
        let place = |cache: u32| (Reverse(world.producers[0].routes.cost(NodeId(cache)).unwrap_or(0)), cache);
        let (mut number, mut measured) = (0, 0);
        while !requests.is_spent() && run.requests.is_none_or(|limit| measured < limit.0) {
            let time = requests.next_time().unwrap_or(Time::ZERO);
            if u64::from(number) == warm_count {
                begin = time;
            }
            if time >= requests.stop() || run.duration.is_some_and(|duration| time >= begin + duration) {
                break;
            }
            if number % CHECK_EVERY == 0 || number as usize == Self::MOST_REQUESTS {
                admit(world, f64::from(number) + 1.0, room)?;
            }
            let Some(ask) = requests.draw(time, 0, &world.catalogs)? else { continue };
            let catalog = ask.name.catalog();
            let first =
                firsts.entry((ask.node, catalog)).or_insert_with(|| first_cache(world, ask.node, catalog));
            if let Some((cache, travel)) = *first {
                let arrival = if one_at_a_time { Time::ZERO } else { time + travel };
                waiting.entry(place(cache)).or_default().push((arrival, number, ask.name));
            }
            measured += u64::from(time >= begin);
            number += 1;
        }
        let foresees = |cache: u32| world.caches.group(cache).is_some_and(|group| group.needs_future);
        let in_series = firsts.iter().any(|(&(_, catalog), first)| {
            first.is_some_and(|(first, _)| caches_on_route(world, first, catalog).skip(1).any(foresees))
        });
        if in_series && !(one_at_a_time && misses_are_predictable(world)) {
            return Err("a cache behind another sees only its misses. Those are known only with sequential or rounds \
                        arrivals, one catalog of whole contents that stay fresh, and caches that all store \
                        everything, start empty and use belady or belady-size"
                .into());
        }
        let mut future = Self {
            bytes: bytes_for(world, number.into()),
            reached: vec![0; world.graph.nodes()],
            ..Self::default()
        };
        while let Some(((_, cache), mut asks)) = waiting.pop_first() {
            asks.sort_unstable();
            let mut turns: Vec<u32> = asks.iter().map(|&(_, number, _)| number).collect();
            turns.sort_unstable();
            for (&(_, number, name), turn) in asks.iter().zip(turns) {
                future.uses.entry((cache, name)).or_default().push(turn);
                if turn != number {
                    future.turns.insert((cache, number), turn);
                }
            }
            if in_series && let Some(next) = caches_on_route(world, cache, 0).nth(1) {
                waiting.entry(place(next)).or_default().extend(future.misses(world, cache, asks)?);
            }
        }
        Ok(future)
    }

    fn misses(&self, world: &World, node: u32, mut asks: Asks) -> Result<Asks, String> {
        let (Some(group), Some(mut store)) = (world.caches.group(node), world.caches.store(node)?) else {
            return Ok(asks);
        };
        asks.retain(|&(_, number, name)| {
            let ahead = &mut Ahead { future: self, node, from: u64::from(number) + 1 };
            !store.request(&group.unit.item(name, &world.catalogs[0]), ahead, &mut Vec::new())
        });
        Ok(asks)
    }
}

fn bytes_for(world: &World, requests: f64) -> f64 {
    let contents: f64 = world.catalogs.iter().map(|catalog| catalog.contents as f64).sum();
    requests * PER_REQUEST + requests.min(contents * world.caches.nodes().count() as f64) * PER_CONTENT
}

/// Says why so many `requests` cannot be kept, if they cannot.
fn admit(world: &World, requests: f64, room: Room) -> Result<(), String> {
    if requests > Future::MOST_REQUESTS as f64 {
        return Err(format!(
            "it keeps every request in memory, and has a limit of {}",
            Future::MOST_REQUESTS
        ));
    }
    room.admit(world.bytes + bytes_for(world, requests), || format!("keeping {requests:.0} requests"))
}

fn check(world: &World, requests: &Generator, one_at_a_time: bool) -> Result<(), &'static str> {
    let (scenario, run) = (&world.scenario, &world.scenario.run);
    let counted = matches!(run.warmup, CountOr::Count(_)) && run.requests.is_some();
    Err(if world.medium.is_some() {
        "what a radio is asked for depends on who is in reach and on what they hold"
    } else if !world.strategy.is_best_route() || !scenario.failures.is_empty() {
        "what a cache is asked for is known only on fixed routes: best-route, with no failures"
    } else if !world.has_usual_routes() {
        "what a cache is asked for is known only on routes to the nearest producer, with no static routes or hints"
    } else if !world.programs.is_empty() {
        "programs may add requests, turn them away and change the caches"
    } else if world.caches.has_private() {
        "what a cache is asked for is known only if all caches answer other nodes; leave `serves` out"
    } else if world.groups.len() > 1 || requests.pacing().is_per_user() {
        "the order of requests is known only for one workload that is no closed loop"
    } else if world.groups[0].given.retries_take_slots && requests.pacing().has_slots() {
        "when requests come depends on the retries that take their slots"
    } else if one_at_a_time && requests.stop() < Time::NEVER {
        "how many of these requests come before `stop` depends on the caches"
    } else if world.catalogs.iter().any(|catalog| catalog.is_layered()) {
        "whether a later layer is asked for depends on whether the one before arrives"
    } else if one_at_a_time && requests.demands().iter().any(Demand::changes_with_time) {
        "popularity changes with time, and the times of these arrivals depend on the caches"
    } else if one_at_a_time && !counted && !world.groups[0].is_scripted {
        "how many of these requests fit into a time depends on the caches; count `warmup` and `requests`"
    } else {
        return Ok(());
    })
}

fn misses_are_predictable(world: &World) -> bool {
    let [catalog] = &world.catalogs[..] else { return false };
    let plain = |group: &crate::CacheGroup| {
        group.needs_future
            && group.insertion.constant() == Some(true)
            && group.given.prefill == Prefill::None {}
            && group.given.refresh == Refresh::All
    };
    matches!(catalog.pieces, Pieces::Whole(_))
        && catalog.freshness == Duration::FOREVER
        && world.caches.groups.iter().all(plain)
}

/// The first cache on the route from `node`, and how long an Interest takes to get there on idle links.
fn first_cache(world: &World, mut node: u32, catalog: u8) -> Option<(u32, Duration)> {
    let cache = caches_on_route(world, node, catalog).next()?;
    let mut travel = Duration::ZERO;
    while node != cache {
        let edge = world.next_edge(node, catalog)?;
        if let Behind::Link(port) = edge.face.behind() {
            let link = &world.layout.links[port.link().index()];
            travel = travel
                + link.delay
                + Duration::from_secs(world.scenario.packets.interest_size.0 as f64 / link.rate);
        }
        node = edge.peer.0;
    }
    Some((cache, travel))
}

/// The caches that an Interest from `node` passes, its own first.
fn caches_on_route(world: &World, node: u32, catalog: u8) -> impl Iterator<Item = u32> {
    let producers = world.producers_of(catalog);
    let route = std::iter::successors(Some(node), move |&node| {
        world.next_edge(node, catalog).map(|edge| edge.peer.0)
    });
    route.filter(|&node| !producers.is_member[node as usize] && world.caches.group(node).is_some())
}

struct Ahead<'a> {
    future: &'a Future,
    node: u32,
    from: u64,
}

impl Surroundings for Ahead<'_> {
    fn copies_nearby(&mut self, _: Name) -> u32 {
        0
    }

    fn popularity(&mut self, _: Name) -> f64 {
        1.0
    }

    fn next_use(&mut self, name: Name) -> Option<u64> {
        self.future.use_from(self.node, name, self.from)
    }

    fn requests_passed(&self) -> u64 {
        self.from
    }
}
