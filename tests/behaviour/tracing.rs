//! `cachewave trace`.

use serde_json::{Value, json};

use crate::common::*;

/// The parts of a traced latency that are not zero.
fn parts(journey: &Value) -> Value {
    journey["breakdown"].as_object().unwrap().clone().into_iter().filter(|(_, time)| *time != 0.0).collect()
}

#[test]
fn each_hop_is_timed_to_the_nanosecond_and_the_parts_add_up() {
    let desk = Desk::new();
    desk.ok("run ten-hops --set run={requests=1} --set cache.nodes=none -o out");
    let journey = desk.json("trace out --request 0 --json");
    let steps = journey["steps"].as_array().unwrap();
    let start = steps[0]["time_ns"].as_u64().unwrap();
    let arrivals = steps
        .iter()
        .filter(|step| step["event"] == "received")
        .map(|step| (step["time_ns"].as_u64().unwrap() - start, step["node"].clone()));
    let up = (1..=10).map(|hop| (hop * 1_024_800, json!(hop.to_string())));
    let down = (1..=10).map(|hop| (10_248_000 + hop * 1_855_200, json!((10 - hop).to_string())));
    assert!(arrivals.eq(up.chain(down)));
    assert_eq!((&journey["outcome"], &journey["latency_s"]), (&json!("served_producer"), &json!(0.0288)));
    assert_eq!(parts(&journey), json!({ "serialisation_s": 0.0088, "propagation_s": 0.02 }));
    assert!(desk.ok("trace out --request 0").contains("served_producer after 28.8 ms"));
}

const SLOW_LINK: &str = "
    topology = { kind = 'explicit', links = [{ between = ['p', 'r'], rate = '8 kbps' }, ['r', 'a'], ['r', 'b']] }
    links.rate = '1000000 Tbps'
    packets.interest_size = '0 B'
    cache = { nodes = 'r', capacity = 1 }
    workload.trace = { path = 'requests.csv', mapping = 'by-name' }
";

#[test]
fn queueing_joining_and_retries_each_get_their_share() {
    let desk = Desk::new();
    desk.requests("0,a,x 0.25,a,y 0.5,b,x");
    desk.write("s.toml", SLOW_LINK);
    desk.ok("run s.toml -o out");
    let [queued, joined] =
        ["1", "2"].map(|request| desk.json(&format!("trace out --request {request} --json")));
    assert_eq!(parts(&queued), json!({ "queueing_s": 0.75, "serialisation_s": 1.0, "propagation_s": 0.004 }));
    assert_eq!(parts(&joined), json!({ "propagation_s": 0.002, "waiting_s": 0.502 }));
    let has = |journey: &Value, key: &str, value: Value| {
        journey["steps"].as_array().unwrap().iter().any(|step| step[key] == value)
    };
    assert!(
        has(&joined, "joined", json!(0))
            && has(&queued, "evicted", json!("/content/x"))
            && has(&queued, "event", json!("queued"))
    );
    desk.ok("run s.toml -o out --set forwarding.pit_size=1");
    let retried = desk.json("trace out --request 1 --json");
    assert_eq!(parts(&retried), json!({ "serialisation_s": 1.0, "propagation_s": 0.004, "retry_s": 1.0 }));
}

#[test]
fn waiting_cut_transfers_and_cellular_each_get_their_share() {
    let desk = Desk::new();
    desk.write("contacts.txt", "5 CONN p u up\n9 CONN p u down\n");
    desk.write(
        "s.toml",
        "run.requests = 1\nmobility = { kind = 'trace', path = 'contacts.txt' }\nradio.rate = '1 Mbps'\ncellular.rate = '2 Mbps'
         catalog.size = '10 Mbit'\nworkload = { arrivals = 'sequential', patience = '20 s' }",
    );
    desk.ok("run s.toml -o out");
    assert_eq!(
        parts(&desk.json("trace out --request 0 --json")),
        json!({ "serialisation_s": 4.0, "waiting_s": 16.0, "cellular_s": 3.0 })
    );
    let text = desk.ok("trace out --request 0");
    assert!(
        ["contact_cut", "patience_ran_out", "fell_back"].iter().all(|event| text.contains(event)),
        "{text}"
    );
}

#[test]
fn requests_are_selected_by_latency_outcome_node_and_content() {
    let desk = Desk::new();
    let results =
        desk.json("run failover --set run.replications=2 --set 'sweep.cache.capacity=[0, 20]' --json -o out");
    let pick =
        |flags: &str| desk.json(&format!("trace out --point 1 --json {flags}")).as_array().unwrap().clone();
    let slowest = ["0", "1"].map(|replication| pick(&format!("--slowest 3 --replication {replication}")));
    let latency = |journey: &Value| journey["latency_s"].as_f64().unwrap();
    assert!(slowest[0].len() == 3 && slowest[0].is_sorted_by(|a, b| latency(a) >= latency(b)));
    assert_near(
        (latency(&slowest[0][0]) + latency(&slowest[1][0])) / 2.0,
        results["points"][1]["metrics"]["latency_max_s"]["mean"].as_f64().unwrap(),
        1e-12,
    );
    assert_eq!(pick("--outcome timed_out")[0]["outcome"], "timed_out");
    let chosen = pick("--node 3 --content 0 --first 2");
    assert!(
        chosen.len() == 2
            && chosen.iter().all(|journey| journey["node"] == "3" && journey["content"] == "/video/0")
    );
    desk.refused("trace out --request 999999", &["no request 999999"]);
    desk.refused("trace out --request 1 --point 2", &["no point 2"]);
    desk.refused("trace out --node 77", &["unknown node `77`"]);
}

#[test]
fn a_changed_input_stops_the_replay_and_a_moved_one_can_be_found_again() {
    let desk = Desk::new();
    desk.write("here/s.toml", SLOW_LINK);
    desk.write("here/requests.csv", "time,user,content\n0,a,x\n");
    desk.ok("run here/s.toml -o out");
    std::fs::rename(desk.path("here"), desk.path("there")).unwrap();
    desk.refused("trace out --request 0", &["requests.csv", "moved or changed"]);
    desk.ok("trace out --request 0 --scenario-dir there");
    desk.write("here/requests.csv", "time,user,content\n0,b,x\n");
    desk.refused("trace out --request 0", &["requests.csv has changed"]);
    desk.refused("trace out --request 0 --scenario-dir here", &["requests.csv has changed"]);
}

#[test]
fn a_transfer_that_outlasts_the_lifetime_is_serialisation_and_not_retries() {
    let desk = Desk::new();
    desk.write("s.toml", "run.requests = 1\ntopology = { kind = 'isolated', nodes = 2 }\nradio = { range = 'unlimited', rate = '800 bps' }");
    desk.ok("run s.toml -o out");
    assert_eq!(parts(&desk.json("trace out --request 0 --json")), json!({ "serialisation_s": 10.0 }));
}
