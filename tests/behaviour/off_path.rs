//! Hash routing's deliveries, and homes.

use cachewave::Point;

use crate::common::*;
use crate::migrating::{ACCESS, ROUTERS, replay, ring};

const SIZES: &str = "packets={interest_size='150 B', data_header='0 B'}\ncatalog.size=1500 B";

fn on_ring(caches: &str, strategy: &str, settings: &str) -> Point {
    run(&ring(ACCESS, caches), &format!("forwarding.strategy={strategy}\n{SIZES}\n{settings}"))
}

/// The hits at the first `caches` nodes, the mean latency in ms, and the bytes on links for each request.
fn figures(point: &Point, caches: usize) -> (Vec<f64>, String, String) {
    let bytes: f64 = point.links.iter().map(|link| link.metrics["bytes"].mean).sum();
    let hits = point.of_nodes("hits")[..caches].to_vec();
    (hits, format!("{:.5}", point.get("latency_s") * 1e3), format!("{:.3}", bytes / point.get("requests")))
}

fn delivering(delivery: &str) -> String {
    format!("{{kind='hash-routing', delivery='{delivery}', stretch=0.3}}")
}

/// Peer: Icarus 0.8.1, given cachewave's hash.
#[test]
fn each_delivery_gives_the_figures_of_icarus() {
    let symmetric = [4488, 3594, 3386, 8705, 3611, 4421];
    for (delivery, hits, latency, bytes) in [
        ("symmetric", symmetric, "47.93772", "5904.327"),
        ("asymmetric", [4488, 3378, 3018, 8265, 3302, 4131], "45.89840", "5273.649"),
        ("multicast", symmetric, "44.30148", "5755.047"),
        ("short-branch", [4488, 3594, 3209, 8265, 3611, 4131], "45.22154", "5389.830"),
        ("cheapest", symmetric, "45.58772", "5688.417"),
    ] {
        let point = on_ring(ROUTERS, &delivering(delivery), &replay());
        assert_eq!(
            figures(&point, 6),
            (hits.map(f64::from).into(), latency.into(), bytes.into()),
            "{delivery}"
        );
    }
}

/// Peer: PARTITION in Icarus 0.8.1.
#[test]
fn homes_give_the_figures_of_icarus_whether_given_or_nearest() {
    let expected = (vec![6133.0, 9534.0], "49.62964".to_owned(), "5573.172".to_owned());
    assert_eq!(figures(&on_ring("['b', 'c']", "home-cache", &replay()), 2), expected);
    let given = "{kind='home-cache', homes={u1='b', u2='c', u3='c'}}";
    let point = on_ring("['b', 'c', 'a', 'd', 'e', 'f']", given, &replay());
    assert_eq!(figures(&point, 2), expected);
    assert_eq!(point.of_nodes("lookups")[2..6], [0.0; 4]);
}

/// The Interests of both users cross the link from c to b at once, one on its way to its home and one from there.
#[test]
fn requests_through_different_homes_do_not_take_each_others_place() {
    let desk = Desk::new();
    let requests = desk.requests("0,u2,x 0,u3,x 0,u1,x 1,u2,x 1,u3,x") + "workload.arrivals=trace";
    let point = on_ring("['b', 'c']", "{kind='home-cache', homes={u3='b'}}", &requests);
    assert_eq!(point.all(["served_producer", "served_cache", "retries"]), [3.0, 2.0, 0.0]);
    assert_eq!(point.of_nodes("hits")[..2], [1.0, 1.0]);
}

/// With f the only cache, the Interests of all three users join on the way there. The producer's one answer takes 24 ms to u1,
/// 31 ms to u2 and 42 ms to u3, and leaves once u3's Interest has reached it, after 1 + 41 ms.
#[test]
fn users_who_have_joined_each_get_their_data_straight() {
    let desk = Desk::new();
    let requests = desk.requests("0,u1,x 0,u2,x 0,u3,x") + "workload.arrivals=trace";
    let point = on_ring("['f']", &delivering("asymmetric"), &requests);
    let latency =
        |user: &str| point.nodes.iter().find(|node| node.name == user).unwrap().metrics["latency_s"].mean;
    assert_eq!(["u1", "u2", "u3"].map(|user| (latency(user) * 1e3).round()), [66.0, 73.0, 84.0]);
    assert_eq!((point.of_link("s", "a", "packets"), point.get("retries")), (1.0, 0.0));
}

/// The second request finds no entry that the first has left behind, though that one's Data never passes f.
#[test]
fn a_request_just_after_an_answer_is_sent_in_its_own_right() {
    let desk = Desk::new();
    let requests = desk.requests("0,u1,x 0.07,u3,x") + "workload.arrivals=trace";
    let point = on_ring("['f']", &delivering("asymmetric"), &requests);
    assert_eq!(point.all(["served_producer", "retries"]), [2.0, 0.0]);
    assert_near(point.get("latency_max_s"), 0.084, 1e-9);
}

#[test]
fn a_copy_that_is_lost_holds_up_the_next_request_only_for_a_lifetime() {
    let desk = Desk::new();
    let cut = "failures=[{link=['c', 'f'], at='0.09 s', until='0.2 s'}]\nworkload.lifetime=1 s\n";
    let point = on_ring("['f']", &delivering("multicast"), &(desk.requests("0,u1,x 0,u1,x 0,u1,x") + cut));
    assert_eq!(point.all(["served_producer", "served_cache", "losses"]), [2.0, 1.0, 1.0]);
}

/// The user's own cache holds both chunks, but is not its home. Its patience runs out over the first, and each then takes 0.1 s.
#[test]
fn a_copy_that_is_never_looked_up_does_not_keep_an_impatient_user_from_cellular() {
    let point = run(
        "run.requests=1\ntopology={kind='line', nodes=3}\nlinks.delay='0.4 s'\ncellular.rate='80 kbps'
         catalog={contents=1, size='2 kB', chunk='1 kB', producers=0}\ncache={nodes=[1, 2], capacity=9, prefill='most-popular'}
         workload={consumers=2, window=1, patience='0.1 s'}",
        "forwarding.strategy={kind='home-cache', homes={2=1}}",
    );
    assert_eq!(point.all(["served_cellular", "cellular_bytes"]), [1.0, 2000.0]);
    assert_near(point.get("latency_s"), 0.3, 1e-9);
}

#[test]
fn what_cannot_work_is_refused_with_the_place_and_the_reason() {
    let refused = |strategy: &str, settings: &str| {
        refusal(
            &ring(ACCESS, ROUTERS),
            &format!("run.requests=1\nforwarding.strategy={strategy}\n{settings}"),
        )
    };
    let multicast = &delivering("multicast")[..];
    let walking = "mobility={kind='random-waypoint', area=['9 m', '9 m'], speed='1 m/s'}\nradio.range=5 m";
    for (strategy, settings, words) in [
        ("{kind='home-cache', homes={u1='u2'}}", "", ["homes.u1", "no cache"]),
        ("{kind='home-cache', homes={u9='b'}}", "", ["homes.u9", "unknown node"]),
        ("home-cache", walking, ["forwarding.strategy", "lasting paths"]),
        ("flood", "forwarding.choices=[{strategy='home-cache'}]", ["choices.0.strategy", "whole network"]),
        (multicast, "forwarding.pit_size=9", ["delivery", "pit_size"]),
        (multicast, "radio.range=unlimited", ["delivery", "symmetric"]),
        ("{kind='hash-routing', delivery='direct'}", "", ["delivery", "short-branch"]),
    ] {
        let message = refused(strategy, settings);
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

const TWO_HOMES: &str = "
    run.requests = 200
    topology = { kind = 'star', nodes = 5 }
    cache = { nodes = [1, 2], capacity = 10, prefill = 'most-popular' }
    forwarding.strategy = { kind = 'home-cache', homes = { 3 = 1, 4 = 2 } }
    catalog = [{ prefix = '/a', contents = 10, producers = 0 }, { prefix = '/b', contents = 10, producers = 0 }]
    workload = [{ consumers = 3, prefix = '/a' }, { consumers = 4, prefix = '/b' }]
";

#[test]
fn a_home_is_prefilled_for_its_own_users() {
    assert_eq!(run(TWO_HOMES, "").get("hit_ratio"), 1.0);
}

#[test]
fn homes_that_answer_nobody_are_refused() {
    assert!(refusal(TWO_HOMES, "cache.serves=false").contains("a home must answer other nodes"));
}
