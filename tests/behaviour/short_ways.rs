//! Whatever the simulator does a shorter way for speed gives just the figures of the usual way.

use cachewave::observe::{Directory, Observer, Step};
use cachewave::policy::{Choice, Strategy};
use cachewave::{NoParams, Point};
use cachewave_cache::Name;
use cachewave_scheduler::{Stream, Streams, mix};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::common::*;

struct Idle;

impl Observer for Idle {
    fn step(&mut self, _: &Step, _: &Directory<'_>) {}
}

/// A run that anybody watches is not plain, and no request in it is walked.
fn watched(source: &str, settings: &str) -> Point {
    let scenario = scenario(source, &format!("{settings}\nobservers=['idle']"));
    app().observer("idle", |_: &NoParams| Idle).run(&scenario).unwrap().points.swap_remove(0)
}

/// One line of each list.
fn draw(lists: &[&[&str]], rng: &mut Stream) -> String {
    let lines: Vec<&str> = lists.iter().map(|lines| *lines.choose(rng).unwrap()).collect();
    format!("run.seed={}\n{}", rng.random::<u32>(), lines.join("\n"))
}

const NETWORK: &str = "
    topology = { kind = 'barabasi-albert', nodes = 12 }
    links = { rate = '10 Mbps', delay = '1 ms' }
    catalog = { contents = 40, size = '1 kB', producers = 0 }
    cache = { capacity = 4 }
    run = { requests = 1500 }
";

const INSERTIONS: &[&str] = &[
    "",
    "cache.insertion=none",
    "cache.insertion=leave-copy-down",
    "cache.insertion=prob-cache",
    "cache.insertion=requester",
    "cache.insertion=betweenness",
    "cache.insertion=edge",
];

#[test]
fn requests_that_come_one_at_a_time_are_walked_to_the_same_figures() {
    let lists: [&[&str]; 8] = [
        &["workload.arrivals=sequential", "workload.arrivals=rounds"],
        INSERTIONS,
        &["", "cache.eviction=random", "cache.eviction=lfu", "cache.eviction=two-queue", "cache.refresh=own"],
        &[
            "",
            "catalog.size={kind='pareto', shape=1.2, scale='1 kB'}",
            "catalog.freshness=50 ms",
            "catalog.producers=[0, 7]",
        ],
        // The shorter lifetimes run out for some users or some contents.
        &["", "workload.lifetime=9 ms", "workload.lifetime=30 ms", "workload.lifetime=100 h"],
        &[
            "",
            "links.delay=0 s",
            "links.rate=33333 kbps",
            "links.queue=0",
            "forwarding.strategy=nfd-best-route",
        ],
        &[
            "",
            "run.warmup=100",
            "run.warmup=0.5 s",
            "run={duration='2 s'}",
            "run={warmup=77, duration='1 s'}",
        ],
        &[
            "",
            "workload.consumers=11",
            "workload.stop=1 s",
            "workload.start=3 s",
            "workload.popularity=sequence",
        ],
    ];
    let mut rng = Streams::new(1, 0).stream("walks");
    for _ in 0..150 {
        let settings = draw(&lists, &mut rng);
        assert_eq!(run(NETWORK, &settings), watched(NETWORK, &settings), "{settings}");
    }
}

#[test]
fn a_plain_run_with_losses_marks_or_windows_has_the_figures_of_a_watched_one() {
    let lists: [&[&str]; 6] = [
        &["", "links.loss=0.05"],
        &["", "links.marking=true", "links.discipline=red", "links.discipline=codel", "links.queue=2"],
        &["", "forwarding.strategy=nfd-best-route", "forwarding.strategy=random"],
        &[
            "workload.arrivals={kind='poisson', rate='300/s'}",
            "workload.arrivals=window\nworkload.window={kind='pcon', algorithm='cubic'}",
            "workload.arrivals={kind='constant', rate='200/s'}\nworkload.retries_take_slots=true",
        ],
        &["", "workload.timeout=rto", "workload.lifetime=40 ms"],
        &["catalog.size=20 kB", "catalog.size=20 kB\ncatalog.chunk=5 kB"],
    ];
    let mut rng = Streams::new(1, 0).stream("plain runs");
    for _ in 0..60 {
        let settings = draw(&lists, &mut rng);
        assert_eq!(run(NETWORK, &settings), watched(NETWORK, &settings), "{settings}");
    }
}

/// The rules of `multicast`, or of `hash-routing` where every node has a cache, with no promise that would spare the asking.
struct AlwaysAsked {
    hashes: bool,
}

impl Strategy for AlwaysAsked {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        match interest.next_waypoint() {
            _ if !self.hashes => interest.next_hops.iter().for_each(|&face| _ = interest.send(face)),
            _ if interest.is_pending => {}
            Some(cache) => _ = interest.toward(cache).map(|face| interest.send(face)),
            None => _ = interest.send_on_best_route(),
        }
    }

    fn waypoint(&self, name: Name) -> Option<u32> {
        self.hashes.then(|| (mix(name.catalog().into(), name.content()) % 12) as u32)
    }
}

#[test]
fn a_first_hop_that_is_taken_without_asking_is_the_one_that_the_strategy_would_take() {
    let lists: [&[&str]; 4] = [
        &["cache.nodes=0-11\nworkload.arrivals={kind='poisson', rate='300/s'}"],
        INSERTIONS,
        &["", "links.loss=0.05", "links.queue=1", "forwarding.hop_limit=3", "forwarding.pit_size=3"],
        &["", "failures=[{node=1, at='0.1 s', until='0.2 s'}]", "catalog.producers=[0, 7]"],
    ];
    let mut rng = Streams::new(1, 0).stream("first hops");
    for turn in 0..40 {
        let (settings, hashes) = (draw(&lists, &mut rng), turn % 2 == 1);
        let asked = app().strategy("asked", move |_: &NoParams, _| AlwaysAsked { hashes });
        let asked = asked.run(&scenario(NETWORK, &format!("{settings}\nforwarding.strategy=asked"))).unwrap();
        let strategy = if hashes { "hash-routing" } else { "multicast" };
        let built_in = run(NETWORK, &format!("{settings}\nforwarding.strategy={strategy}"));
        assert_eq!(built_in, asked.points[0], "{strategy} with {settings}");
    }
}
