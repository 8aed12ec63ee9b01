//! Sequences, start and stop, batches, estimated time-outs, retries in slots, and other simulators' defaults.

use cachewave::observe::{Happening, Step};
use cachewave_results::metrics::OUTCOMES;
use serde_json::json;

use crate::common::*;

/// One user, whose round trip is 20 ms.
const PAIR: &str = "
    defaults = 'ndnsim'
    topology = { kind = 'line', nodes = 2 }
    links = { rate = 'unlimited', delay = '10 ms' }
    workload.arrivals = { kind = 'constant', rate = '10/s' }
";
const DEAD: &str = "failures=[{node=0, at='0 s'}]";

/// When each Interest was expressed, and for which content.
fn expressed(settings: &str) -> Vec<(u64, u64)> {
    let (_, steps) = watch(PAIR, settings);
    let is_expressed = |step: &Step| matches!(step.event, Happening::Expressed { .. });
    let contents = steps.iter().filter(|step| is_expressed(step)).map(|step| step.name.content());
    times_ms(&steps, is_expressed).into_iter().zip(contents).collect()
}

#[test]
fn a_sequence_runs_from_start_until_stop_or_its_count() {
    assert_eq!(expressed("workload.start=1.05 s\nworkload.stop=1.35 s"), [(1050, 0), (1150, 1), (1250, 2)]);
    assert_eq!(expressed("catalog.contents=2"), [(0, 0), (100, 1)]);
    assert_eq!(run(PAIR, "run.requests=3000").get("hit_ratio"), 0.0);
    assert!(refusal(PAIR, "workload.start=2 s\nworkload.stop=1 s").contains("after the start"));
}

#[test]
fn each_user_has_a_sequence_of_its_own() {
    let point = run(
        PAIR,
        "topology={kind='star', nodes=4}\ncatalog.contents=7\nworkload.arrivals=poisson\nworkload.arrivals.rate=1/s",
    );
    assert_eq!((point.of_nodes("requests"), point.get("hit_ratio")), (vec![0.0, 7.0, 7.0, 7.0], 0.0));
}

#[test]
fn batches_come_at_their_times_in_any_order() {
    let batches =
        "workload.arrivals={kind='batches', batches=[{at='3 s', requests=1}, {at='1 s', requests=2}]}";
    assert_eq!(expressed(&format!("{batches}\nworkload.start=0.5 s")), [(1500, 0), (1500, 1), (3500, 2)]);
}

#[test]
fn a_trace_may_keep_its_times() {
    let desk = Desk::new();
    let trace = format!("workload={{}}\n{}", desk.requests("5,1,a 7,1,b"));
    assert_eq!(expressed(&trace), [(0, 0), (2000, 1)]);
    assert_eq!(expressed(&format!("{trace}workload.trace.keep_times=true")), [(5000, 0), (7000, 1)]);
}

/// With no sample the time-out is 1 s, and it doubles. Time-outs are noticed at multiples of 50 ms.
#[test]
fn the_time_out_doubles_until_the_run_ends() {
    let once = "run.duration=20 s\nworkload.arrivals={kind='batches', batches=[{at='10 ms', requests=1}]}";
    let times: Vec<u64> = expressed(&format!("{once}\n{DEAD}")).iter().map(|sent| sent.0).collect();
    assert_eq!(times, [10, 1050, 3050, 7050, 15_050]);
}

/// Contents 2 and 3 are lost. The first times out after the least time-out of 0.2 s, which doubles that of the other;
/// the sample of content 5 resets it. Each takes the next slot.
#[test]
fn a_retry_takes_the_slot_of_a_new_request() {
    let lossy =
        "run.duration=0.85 s\nworkload.start=10 ms\nfailures=[{link=[0, 1], at='0.2 s', until='0.4 s'}]";
    let contents = |settings: &str| expressed(settings).iter().map(|sent| sent.1).collect::<Vec<_>>();
    assert_eq!(contents(lossy), [0, 1, 2, 3, 4, 2, 5, 3, 6]);
    assert_eq!(contents(&format!("{lossy}\nworkload.retries_take_slots=false")).len(), 11);
}

#[test]
fn a_nack_triggers_nothing_unless_told_to() {
    let refused = "run.duration=2 s\nforwarding.routes=none\nworkload.retry_delay=0.7 s
        workload.arrivals={kind='batches', batches=[{at='0 s', requests=1}]}";
    assert_eq!(expressed(refused), [(0, 0), (1000, 0)]);
    assert_eq!(expressed(&format!("{refused}\nworkload.on_nack=retry"))[..2], [(0, 0), (700, 0)]);
}

#[test]
fn retries_without_limit_toward_a_dead_producer_end_and_each_request_counts_once() {
    let arrivals = [
        "{kind='constant', rate='10/s'}",
        "{kind='poisson', rate='10/s'}",
        "{kind='closed-loop', think='0.1 s'}",
        "sequential",
        "window",
    ];
    let ends = ["run.duration=30 s", "run.requests=20", "workload.stop=30 s", "catalog.contents=20"];
    let producers = [DEAD, "programs=[{kind='black-hole', nodes=1}]", "forwarding.routes=none"];
    for (arrivals, end) in arrivals.iter().flat_map(|arrivals| ends.map(|end| (arrivals, end))) {
        for (producer, timeout) in
            producers.iter().flat_map(|producer| ["rto", "lifetime"].map(|rule| (producer, rule)))
        {
            let settings =
                format!("workload.arrivals={arrivals}\n{end}\n{producer}\nworkload.timeout={timeout}");
            let (point, steps) = watch(PAIR, &settings);
            let count = |matches: fn(&Step) -> bool| times_ms(&steps, matches).len() as f64;
            let requests = point.get("requests");
            assert!(
                requests > 0.0 && point.get("retries") > 0.0 && point.get("satisfaction") == 0.0,
                "{settings}"
            );
            assert_eq!(point.all(OUTCOMES).iter().sum::<f64>(), requests, "{settings}");
            assert_eq!(count(|step| matches!(step.event, Happening::Ended { .. })), requests, "{settings}");
        }
    }
}

#[test]
fn a_stale_copy_answers_unless_the_workload_must_have_a_fresh_one() {
    let again = "run.requests=3\ncatalog={contents=1, freshness='50 ms'}\nworkload.popularity=uniform";
    let hits = |more: &str| run(PAIR, &format!("{again}\n{more}")).get("served_local");
    assert_eq!([hits(""), hits("workload.must_be_fresh=true")], [2.0, 0.0]);
}

/// Ten contents of ten chunks fit, and the eleventh pushes out the first.
#[test]
fn ndnsims_caches_hold_a_hundred_packets() {
    let chunked = "catalog={size='10 kB', chunk='1 kB'}\nworkload={arrivals='sequential'}\n";
    let desk = Desk::new();
    let hits = |contents: u32| {
        let rows: Vec<String> = (0..contents).chain([0]).map(|content| format!("0,1,{content}")).collect();
        run(PAIR, &format!("{chunked}{}", desk.requests(&rows.join(" ")))).get("served_local")
    };
    assert_eq!([hits(10), hits(11)], [1.0, 0.0]);
}

/// Data arrives at 20, 120, 220 ms and so on. That of 120 ms was asked for in the warm-up, and that of 420 ms is late.
#[test]
fn goodput_goes_by_when_data_arrives() {
    let point = run(PAIR, "run={warmup='0.11 s', duration='0.3 s'}");
    assert_near(point.get("goodput_bps"), 3.0 * 8192.0 / 0.3, 1e-6);
    let point = run(PAIR, "run={warmup='0.11 s', duration='0.25 s'}");
    assert_eq!(point.all(["requests", "goodput_bps", "fairness"]), [2.0, 3.0 * 8192.0 / 0.25, 1.0]);
}

#[test]
fn the_manifest_shows_what_the_defaults_come_to_and_given_keys_stand() {
    let desk = Desk::new();
    desk.write("s.toml", format!("{PAIR}\nrun.requests = 5\npackets.data_header = '50 B'"));
    desk.ok("run s.toml -o out");
    let filled =
        &serde_json::from_str::<serde_json::Value>(&desk.read("out/manifest.json")).unwrap()["scenario"];
    assert_eq!(
        filled["packets"],
        json!({ "interest_size": "34 B", "nack_size": "43 B", "data_header": "50 B" })
    );
    for (pointer, value) in [
        ("/links/marking", json!(true)),
        ("/links/queue", json!(100)),
        ("/forwarding/routes", json!("each-producer")),
        ("/forwarding/reroute_delay", json!("never")),
        ("/workload/retries", json!("unlimited")),
        ("/workload/timeout", json!("rto")),
        ("/cache/capacity", json!(100)),
    ] {
        assert_eq!(filled.pointer(pointer), Some(&value), "{pointer}");
    }
    desk.refused("check s.toml --set defaults=ndnsin", &["ndnsin", "ndnsim"]);
}

#[test]
fn a_count_of_contents_does_not_cut_the_duration_short() {
    for end in ["workload.stop=2 s", "catalog.contents=20", "workload.stop=2 s\ncatalog.contents=1000"] {
        let point = run(PAIR, &format!("run.duration=10 s\n{end}"));
        assert_eq!(point.all(["measured_s", "goodput_bps"]), [10.0, 20.0 * 8192.0 / 10.0], "{end}");
    }
}

/// A window of 10 fetches 25 packets in three round trips.
#[test]
fn the_goodput_of_a_download_runs_to_its_last_data() {
    for packets in ["catalog.contents=25", "catalog={contents=1, size='25 KiB', chunk='1 KiB'}"] {
        let point = run(PAIR, &format!("workload={{arrivals='window', window=10}}\n{packets}"));
        assert_near(point.get("goodput_bps"), 25.0 * 8192.0 / 0.06, 1e-6);
    }
}

#[test]
fn keys_that_will_not_do_what_they_seem_to_get_a_warning() {
    let desk = Desk::new();
    desk.write("s.toml", format!("{PAIR}\nrun.duration = '1 s'"));
    for (setting, words) in [
        ("workload={arrivals='window', popularity='zipf'}", "names that repeat"),
        ("workload={arrivals='window', window='pcon'}", "give it a `max`"),
        ("workload.window=pcon", "nothing to control"),
        ("workload.start=1s", "starts at 1 s"),
        ("workload.arrivals={kind='batches', batches=[{at='2 s', requests=1}]}", "has a batch at 2 s"),
        ("forwarding.routes=none", "lead to no producer"),
    ] {
        let said = desk.cachewave(&format!("check s.toml --set \"{setting}\"")).err;
        assert!(said.contains(words), "{setting}: {said}");
    }
    assert_eq!(desk.cachewave("check s.toml").err, "");
}

const TWO_LINKS: &str = "
    defaults = 'ndnsim'
    topology = { kind = 'line', nodes = 3 }
    links = { rate = '10 Mbps', delay = '10 ms' }
    catalog.producers = 2
    workload = { consumers = 0, arrivals = { kind = 'constant', rate = '10/s' } }
";

#[test]
fn the_goodput_of_a_download_ends_with_its_last_data_and_not_at_the_next_slot() {
    for rate in ["0.1/s", "1000/s"] {
        let point = run(TWO_LINKS, &format!("catalog.contents=1\nworkload.arrivals.rate={rate}"));
        assert_near(point.get("goodput_bps"), 8192.0 / (0.04 + 2.0 * 1102.0 * 8.0 / 1e7), 1e-3);
    }
}

#[test]
fn a_request_that_waits_for_a_slot_when_retries_end_counts_by_its_last_nack() {
    let point = run(TWO_LINKS, "run.duration=10 s\nforwarding.routes=none\nworkload.on_nack=retry");
    assert!(point.get("requests") > 0.0 && point.get("unreachable") == point.get("requests"));
}

#[test]
fn a_black_hole_on_a_producer_answers_nothing() {
    let point = run(TWO_LINKS, "run.duration=10 s\nprograms=[{kind='black-hole', nodes=2}]");
    assert_eq!(point.all(["satisfaction", "swallowed"]), [0.0, 100.0]);
}

#[test]
fn the_rate_table_counts_a_packet_when_it_is_handed_to_a_codel_queue() {
    let desk = Desk::new();
    desk.write("s.toml", TWO_LINKS);
    let out_data = |discipline: &str| {
        let overload = "--set links.rate=2Mbps --set workload.arrivals.rate=300/s --set workload.timeout=lifetime --set run.duration=4s";
        desk.ok(&format!("run s.toml -o {discipline} {overload} --set workload.retries=0 --set links.discipline={discipline} --export ndnsim"));
        let table = desk.read(&format!("{discipline}/flows/rate-trace.txt"));
        let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        rows.filter(|row| row[1] == "2" && row[4] == "OutData")
            .map(|row| row[7].to_owned())
            .take(4)
            .collect::<Vec<_>>()
    };
    assert_eq!(out_data("codel"), out_data("drop-tail"));
    assert_eq!(out_data("codel")[3], "300");
}
