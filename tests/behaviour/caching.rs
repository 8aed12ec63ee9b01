//! Insertion policies, budgets and prefilling, against peers and independent values.

use crate::common::*;
use crate::sampling::{Reference, assert_agrees};

const FIVE_CACHES: &str = "
    run = { warmup = 100000, requests = 400000 }
    topology = { kind = 'line', nodes = 7 }
    catalog.producers = 6
    cache = { nodes = '1-5', capacity = 50 }
    workload = { consumers = 0, popularity = { kind = 'zipf', alpha = 0.8 }, arrivals = 'sequential' }
";

/// The values were measured with Icarus 0.8.1, and are taken to be of one run each.
#[test]
fn insertion_policies_on_a_line_agree_with_icarus() {
    let points = sweep(
        FIVE_CACHES,
        "run.replications=4
         sweep.cache.insertion=['all', 'leave-copy-down', {kind='probability', p=0.2}, 'random-one', 'prob-cache']",
    );
    // Over 30 runs, one run's standard deviation is 0.0009, which makes 0.004 four standard errors
    // of the difference. Under prob-cache it is 0.003.
    for (point, expected) in points.iter().zip([0.274, 0.520, 0.486, 0.508]) {
        assert_near(point.get("hit_ratio"), expected, 0.004);
    }
    let prob_cache = Reference::to_three_decimals(0.549, 1.0);
    assert_near(points[4].get("hit_ratio"), prob_cache.value, prob_cache.tolerance(0.003, 4));
    let che = Desk::new().json("model che --contents 1000 --alpha 0.8 --capacity 50 --json")["hit_ratio"]
        .as_f64()
        .unwrap();
    assert_near(che, 0.2616, 0.00005);
    assert_near(points[0].of_nodes("hit_probability")[1], che, 0.004);
}

#[test]
fn path_policies_store_where_they_say() {
    let storing = |insertion: &str| {
        let (_, steps) = watch(
            FIVE_CACHES,
            &format!("run={{requests=1}}\ncache.nodes=[1, 2, 4, 5]\ncache.insertion={insertion}"),
        );
        steps
            .iter()
            .filter(|step| step.event == cachewave::observe::Happening::Stored)
            .map(|step| step.node)
            .collect::<Vec<_>>()
    };
    assert_eq!(storing("all"), [5, 4, 2, 1]);
    assert_eq!(storing("leave-copy-down"), [5]);
    assert_eq!(storing("edge"), [1]);
    // Nodes 2 and 4 tie, and the requester's side wins.
    assert_eq!(storing("betweenness"), [2]);
    assert_eq!(storing("random-one").len(), 1);
    assert!(storing("requester").is_empty() && storing("none").is_empty());
}

/// The values are from a separate small program, written from the papers' rules.
#[test]
fn local_against_distributed_caching_gives_the_independent_hops() {
    for (settings, hops) in [
        ("catalog.contents=300\nworkload.popularity=uniform", [5.149, 5.192, 5.287, 5.349]),
        ("", [3.050, 3.167, 3.508, 3.826]),
        ("cache.capacity=20", [1.369, 1.437, 1.734, 2.092]),
    ] {
        for (point, expected) in sweep("local-line", settings).iter().zip(hops) {
            assert_near(point.get("hops"), expected, 0.01 * expected);
        }
    }
}

const HIT_PROBABILITY: &str = "node_hit_probability";

/// A mean of the independent program on `social-line`, which is taken to have made the scenario's 40 runs.
fn independent(value: f64) -> Reference {
    Reference::to_three_decimals(value, 40.0)
}

#[test]
#[ignore = "takes half a minute"]
fn with_uniform_interests_insertion_policies_give_the_independent_hit_probabilities_and_gains() {
    let points =
        sweep("social-line", "workload.popularity.users=uniform\nresults.baseline={cache.insertion='all'}");
    // For each capacity: all, probability 0.9, probability 0.5 and social.
    let expected =
        [[0.033, 0.035, 0.048, 0.127], [0.149, 0.158, 0.216, 0.406]].map(|row| row.map(independent));
    for (points, expected) in points.chunks(4).zip(expected) {
        for (point, &reference) in points.iter().zip(&expected) {
            let what = format!("{:?}", point.params);
            assert_agrees(&what, point.metrics[HIT_PROBABILITY], reference);
            // The users' places move all policies alike, by more than some of them differ.
            if point.baseline.is_some() {
                let gain = point.differences[HIT_PROBABILITY];
                assert_agrees(&format!("the gain of {what}"), gain, reference.less(expected[0]));
            }
        }
    }
    // This value is the paper's own.
    let published = Reference { value: 1.26, runs: 40.0, rounding: 0.005 };
    assert_agrees("the hops of user 10", points[7].nodes[10].metrics["hops"], published);
}

/// Only social insertion agrees with the independent program here. For the other policies it gives 0.116,
/// 0.122 and 0.151, and 0.285, 0.297 and 0.346: less than ours by 0.001 to 0.003, which is more than chance.
/// Asking a face again after its Nack, which cachewave's rules forbid, would move ours by about that much.
/// Those policies are held to 250 runs of a second small program, which follows cachewave's rules.
#[test]
#[ignore = "takes half a minute"]
fn with_the_same_interests_insertion_policies_give_the_hit_probabilities_of_separate_programs() {
    let settings =
        "workload.popularity.users=same\nresults.baseline={cache.insertion={kind='probability', p=0.5}}";
    let second = |value| Reference { value, runs: 250.0, rounding: 0.00005 };
    let expected = [
        [second(0.1173), second(0.1241), second(0.1539), independent(0.127)],
        [second(0.2881), second(0.2994), second(0.3476), independent(0.307)],
    ];
    let points = sweep("social-line", settings);
    for (point, &reference) in points.iter().zip(expected.as_flattened()) {
        assert_agrees(&format!("{:?}", point.params), point.metrics[HIT_PROBABILITY], reference);
    }
    for social in [&points[3], &points[7]] {
        assert!(social.differences[HIT_PROBABILITY].mean < 0.0, "social insertion beat probability 0.5");
    }
}

#[test]
#[ignore = "takes ten seconds"]
fn interests_sent_toward_the_server_give_the_independent_hit_probabilities() {
    let points = sweep("social-line", "forwarding.strategy=best-route\ncache.insertion=all");
    for (point, expected) in points.iter().zip([0.106, 0.323, 0.187, 0.439]) {
        assert_agrees(&format!("{:?}", point.params), point.metrics[HIT_PROBABILITY], independent(expected));
    }
}

#[test]
fn with_no_caching_each_user_on_a_line_is_its_own_distance_away() {
    let point = run("social-line", "sweep={}\nrun={requests=2000}\ncache.insertion=none");
    assert_eq!(point.of_nodes("hops")[1..], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0]);
}

#[test]
fn a_budget_is_shared_among_the_caching_nodes_only_and_adds_up() {
    let shares = |share: &str| {
        let cache = format!("cache={{nodes=[1, 2, 3], budget=100, share='{share}'}}");
        run("", &format!("topology={{kind='tree', branching=2, depth=2}}\nrun.requests=1\n{cache}"))
            .of_nodes("capacity")
    };
    assert_eq!(shares("even"), [0.0, 34.0, 33.0, 33.0, 0.0, 0.0, 0.0]);
    assert_eq!(shares("degree"), [0.0, 43.0, 43.0, 14.0, 0.0, 0.0, 0.0]);
    assert_eq!(shares("betweenness"), [0.0, 50.0, 50.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn kinds_of_cache_and_node_sets_go_to_the_right_nodes() {
    let caches =
        "[{nodes='leaves', capacity=1}, {nodes={highest_degree=1}, capacity='2 kB'}, {capacity='0.3%'}]";
    let point =
        run("", &format!("topology={{kind='tree', branching=2, depth=2}}\nrun.requests=1\ncache={caches}"));
    assert_eq!(point.of_nodes("capacity"), [0.0, 2.0, 3.0, 1.0, 1.0, 1.0, 1.0]);
    let drawn =
        run("", "topology={kind='line', nodes=10}\nrun.requests=1\ncache={nodes={random='50%'}, capacity=1}");
    assert_eq!(drawn.of_nodes("capacity").iter().sum::<f64>(), 5.0);
    let halves = "cache=[{nodes={random='50%'}, capacity=1}, {nodes={random=5}, capacity=2}]";
    let drawn = run(
        "",
        &format!("topology={{kind='line', nodes=10}}\nrun={{requests=1, replications=20}}\n{halves}"),
    );
    assert_near(drawn.of_nodes("capacity").iter().sum::<f64>(), 15.0, 1e-9);
}

#[test]
fn prefilled_caches_give_the_hit_ratios_of_their_contents() {
    let hit_ratio = |prefill: &str, eviction: &str| {
        let cache =
            format!("cache={{capacity=10, insertion='none', prefill='{prefill}', eviction='{eviction}'}}");
        run("", &format!("topology={{kind='star', nodes=1001}}\nrun.requests=100000\ncatalog.contents=100\nworkload.popularity={{kind='zipf', alpha=1}}\n{cache}")).get("hit_ratio")
    };
    let harmonic = |n: u32| (1..=n).map(|k| 1.0 / f64::from(k)).sum::<f64>();
    assert_near(hit_ratio("most-popular", "lru"), harmonic(10) / harmonic(100), 0.008);
    assert_near(hit_ratio("most-popular", "slru"), harmonic(10) / harmonic(100), 0.008);
    assert_near(hit_ratio("random", "lru"), 0.1, 0.01);
    assert!((0.3..0.5).contains(&hit_ratio("popularity", "lru")));
}

#[test]
fn with_refresh_own_serving_a_neighbour_is_no_use() {
    let local_hits = |refresh: &str| {
        let desk = Desk::new();
        let requests = desk.requests("0,1,x 1,1,y 2,2,x 3,1,z 4,1,x");
        run(BARE, &format!("{requests}topology={{kind='line', nodes=3}}\ncache={{nodes=1, capacity=2, refresh='{refresh}'}}")).get("served_local")
    };
    assert_eq!(["all", "own"].map(local_hits), [1.0, 0.0]);
}

#[test]
fn belady_works_on_a_plain_csv_and_is_never_worse_than_any_policy() {
    let trace = concat!(
        "workload={consumers=0, arrivals='sequential', trace.path='",
        env!("CARGO_MANIFEST_DIR"),
        "/traces/requests.csv'}"
    );
    for nodes in ["1", "1-5"] {
        let policies = "sweep.cache.eviction=['belady', 'lru', 'lfu', 'arc', 'sieve']";
        let points = sweep(
            FIVE_CACHES,
            &format!("run={{}}\n{trace}\ncache.capacity=3\ncache.nodes={nodes}\n{policies}"),
        );
        assert!(points[1..].iter().all(|point| point.get("hit_ratio") < points[0].get("hit_ratio")));
    }
    assert!(
        refusal("ten-hops", "cache.eviction=belady").contains("a cache behind another sees only its misses")
    );
}

#[test]
fn every_policy_on_every_medium_gives_a_result_or_a_reason() {
    let parts = cachewave_runner::Parts::default().policies;
    let with_parameters = |name: &str| {
        if ["probability", "distributed"].contains(&name) {
            format!("{{kind='{name}', p=0.5}}")
        } else {
            name.to_owned()
        }
    };
    let insertions =
        parts.insertions.names().map(|name| format!("cache.insertion={}", with_parameters(name)));
    let evictions = parts.evictions.names().map(|name| format!("cache.eviction={name}"));
    let strategies = parts.strategies.names().map(|name| format!("forwarding.strategy={name}"));
    let mut refused = Vec::new();
    for policy in insertions.chain(evictions).chain(strategies) {
        for (medium, settings) in MEDIA {
            match scenario(ON_ANY_MEDIUM, &format!("{settings}\nforwarding.strategy=flood\n{policy}")).run() {
                Ok(results) => assert!(
                    results.points[0].get("requests") == 150.0 && results.points[0].get("satisfaction") > 0.0,
                    "{policy} on {medium}"
                ),
                Err(error) => {
                    assert!(
                        ["lasting", "needs the future"]
                            .iter()
                            .any(|reason| error.to_string().contains(reason)),
                        "{error}"
                    );
                    refused.push(policy.clone());
                }
            }
        }
    }
    refused.dedup();
    assert_eq!(
        refused,
        [
            "cache.insertion=betweenness",
            "cache.eviction=belady",
            "cache.eviction=belady-size",
            "forwarding.strategy=hash-routing",
            "forwarding.strategy=home-cache"
        ]
    );
}

#[test]
fn belady_knows_the_requests_that_are_on_their_way_in_the_order_they_arrive() {
    let desk = Desk::new();
    // The hub is asked for a, b, c, b, c, a: the Interest of `far` is the second to leave and the last to come.
    let topology = "topology={kind='explicit', links=[['p', 'hub'], ['hub', 'near'], {between=['hub', 'far'], delay='1 s'}]}";
    let settings = desk.requests("0,near,a 0.1,far,a 0.2,near,b 0.3,near,c 0.4,near,b 0.5,near,c") + topology;
    let point = run(BARE, &format!("{settings}\ncache={{nodes='hub', capacity=2, eviction='belady'}}"));
    assert_eq!((point.of_nodes("hit_ratio")[2], point.of_nodes("hit_ratio")[3]), (2.0 / 5.0, 0.0));
}

#[test]
fn belady_does_as_well_however_long_requests_are_on_their_way() {
    // So many users that none asks for a content that it still waits for.
    let spokes: String = (0..200).map(|user| format!(", ['hub', {user}]")).collect();
    let star = format!("topology={{kind='explicit', links=[{{between=['p', 'hub'], delay='1 us'}}{spokes}]}}\nrun.requests=20000
        cache={{nodes='hub', capacity=10, eviction='belady'}}\nworkload={{consumers='0-199', arrivals={{kind='constant', total_rate='2000/s'}}}}
        sweep.links.delay=['1 us', '45 ms']");
    let hits: Vec<f64> = sweep(BARE, &star).iter().map(|point| point.get("hit_ratio")).collect();
    assert_eq!(hits[0], hits[1]);
}
