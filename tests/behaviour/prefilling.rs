//! Whose demand a cache is filled by.

use crate::common::*;

const FIXED: &str = "run.requests=40000\ncache={capacity=100, prefill='most-popular', insertion='none'}\n";

#[test]
fn a_router_goes_by_the_total_demand_in_any_order_of_tables() {
    let rare = "{consumers=2, prefix='/a', arrivals={kind='poisson', rate='0.01/s'}}";
    let busy = "{consumers=3, prefix='/b', arrivals={kind='poisson', rate='10/s'}}";
    let settings = format!("topology={{kind='explicit', links=[[0, 1], [1, 2], [1, 3]]}}\ncatalog=[{{prefix='/a'}}, {{prefix='/b'}}]
        cache.nodes=1\nsweep.workload=[[{rare}, {busy}], [{busy}, {rare}]]");
    let top = |ranks: u32| (1..=ranks).map(|rank| f64::from(rank).powf(-0.8)).sum::<f64>();
    for point in sweep(FIXED, &settings) {
        assert_share(point.get("hit_ratio"), top(100) / top(1000) * 10.0 / 10.01, 40000.0);
    }
}

#[test]
fn contents_of_several_catalogs_are_ranked_by_their_requests() {
    let settings = "topology={kind='line', nodes=2}\nworkload.popularity=uniform
        catalog=[{prefix='/many', contents=100000}, {prefix='/few', contents=100}]";
    assert_share(run(FIXED, settings).get("hit_ratio"), 0.5, 40000.0);
}

#[test]
fn catalogs_that_are_asked_for_equally_share_a_cache() {
    let settings = "topology={kind='explicit', links=[[0, 1], [1, 2], [1, 3]]}\ncache.nodes=1\ncatalog=[{prefix='/a'}, {prefix='/b'}]
        workload=[{consumers=2, prefix='/a', popularity='uniform'}, {consumers=3, prefix='/b', popularity='uniform'}]";
    for hit_ratio in &run(FIXED, settings).of_nodes("hit_ratio")[2..] {
        assert_share(*hit_ratio, 0.05, 20000.0);
    }
}

#[test]
fn a_cache_takes_nothing_that_its_own_node_produces() {
    let settings =
        "topology={kind='line', nodes=3}\ncache.nodes=1\nworkload={consumers=2, popularity='uniform'}
        catalog=[{prefix='/b', contents=100, producers=1}, {prefix='/a', contents=100}]";
    assert_share(run(FIXED, settings).get("hit_ratio"), 0.5, 40000.0);
}

#[test]
fn a_node_with_users_goes_by_theirs() {
    let settings = "topology={kind='star', nodes=3}\ncatalog=[{prefix='/a', contents=100}, {prefix='/b', contents=100}]\nrun.requests=2000
        workload=[{consumers=1, prefix='/a'}, {consumers=2, prefix='/b', arrivals={kind='poisson', rate='50/s'}}]";
    assert_eq!(run(FIXED, settings).get("local_hit_ratio"), 1.0);
}

#[test]
fn under_hash_routing_each_cache_takes_the_top_of_its_own_share() {
    let settings = "topology={kind='ring', nodes=6}\ncatalog.contents=2000\nworkload.popularity=uniform\nforwarding.strategy=hash-routing";
    assert_share(run(FIXED, settings).get("hit_ratio"), 5.0 * 100.0 / 2000.0, 40000.0);
}
