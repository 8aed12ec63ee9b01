//! Serialisation, propagation, queues and loss, against closed forms and ndnSIM.

use crate::common::*;

#[test]
fn one_request_on_an_idle_path_takes_the_sum_over_its_hops() {
    let point = run("ten-hops", "run={requests=1}");
    // 10 × (31 B + 1069 B at 10 Mbps + 2 × 1 ms)
    assert_eq!(point.all(["latency_s", "latency_p99_s", "hops", "packets"]), [0.0288, 0.0288, 10.0, 20.0]);
    assert_near(point.get("first_byte_s"), 0.0288 - 1069.0 * 8.0 / 10e6, 1e-12);
}

#[test]
fn one_link_under_poisson_load_is_an_m_d_1_queue() {
    let point = run("one-link", "");
    assert_near(point.get("latency_s"), 0.032, 0.03 * 0.032);
    assert_near(point.of_link("origin", "user", "utilisation"), 0.8, 0.005);
    assert_near(point.of_link("origin", "user", "queueing_s"), 0.020, 0.001);
}

/// The values were measured with ndnSIM 2.8, over 5 seeds.
#[test]
fn ten_hops_agrees_with_ndnsim() {
    let point = run("ten-hops", "run.replications=5");
    let hits = point.of_nodes("hit_probability");
    assert_near(hits[0], 0.262, 0.02 * 0.262);
    assert_near(hits[1], 0.014, 0.02 * 0.014);
    assert_near(point.get("latency_s"), 0.02095, 0.02 * 0.02095);
    assert_near(point.get("packets"), 1_446_000.0, 0.02 * 1_446_000.0);
}

const BURST: &str = "
    run.requests = 10
    topology = { kind = 'line', nodes = 2 }
    links = { rate = '1 Mbps', delay = '0 s', queue = 3 }
    packets.interest_size = '0 B'
    catalog = { contents = 1000000000, size = '1250 B' }
    workload = { popularity = 'uniform', arrivals = { kind = 'constant', rate = '1/us' }, retries = 0 }
";

#[test]
fn a_full_queue_drops_the_tail() {
    for queue in ["3", "4 kB"] {
        let point = run(BURST, &format!("links.queue={queue}"));
        assert_eq!(point.all(["served_producer", "timed_out", "queue_drops"]), [4.0, 6.0, 6.0]);
        assert_near(point.get("latency_max_s"), 0.040 - 3e-6, 1e-12);
    }
}

#[test]
fn out_of_band_interests_do_not_wait_behind_each_other() {
    let slow = "packets.interest_size=2500 B\nlinks.queue=100\n";
    assert_near(run(BURST, slow).get("latency_max_s"), 0.210 - 9e-6, 1e-12);
    assert_near(
        run(BURST, &format!("{slow}links.signalling=out-of-band")).get("latency_max_s"),
        0.120 - 9e-6,
        1e-12,
    );
}

#[test]
fn loss_and_retries_follow_the_geometric_law() {
    let point =
        run(BURST, "run.requests=40000\nlinks.loss=0.3\nworkload.retries=2\nworkload.arrivals.rate=1/s");
    assert_near(point.get("satisfaction"), 1.0 - (1.0 - 0.7f64 * 0.7).powi(3), 0.007);
}

#[test]
fn large_but_honest_values_run_correctly() {
    let point = run(BURST, "links.queue=5 GB\ncatalog.size=1 GB\nworkload.lifetime=1 y");
    // One is being sent and five wait. The others are lost, and the run lasts a year.
    assert_eq!(point.all(["served_producer", "timed_out"]), [6.0, 4.0]);
    assert_near(point.get("latency_max_s"), 48_000.0, 1e-3);
}

#[test]
fn a_link_that_carried_nothing_and_a_cache_larger_than_the_catalog_are_ordinary() {
    let point =
        run("ten-hops", "run={requests=2000}\ncatalog.contents=5\ncatalog.producers=5\ncache.capacity=1000");
    assert_eq!(point.all(["served_producer", "served_local"]).iter().sum::<f64>(), 2000.0);
    let idle = point.links.last().unwrap();
    assert_eq!((idle.metrics["packets"].mean, idle.metrics["utilisation"].mean), (0.0, 0.0));
    assert!(
        !idle.metrics.contains_key("queueing_s") && !point.nodes[10].metrics.contains_key("hit_probability")
    );
}

#[test]
fn warnings_tell_of_queues_that_grow_and_of_a_hit_ratio_that_drifts() {
    let warnings = |source, settings| run(source, settings).warnings.join("\n");
    let overloaded = "run={duration='300 s'}\nworkload.arrivals.rate=120/s\nworkload.lifetime=1 h";
    assert!(warnings("one-link", overloaded).contains("queues grow without bound"));
    assert_eq!(warnings("one-link", "run={duration='300 s'}"), "");
    assert!(warnings("ten-hops", "run.duration=30 s\ncache.capacity=1000").contains("still drifting"));
    assert_eq!(warnings("ten-hops", "run={warmup='20 s', duration='100 s'}"), "");
}
