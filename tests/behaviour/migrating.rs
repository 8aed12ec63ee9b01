//! What docs/migrating.md says of other simulators.
//!
//! *Peer* values come from running that simulator. *Independent* ones come from a separate small program
//! that follows the peer's rule, and *worked* ones from arithmetic on that rule.

use std::fmt::Write;
use std::io::{BufRead, BufReader};

use cachewave::Point;

use crate::common::*;

pub const TRACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/synthetic-50k.csv.gz");

/// Settings that replay the 50,000 requests.
pub fn replay() -> String {
    format!("workload.trace.path={TRACE}\n")
}

fn count(point: &Point, metric: &str) -> u64 {
    point.get(metric) as u64
}

const ONE_CACHE: &str = "
    topology = { kind = 'line', nodes = 2 }
    workload.arrivals = 'sequential'
    sweep.'cache.eviction' = ['lru', 'fifo', 'lfu', 'clock', 'sieve', 's3-fifo', 'belady', 'arc', 'slru']
";

/// Peer: libCacheSim 0.3.5, with room for 50 objects of size 1.
#[test]
fn libcachesim_by_count() {
    let points = sweep(ONE_CACHE, &format!("{}cache.capacity=50", replay()));
    let misses: Vec<u64> = points.iter().map(|point| count(point, "served_producer")).collect();
    assert_eq!(misses[..8], [33379, 35084, 34914, 32892, 32542, 32231, 22932, 32848]);
    // Its SLRU is ours with four segments. Plain `slru` is Icarus's, whose first cache hits 17,492 times.
    assert_eq!(misses[8], 50_000 - 17_492);
}

/// The same requests as a file on `desk`, in which object k has 100 + 37 k mod 1,900 bytes.
pub fn sized_trace(desk: &Desk) -> String {
    let lines = BufReader::new(flate2::read::GzDecoder::new(std::fs::File::open(TRACE).unwrap())).lines();
    let mut sized = String::from("content,size\n");
    for line in lines.skip(1) {
        let content: u64 = line.unwrap().split(',').nth(2).unwrap().parse().unwrap();
        writeln!(sized, "{content},{}", 100 + 37 * content % 1900).unwrap();
    }
    desk.write("sized.csv", sized)
}

/// Peer: libCacheSim 0.3.5, with 200,000 bytes.
#[test]
fn libcachesim_by_bytes() {
    let desk = Desk::new();
    let settings = format!("workload.trace.path={}\ncache.capacity=200 kB", sized_trace(&desk));
    let missed = |point: &Point| {
        (count(point, "served_producer"), ((1.0 - point.get("byte_hit_ratio")) * 42_704_332.0).round() as u64)
    };
    let missed: Vec<_> = sweep(ONE_CACHE, &settings).iter().map(missed).collect();
    assert_eq!(
        missed[..7],
        [
            (24119, 25_366_808),
            (26075, 26_542_229),
            (27229, 28_950_076),
            (23796, 25_090_092),
            (23567, 24_777_537),
            (23078, 24_368_743),
            (15853, 16_720_075),
        ]
    );
    // The manual gives this gap between the two ARCs.
    assert_near(1.0 - missed[7].0 as f64 / 24_657.0, 0.054, 0.0005);
}

/// Peer: Icarus 0.8.1.
#[test]
fn icarus_on_a_line() {
    let line = "
        defaults = 'icarus'
        topology = { kind = 'line', nodes = 7 }
        catalog.producers = 6
        cache.capacity = 50
        workload.consumers = 0
    ";
    for (settings, hits, at_source, hops) in [
        ("", [16621, 1056, 174, 26, 4], 32119.0, 212_093.0),
        ("cache.insertion=leave-copy-down", [17599, 1175, 1119, 1958, 4796], 23353.0, 195_236.0),
        ("cache.eviction=fifo", [14916, 0, 0, 0, 0], 35084.0, 225_420.0),
        ("cache.eviction=slru", [17492, 2351, 804, 65, 0], 29288.0, 200_594.0),
    ] {
        let point = run(line, &format!("{}{settings}", replay()));
        assert_eq!(point.of_nodes("hits")[1..6], hits.map(f64::from));
        assert_eq!((point.get("served_producer"), (point.get("hops") * 50_000.0).round()), (at_source, hops));
    }
}

/// Links and their delays in ms: a source behind a ring of five routers, with a sixth on a spur.
const CORE: &str = "s-a-20 a-b-3 b-c-5 c-d-7 d-e-2 e-a-8 c-f-13";
pub const ACCESS: &str = "u1-b-1 u2-d-1 u3-f-1";
pub const ROUTERS: &str = "['a', 'b', 'c', 'd', 'e', 'f']";

/// A scenario of three users around that core, with `caches` of 50 that are listed first.
pub fn ring(access: &str, caches: &str) -> String {
    let link = |text: &str| {
        let [a, b, delay] = text.split('-').collect::<Vec<_>>()[..] else { panic!("{text}") };
        format!("{{ between = ['{a}', '{b}'], delay = '{delay} ms' }}")
    };
    let links: Vec<String> = CORE.split(' ').chain(access.split(' ')).map(link).collect();
    format!(
        "defaults = 'icarus'
         topology = {{ kind = 'explicit', nodes = {caches}, links = [{}] }}
         catalog.producers = 's'
         cache = {{ nodes = {caches}, capacity = 50 }}
         workload.consumers = ['u1', 'u2', 'u3']",
        links.join(", ")
    )
}

/// The hits at each of `caches`, and the total latency in ms, when the users share the trace.
fn on_the_ring(access: &str, caches: &str, settings: &str) -> (Vec<u64>, u64) {
    let point = run(&ring(access, caches), &format!("{}{settings}", replay()));
    let hits = point.of_nodes("hits").into_iter().take(caches.split(',').count());
    (hits.map(|hits| hits as u64).collect(), (point.get("latency_s") * 50e6).round() as u64)
}

/// Peer: Icarus 0.8.1, given cachewave's hash.
#[test]
fn icarus_hash_routing() {
    assert_eq!(
        on_the_ring(ACCESS, ROUTERS, "forwarding.strategy=hash-routing"),
        (vec![4488, 3594, 3386, 8705, 3611, 4421], 2_396_886)
    );
}

/// Independent. No two copies are equally far from a user, so the order of ties plays no part.
#[test]
fn icarus_nearest_replica() {
    let nearest =
        |more: &str| on_the_ring(ACCESS, ROUTERS, &format!("forwarding.strategy=nearest-replica\n{more}"));
    let everywhere = (vec![1636, 7767, 3068, 5513, 877, 4451], 1_919_776);
    assert_eq!(nearest(""), everywhere);
    assert_eq!(
        nearest("cache.insertion=leave-copy-down"),
        (vec![5285, 7039, 2463, 5660, 923, 5650], 1_717_968)
    );
    assert_ne!(nearest("forwarding.metric=cost"), everywhere);
}

/// Independent, with networkx's betweenness.
#[test]
fn icarus_less_for_more() {
    assert_eq!(
        on_the_ring(ACCESS, ROUTERS, "cache.insertion=betweenness"),
        (vec![0, 7207, 1055, 4119, 0, 4801], 2_117_720)
    );
}

/// Independent, but for the 6,133 hits of u1's cache, which Icarus 0.8.1 gave.
#[test]
fn icarus_edge() {
    let own_caches = "u1-k1-1 k1-b-0 u2-k2-1 k2-d-0 u3-k3-1 k3-f-0";
    assert_eq!(on_the_ring(own_caches, "['k1', 'k2', 'k3']", ""), (vec![6133, 4119, 4136], 2_280_734));
    // The requests of u3 pass b, and under `edge` they look in it.
    let (hits, _) = on_the_ring(ACCESS, ROUTERS, "cache.insertion=edge");
    assert_eq!(hits, [0, 7984, 0, 4119, 0, 4136]);
}

/// Worked. Of 100 contents with weights (k + 0.7)^-0.7, a cache holds the first ten.
#[test]
fn ndnsim_zipf_mandelbrot() {
    let weight = |last: u32| (1..=last).map(|rank| (f64::from(rank) + 0.7).powf(-0.7)).sum::<f64>();
    let point = run(
        "topology = { kind = 'line', nodes = 2 }
         run.requests = 50000
         catalog.contents = 100
         cache = { capacity = 10, prefill = 'most-popular', insertion = 'none' }
         workload.popularity = { kind = 'zipf-mandelbrot', alpha = 0.7, q = 0.7 }",
        "",
    );
    assert_share(point.get("hit_ratio"), weight(10) / weight(100), 50_000.0);
}

/// Worked. The requests at 3, 4, 5 and 6 s go into the failed link, though there is a way round.
#[test]
fn ndnsim_fail_link() {
    let point = run(
        BARE,
        "topology={kind='ring', nodes=5}
         run.duration=10 s
         workload={consumers=1, arrivals={kind='constant', rate='1/s'}, lifetime='0.3 s', retries=0}
         failures=[{link=[0, 1], at='2.5 s', until='6.5 s'}]
         forwarding.reroute_delay=never",
    );
    assert_eq!(point.all(["served_producer", "timed_out", "losses", "hops"]), [6.0, 4.0, 4.0, 1.0]);
}

/// `nfd-best-route` would send the repeat to the other next hop, and get the Data.
#[test]
fn ndnsim_best_route() {
    let desk = Desk::new();
    let point = run(
        BARE,
        &format!(
            "{}topology={{kind='grid', rows=2, columns=2}}
             workload.retries=0
             failures=[{{link=[0, 1], at='0 s'}}]
             forwarding.reroute_delay=never",
            desk.requests("0,3,x 1,3,x")
        ),
    );
    assert_eq!(point.all(["timed_out", "served_producer"]), [2.0, 0.0]);
    assert_eq!([point.of_link("3", "1", "packets"), point.of_link("3", "2", "packets")], [2.0, 0.0]);
}

/// Worked. At The ONE's `transmitSpeed = 250k`, a message of `1M` takes 4 s.
#[test]
fn the_one_transmit_speed() {
    let point = run(
        "run.requests = 1
         radio = { range = '10 m', rate = '250 kB/s' }
         catalog.size = '1 MB'
         workload.lifetime = '10 s'",
        &placed([(0, 0), (9, 0)]),
    );
    assert_near(point.get("latency_s"), 4.0, 1e-9);
}
