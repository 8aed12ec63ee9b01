//! What is timed inside this process: the bare heap, one cache alone, and a program.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::black_box;

use cachewave::program::{Interest, Node, Program};
use cachewave::{App, NoParams, Scenario};
use cachewave_cache::{CacheInfo, ContentStore, Isolated, Item, Name, eviction};
use cachewave_params::NamedPart;
use cachewave_scheduler::{Streams, Time};
use cachewave_workload::{Demand, Popularity};
use cpu_time::{ProcessTime, ThreadTime};
use rand::Rng;

/// Events a CPU second of a `BinaryHeap` of 32-byte entries that pops one and pushes one a random
/// interval later, with nothing else: the floor for a simulator of this design.
pub fn bare_heap(pending: u64) -> f64 {
    const EVENTS: u64 = 10_000_000;
    let mut rng = Streams::new(1, 0).stream("bare heap");
    let mut interval = || rng.next_u64() >> 44;
    let mut heap: BinaryHeap<Reverse<(u64, u64, [u64; 2])>> =
        (0..pending).map(|order| Reverse((interval(), order, [0; 2]))).collect();
    let clock = ThreadTime::now();
    for order in pending..pending + EVENTS {
        let Reverse((time, _, payload)) = heap.pop().expect("the heap never empties");
        heap.push(Reverse((time + interval(), order, payload)));
    }
    black_box(heap);
    EVENTS as f64 / clock.elapsed().as_secs_f64()
}

/// Requests a CPU second of one LRU cache of 1,000, under Zipf 0.8 over 100,000 drawn beforehand.
pub fn one_cache() -> f64 {
    let streams = Streams::new(1, 0);
    let mut demand =
        Demand::new(&Popularity::default(), 0, 100_000, &streams).expect("Zipf fits any catalog");
    let mut rng = streams.stream("requests");
    let requests: Vec<Name> =
        (0..10_000_000).map(|_| Name::new(0, demand.draw(0, Time::ZERO, &mut rng), 0)).collect();
    let lru = eviction::built_in().resolve(&mut NamedPart::named("lru")).expect("LRU is built in");
    let mut store = ContentStore::new(1000, lru(&CacheInfo::new(1000, 0)).expect("LRU fits any cache"));
    let mut evicted = Vec::new();
    let clock = ThreadTime::now();
    for &name in &requests {
        store.request(&Item::new(name, 1), &mut Isolated, &mut evicted);
        evicted.clear();
    }
    black_box(store);
    requests.len() as f64 / clock.elapsed().as_secs_f64()
}

struct Counter;

impl Program for Counter {
    fn interest(&mut self, node: &mut Node<'_>, _: &mut Interest) {
        node.count("interests", 1.0);
    }
}

/// Packets a CPU second of ten-hops with these `programs`, which may name `counter`.
pub fn ten_hops_with(programs: &str) -> f64 {
    let app = App::new().program("counter", |_: &NoParams| Counter);
    let run = || {
        let mut scenario = Scenario::bundled("ten-hops")?;
        app.run(scenario.set("run.duration", "5000 s")?.set("programs", programs)?)
    };
    let clock = ProcessTime::now();
    let packets = run().expect("ten-hops runs").points[0].mean("packets").unwrap_or(0.0);
    packets / clock.elapsed().as_secs_f64()
}
