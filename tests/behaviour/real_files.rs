//! What runs and `inspect` make of the files that people bring.

use serde_json::json;

use crate::common::*;

const ONE_CACHE: &str = "topology={kind='line', nodes=2}\ncache.capacity='unlimited'";
const WATCHING: &str =
    "radio.range='100 m'\ncatalog.producers='none'\nworkload.consumers='none'\nforwarding.strategy='one-hop'";

fn has_warning(point: &cachewave::Point, words: &str) -> bool {
    point.warnings.iter().any(|warning| warning.contains(words))
}

/// Runs the command, and gives its first point's means and all that it said.
fn run_aloud(desk: &Desk, scenario: &str) -> (serde_json::Value, String) {
    desk.write("s.toml", scenario);
    let done = desk.cachewave("run s.toml --json -o out");
    assert_eq!(done.status, 0, "{}", done.err);
    let results: serde_json::Value = serde_json::from_str(&done.out).unwrap();
    (results["points"][0]["metrics"].clone(), done.err)
}

#[test]
fn a_trace_that_goes_one_request_at_a_time_keeps_its_own_clock() {
    let desk = Desk::new();
    let rows: String = (0..12).map(|row| format!("{},o{}\n", 600 * row, row % 3)).collect();
    let trace = format!(
        "workload={{arrivals='sequential', trace.path={}}}",
        desk.write("t.csv", format!("time,id\n{rows}"))
    );
    for (times, requests, hits) in [
        ("run.warmup='1 h'", 6.0, 6.0),
        ("run.duration='50 min'", 5.0, 2.0),
        ("run={warmup='10 min', duration='1 h', requests=4}", 4.0, 2.0),
        ("run={warmup=2, duration='30 min'}", 3.0, 2.0),
    ] {
        assert_eq!(
            run(ONE_CACHE, &format!("{trace}\n{times}")).all(["requests", "served_local"]),
            [requests, hits],
            "{times}"
        );
    }
    assert!(
        run_aloud(&desk, &format!("{ONE_CACHE}\n{trace}\nrun.warmup='1 h'"))
            .1
            .contains("the warm-up is 6 requests")
    );
    assert!(
        refusal(ONE_CACHE, &format!("{trace}\nrun={{warmup='3 h', duration='1 s'}}"))
            .contains("no request in this time")
    );
}

#[test]
fn a_switch_neither_asks_nor_caches_unless_it_is_named() {
    let desk = Desk::new();
    desk.write(
        "sw.conf",
        "[nodes]\np: _\nu: _\n[switches]\ns1: _\n[links]\np:s1 delay=10ms\nu:s1 delay=10ms\n",
    );
    let scenario = "run.requests=500\ntopology={kind='file', path='sw.conf'}\ncatalog.contents=2\n";
    let (means, said) = run_aloud(&desk, &format!("{scenario}cache.capacity=0"));
    assert!(means["hops"]["mean"] == 2.0 && said.contains("switches"), "{said}");
    assert_eq!(run_aloud(&desk, scenario).0["served_cache"]["mean"], 0.0);
    let (means, said) = run_aloud(&desk, &format!("{scenario}cache.nodes='s1'\nworkload.consumers='u'"));
    assert!(means["served_cache"]["mean"].as_f64().unwrap() > 490.0 && !said.contains("switches"));
}

#[test]
fn many_unserved_requests_bring_a_warning_with_the_remedy() {
    let desk = Desk::new();
    let rows: String = (0..3000).map(|row| format!("{},o{row},4096\n", row / 1500)).collect();
    let trace = format!("workload.trace.path={}", desk.write("t.csv", format!("time,id,size\n{rows}")));
    assert!(has_warning(&run(ONE_CACHE, &trace), "workload.arrivals = \"sequential\""));
    assert!(!has_warning(&run(ONE_CACHE, &format!("{trace}\nworkload.arrivals=sequential")), "unserved"));
    let line = "run.requests=200\ntopology={kind='line', nodes=4}\ncache.capacity=0";
    for (fault, remedy) in [
        ("links.loss=0.5", "links.loss"),
        ("forwarding.hop_limit=1", "hop_limit"),
        ("catalog.producers=none", "catalog.producers"),
        ("forwarding.pit_size=1\nworkload={retries=0, arrivals={kind='poisson', rate='1000/s'}}", "pit_size"),
        ("failures=[{node=0, at='0 s'}]", "failures"),
    ] {
        let point = run(line, fault);
        assert!(has_warning(&point, remedy), "{fault}: {:?}", point.warnings);
    }
}

fn watched(desk: &Desk, name: &str, text: &str) -> cachewave::Point {
    run(WATCHING, &format!("mobility={{kind='trace', path={}}}", desk.write(name, text)))
}

#[test]
fn nodes_meet_only_where_their_simulator_had_them() {
    let desk = Desk::new();
    // The car is in no time step while it would pass the other.
    let step = |time: u32| {
        let car = if (3..58).contains(&time) {
            String::new()
        } else {
            format!("<vehicle id='a' x='{}' y='0'/>", time / 58 * 1000)
        };
        format!("<timestep time='{time}'>{car}<vehicle id='b' x='500' y='0'/></timestep>\n")
    };
    let fcd = format!("<fcd-export>{}</fcd-export>", (0..60).map(step).collect::<String>());
    assert_eq!(watched(&desk, "fcd.xml", &fcd).get("contacts"), 0.0);

    // One car enters where and after the other has left.
    let car = |node: u32| {
        let steps = (0..3)
            .map(|step| format!("$ns_ at {} \"$node_({node}) setdest {step}.0 0.0 1\"\n", 50 * node + step));
        format!("$node_({node}) set X_ 0.0\n$node_({node}) set Y_ 0.0\n{}", steps.collect::<String>())
    };
    assert_eq!(watched(&desk, "cars.tcl", &(car(0) + &car(1))).get("contacts"), 0.0);

    // A node that is named once stands for longer than `max_gap`, and the other passes it at 1 m/s.
    let rows: String = (1..=100).map(|step| format!("{} 0 {} 500\n", 28800 + 10 * step, 10 * step)).collect();
    let passing = watched(
        &desk,
        "one.txt",
        &format!("28800 29800 0 1000 0 1000\n28800 0 0 500\n28800 1 800 500\n{rows}"),
    );
    assert_near(passing.get("contact_duration_s"), 200.0, 1e-6);

    let head_on = watched(
        &desk,
        "walk.movements",
        "0.0 0.0 0.0 100.0 1000.0 0.0\n0.0 1000.0 0.0 50.0 500.0 0.0 100.0 0.0 0.0\n",
    );
    assert_near(head_on.get("contact_duration_s"), 10.0, 1e-6);
}

#[test]
fn inspect_shows_the_first_rows_and_names_other_readings() {
    let desk = Desk::new();
    desk.write("u.data", "1 x 3 900000000\n2 y 4 900000060\n");
    let mapped =
        desk.json("inspect u.data --json --columns '{user=1, content=2, time=4}' --time-unit '1 ms'");
    assert_eq!(
        mapped["first_rows"][1],
        json!({"time_s": 0.06, "user": "2", "content": "y", "size_bytes": null})
    );

    desk.write("t.txt", "5 70\n6 80\n9 70\n");
    let done = desk.cachewave("inspect t.txt");
    assert!(done.out.ends_with("time_s  content\n0       70\n1       80\n4       70\n"), "{}", done.out);
    assert!(done.err.contains("may be topology (\"edge-list\"); `format` decides"), "{}", done.err);
    assert_eq!(desk.json("inspect t.txt --json --format edge-list")["first_rows"][0]["to"], "70");
}
