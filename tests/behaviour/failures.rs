//! Links and nodes that fail.

use crate::common::*;

const RING: &str = "topology={kind='ring', nodes=5}\nrun.duration=10 s\nworkload={consumers=1, arrivals={kind='constant', rate='1/s'}, lifetime='0.3 s'}\n";

#[test]
fn traffic_goes_round_a_failed_link_and_returns_when_it_recovers() {
    let point = run(BARE, &format!("{RING}failures=[{{link=[0, 1], at='2.5 s', until='6.5 s'}}]"));
    assert_eq!(point.all(["served_producer", "retries", "hops"]), [10.0, 0.0, (6.0 + 4.0 * 4.0) / 10.0]);
}

#[test]
fn what_a_link_carried_is_lost_and_so_is_what_is_sent_before_rerouting() {
    let point = run(
        BARE,
        &format!("{RING}failures=[{{link=[1, 0], at='2.0015 s'}}]\nforwarding.reroute_delay=0.4 s"),
    );
    assert_eq!(point.all(["served_producer", "retries", "losses"]), [10.0, 2.0, 2.0]);
    assert_near(point.get("latency_max_s"), 0.6 + 0.008, 1e-12);
}

#[test]
fn when_a_node_fails_and_the_graph_splits_requests_end_as_unreachable_or_timed_out() {
    let split = format!(
        "{RING}topology={{kind='line', nodes=4}}\nworkload.consumers=3\nworkload.retries=0\nfailures=[{{node=1, at='3.0025 s'}}]"
    );
    assert_eq!(run(BARE, &split).all(["served_producer", "timed_out", "unreachable"]), [3.0, 1.0, 6.0]);
}

#[test]
fn a_failed_node_loses_its_cache_and_overlapping_failures_end_with_the_last() {
    let failures = "[{node=1, at='1.5 s', until='3.5 s'}, {node=1, at='2.5 s', until='4.5 s'}]";
    let point = run(
        BARE,
        &format!("{RING}catalog.contents=1\ncache.capacity=1\nworkload.retries=0\nfailures={failures}"),
    );
    assert_eq!(point.all(["served_producer", "served_local", "unreachable"]), [2.0, 5.0, 3.0]);
}

#[test]
fn a_disconnected_graph_runs_with_a_warning_or_is_cut_to_its_largest_part() {
    let desk = Desk::new();
    desk.write(
        "two.toml",
        "run.requests = 300\ntopology = { kind = 'explicit', links = [[0, 1], [1, 2], [3, 4]] }",
    );
    let done = desk.cachewave("run two.toml");
    assert!(
        done.status == 0
            && done.err.contains("2 of 4 consumers are cut off")
            && done.out.contains("unreachable"),
        "{}",
        done.err
    );
    let metrics =
        &desk.json("run two.toml --json --set topology.largest_component=true")["points"][0]["metrics"];
    assert_eq!(
        (metrics["nodes"]["mean"].as_f64(), metrics["satisfaction"]["mean"].as_f64()),
        (Some(3.0), Some(1.0))
    );
}

#[test]
fn caches_on_the_last_route_still_answer_when_no_producer_can_be_reached() {
    let settings = "topology={kind='line', nodes=4}\nrun={warmup='200 s', duration='100 s'}\ncatalog.contents=10\ncache={nodes=1}
        workload.consumers=3\nsweep.failures=[[{node=0, at='190 s'}], [{link=[0, 1], at='190 s'}]]";
    for point in sweep(BARE, settings) {
        assert_eq!(point.all(["hit_ratio", "retries"]), [1.0, 0.0]);
    }
}

#[test]
fn while_the_responsible_cache_is_out_of_reach_hash_routing_asks_the_producer() {
    let settings = "catalog.contents=1\ncache={nodes=2}\nforwarding.strategy=hash-routing\ntopology={kind='line', nodes=3}
        sweep.failures=[[{node=2, at='2.5 s', until='6.5 s'}], [{link=[1, 2], at='2.5 s', until='6.5 s'}]]";
    let points = sweep(BARE, &format!("{RING}{settings}"));
    // A failed node has lost its copy too.
    assert_eq!(points[0].all(["served_producer", "served_cache", "retries"]), [6.0, 4.0, 0.0]);
    assert_eq!(points[1].all(["served_producer", "served_cache", "retries"]), [5.0, 5.0, 0.0]);
}
