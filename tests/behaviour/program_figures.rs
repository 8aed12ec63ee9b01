//! Programs' metrics and series in the results, and programs under the commands.

use cachewave::units::Duration;

use crate::common::*;
use crate::script::{IDLE, Script};

/// Players, prefetching and background load on radios that move.
const BUSY: &str = "
    run = { warmup = '2 s', duration = '20 s', replications = 4 }
    topology = { kind = 'ring', nodes = 8 }
    mobility = { kind = 'random-waypoint', area = ['100 m', '100 m'], speed = ['5 m/s', '10 m/s'] }
    radio = { range = '30 m', rate = '2 Mbps' }
    catalog = [{ prefix = '/low', contents = 20, size = '20 kB', chunk = '5 kB' }, { prefix = '/high', contents = 20, size = '90 kB', chunk = '5 kB' }]
    cache.capacity = 5
    programs = [
        { kind = 'traffic', rate = '5/s' },
        { kind = 'video-player', nodes = { random = 3 }, start_within = '5 s' },
        { kind = 'prefetch' },
        { kind = 'popular-sharing' },
    ]
    sweep.'programs.3.threshold' = [2, 4]
";

#[test]
fn a_count_is_zero_in_a_run_that_never_mentions_it_and_a_mean_is_undefined() {
    let sometimes = Script {
        start: |node| {
            if node.random().chance(0.5) {
                node.count("lucky", 1.0);
                node.sample("luck", 1.0);
            }
        },
        ..IDLE
    };
    let point = sometimes.run("programs=[{kind='script', nodes=1}]\nrun.replications=40");
    let [count, mean] = ["lucky", "luck"].map(|name| point.metrics[name]);
    assert!((5..35).contains(&mean.n));
    assert_eq!((count.n, mean.mean), (40, 1.0));
    assert_near(count.mean, mean.n as f64 / 40.0, 1e-12);
    assert_eq!((point.nodes[1].metrics["lucky"], point.nodes[0].metrics.get("luck")), (count, None));
}

#[test]
fn metrics_leave_out_the_warm_up_and_series_have_intervals_over_replications() {
    let ticking = Script {
        start: |node| node.set_timer_in(0, Duration::from_millis(50)),
        timer: |node, token| {
            let noise = node.random().uniform() - 0.5;
            node.count("ticks", 1.0);
            node.count_per_second("ticks_per_s", 1.0);
            node.record("clock_s", node.now().secs() + noise);
            node.set_timer_in(token, Duration::from_millis(100));
        },
        ..IDLE
    };
    let point = ticking.run("run={warmup='4 s', duration='6 s', replications=30}");
    assert_eq!(point.all(["ticks", "ticks_per_s"]), [180.0, 30.0]);
    assert_eq!(point.series["clock_s"].len(), 100);
    for interval in &point.series["clock_s"] {
        // The noise of 90 values has a standard error of 0.03.
        assert_near(interval.value.mean, (interval.start_s + interval.end_s) / 2.0, 0.13);
        assert!(interval.value.n == 30 && (0.03..0.1).contains(&interval.value.ci95.unwrap()));
    }
    // Runs of different lengths end with intervals of different lengths, which are brought to the longest.
    let uneven =
        ticking.run("run={requests=8, replications=30}\nworkload.arrivals={kind='poisson', rate='1/s'}");
    let series = &uneven.series["clock_s"];
    assert!(series.len() <= 128 && series[1].value.n == 30 && series[series.len() - 1].value.n < 30);
    assert_near(series[5].value.mean, (series[5].start_s + series[5].end_s) / 2.0, 0.2);
}

#[test]
fn results_with_programs_are_the_same_for_any_jobs_shards_and_exports() {
    let desk = Desk::new();
    desk.write("busy.toml", BUSY);
    desk.ok("run busy.toml -o one --jobs 1");
    desk.ok("run busy.toml -o three --jobs 3 --export jsonl,chrome,pcap,ndnsim");
    for shard in 1..=3 {
        desk.ok(&format!("run busy.toml -o part{shard} --shard {shard}/3"));
    }
    desk.ok("merge part1 part2 part3 --out merged");
    for file in ["results.json", "summary.csv", "nodes.csv", "series.csv"] {
        let first = desk.read(&format!("one/{file}"));
        assert!(first.contains("video_bitrate_bps"));
        assert!(
            ["three", "merged"].iter().all(|folder| desk.read(&format!("{folder}/{file}")) == first),
            "{file}"
        );
    }
    let page = desk.read("one/report.html");
    assert!(
        ["traffic_bps against programs.3.threshold", "video_bitrate_bps over time"]
            .iter()
            .all(|words| page.contains(words))
    );
    assert!(desk.ok("trace one --by-program").contains("a program asks for /"));
    assert!(desk.ok("check busy.toml --repeatable").contains("is valid and repeatable"));
    let shown = desk.cachewave("run busy.toml -o one --show traffic_snet,video_stall_s");
    assert!(shown.out.contains("video_stall_s") && !shown.err.contains("video_stall_s"));
    assert!(shown.err.contains("no run has a metric `traffic_snet`") && shown.err.contains("traffic_sent"));
}

#[test]
fn a_programs_parameters_are_known_to_explain_schema_and_check() {
    let desk = Desk::new();
    assert!(desk.ok("explain prefetch").contains("ahead (integer; default 4)"));
    assert!(desk.ok("list").contains("video-player"));
    let tables = &desk.json("schema")["properties"]["programs"]["items"]["oneOf"];
    assert!(tables[0]["properties"]["nodes"].is_object() && tables[0]["properties"]["rate"].is_object());
    desk.write(
        "bad.toml",
        "topology={kind='line', nodes=2}\nrun.requests=1\n[[programs]]\nkind='traffic'\nrate='fast'\n",
    );
    desk.refused("check bad.toml", &["bad.toml:5", "programs.0.rate"]);
    desk.refused("check bad.toml --set programs.rate=1/s --set programs.nodes=9", &["programs.0.nodes"]);
}

#[test]
fn the_runs_before_a_programs_fault_stay() {
    let desk = Desk::new();
    let settings = "--set topology.kind=line --set topology.nodes=2 --set run.duration=1s --set links.delay=0s \
        --set \"programs=[{kind='traffic', rate='saturated'}]\" --set \"sweep.links.rate=['1 Mbps', '1000000 Tbps']\"";
    desk.write("empty.toml", "");
    let done = desk.cachewave(&format!("run empty.toml -o out --jobs 1 {settings}"));
    assert!(
        done.status == 1 && done.err.contains("replication 0 of point 1: at 0 s, the program `traffic`"),
        "{}",
        done.err
    );
    let resumed = desk.cachewave(&format!("run empty.toml -o out --jobs 1 -v {settings}"));
    assert!(resumed.status == 1 && !resumed.err.contains("finished a run"), "{}", resumed.err);
}

#[test]
fn new_writes_a_crate_and_never_over_anything() {
    let desk = Desk::new();
    desk.ok("new my-scheme --program");
    assert!(desk.read("my-scheme/src/main.rs").contains(".program(\"my-scheme\""));
    assert!(desk.read("my-scheme/scenario.toml").contains("kind = \"my-scheme\""));
    desk.refused("new my-scheme --program", &["exists already"]);
    desk.refused("new 'my scheme' --program", &["cannot be a crate's name"]);
}

#[test]
fn what_is_counted_for_a_packet_covers_the_same_requests_as_the_built_in_metrics() {
    let counting = Script {
        produced: |node, _| node.count("answers", 1.0),
        data: |node, data| {
            node.count("arrivals", 1.0);
            data.delay(Duration::from_millis(1));
        },
        ..IDLE
    };
    // Each request is under way while the next twenty are made, at the warm-up's end and at the run's.
    let overlapping =
        "links.delay=5 s\nworkload.lifetime=60 s\nworkload.popularity=uniform\ncatalog.contents=1000000000";
    for run in ["run={requests=5}", "run={warmup=3, requests=5}", "run={warmup='2.5 s', duration='5 s'}"] {
        let point = counting.run(&format!("{overlapping}\n{run}"));
        assert_eq!(point.all(["served_producer", "answers", "arrivals"]), [5.0, 5.0, 10.0], "{run}");
    }
}
