//! The kinds of routes, static routes and forwarding hints.

use serde_json::Value;

use crate::common::*;

/// Each next hop of `node` as its neighbour and cost, best first.
pub fn next_hops(arguments: &str, node: &str) -> Vec<String> {
    let rows = Desk::new().json(&format!("routes {arguments} --node {node} --json"));
    let hop = |row: &Value| {
        format!("{} {}", row["via"].as_str().unwrap_or("here"), row["cost"].as_f64().unwrap_or(-1.0))
    };
    rows.as_array().unwrap().iter().map(hop).collect()
}

/// From `u`, producer `p` is 2 away through `a` and 5 through `b`, and `q` is 7 away through `c`. Node `d` is a dead end.
const KITE: &str = "
    run.requests = 10
    catalog = { prefix = '/a/b', producers = ['p', 'q'] }
    workload.consumers = 'u'
    cache.capacity = 0
    [topology]
    kind = 'explicit'
    links = [['u', 'a'], ['a', 'p'], { between = ['u', 'b'], cost = 4 }, ['b', 'p'], ['u', 'c'], { between = ['c', 'q'], cost = 6 }, ['u', 'd']]
";

fn on_the_kite(settings: &str, node: &str) -> Vec<String> {
    let desk = Desk::new();
    let sets: Vec<String> = settings.lines().map(|setting| format!("--set \"{setting}\"")).collect();
    next_hops(&format!("{} {}", desk.write("kite.toml", KITE), sets.join(" ")), node)
}

#[test]
fn each_kind_gives_the_next_hops_worked_by_hand() {
    for (kind, hops) in [
        ("nearest-producer", &["a 2", "b 5"][..]),
        ("each-producer", &["a 2", "c 7"]),
        ("all", &["a 2", "b 5", "c 7"]),
        ("default", &["a -1", "b -1", "c -1", "d -1"]),
        ("none", &[]),
    ] {
        assert_eq!(on_the_kite(&format!("forwarding.routes={kind}"), "u"), hops, "{kind}");
    }
    assert_eq!(on_the_kite("", "p"), ["here 0"]);
}

/// With random choices, Interests find every ring that the routes allow.
#[test]
fn loop_free_routes_never_loop_and_all_routes_do() {
    let wandering =
        "sweep={}\nforwarding.strategy=random\nworkload.consumers=['router0', 'router3', 'router8']
        workload.retries=0\ncache.capacity=0\nrun.duration=5 s";
    let served =
        |kind| run("ndn-lfid", &format!("{wandering}\nforwarding.routes={kind}")).get("satisfaction");
    assert!(served("loop-free") == 1.0 && served("all") < 1.0);
}

#[test]
fn a_static_route_stands_by_the_length_of_its_prefix() {
    let with = |prefix: &str, kind: &str| {
        on_the_kite(&format!("forwarding.routes={kind}\nroutes=[{{node='u', via='c', cost=3{prefix}}}]"), "u")
    };
    assert_eq!(with("", "nearest-producer"), ["a 2", "c 3", "b 5"]);
    assert_eq!(with(", prefix='/a/b'", "each-producer"), ["a 2", "c 3"]);
    assert_eq!(with(", prefix='/a'", "nearest-producer"), ["a 2", "b 5"]);
    assert_eq!(with(", prefix='/a'", "none"), ["c 3"]);
    assert_eq!(with(", prefix='/a'", "default"), ["c 3"]);
}

#[test]
fn interests_take_a_static_route_until_routing_learns_that_its_link_has_failed() {
    let detour = "routes=[{node='u', via='b', cost=0}]\nworkload.arrivals={kind='constant', rate='1/s'}";
    let point = run(KITE, &format!("{detour}\nfailures=[{{link=['u', 'b'], at='2.5 s', until='6.5 s'}}]"));
    assert_eq!([point.of_link("u", "b", "packets"), point.of_link("u", "a", "packets")], [6.0, 4.0]);
}

#[test]
fn static_routes_that_go_round_in_a_ring_end_in_nacks() {
    let ring = "run.requests=5\nforwarding.routes=none\nworkload.consumers=1
        topology={kind='explicit', links=[[0, 1], [1, 2], [2, 3], [3, 1]]}
        routes=[{node=1, via=2}, {node=2, via=3}, {node=3, via=1}]";
    for strategy in ["best-route", "nfd-best-route", "nfd-multicast", "random"] {
        assert_eq!(
            run(BARE, &format!("{ring}\nforwarding.strategy={strategy}")).get("unreachable"),
            5.0,
            "{strategy}"
        );
    }
}

#[test]
fn a_hint_is_followed_until_its_region() {
    let hinted = "regions=[{prefix='/far', nodes=['b']}]\nworkload.hint=/far";
    for strategy in ["best-route", "nfd-best-route", "asf"] {
        let point = run(KITE, &format!("{hinted}\nforwarding={{strategy='{strategy}', metric='hops'}}"));
        assert_eq!([point.of_link("u", "b", "packets"), point.of_link("b", "p", "packets")], [10.0; 2]);
    }
}

#[test]
fn routes_and_hints_that_lead_nowhere_are_refused_with_their_place() {
    let desk = Desk::new();
    for (table, words) in [
        ("[[routes]]\nnode = 2\nvia = 0", ["s.toml:5", "`0` is no neighbour of `2`"]),
        ("[[routes]]\nnode = 9\nvia = 0", ["s.toml:4", "routes.0.node"]),
        ("[[routes]]\nnode = 1\nvia = 0\nprefix = '/x'", ["s.toml:6", "unknown prefix /x"]),
        ("[workload]\nhint = '/far'", ["s.toml:4", "none of [[regions]] has the prefix /far"]),
    ] {
        desk.write("s.toml", format!("run.requests = 1\ntopology = {{ kind = 'line', nodes = 3 }}\n{table}"));
        desk.refused("run s.toml", &words);
        desk.refused("routes s.toml", &words);
    }
    desk.refused("routes diamond --node usr", &["usr", "user"]);
    desk.refused("routes diamond --point 4", &["the sweep has 4"]);
}
