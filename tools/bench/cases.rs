//! The cases and their targets.

use crate::baselines::{bare_heap, one_cache, ten_hops_with};
use crate::process::{Cost, run};
use crate::{Finding, instructions, traces};

type Case = fn() -> Vec<Finding>;

pub const ALL: [(&str, Case); 20] = [
    ("ten-hops", ten_hops),
    ("grid", grid),
    ("bottleneck", bottleneck),
    ("general", general),
    ("five-caches", five_caches),
    ("trace", traces::replay),
    ("spectrum", spectrum),
    ("waypoint", waypoint),
    ("contention", contention),
    ("town", town),
    ("city", city),
    ("taxis", taxis),
    ("million", million),
    ("billion", billion),
    ("sweep", sweep),
    ("export", export),
    ("instructions", instructions::scenarios),
    ("policies", instructions::policies),
    // Last, since a child's peak memory is never less than this process's was when it started it.
    ("program", counting_program),
    ("one-cache", lone_cache),
];

/// The best of `tries` turns each of `work` and of the bare heap. Other load only ever slows either.
pub fn beside_heap(pending: u64, tries: usize, work: impl Fn() -> Cost) -> (Cost, f64) {
    let mut heap = bare_heap(pending);
    let costs = (0..tries).map(|_| work()).inspect(|_| heap = heap.max(bare_heap(pending)));
    let cost = costs.min_by(|a, b| a.cpu_s.total_cmp(&b.cpu_s)).expect("there is at least one try");
    (cost, heap)
}

fn quickest(tries: usize, work: impl Fn() -> Cost) -> Cost {
    (0..tries)
        .map(|_| work())
        .min_by(|a, b| a.wall_s.total_cmp(&b.wall_s))
        .expect("there is at least one try")
}

pub fn pace(what: &str, things: &str, rate: f64, heap: f64, one_in: Option<f64>) -> Finding {
    Finding {
        what: what.to_owned(),
        measured: format!(
            "{:.2} million {things}/s: 1/{:.2} of the bare heap's {:.1} million",
            rate / 1e6,
            heap / rate,
            heap / 1e6
        ),
        target: one_in.map(|one_in| (format!("1/{one_in} or more"), heap / rate <= one_in)),
    }
}

fn effort(what: &str, cost: &Cost, heap: f64, most_millions: f64) -> Finding {
    let millions = cost.cpu_s * heap / 1e6;
    Finding {
        what: what.to_owned(),
        measured: format!("{:.2} s: {millions:.1} million bare-heap events", cost.cpu_s),
        target: Some((format!("{most_millions} million or less"), millions <= most_millions)),
    }
}

pub fn growth(what: &str, (small, large): (f64, f64), unit: &str, most: f64) -> Finding {
    Finding {
        what: what.to_owned(),
        measured: format!("{small:.2} to {large:.2} {unit}: × {:.2}", large / small),
        target: Some((format!("× {most} or less"), large / small <= most)),
    }
}

fn at_most(what: &str, measured: f64, unit: &str, most: f64) -> Finding {
    Finding {
        what: what.to_owned(),
        measured: format!("{measured:.0} {unit}"),
        target: Some((format!("{most} {unit} or less"), measured <= most)),
    }
}

pub fn any_scenario(scenario: &str) -> Vec<Finding> {
    let (cost, heap) = beside_heap(16, 1, || run(scenario, &[], &[]));
    let memory = Finding {
        what: "  peak memory".to_owned(),
        measured: format!("{:.1} MiB", cost.peak_mib),
        target: None,
    };
    vec![pace(scenario, "packets", cost.total("packets") / cost.cpu_s, heap, None), memory]
}

fn ten_hops() -> Vec<Finding> {
    let short = run("ten-hops", &[], &[]);
    let (long, heap) = beside_heap(16, 3, || run("ten-hops", &["run.duration=10000 s"], &[]));
    vec![
        pace(
            "ten-hops for 10,000 s (16 pending)",
            "packets",
            long.total("packets") / long.cpu_s,
            heap,
            Some(3.0),
        ),
        growth("  memory, from 1,000 s", (short.peak_mib, long.peak_mib), "MiB", 1.1),
    ]
}

fn grid() -> Vec<Finding> {
    let (cost, heap) = beside_heap(1000, 2, || run("grid", &[], &[]));
    vec![pace("grid (1,000 pending)", "packets", cost.total("packets") / cost.cpu_s, heap, Some(4.0))]
}

fn bottleneck() -> Vec<Finding> {
    let short = run("bottleneck", &[], &[]);
    let (long, heap) = beside_heap(16, 3, || run("bottleneck", &["run.duration=600 s"], &[]));
    let rate = long.total("packets") / long.cpu_s;
    vec![
        pace("bottleneck for 600 s, all six points", "packets", rate, heap, Some(5.0)),
        growth("  memory, from 60 s", (short.peak_mib, long.peak_mib), "MiB", 1.1),
    ]
}

/// Runs that are not plain. They have no target, and stand beside the headline figure.
fn general() -> Vec<Finding> {
    let cases = [
        ("ten-hops with a hop limit", "ten-hops", ["forwarding.hop_limit=64", "run.duration=3000 s"]),
        (
            "ten-hops with `nearest-replica`",
            "ten-hops",
            ["forwarding.strategy=nearest-replica", "run.duration=3000 s"],
        ),
        ("grid with `flood`", "grid", ["forwarding.strategy=flood", "run.duration=2 s"]),
    ];
    let case = |(what, scenario, settings): (&str, &str, [&str; 2])| {
        let (cost, heap) = beside_heap(16, 2, || run(scenario, &settings, &[]));
        pace(what, "packets", cost.total("packets") / cost.cpu_s, heap, None)
    };
    cases.map(case).into()
}

fn five_caches() -> Vec<Finding> {
    let line = [
        "run={requests=1000000}",
        "topology.nodes=7",
        "catalog.producers=6",
        "cache.nodes=1-5",
        "workload.arrivals=sequential",
    ];
    let (cost, heap) = beside_heap(16, 3, || run("ten-hops", &line, &[]));
    vec![pace(
        "Five caches in a line, one Zipf request at a time",
        "requests",
        cost.total("requests") / cost.cpu_s,
        heap,
        Some(60.0),
    )]
}

fn counting_program() -> Vec<Finding> {
    let turn = |(plain, counted): (f64, f64), _| {
        (ten_hops_with("[]").max(plain), ten_hops_with("['counter']").max(counted))
    };
    let (plain, counted) = (0..5).fold((0.0, 0.0), turn);
    vec![Finding {
        what: "ten-hops with a program on every node that counts each Interest".to_owned(),
        measured: format!(
            "{:.2} million packets/s: {:.2} of the {:.2} million with none",
            counted / 1e6,
            counted / plain,
            plain / 1e6
        ),
        target: Some(("over 0.5".to_owned(), counted / plain > 0.5)),
    }]
}

fn lone_cache() -> Vec<Finding> {
    let (cache, heap) =
        (0..3).fold((0.0, 0.0), |(cache, heap), _| (one_cache().max(cache), bare_heap(16).max(heap)));
    vec![pace("One LRU cache alone", "requests", cache, heap, Some(2.0))]
}

fn spectrum() -> Vec<Finding> {
    let (cost, heap) = beside_heap(16, 1, || run("spectrum", &[], &[]));
    vec![effort("spectrum, all 1,000 runs", &cost, heap, 900.0)]
}

fn waypoint() -> Vec<Finding> {
    let scenario = "waypoint";
    let (small, heap) = beside_heap(16, 5, || run(scenario, &[], &[]));
    let large =
        quickest(3, || run(scenario, &["topology.nodes=5000", "mobility.area=['15811 m', '15811 m']"], &[]));
    vec![
        effort("waypoint, 500 nodes", &small, heap, 21.0),
        growth("  ten times the nodes, as dense", (small.cpu_s, large.cpu_s), "s", 15.0),
    ]
}

/// A square of radios 40 m apart, each of which broadcasts ten frames a second, received by SINR.
fn radio_grid(side: u32, seconds: u32) -> Cost {
    let places: Vec<String> = (0..side * side)
        .map(|node| format!("['{} m','{} m']", 40 * (node % side), 40 * (node / side)))
        .collect();
    let settings = [
        &format!("topology={{kind='isolated', positions=[{}]}}", places.join(",")),
        "radio={access='csma', reception='sinr'}",
        "programs=[{kind='traffic', rate='10/s', size='1000 B'}]",
        &format!("run={{duration='{seconds} s'}}"),
    ];
    run("wifi", &settings, &[])
}

fn contention() -> Vec<Finding> {
    let each_second = |what: &str, (cost, heap): &(Cost, f64), seconds: f64, most: f64| {
        at_most(what, cost.cpu_s / seconds * heap, "bare-heap events", most)
    };
    let grid = beside_heap(16, 3, || radio_grid(10, 30));
    let crowd = ["topology.nodes=51", "programs.nodes=1-50", "run={duration='100 s'}"];
    let saturated = beside_heap(16, 3, || run("wifi", &crowd, &[]));
    let large = quickest(2, || radio_grid(32, 30));
    vec![
        each_second("A second of 10 × 10 radios that contend, by SINR", &grid, 30.0, 200_000.0),
        growth("  32 × 32 radios, as dense", (grid.0.cpu_s, large.cpu_s), "s", 15.0),
        each_second("A second of 50 saturated senders", &saturated, 100.0, 400_000.0),
    ]
}

/// Nodes that only walk on `map` and meet.
fn stroll(map: &str, nodes: u32, run_table: &str) -> Cost {
    let settings = [
        &format!(
            "mobility={{kind='streets', map={map}, speed=['0.5 m/s', '1.5 m/s'], pause=['0 s', '120 s']}}"
        ),
        &format!("topology.nodes={nodes}"),
        "radio.range=10 m",
        run_table,
    ];
    run("waypoint", &settings, &[])
}

pub fn not_run(what: &str, why: &str) -> Vec<Finding> {
    vec![Finding { what: what.to_owned(), measured: format!("not run: {why}"), target: None }]
}

pub fn without_data(what: &str) -> Vec<Finding> {
    not_run(what, "CACHEWAVE_SHARED is not set")
}

fn town() -> Vec<Finding> {
    let Ok(shared) = std::env::var("CACHEWAVE_SHARED") else { return without_data("town") };
    let map = format!("'{shared}/data/maps/town.osm.gz'");
    let (cost, heap) = beside_heap(16, 5, || stroll(&map, 100, "run={warmup='1000 s', duration='12 h'}"));
    vec![effort("100 people on a real town's streets for 12 h, reading included", &cost, heap, 8.0)]
}

fn city() -> Vec<Finding> {
    let cost = stroll("{kind='grid', blocks=[316, 316], block='30 m'}", 5000, "run={duration='1 h'}");
    let what = format!("5,000 people on 100,489 vertices for 1 h ({:.0} s)", cost.cpu_s);
    vec![at_most(&what, cost.peak_mib, "MiB", 1024.0)]
}

fn taxis() -> Vec<Finding> {
    let Ok(shared) = std::env::var("CACHEWAVE_SHARED") else { return without_data("taxis") };
    let scenario = format!("{shared}/scenarios/taxis.toml");
    let (cost, heap) = beside_heap(16, 1, || run(&scenario, &[], &[]));
    let all = run(&scenario, &["mobility.nodes=536", "access_points.push=random"], &[]);
    vec![
        effort("200 real taxis, three push policies, reading included", &cost, heap, 1800.0),
        at_most("  memory", cost.peak_mib, "MiB", 1024.0),
        at_most(
            &format!("  memory for all 536 (one policy, {:.0} s)", all.cpu_s),
            all.peak_mib,
            "MiB",
            4096.0,
        ),
    ]
}

fn million() -> Vec<Finding> {
    let graph = |nodes: u32, requests: u32| {
        let topology = format!("topology={{kind='barabasi-albert', nodes={nodes}}}");
        run(
            "grid",
            &[
                &topology,
                &format!("run={{requests={requests}}}"),
                "workload.arrivals={kind='poisson', total_rate='10000/s'}",
            ],
            &[],
        )
    };
    let (small, idle, busy) =
        (quickest(3, || graph(100_000, 1)), quickest(3, || graph(1_000_000, 1)), graph(1_000_000, 1_000_000));
    let served = ["served_local", "served_cache", "served_producer"]
        .map(|count| busy.total(count))
        .iter()
        .sum::<f64>();
    vec![
        Finding {
            what: "A million nodes (Barabási-Albert), a million requests".to_owned(),
            measured: format!("{served} served in {:.1} s and {:.0} MiB", busy.cpu_s, busy.peak_mib),
            target: Some(("all served".to_owned(), served == 1e6)),
        },
        at_most("  idle, for each node", idle.peak_mib * f64::from(1 << 20) / 1e6, "B", 2048.0),
        growth("  set-up time, from 100,000 nodes", (small.cpu_s, idle.cpu_s), "s", 15.0),
        growth("  set-up memory", (small.peak_mib, idle.peak_mib), "MiB", 15.0),
    ]
}

fn billion() -> Vec<Finding> {
    let zipf = |requests: u32| {
        quickest(2, || {
            run("ten-hops", &["catalog.contents=1e9", &format!("run={{requests={requests}}}")], &[])
        })
    };
    let (short, long) = (zipf(200_000), zipf(2_000_000));
    vec![
        at_most("Zipf over a billion contents on 11 nodes", long.peak_mib, "MiB", 100.0),
        growth("  time, for ten times the requests", (short.cpu_s, long.cpu_s), "s", 12.0),
        growth("  memory", (short.peak_mib, long.peak_mib), "MiB", 1.1),
    ]
}

fn sweep() -> Vec<Finding> {
    let wall =
        |jobs: &str| quickest(3, || run("ten-hops", &["run.replications=24"], &["--jobs", jobs])).wall_s;
    let (one, two) = (wall("1"), wall("2"));
    vec![Finding {
        what: "24 runs on two cores against one".to_owned(),
        measured: format!("{one:.2} to {two:.2} s: {:.2} times as fast", one / two),
        target: Some(("1.7 times or more".to_owned(), one / two >= 1.7)),
    }]
}

fn export() -> Vec<Finding> {
    let peak =
        |duration: &str| run("ten-hops", &[duration], &["--export", "jsonl,chrome,pcap,ndnsim"]).peak_mib;
    vec![growth(
        "Memory, exporting ten times as much",
        (peak("run.duration=20 s"), peak("run.duration=200 s")),
        "MiB",
        1.1,
    )]
}
