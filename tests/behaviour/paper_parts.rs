//! Look-up metrics, watermarks, private caches, distances to providers, exact social radii, presence at
//! fixes, and optimal shares for unequal users and for changing popularity.

use cachewave::observe::Happening;

use crate::common::*;

/// Node 0 produces, and requests come one at a time from a list.
const LINE: &str = "topology = { kind = 'line', nodes = 4 }\nworkload.arrivals = 'sequential'";

/// Settings that ask for `contents`, each a letter after the digit of its node.
fn asks(desk: &Desk, contents: &str) -> String {
    let row = |(time, ask): (usize, &str)| format!("{time},{},{}", &ask[..1], &ask[1..]);
    desk.requests(&contents.split(' ').enumerate().map(row).collect::<Vec<_>>().join(" "))
}

#[test]
fn look_ups_and_bytes_match_a_count_by_hand() {
    // 2 asks for a: two misses. 3 asks for a: a miss, and a hit at 2. 3 asks for b: three misses. 3 asks for a: a hit.
    let desk = Desk::new();
    let path =
        desk.write("sized.csv", "time,user,content,size\n0,2,a,100\n1,3,a,100\n2,3,b,1000\n3,3,a,100\n");
    let point = run(LINE, &format!("workload.trace={{path={path}, mapping='by-name'}}"));
    assert_eq!(point.all(["lookup_hit_ratio", "lookup_byte_hit_ratio"]), [2.0 / 8.0, 200.0 / 3500.0]);
    assert_eq!(point.all(["local_bytes", "cache_bytes", "producer_bytes"]), [100.0, 100.0, 1100.0]);
    assert_eq!(point.of_nodes("local_hits"), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(point.of_nodes("remote_hits"), [0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn a_full_cache_empties_down_to_its_low_watermark() {
    let desk = Desk::new();
    let evictions = |watermarks: &str| {
        let asks = asks(&desk, "1a 1b 1c 1d 1e 1f 1g 1h 1i");
        let (_, steps) = watch(LINE, &format!("{asks}cache={{capacity=5, watermarks={watermarks}}}"));
        let evicted = |request| {
            steps
                .iter()
                .filter(|step| {
                    step.request() == Some(request) && matches!(step.event, Happening::Evicted { .. })
                })
                .count()
        };
        (0..9).map(evicted).collect::<Vec<_>>()
    };
    assert_eq!(evictions("[1, 1]"), [0, 0, 0, 0, 0, 1, 1, 1, 1]);
    assert_eq!(evictions("['60%', '100%']"), [0, 0, 0, 0, 0, 3, 0, 0, 3]);
    assert_eq!(evictions("['40%', '80%']"), [0, 0, 0, 0, 3, 0, 0, 3, 0]);
    assert_eq!(evictions("[0, 1]"), [0, 0, 0, 0, 0, 5, 0, 0, 0]);
    desk.refused(
        "check tree --set 'cache.watermarks=[1, 0.5]'",
        &["cache.watermarks", "low watermark comes first"],
    );
}

#[test]
fn where_storing_is_no_use_the_newest_unused_item_goes_first() {
    // With room for three, d evicts c and not a or b. Once all three are used, e evicts by the policy's own order.
    let desk = Desk::new();
    for (kind, last) in [("lru", "1b"), ("lfu", "1a")] {
        let asks = asks(&desk, &format!("1a 1b 1c 1d 1a 1a 1b 1d 1e {last}"));
        let hits = |is_use| {
            run(
                LINE,
                &format!("{asks}cache={{capacity=3, eviction={{kind='{kind}', storing_is_use={is_use}}}}}"),
            )
            .get("served_local")
        };
        assert_eq!(hits(false), 5.0, "{kind}");
        assert_eq!(hits(true), 3.0, "{kind}");
    }
    // Prefilled with a and b, the two most requested, it gives up b for c and then c for d.
    let prefilled = "cache={capacity=2, prefill='most-popular', eviction={kind='lru', storing_is_use=false}}";
    assert_eq!(run(LINE, &(asks(&desk, "1c 1d 1a 1a 1a 1b 1b") + prefilled)).get("served_local"), 4.0);
}

#[test]
fn under_uniform_requests_watermarks_hit_as_often_as_the_cache_is_full() {
    // The cache stays with k items for 100 / (100 - k) requests, and goes round from 20 items to 50.
    let stays = (20..=50).map(|items| 100.0 / f64::from(100 - items)).sum::<f64>();
    for eviction in
        ["lru", "fifo", "random", "lfu", "lru-star", "clock", "sieve", "s3-fifo", "arc", "cache-distant"]
    {
        let settings = format!(
            "run={{warmup=1000, requests=40000}}\ntopology.nodes=2\ncatalog.contents=100\nworkload.popularity=uniform
            cache={{capacity=50, eviction='{eviction}', watermarks=['40%', '100%']}}"
        );
        assert_share(run(LINE, &settings).get("hit_ratio"), 1.0 - 31.0 / stays, 40000.0);
    }
}

#[test]
fn a_private_cache_answers_only_its_own_user_and_passes_the_rest_on() {
    let desk = Desk::new();
    for strategy in ["best-route", "flood", "nearest-replica"] {
        let settings = format!(
            "{}cache.insertion=requester\nforwarding.strategy={strategy}",
            asks(&desk, "1a 2a 2a 3a")
        );
        let with = |serves: &str| run(LINE, &format!("{settings}\ncache.serves={serves}"));
        assert_eq!(with("true").of_nodes("hops")[1..], [1.0, 0.5, 1.0]);
        assert_eq!(with("[1, 3]").of_nodes("hops")[1..], [1.0, 0.5, 2.0]);
        assert_eq!(with("false").of_nodes("hops")[1..], [1.0, 1.0, 3.0]);
        assert_eq!(with("false").of_nodes("lookups")[1..], [1.0, 2.0, 1.0]);
    }
    assert!(refusal("tree", "cache.eviction=belady\ncache.serves=false").contains("leave `serves` out"));
}

/// Users who meet once an hour and ask for one of three files, with chances of 6, 3 and 2 in 11.
const MEETING: &str = "
    run.requests = 20000
    topology = { kind = 'isolated', nodes = 2000 }
    mobility = { kind = 'poisson-contacts', rate = '1/h' }
    cellular.rate = '1 Mbps'
    catalog = { contents = 3, producers = 'none' }
    cache = { capacity = 1, prefill = 'optimal', insertion = 'none' }
    workload = { popularity = { kind = 'zipf', alpha = 1 }, arrivals = { kind = 'poisson', rate = '1/h' }, patience = '2 h' }
    forwarding.strategy = 'one-hop'
    results.nodes = 0
";

/// The mean of ten runs must be within four of their standard errors.
#[track_caller]
fn assert_misses(settings: &str, expected: f64) {
    let found = run(MEETING, &format!("run={{requests=6000, replications=10}}\n{settings}")).metrics["cellular_ratio"];
    assert!(found.ci95.unwrap() < 0.012, "{found:?}");
    assert_near(found.mean, expected, 4.0 / 2.262 * found.ci95.unwrap());
}

#[test]
fn only_the_users_who_serve_count_as_met() {
    // Everyone holds a third of the files, and meets 2 × 25% who answer.
    assert_misses("cache.prefill=random\ncache.serves={random='25%'}", 2.0 / 3.0 * (-0.5_f64 / 3.0).exp());
}

#[test]
fn busy_carriers_hold_what_the_users_own_caches_lack() {
    // 1,500 users keep the first file to themselves. 500 carriers, who ask for nothing, meet three times as often,
    // so a user meets one in its patience. They hold the others in shares q and 1 - q, with 3 exp(-q) = 2 exp(q - 1).
    let share = (1.0 + 1.5_f64.ln()) / 2.0;
    let settings =
        "mobility.groups=[{nodes='0-499', rate='3/h'}]\nworkload.consumers='500-1999'\ncache.serves='0-499'";
    assert_misses(settings, 2.0 * 3.0 / 11.0 * (-share).exp());
}

#[test]
fn larger_caches_hold_what_smaller_ones_cannot() {
    // Half of the users hold all three files, so the others meet one holder of each. They also meet one of their own
    // kind, so with u = 1 - q a file misses with the chance u exp(u - 2). The best shares have equal gains.
    let gain = |left: f64| (1.0 + left) * left.exp();
    let left_at = |level: f64| {
        (0..=10000).map(|step| f64::from(step) / 1e4).find(|&left| gain(left) >= level).unwrap_or(1.0)
    };
    let lefts = |level: f64| [6.0, 3.0, 2.0].map(|weight| left_at(level / weight));
    let level = (6000..12000)
        .map(|step| f64::from(step) / 1e3)
        .find(|&level| lefts(level).iter().sum::<f64>() >= 2.0)
        .unwrap();
    let missed: f64 = lefts(level)
        .iter()
        .zip([6.0, 3.0, 2.0])
        .map(|(left, weight)| weight / 11.0 * left * (left - 2.0).exp())
        .sum();
    let tables = "cache=[{nodes='0-999', capacity=3, prefill='optimal', insertion='none'}, {capacity=1, prefill='optimal', insertion='none'}]";
    assert_misses(tables, missed / 2.0);
}

#[test]
fn pushes_that_replace_turn_random_caches_into_the_optimal_ones() {
    // With nobody else to meet, the best is the most popular file. Requests miss the access point one time in e.
    let settings = "mobility.rate='0/h'\ncache.prefill=random\nrun.warmup='20 h'\ntopology.nodes=500";
    let pushing = |more: &str| {
        format!("{settings}\naccess_points={{contact_rate='0.5/h', push={{kind='selective'{more}}}}}")
    };
    assert_misses(&pushing(""), 2.0 / 3.0 / 1_f64.exp());
    assert_misses(&pushing(", replace='1 h'"), 5.0 / 11.0 / 1_f64.exp());
}

#[test]
fn pushes_that_replace_follow_a_popularity_that_changes() {
    let hits = |every: &str| {
        let settings = format!(
            "run={{warmup='10 h', duration='200 h', replications=5}}\ntopology.nodes=50\ncache={{capacity=3, insertion='none'}}
            workload.popularity={{kind='shot-noise', lifetime='10 h', births='0.3/h'}}
            access_points={{contact_rate='10/h', push={{kind='selective', encounters=0, replace='{every}'}}}}"
        );
        run(MEETING, &settings).get("local_hit_ratio")
    };
    // All contents fade alike, so the three that were best at the start get e^-1 of their requests after the
    // warm-up, and a twentieth of that on average over the run. Three are about as many as are born in a lifetime.
    assert!(hits("1 y") < 0.03, "{}", hits("1 y"));
    assert!(hits("10 min") > 0.6, "{}", hits("10 min"));
    let unrenewed = "cache.prefill=none\nworkload.popularity={kind='shot-noise', lifetime='1 h'}\naccess_points={contact_rate='1/h', push='selective'}";
    assert!(refusal(MEETING, unrenewed).contains("`replace`"));
}

#[test]
fn cache_distant_can_go_by_where_the_closest_provider_is_now() {
    // Node 3 gets a over three hops and b over two. Then its neighbour gets a, and it uses a again: from there, a is
    // worth one hop. So c evicts a in place of b, and the last request finds b.
    let desk = Desk::new();
    let last_is_local = |distance: &str, more: &str| {
        let asks = asks(&desk, "3a 1b 3b 2a 3a 3c 3b");
        let cache = format!(
            "cache={{capacity=2, insertion='requester', eviction={{kind='cache-distant', distance='{distance}'}}}}"
        );
        run(LINE, &format!("{asks}{cache}\n{more}")).get("served_local") == 2.0
    };
    assert!(!last_is_local("fetched", ""));
    assert!(last_is_local("now", "") && last_is_local("now", "forwarding.strategy=flood"));
    assert!(!last_is_local("now", "cache.serves=[1, 3]"));
}

#[test]
fn the_exact_social_radius_fills_each_cache_with_the_same_favourites() {
    // All ten caches hold the five favourites, so a miss of the own cache misses the nine others too. Each
    // flood is over before its Data arrives, so none joins another.
    let mass = |ranks: i32| (1..=ranks).map(|rank| f64::from(rank).powf(-1.3)).sum::<f64>();
    let settings = "sweep=null\ntopology.nodes=11\nrun={warmup=2000, requests=20000}\ncatalog.contents=200\nforwarding.strategy=flood
        links={rate='1 Mbps', delay='1 us', signalling='out-of-band'}
        workload.popularity={kind='social', alpha=1.3, users='same'}\ncache={capacity=5, insertion={kind='social', radius='exact'}}";
    let point = run(LINE, settings);
    let own = point.get("local_hit_ratio");
    assert_share(own, mass(5) / mass(200), 20000.0);
    assert_near(point.get("lookup_hit_ratio"), own / (own + 10.0 * (1.0 - own)), 1e-12);
}

#[test]
fn the_exact_social_radius_takes_in_the_capacity_on_average_over_the_users() {
    // Each user asks for every content sooner or later, so the ten of them store 10 × 5 in all.
    for users in ["'uniform'", "{clusters=2, spread=0.1}"] {
        let settings = format!(
            "topology.nodes=11\nrun.requests=20000\ncatalog.contents=50\nworkload.popularity={{kind='social', alpha=0, users={users}}}
            cache={{capacity=5, insertion={{kind='social', radius='exact'}}}}"
        );
        let (_, steps) = watch(LINE, &settings);
        let stored = steps.iter().filter(|step| matches!(step.event, Happening::Stored));
        let pairs: std::collections::HashSet<_> = stored.map(|step| (step.node, step.name)).collect();
        assert_eq!(pairs.len(), 50, "{users}");
    }
}

#[test]
fn a_node_that_is_present_only_at_its_fixes_meets_others_only_then() {
    // The two are side by side from 5 s to 10 s, and from 62 s to 72 s, across two fixes of a that are 4 s apart.
    let desk = Desk::new();
    let rows = "time,node,x,y\n0,a,0,0\n60,a,0,0\n64,a,10,0\n120,a,0,0\n200,a,0,0\n5,b,50,0\n30,b,50,0\n62,b,50,0\n121,b,500,0\n200,b,500,0\n";
    let path = desk.write("fixes.csv", rows);
    let scenario = format!(
        "run.duration='199 s'\nmobility={{kind='trace', path={path}, presence='10 s'}}\nradio.range='100 m'"
    );
    assert_eq!(run(&scenario, "").all(["contacts", "contact_duration_s"]), [2.0, 7.5]);
    assert_eq!(run(&scenario, "radio.range=unlimited").all(["contacts", "contact_duration_s"]), [3.0, 8.0]);
    assert_eq!(run(&scenario, "mobility.presence=between-fixes").get("contacts"), 1.0);
    let contacts = desk.contacts(&["a b 0 300"]) + "mobility.presence='10 s'";
    assert!(refusal(&scenario, &contacts).contains("mobility.presence"));
}

#[test]
fn optimal_shares_in_bytes_go_by_the_sizes_of_the_contents_that_are_asked_for() {
    let misses =
        |settings: &str| run(MEETING, &format!("run.requests=3000\n{settings}")).get("cellular_ratio");
    let unused =
        "catalog=[{prefix='/a', contents=3, producers='none'}, {prefix='/b', size='9 MB', producers='none'}]";
    assert_eq!(misses(&format!("{unused}\nworkload.prefix=/a\ncache.capacity=1 kB")), misses(""));
    // Nobody meets. The most requested content never fits, and the next takes the room of both others.
    let desk = Desk::new();
    let rows = [("huge", 9000, 9), ("large", 1000, 5), ("a", 500, 4), ("b", 500, 3)];
    let rows: String =
        rows.iter().map(|(name, size, count)| format!("{name},{size}\n").repeat(*count)).collect();
    let path = desk.write("sized.csv", format!("content,size\n{rows}"));
    for prefill in ["optimal", "selective-push"] {
        let cache = format!(
            "cache={{capacity='1 kB', insertion='none', prefill={{kind='{prefill}', encounters=0}}}}"
        );
        assert_eq!(
            run(LINE, &format!("workload.trace.path={path}\n{cache}")).get("served_local"),
            7.0,
            "{prefill}"
        );
    }
}

#[test]
fn a_selective_push_takes_the_place_of_a_stale_copy() {
    // The most popular file is fresh for 10 h, and then lacking for the hour until an access point is met.
    let settings = "mobility.rate='0/h'\ncache.prefill=none\ncatalog.freshness='10 h'\ntopology.nodes=100\nrun={warmup='200 h', requests=20000}
        workload={popularity={kind='zipf', alpha=1}, arrivals={kind='poisson', rate='0.01/h'}, patience='1 s'}
        access_points={contact_rate='1/h', push='selective'}";
    assert_share(run(MEETING, settings).get("local_hit_ratio"), 6.0 / 11.0 * 10.0 / 11.0, 20000.0);
}

#[test]
fn the_exact_social_radius_shares_one_cache_among_the_catalogs_that_are_asked_from() {
    let stored = |settings: &str| {
        let catalogs = "catalog=[{prefix='/a', contents=30}, {prefix='/b', contents=30, size='100 kB'}]";
        let social = "workload.popularity={kind='social', alpha=0, users='same'}\ncache.insertion={kind='social', radius='exact'}";
        let (_, steps) =
            watch(LINE, &format!("topology.nodes=2\nrun.requests=2000\n{catalogs}\n{social}\n{settings}"));
        steps.iter().filter(|step| matches!(step.event, Happening::Stored)).count()
    };
    assert_eq!(stored("cache.capacity=10"), 10);
    assert_eq!(stored("cache.capacity=10 kB\nworkload.prefix=/a"), 10);
}
