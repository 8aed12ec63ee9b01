//! Instructions for each packet or request: the difference between a short and a long run. Unlike times, they repeat.

use cachewave_cache::eviction;
use cachewave_scheduler::mix;
use tempfile::NamedTempFile;

use crate::Finding;
use crate::cases::{growth, not_run, without_data};
use crate::process::{Counted, count_command, count_run, has_valgrind};
use crate::traces::oracle_general;

/// A count may pass its record by this share before it is a slow-down. Compilers and C libraries differ by about so much.
const LEEWAY: f64 = 0.03;

struct Case {
    what: &'static str,
    /// Bundled, or else among the public data.
    scenario: &'static str,
    settings: &'static [&'static str],
    /// Both runs are longer than the stretch that the report replays.
    lengths: [&'static str; 2],
    /// What the instructions are divided by.
    metric: &'static str,
    /// What it took when it was last tuned, and what it should come to.
    record: f64,
    aim: Option<f64>,
}

const fn ten_hops(
    what: &'static str,
    settings: &'static [&'static str],
    record: f64,
    aim: Option<f64>,
) -> Case {
    let lengths = ["run.duration=200 s", "run.duration=600 s"];
    Case { what, scenario: "ten-hops", settings, lengths, metric: "packets", record, aim }
}

const fn geant(what: &'static str, strategy: &'static [&'static str], record: f64, aim: f64) -> Case {
    let lengths = ["run={duration='10 s'}", "run={duration='30 s'}"];
    Case {
        what,
        scenario: "geant.toml",
        settings: strategy,
        lengths,
        metric: "packets",
        record,
        aim: Some(aim),
    }
}

const CASES: [Case; 11] = [
    ten_hops("ten-hops, a packet", &[], 625.0, Some(500.0)),
    ten_hops("  with 1% loss", &["links.loss=0.01"], 691.0, Some(600.0)),
    ten_hops("  with a hop limit, so not plain", &["forwarding.hop_limit=64"], 819.0, Some(600.0)),
    Case {
        scenario: "bottleneck",
        lengths: ["run.duration=40 s", "run.duration=80 s"],
        ..ten_hops("bottleneck", &[], 948.0, None)
    },
    geant("GÉANT with `best-route`", &[], 754.0, 750.0),
    geant("  `multicast`", &["forwarding.strategy=multicast"], 1090.0, 1100.0),
    Case {
        lengths: ["run={duration='0.5 s'}", "run={duration='1.5 s'}"],
        ..geant("  `flood`", &["forwarding.strategy=flood"], 1288.0, 1100.0)
    },
    geant("  `hash-routing`", &["forwarding.strategy=hash-routing"], 985.0, 1100.0),
    geant("  `nearest-replica`", &["forwarding.strategy=nearest-replica"], 1659.0, 1100.0),
    Case {
        scenario: "crowd",
        lengths: ["run={warmup='2 h', duration='1 h'}", "run={warmup='2 h', duration='4 h'}"],
        ..ten_hops("crowd with `lru` and `requester`", &[], 6801.0, Some(3000.0))
    },
    Case {
        what: "One LRU of 1,000 on two nodes, Zipf 0.8 over 100,000, sequential, a request",
        scenario: "ten-hops",
        settings: &[
            "topology.nodes=2",
            "catalog.producers=1",
            "catalog.contents=100000",
            "cache.capacity=1000",
            "workload.arrivals=sequential",
        ],
        lengths: ["run={requests=200000}", "run={requests=600000}"],
        metric: "requests",
        record: 1208.0,
        aim: Some(1300.0),
    },
];

fn measure(case: &Case) -> Vec<Finding> {
    let scenario = match (case.scenario.ends_with(".toml"), std::env::var("CACHEWAVE_SHARED")) {
        (false, _) => case.scenario.to_owned(),
        (true, Ok(shared)) => format!("{shared}/scenarios/{}", case.scenario),
        (true, Err(_)) => return without_data(case.what),
    };
    let [short, long] =
        both(case.lengths, |length| count_run(&scenario, &[&["sweep={}", length], case.settings].concat()));
    let each = (long.instructions - short.instructions)
        / (long.cost.total(case.metric) - short.cost.total(case.metric));
    let against_aim = case.aim.map_or(String::new(), |aim| {
        format!(", {} the aim of {aim}", if each <= aim { "within" } else { "over" })
    });
    let most = (case.record * (1.0 + LEEWAY)).round();
    vec![Finding {
        what: case.what.to_owned(),
        measured: format!("{each:.0} instructions{against_aim}"),
        target: Some((format!("{most} or less"), each <= most)),
    }]
}

/// Counts need no quiet machine, so two go at once.
fn both<T: Send>([one, other]: [T; 2], count: impl Fn(T) -> Counted + Sync) -> [Counted; 2] {
    std::thread::scope(|scope| {
        let first = scope.spawn(|| count(one));
        let second = count(other);
        [first.join().expect("the count ends"), second]
    })
}

pub fn scenarios() -> Vec<Finding> {
    if !has_valgrind() {
        return not_run("instructions", "valgrind is not installed");
    }
    CASES.iter().flat_map(measure).collect()
}

/// A request through `curve` for every eviction policy, with caches of a thousand and of a million. The logarithm of the
/// capacity doubles between those.
pub fn policies() -> Vec<Finding> {
    if !has_valgrind() {
        return not_run("policies", "valgrind is not installed");
    }
    // Every content of twice the capacity is asked for once, and then any of them. The lengths are shares of the capacity, so
    // that both caches hit, admit and evict equally often.
    let traces = |capacity: u64| {
        let later = move |count: u64| (0..count).map(move |step| mix(0, step) % (2 * capacity));
        [capacity / 2, capacity]
            .map(|count| oracle_general((0..2 * capacity).chain(later(count)).map(|id| (id, 1000))))
    };
    let sizes = [1_000, 1_000_000].map(|capacity| (capacity, traces(capacity)));
    let each = |policy: &str, (capacity, [short, long]): &(u64, [NamedTempFile; 2])| {
        let [short, long] = both([short, long], |trace| {
            let (path, capacity) = (trace.path().display().to_string(), capacity.to_string());
            count_command(&["curve", &path, "--eviction", policy, "--capacity", &capacity, "--json"])
        });
        (long.instructions - short.instructions) / (capacity / 2) as f64
    };
    let finding = |policy: &str| {
        let counts = (each(policy, &sizes[0]), each(policy, &sizes[1]));
        growth(&format!("`{policy}`, from 1,000 items to 1,000,000"), counts, "instructions", 2.0)
    };
    eviction::built_in().names().filter(|&name| name != "neighbour-weight").map(finding).collect()
}
