//! Moving nodes: patience, cut transfers, cellular, access points and the allocation models.

use cachewave::observe::Happening;

use crate::common::*;

/// Node `u` wants one content of 10 Mbit that every other node holds, at 1 Mbps.
fn meeting(desk: &Desk, contacts: &str) -> String {
    let lines = contacts.split(',').flat_map(|contact| {
        let [peer, start, end] = contact.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("{contact}")
        };
        [format!("{start} CONN u {peer} up\n"), format!("{end} CONN u {peer} down\n")]
    });
    let path = desk.write("contacts.txt", lines.collect::<String>());
    format!(
        "mobility={{kind='trace', path={path}}}\nradio.rate=1 Mbps\nrun.requests=1\nforwarding.strategy=one-hop
         catalog={{contents=1, size='10 Mbit', producers='none'}}\ncache=[{{nodes='u'}}, {{prefill='most-popular'}}]
         workload={{consumers='u', arrivals='sequential', patience='100 s'}}\n"
    )
}

#[test]
fn a_cut_transfer_is_resumed_from_another_holder() {
    let desk = Desk::new();
    let point = run("", &meeting(&desk, "a 5 9, b 20 23, a 30 60"));
    assert_eq!(point.all(["served_cache", "first_byte_s", "latency_s", "transfers"]), [1.0, 5.0, 33.0, 3.0]);
    // Being asked is one look-up and one use, however often the two meet.
    assert_eq!((point.of_nodes("lookups")[0], point.of_nodes("hits")[0]), (1.0, 1.0));
}

#[test]
fn a_node_receives_one_transfer_at_a_time_and_turns_to_the_next_holder_at_once() {
    let desk = Desk::new();
    assert_eq!(run("", &meeting(&desk, "a 5 9, b 6 50")).get("latency_s"), 15.0);
    assert_eq!(run("", &meeting(&desk, "a 5 15")).get("latency_s"), 15.0);
    let two = "run.requests=2\ncatalog.contents=1000\nworkload.arrivals={kind='constant', rate='1/s'}\nworkload.popularity=uniform\ncache.capacity=unlimited";
    assert_eq!(run("", &(meeting(&desk, "a 5 90, b 5 90") + two)).get("latency_max_s"), 24.0);
}

#[test]
fn when_patience_runs_out_the_rest_comes_over_cellular_or_the_request_times_out() {
    let desk = Desk::new();
    let short = meeting(&desk, "a 5 9, b 98 500");
    let point = run("", &format!("{short}cellular.rate=500 kbps"));
    assert_eq!(
        point.all(["served_cellular", "latency_s", "offloaded_bytes", "cellular_bytes"]),
        [1.0, 108.0, 750_000.0, 500_000.0]
    );
    assert_eq!(run("", &short).get("timed_out"), 1.0);
    for tourist in ["cellular.nodes=a", "workload.cellular=false"] {
        assert_eq!(
            run("", &format!("{short}cellular.rate=500 kbps\n{tourist}"))
                .all(["timed_out", "satisfaction_without_cellular"]),
            [1.0, 0.0]
        );
    }
}

#[test]
fn with_flood_a_relay_carries_the_interest_to_a_holder_it_meets_later() {
    let desk = Desk::new();
    let settings = meeting(&desk, "r 1 2")
        + "forwarding.strategy=flood\ncache=[{nodes='h', prefill='most-popular'}, {}]";
    desk.write("contacts.txt", "1 CONN u r up\n2 CONN u r down\n10 CONN r h up\n30 CONN r h down\n50 CONN u r up\n70 CONN u r down\n");
    assert_eq!(run("", &settings).all(["served_cache", "latency_s"]), [1.0, 60.0]);
    assert_eq!(run("", &format!("{settings}\nforwarding.strategy=one-hop")).get("timed_out"), 1.0);
}

#[test]
fn a_node_with_no_fixes_for_a_while_is_where_the_trace_says_at_every_fix() {
    let desk = Desk::new();
    let rows = "0,a,0,0\n500,a,0,0\n1000,a,0,0\n1500,a,0,0\n2000,a,0,0\n0,b,-50,0\n100,b,-150,0\n1800,b,50,0\n1900,b,150,0\n";
    let path = desk.write("walk.csv", format!("time,node,x,y\n{rows}"));
    let changes = |limit: &str| {
        let (_, steps) = watch(
            "",
            &format!("mobility={{kind='trace', path={path}, max_gap='{limit}'}}\nworkload.consumers=none"),
        );
        steps
            .iter()
            .filter(|step| matches!(step.event, Happening::Contact { .. }))
            .map(|step| step.time.secs().round())
            .collect::<Vec<_>>()
    };
    assert_eq!(changes("10 min"), [0.0, 50.0, 1800.0, 1850.0]);
    assert_eq!(changes("unlimited"), [0.0, 50.0, 525.0, 1850.0]);
}

/// The ONE gave 69,993 and 70,957 contacts, of 131.0 and 130.4 s on average.
#[test]
fn random_waypoint_agrees_with_the_one() {
    let point = run("waypoint", "run.replications=2");
    assert_near(point.get("contacts"), 70_475.0, 0.04 * 70_475.0);
    assert_near(point.get("contact_duration_s"), 130.7, 0.03 * 130.7);
}

#[test]
fn the_allocation_model_gives_the_independent_values() {
    for (encounters, miss) in [(1, 0.594_452), (5, 0.497_688), (20, 0.339_254)] {
        let model = Desk::new().json(&format!(
            "model allocation --contents 1000 --alpha 1 --capacity 10 --encounters {encounters} --json"
        ));
        assert_near(model["miss_ratio"].as_f64().unwrap(), miss, 5e-7);
        if encounters == 5 {
            assert_near(model["shares"][0].as_f64().unwrap(), 0.665_754, 5e-7);
            assert_eq!(model["contents_held"], 62);
        }
    }
}

#[test]
#[ignore = "takes a minute"]
fn encounters_give_the_independent_miss_ratios() {
    let expected = [
        [0.9801, 0.6087, 0.594_452, 0.608],
        [0.9417, 0.6087, 0.497_688, 0.499],
        [0.8105, 0.6087, 0.339_254, 0.340],
    ];
    for (point, expected) in sweep("encounters", "").iter().zip(expected.into_iter().flatten()) {
        assert_near(point.get("cellular_ratio"), expected, 0.005);
    }
}

const SMALL_CROWD: &str = "sweep={}\ntopology.nodes=2000\nrun={replications=10, requests=10000}\n";

#[test]
fn short_contacts_agree_with_the_compound_poisson_model() {
    let duration = "{kind='shifted-pareto', shape=2.5, scale='9 s'}";
    let point = run("encounters", &format!("{SMALL_CROWD}mobility.duration={duration}\nradio.rate=1 Mbps"));
    let line = format!(
        "model contact-duration --contents 1000 --alpha 1 --capacity 10 --encounters 5 --transfer 8s --duration \"{duration}\" --json"
    );
    let (model, simulated) = (Desk::new().json(&line), point.metrics["cellular_ratio"]);
    assert_near(simulated.mean, model["miss_ratio"].as_f64().unwrap(), simulated.ci95.unwrap());
    assert!(simulated.mean - model["miss_ratio_unlimited_contacts"].as_f64().unwrap() > 0.1);
}

#[test]
fn access_points_and_groups_meet_at_their_own_rates() {
    let point =
        run("encounters", &format!("{SMALL_CROWD}run.replications=4\naccess_points.contact_rate=0.1/h"));
    assert_near(point.get("cellular_ratio"), (-0.5f64).exp() * 0.497_688, 0.01);
    let mixed = "sweep={}\ntopology.nodes=1000\nrun={duration='20 h'}\nworkload.consumers=none\nmobility.groups=[{nodes='0-499', rate='3/h'}]";
    assert_near(run("encounters", mixed).get("contacts"), 20.0 * (500.0 * 3.0 + 500.0) / 2.0, 570.0);
}

#[test]
fn access_points_push_what_they_have_heard_whatever_the_insertion_policy() {
    let desk = Desk::new();
    let contacts = desk.write(
        "contacts.txt",
        "0 CONN a ap up\n50 CONN a ap down\n60 CONN b ap up\n64.5 CONN b ap down\n200 CONN a b up\n",
    );
    let requests = desk.write("t.csv", "time,user,content,size\n0,a,small,125000\n10,a,large,500000\n100,b,small,125000\n101,b,large,500000\n");
    let outcome = |push: &str| {
        let settings = format!(
            "mobility={{kind='trace', path={contacts}}}\nradio.rate=1 Mbps\nforwarding.strategy=one-hop\ncatalog.producers=none
             access_points={{nodes='ap', push='{push}', popular=1}}\ncache={{nodes='b', insertion='none'}}
             workload={{patience='9 s', trace={{path={requests}, mapping='by-name'}}}}"
        );
        run("", &settings).all(["served_producer", "served_local", "pushed_bytes", "byte_hit_ratio"])
    };
    assert_eq!(outcome("none"), [2.0, 0.0, 0.0, 0.0]);
    // The large one takes 4 s, and the contact ends half-way through the small one.
    assert_eq!(outcome("bulky"), [2.0, 1.0, 562_500.0, 0.4]);
    assert_eq!(outcome("random")[..3], [2.0, 1.0, 562_500.0]);
}

#[test]
fn selective_pushing_fills_caches_as_the_prefill_does() {
    let pushed = "cache.prefill=none\naccess_points={contact_rate='0.01/h', push='selective'}\nrun={warmup='600 h', requests=20000}\ntopology.nodes=500";
    assert_near(
        run("encounters", &format!("sweep={{}}\n{pushed}")).get("cellular_ratio"),
        (-0.05f64).exp() * 0.499,
        0.015,
    );
}

#[test]
fn taxis_ask_at_each_pick_up_and_wait_for_the_ride() {
    let desk = Desk::new();
    let fixes = [(0, 0), (60, 1), (120, 1), (180, 0), (240, 1), (300, 0)]
        .map(|(time, busy)| format!("37.77 -122.42 {busy} {}\n", 1_211_000_000 + time));
    desk.write("cabs/new_one.txt", fixes.concat());
    let taxis = format!(
        "mobility={{kind='trace', path='{}'}}\ncatalog.producers=none\ncellular.rate=8 kbps",
        desk.path("cabs").display()
    );
    let point = run(BARE, &format!("{taxis}\nworkload={{arrivals='pickups', patience='ride'}}"));
    assert_eq!(point.all(["served_cellular", "first_byte_s", "latency_s"]), [2.0, 90.0, 91.0]);
}

#[test]
fn parts_of_four_papers_run_together() {
    for point in sweep("crowd", "run={warmup='10 min', duration='10 min'}") {
        assert!(
            point
                .all(["served_cache", "served_producer", "served_cellular", "handoffs", "pushed_bytes"])
                .iter()
                .all(|&count| count > 0.0)
        );
        assert_eq!(point.get("satisfaction"), 1.0);
    }
}

#[test]
fn a_request_trace_keeps_the_clock_of_the_contact_file() {
    let desk = Desk::new();
    for zero in [0u64, 1_300_000_000] {
        let contacts = desk.write(
            "c.txt",
            format!("a b {} {}\na b {} {}\n", zero + 1000, zero + 1010, zero + 2000, zero + 2010),
        );
        let requests = desk.requests(&format!("{},b,x {},b,y", zero + 1990, zero + 1995));
        let radio = format!(
            "mobility={{kind='trace', path={contacts}, format='intervals'}}\nradio.rate=1 Mbps\ncatalog.size=1 Mbit"
        );
        assert_eq!(
            run(BARE, &format!("{radio}\n{requests}workload.patience=30 s"))
                .all(["served_producer", "latency_s"]),
            [2.0, 9.0]
        );
    }
}

#[test]
fn a_node_with_one_row_stands_still() {
    let desk = Desk::new();
    let path = desk.write("walk.csv", "time,node,x,y\n0,a,0,0\n0,b,500,0\n100,b,0,0\n");
    let settings = format!(
        "mobility={{kind='trace', path={path}}}\nradio.rate=8 kbps\nrun.requests=1\nworkload={{arrivals='sequential', patience='200 s'}}"
    );
    assert_near(run(BARE, &settings).get("latency_s"), 81.0, 1e-6);
}

/// How often the command says `words` of a run on a contact trace that ends at 1,000 s.
fn warnings_on_a_trace(settings: &str, words: &str) -> usize {
    let desk = Desk::new();
    desk.write("trace.toml", desk.contacts(&["0 1 0 500", "1 2 600 1000"]) + settings);
    let done = desk.cachewave("run trace.toml -q");
    assert_eq!(done.status, 0, "{}", done.err);
    done.err.matches(words).count()
}

#[test]
fn a_run_that_outlasts_its_trace_warns_however_its_length_is_given() {
    let warnings = |length| warnings_on_a_trace(&format!("run={length}"), "trace ends at 1000 s");
    let lengths = [
        "{warmup='900 s', duration='900 s'}",
        "{requests=5000}",
        "{warmup=900, duration='900 s'}",
        "{requests=500}",
        "{}",
    ];
    assert_eq!(lengths.map(warnings), [1, 1, 1, 0, 0]);
}

#[test]
fn a_strategy_that_needs_routes_warns_where_nodes_move() {
    let warnings = |strategy| warnings_on_a_trace(&format!("forwarding.strategy='{strategy}'"), "no routes");
    assert_eq!(["best-route", "multicast", "flood"].map(warnings), [1, 1, 0]);
}
