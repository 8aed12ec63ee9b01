//! The misses of one cache under each eviction policy.
//!
//! *Peer* values are libCacheSim 0.3.5's, or for `climb` Icarus 0.8.1's. *Independent* ones come from a separate program that
//! follows the policy's paper, where the peer departs from it.

use cachewave::observe::Happening;

use crate::common::*;
use crate::migrating::{replay, sized_trace};
use crate::public_data::shared;

pub const ONE_CACHE: &str = "
    topology = { kind = 'line', nodes = 2 }
    workload.arrivals = 'sequential'
";

const FOUR_SEGMENTS: &str = "{kind='slru', segments=4}";
const ARC_AS_PEER: &str = "{kind='arc', rule='libcachesim'}";

/// Each policy with its misses in the synthetic trace with room for 50, and in cloudPhysicsIO with 16 MiB.
type Row = (&'static str, u32, Option<u32>);

const PEER: [Row; 7] = [
    ("'two-queue'", 33065, Some(94357)),
    ("'qdlp'", 32178, Some(93674)),
    (FOUR_SEGMENTS, 32153, Some(93515)),
    ("'lru-k'", 32997, Some(93788)),
    ("'mru'", 48833, Some(107_031)),
    ("'climb'", 33489, None),
    (ARC_AS_PEER, 32848, Some(93751)),
];
const INDEPENDENT: [Row; 7] = [
    ("'lirs'", 33287, Some(93903)),
    ("'car'", 32875, None),
    ("'lfuda'", 30965, Some(94460)),
    ("'gdsf'", 30965, Some(93534)),
    ("'size'", 33379, Some(93442)),
    ("'perfect-lfu'", 31026, None),
    ("'arc'", 32848, Some(93757)),
];
/// The first three draw, and are the peer's. The last is independent.
const WITHIN_A_HUNDREDTH: [Row; 4] = [
    ("'hyperbolic'", 32327, Some(94716)),
    ("'belady-size'", 22975, Some(88766)),
    ("'lecar'", 33179, Some(94378)),
    ("'w-tinylfu'", 31686, Some(94344)),
];

fn misses(settings: &str, policy: &str) -> f64 {
    run(ONE_CACHE, &format!("{settings}\ncache.eviction={policy}")).get("served_producer")
}

fn assert_misses(settings: &str, expected: impl Fn(&Row) -> Option<u32>) {
    let exact = PEER.iter().chain(&INDEPENDENT).map(|row| (row, 0.0));
    let mut wrong = Vec::new();
    for (row, share) in exact.chain(WITHIN_A_HUNDREDTH.iter().map(|row| (row, 0.01))) {
        if let Some(expected) = expected(row).map(f64::from) {
            let found = misses(settings, row.0);
            wrong.extend(((found - expected).abs() > share * expected).then_some((row.0, found, expected)));
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn a_cache_of_fifty_misses_as_the_references_do() {
    assert_misses(&format!("{}cache.capacity=50", replay()), |row| Some(row.1));
}

#[test]
#[ignore = "needs the public data"]
fn a_cache_of_sixteen_mebibytes_misses_as_the_references_do() {
    let path = shared("data/requests/cloudPhysicsIO.oracleGeneral.bin");
    assert_misses(&format!("workload.trace.path={path}\ncache.capacity=16 MiB"), |row| row.2);
}

/// Peer. No share of 200,003 bytes is a whole number of them.
#[test]
fn shares_of_a_size_round_down_to_whole_bytes() {
    let desk = Desk::new();
    let settings = format!("workload.trace.path={}\ncache.capacity=200003 B", sized_trace(&desk));
    let policies = ["two-queue", FOUR_SEGMENTS, "lru-k", ARC_AS_PEER];
    assert_eq!(policies.map(|policy| misses(&settings, policy)), [21390.0, 22099.0, 26449.0, 24658.0]);
}

#[test]
fn a_cache_too_small_for_its_policy_is_warned_of() {
    let (desk, warning) = (Desk::new(), "refuses a Data packet of the mean size");
    desk.write("one.toml", format!("run.requests = 2000\n{ONE_CACHE}"));
    let is_warned_of = |policy: &str, capacity: u32| {
        let done = desk.cachewave(&format!(
            "run one.toml --json --set \"cache.eviction={policy}\" --set cache.capacity={capacity}"
        ));
        let results: cachewave::Results = serde_json::from_str(&done.out).unwrap();
        assert_eq!(
            results.points[0].get("hit_ratio") == 0.0,
            done.err.contains(warning),
            "{policy} {capacity}"
        );
        done.err.contains(warning)
    };
    for (policy, least) in [("two-queue", 4), ("qdlp", 20), (FOUR_SEGMENTS, 4)] {
        assert!(is_warned_of(policy, least - 1) && !is_warned_of(policy, least));
    }
    assert!(!is_warned_of("lirs", 1) && !is_warned_of("w-tinylfu", 1));
}

#[test]
fn every_policy_serves_hits_on_every_medium_or_is_refused_for_want_of_the_future() {
    let policies = app().parts().policies.clone();
    let evictions =
        policies.evictions.names().chain([FOUR_SEGMENTS, ARC_AS_PEER]).map(|name| ("eviction", name));
    let insertions =
        ["move-copy-down", "k-lru", "second-hit", "adapt-size", "wave"].map(|name| ("insertion", name));
    for (family, policy) in evictions.chain(insertions) {
        for (medium, settings) in MEDIA {
            let sizes = "catalog.chunk=1 kB\ncatalog.contents=300\ncache.capacity=25 packets\nforwarding.strategy=flood";
            let settings = format!("{settings}\n{sizes}\nrun.requests=300\ncache.{family}={policy}");
            match scenario(ON_ANY_MEDIUM, &settings).run() {
                Ok(results) => {
                    assert!(results.points[0].get("lookup_hit_ratio") > 0.0, "{policy} on {medium}")
                }
                Err(error) => {
                    assert!(policy.starts_with("belady") && error.to_string().contains("needs the future"))
                }
            }
        }
    }
}

#[test]
fn observers_hear_of_a_copy_that_a_hit_pushes_out() {
    let desk = Desk::new();
    let settings =
        desk.requests("0,1,a 1,1,b 2,1,a 3,1,c 4,1,b") + "cache={capacity=2, eviction='belady-size'}";
    let story: Vec<String> = watch(ONE_CACHE, &settings)
        .1
        .iter()
        .filter_map(|step| match step.event {
            Happening::Stored => Some(format!("+{}", step.name.content())),
            Happening::Evicted { victim, .. } => Some(format!("-{}", victim.content())),
            _ => None,
        })
        .collect();
    assert_eq!(story, ["+0", "+1", "-0", "-1"]);
}
