//! Windows, marks, RED and CoDel. *Peer* values are ndnSIM 2.8's: rates and counts hold within 2%, and delays within 10%.

use cachewave::observe::{Cause, Happening, Step};

use crate::common::*;

/// Peer.
#[test]
fn each_algorithm_fills_the_bottleneck_and_builds_its_own_queue() {
    let points = sweep("bottleneck", "");
    assert_eq!(points.len(), 6);
    for (point, round_trip_ms) in points.iter().zip([91.0, 107.0, 108.0, 115.0, 134.0, 138.0]) {
        assert_within(point.get("goodput_bps"), 9.52e6, 0.02);
        assert_within(point.get("round_trip_s") * 1e3, round_trip_ms, 0.1);
    }
    assert!(points[..3].iter().all(|point| point.of_link("far", "near", "marks") == point.get("marks")));
    assert!(points[3..].iter().all(|point| point.mean("marks").is_none()));
}

#[test]
fn a_window_that_ignores_marks_builds_the_queue_as_without_them() {
    let of = |settings: &str| run("bottleneck", &format!("sweep={{}}\nrun.duration=20 s\n{settings}"));
    let (deaf, unmarked) = (of("workload.window.react_to_marks=false"), of("links.marking=false"));
    assert!(deaf.get("marks") > 0.0);
    // Marked Data does not widen it. Heeding the marks would take a fifth off the round trip.
    assert_within(deaf.get("round_trip_s"), unmarked.get("round_trip_s"), 0.05);
}

/// Peer, within a factor of two.
#[test]
fn slow_start_alone_collapses() {
    let goodput = run("bottleneck", "sweep={}\nworkload.window=slow-start").get("goodput_bps");
    assert!((0.41e6 / 2.0..0.41e6 * 2.0).contains(&goodput), "{goodput}");
}

/// Peer, whose runs spread over these ranges. The phase of the two users matters, so 0.5 Mbps more is allowed.
#[test]
fn the_nearer_of_two_users_gets_more_and_marks_narrow_the_gap() {
    let two_users = "
        topology.links = [{ between = ['user', 'near'], rate = '100 Mbps', delay = '5 ms' }, \
            { between = ['other', 'near'], rate = '100 Mbps', delay = '35 ms' }, \
            { between = ['near', 'far'], rate = '10 Mbps', delay = '20 ms' }, \
            { between = ['far', 'origin'], rate = '100 Mbps', delay = '5 ms' }]
        catalog = [{ prefix = '/a', producers = 'origin' }, { prefix = '/b', producers = 'origin' }]
        workload = [{ consumers = 'user', prefix = '/a' }, { consumers = 'other', prefix = '/b' }]
        workload.arrivals = window
        workload.window = pcon
        sweep = { 'workload.1.start' = ['0 s', '0.13 s', '0.37 s', '0.5 s', '0.71 s', '1 s'] }
    ";
    for (marking, near, far) in [(true, (6.0, 6.45), (3.0, 3.5)), (false, (7.8, 8.4), (1.1, 1.7))] {
        let points = sweep("bottleneck", &format!("{two_users}\nlinks.marking={marking}"));
        let mbps =
            |node: usize| points.iter().map(|point| point.of_nodes("goodput_bps")[node]).sum::<f64>() / 6e6;
        for (found, (least, most)) in [(mbps(0), near), (mbps(2), far)] {
            assert!((least - 0.5..most + 0.5).contains(&found), "{found} with marking = {marking}");
        }
        let [a, _, b, ..] = points[0].of_nodes("goodput_bps")[..] else { panic!() };
        assert_near(points[0].get("fairness"), (a + b).powi(2) / (2.0 * (a * a + b * b)), 1e-12);
    }
}

/// Peer.
#[test]
fn lost_packets_are_asked_for_again_after_the_estimated_time_out() {
    for (loss, retries, spread, latency_ms) in [(0.01, 200.0, 45.0, 46.0), (0.05, 1000.0, 110.0, 67.0)] {
        let point = run(
            &format!(
                "defaults = 'ndnsim'
                run = {{ duration = '100 s', replications = 4 }}
                topology = {{ kind = 'explicit', links = [['user', 'router'], {{ between = ['router', 'origin'], loss = {loss} }}] }}
                links = {{ rate = '10 Mbps', delay = '10 ms' }}
                catalog.producers = 'origin'
                workload = {{ consumers = 'user', arrivals = {{ kind = 'constant', rate = '100/s' }} }}"
            ),
            "",
        );
        assert_near(point.get("retries"), retries, spread);
        assert_within(point.get("latency_s") * 1e3, latency_ms, 0.1);
        // Two links each way, with 34 B up and 1,068 B down. The peer has 41.8 ms.
        assert_near(point.get("round_trip_s"), 0.04 + 2.0 * 1102.0 * 8.0 / 1e7, 1e-5);
    }
}

/// A window of 4 over a round trip of 20 ms brings 4 packets in each, whether they are chunks or contents.
#[test]
fn a_fixed_window_spans_contents_and_counts_interests() {
    for pieces in ["catalog.size=1 kB", "catalog={size='3 kB', chunk='1 kB'}"] {
        let point = run(
            "run = { warmup = '1.01 s', duration = '2 s' }
            topology = { kind = 'line', nodes = 2 }
            links = { rate = 'unlimited', delay = '10 ms' }
            workload = { popularity = 'sequence', arrivals = 'window', window = 4 }",
            pieces,
        );
        assert_eq!(point.get("goodput_bps"), 4.0 * 8000.0 / 0.02);
        assert_near(point.get("round_trip_s"), 0.02, 1e-12);
    }
}

/// Slow start sends 1, 2, 4 and 8 of the 15 chunks in four round trips, and each download starts afresh.
#[test]
fn the_windows_work_for_the_chunks_of_one_download() {
    for window in ["slow-start", "pcon", "{kind='pcon', algorithm='cubic'}"] {
        let point = run(
            "run.requests = 3
            topology = { kind = 'line', nodes = 2 }
            links = { rate = 'unlimited', delay = '10 ms' }
            catalog = { size = '15 kB', chunk = '1 kB' }
            workload = { popularity = 'sequence', arrivals = 'sequential' }",
            &format!("workload.window={window}"),
        );
        assert_near(point.get("latency_s"), 0.08, 1e-12);
    }
}

/// With one content, a single Data answers the whole window, and widens it by 1. So five round trips bring 1 + 2 + … + 5.
#[test]
fn only_data_from_the_network_widens_a_window_and_only_once() {
    let requests = |more: &str| {
        let scenario = "run.duration = '0.09 s'
            topology = { kind = 'line', nodes = 2 }
            links = { rate = 'unlimited', delay = '10 ms' }
            catalog.contents = 1
            cache.capacity = 0
            workload = { arrivals = 'window', window = 'slow-start' }";
        run(scenario, more).get("requests")
    };
    assert_eq!(requests(""), 15.0);
    assert_eq!(requests("links.loss=1\ncellular.rate=800 kbps\nworkload.patience=10 ms"), 5.0);
    assert_eq!(requests("cache={capacity=1, prefill='most-popular'}\ncatalog.local_latency=20 ms"), 5.0);
}

/// Interests take 10 ms each to send, and their Data no time to speak of.
const SLOW_UPLINK: &str = "
    topology = { kind = 'line', nodes = 2 }
    links = { rate = '1 Mbps', queue = 1000 }
    packets.interest_size = '1250 B'
    catalog.size = '1 B'
    workload = { popularity = 'sequence', retries = 0, lifetime = '20 s' }
";

fn burst(requests: u32) -> String {
    format!("workload.arrivals={{kind='batches', batches=[{{at='0 s', requests={requests}}}]}}\n")
}

fn is_early_drop(step: &Step) -> bool {
    matches!(step.event, Happening::Lost { cause: Cause::EarlyDrop, .. })
}

/// The wait first passes 5 ms at 10 ms. Drops are due 100 ms later, and then 100 / √n ms apart, each at the next departure.
#[test]
fn codel_drops_at_the_head_ever_sooner() {
    let (point, steps) = watch(SLOW_UPLINK, &(burst(47) + "links.discipline=codel"));
    assert_eq!(times_ms(&steps, is_early_drop), [110, 210, 290, 340, 390]);
    assert_eq!(point.all(["queue_drops", "served_producer"]), [5.0, 42.0]);
    assert_near(point.of_link("1", "0", "queueing_s"), 0.01 * 41.0 / 2.0, 1e-12);
}

#[test]
fn codel_with_nothing_to_drop_is_drop_tail() {
    let of = |discipline: &str| {
        let load = "run.requests=2000\nlinks.queue=4\nworkload.arrivals={kind='poisson', rate='90/s'}";
        run(SLOW_UPLINK, &format!("{load}\nlinks.discipline={discipline}")).all([
            "latency_s",
            "queue_drops",
            "packets",
        ])
    };
    assert_eq!(of("{kind='codel', target='1 s'}"), of("drop-tail"));
}

/// With a weight of 1 the average is the queue. One Interest is sent and four wait; the others find the threshold reached.
#[test]
fn red_drops_all_from_its_upper_threshold() {
    let red = "links.discipline={kind='red', weight=1, min_threshold=2, max_threshold=4, max_probability=0}";
    let (point, steps) = watch(SLOW_UPLINK, &(burst(12) + red));
    assert_eq!((times_ms(&steps, is_early_drop).len(), point.get("served_producer")), (7, 5.0));
}

/// Of 110 arrivals a second, one in 11 must go. At a base chance p the gaps between drops are even up to 1 / p, so
/// p = 1 / 22, and the average queue is 20 + 40 p / 0.1 packets. An arrival waits for those and half the one being sent.
#[test]
fn red_holds_the_queue_where_its_drops_equal_the_overload() {
    let point = run(
        SLOW_UPLINK,
        "run={warmup='100 s', duration='500 s'}\nworkload.arrivals={kind='constant', rate='110/s'}
        links.discipline={kind='red', min_threshold=20, max_threshold=60, max_probability=0.1, weight=0.02}",
    );
    assert_within(point.get("timed_out") / point.get("requests"), 1.0 / 11.0, 0.01);
    assert_within(point.of_link("1", "0", "queueing_s"), 0.01 * (20.0 + 400.0 / 22.0 + 0.5), 0.02);
}

/// 53 Interests are over 65,536 B. One comes every 5 ms and one leaves every 10, so that at 525 ms so many wait.
#[test]
fn marks_begin_once_the_queue_has_been_long_for_a_tenth_of_a_second() {
    let load = "run.duration=0.82 s\nlinks.marking=true\nworkload.arrivals={kind='constant', rate='200/s'}";
    let (point, steps) = watch(SLOW_UPLINK, load);
    let marks = times_ms(&steps, |step| matches!(step.event, Happening::Marked { .. }));
    let gaps: Vec<u64> = marks.iter().map(|at| at - marks[0]).collect();
    assert!((625..=640).contains(&marks[0]), "{marks:?}");
    // Due after 70.7, 128.4 and 178.4 ms, each at the next arrival.
    assert_eq!((gaps, point.get("marks")), (vec![0, 75, 130, 180], 4.0));
}

#[test]
fn each_link_may_have_its_own_queue() {
    let links = "topology={kind='explicit', links=[{between=[0, 1], discipline='codel'}, [0, 2]]}";
    let point = run(SLOW_UPLINK, &(burst(47) + links));
    assert_eq!([point.of_link("1", "0", "queue_drops"), point.of_link("2", "0", "queue_drops")], [5.0, 0.0]);
}

#[test]
fn a_files_queues_count_only_if_asked_for() {
    let desk = Desk::new();
    let path = desk.write(
        "net.txt",
        "router\na NA 0 0\nb NA 0 1\nlink\na b 1Mbps 1 1ms ns3::CoDelQueue,MaxPackets=99\n",
    );
    let drops = |more: &str| {
        run(SLOW_UPLINK, &format!("{}topology={{kind='file', path={path}}}\n{more}", burst(47)))
            .get("queue_drops")
    };
    assert_eq!([drops(""), drops("topology.disciplines=true")], [0.0, 5.0]);
}

#[test]
fn queues_that_cannot_work_are_refused() {
    for (discipline, words) in [
        ("{kind='red', min_threshold=15}", "`min_threshold` must be below"),
        ("{kind='codel', interval='0 s'}", "`interval` must be above zero"),
    ] {
        let error = refusal(SLOW_UPLINK, &format!("{}links.discipline={discipline}", burst(1)));
        assert!(error.contains("links.discipline") && error.contains(words), "{error}");
    }
}
