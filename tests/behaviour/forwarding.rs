//! The pipelines and the strategies, on hand-worked cases.

use crate::common::*;

const FORK: &str = "topology={kind='explicit', links=[['p', 'r'], ['r', 'a'], ['r', 'b']]}\n";
const DIAMOND: &str = "topology={kind='explicit', links=[['p', 'x'], ['p', 'y'], ['x', 'a'], ['y', 'a']]}\n";

fn replay(settings: &str, rows: &str) -> cachewave::Point {
    let desk = Desk::new();
    run(BARE, &(desk.requests(rows) + settings))
}

#[test]
fn one_name_asked_for_ten_times_through_one_cache_gives_nine_hits() {
    let point = run(
        BARE,
        &format!(
            "{FORK}run.requests=10\ncatalog.contents=1\ncache={{nodes='r'}}\nworkload={{consumers='a', arrivals='sequential'}}"
        ),
    );
    assert_eq!(
        (point.of_nodes("lookups")[1], point.of_nodes("hits")[1], point.get("hit_ratio")),
        (10.0, 9.0, 0.9)
    );
}

#[test]
fn an_interest_that_joins_a_pending_entry_is_a_miss_and_goes_no_further() {
    let point = replay(&format!("{FORK}cache={{nodes='r'}}"), "0,a,x 0.001,b,x");
    assert_eq!(point.all(["served_producer", "aggregated", "packets", "hops"]), [2.0, 1.0, 6.0, 2.0]);
    assert_eq!((point.of_nodes("hits")[1], point.of_nodes("latency_s")[3]), (0.0, 0.003));
}

#[test]
fn a_retransmission_is_sent_on_only_after_the_hold_off() {
    // The Interest of r's own user is pending for 200 ms. Node a's arrive at 1, 31, 61, … ms.
    let two = "topology={kind='explicit', links=[{between=['p', 'r'], delay='100 ms'}, ['r', 'a']]}\nrun.requests=2\ncatalog.contents=1
        workload=[{consumers='r', arrivals='sequential'}, {consumers='a', lifetime='30 ms', retries=9, arrivals='sequential'}]";
    let sent = |hold_off: &str| {
        run(BARE, &format!("{two}\nforwarding.hold_off={hold_off}")).of_link("r", "p", "packets")
    };
    // Those from 61 ms on are sent: the first is past the hold-off, and each later one past a lifetime.
    assert_eq!((sent("1 s"), sent("50 ms")), (1.0, 6.0));
}

#[test]
fn a_users_second_request_for_a_pending_name_is_a_retransmission() {
    let slow = "topology={kind='line', nodes=2}\nlinks.delay=1 s";
    let sent = |rows| replay(slow, rows).of_link("1", "0", "packets");
    assert_eq!(["0,1,x 0.009,1,x", "0,1,x 0.011,1,x"].map(sent), [1.0, 2.0]);
}

#[test]
fn routes_follow_cost_hops_or_delay() {
    let links = "[{between=['p', 'a'], cost=5, delay='9 ms'}, ['p', 'x'], {between=['x', 'a'], delay='20 ms'}, ['p', 'y'], ['y', 'z'], ['z', 'a']]";
    let hops = |metric: &str| {
        replay(&format!("topology={{kind='explicit', links={links}}}\nforwarding.metric={metric}"), "0,a,x")
            .get("hops")
    };
    assert_eq!(["cost", "hops", "delay"].map(hops), [2.0, 1.0, 3.0]);
}

#[test]
fn the_longest_prefix_decides_the_producer() {
    let catalogs = "[{prefix='/video', producers=4}, {prefix='/video/hd', producers=1}, {prefix='/video/sd'}, {prefix='/videos'}]";
    let hops = |prefix: &str| {
        run(BARE, &format!("topology={{kind='line', nodes=6}}\nrun.requests=3\ncatalog={catalogs}\nworkload={{consumers=5, prefix='{prefix}'}}")).get("hops")
    };
    assert_eq!(["/video", "/video/hd", "/video/sd", "/videos"].map(hops), [1.0, 4.0, 1.0, 5.0]);
}

#[test]
fn multicast_uses_every_next_hop_and_the_second_copy_is_a_duplicate() {
    let packets = |strategy: &str| {
        replay(&format!("{DIAMOND}forwarding.strategy={strategy}"), "0,a,x").all(["packets", "latency_s"])
    };
    assert_eq!(packets("best-route"), [4.0, 0.004]);
    // Four Interests; Data back by x; a Nack from p to y, and from y to a if it still waits.
    assert_eq!(packets("multicast"), [8.0, 0.004]);
}

#[test]
fn a_flood_with_no_holder_is_refused_from_its_dead_ends_and_loops() {
    for topology in [FORK, DIAMOND] {
        let point = replay(
            &format!("{topology}forwarding.strategy=flood\ncatalog.producers=none\nworkload.retries=0"),
            "0,a,x",
        );
        assert_eq!(point.all(["blocked", "blocked_no_holder"]), [1.0, 1.0]);
    }
}

#[test]
fn data_goes_back_on_the_face_it_came_in_on_if_that_is_waiting() {
    // r asks again while its first Data, which it does not keep, is still on its way to a. Then p fails.
    let slow = "topology={kind='explicit', links=[['p', 'r'], {between=['r', 'a'], rate='8 kbps', delay='0 s'}, {between=['a', 'z'], delay='9 s'}]}";
    let settings = format!("{slow}\nforwarding.strategy=flood\npackets.interest_size=0 B\nworkload.retries=0\nlinks.signalling=out-of-band
        failures=[{{node='p', at='0.1 s'}}]\nforwarding.reroute_delay=1 h");
    let point = replay(&settings, "0,a,x 0.5,r,x");
    assert_eq!(point.get("satisfaction"), 1.0);
    assert_near(point.of_nodes("latency_s")[1], 1.502, 1e-9);
}

#[test]
fn a_nack_makes_best_route_try_the_next_hop() {
    let point =
        replay(&format!("{DIAMOND}forwarding.pit_size=1\nworkload.retries=0"), "0,x,first 0,a,second");
    assert_eq!(point.all(["satisfaction", "retries"]), [1.0, 0.0]);
    assert_eq!(point.of_link("y", "p", "packets"), 1.0);
}

#[test]
fn a_nacked_request_that_is_retried_is_one_request_timed_from_its_first_try() {
    let point = replay(&format!("{FORK}forwarding.pit_size=1"), "0,a,first 0,b,second");
    assert_eq!(point.all(["requests", "served_producer", "retries", "hops"]), [2.0, 2.0, 1.0, 2.0]);
    assert_eq!(point.of_nodes("latency_s")[3], 1.006);
    assert_eq!(
        replay(&format!("{FORK}forwarding.pit_size=1\nworkload.retries=0"), "0,a,first 0,b,second")
            .get("blocked_pit_full"),
        1.0
    );
}

#[test]
fn the_hop_limit_counts_links() {
    let served = |limit| {
        replay(&format!("{FORK}forwarding.hop_limit={limit}"), "0,a,x").all(["served_producer", "timed_out"])
    };
    assert_eq!([1, 2].map(served), [[0.0, 1.0], [1.0, 0.0]]);
}

#[test]
fn a_stale_copy_does_not_answer() {
    let point = replay(
        &format!("{FORK}cache={{nodes='r'}}\ncatalog.freshness=1 s"),
        "0,a,x 1.001,a,x 1.003,b,x 1.5,a,x",
    );
    assert_eq!(point.all(["served_cache", "served_producer"]), [2.0, 2.0]);
}

#[test]
fn nearest_replica_leaves_the_route_for_a_nearer_copy() {
    let line = "topology={kind='line', nodes=7}\ncache={insertion='requester'}\n";
    let hops = |strategy: &str| {
        replay(&format!("{line}forwarding.strategy={strategy}"), "0,6,x 1,4,x 2,1,x").of_nodes("hops")
    };
    assert_eq!(
        (hops("best-route")[4], hops("nearest-replica")[4], hops("nearest-replica")[1]),
        (4.0, 2.0, 1.0)
    );
}

#[test]
fn hash_routing_goes_by_the_responsible_cache_and_back_the_same_way() {
    let point = replay(
        "topology={kind='line', nodes=4}\ncache={nodes=3}\nforwarding.strategy=hash-routing",
        "0,1,x 1,2,x",
    );
    // Out to node 3, back past the requester to node 0, and the same way home; then a hit at node 3.
    assert_eq!(point.of_nodes("hops")[1..3], [5.0, 1.0]);
    assert_eq!(point.all(["served_producer", "served_cache", "packets"]), [1.0, 1.0, 12.0]);
}

#[test]
fn hash_routing_makes_many_caches_act_as_one_large_one() {
    let settings =
        "topology={kind='grid', rows=3, columns=3}\nrun={warmup=5000, requests=20000}\ncache.capacity=25
        workload={popularity='uniform', arrivals='sequential'}\nforwarding.strategy=hash-routing";
    let point = run(BARE, settings);
    assert_near(point.get("hit_ratio"), 8.0 * 25.0 / 1000.0, 0.012);
    assert_eq!(point.all(["satisfaction", "retries"]), [1.0, 0.0]);
}

#[test]
fn under_hash_routing_a_path_policy_sees_only_the_responsible_cache() {
    let settings = "topology={kind='line', nodes=6}\nrun.requests=2000\nforwarding.strategy=hash-routing
        sweep.cache.insertion=['all', 'edge', 'leave-copy-down', 'random-one', 'betweenness']";
    let hits: Vec<f64> = sweep("", settings).iter().map(|point| point.get("hit_ratio")).collect();
    assert!(hits[0] > 0.3 && hits.iter().all(|&other| other == hits[0]), "{hits:?}");
}
