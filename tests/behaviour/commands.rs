//! The small commands.

use serde_json::json;

use crate::common::*;

const TRACES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/traces");

#[test]
fn a_new_scenario_is_valid_and_never_overwrites() {
    let desk = Desk::new();
    desk.ok("new mine");
    assert!(desk.ok("check mine.toml").contains("40 runs (8 points × 5 replications)"));
    desk.refused("new mine.toml", &["exists already"]);
}

#[test]
fn list_names_every_bundled_scenario_and_each_is_valid_without_a_warning() {
    let desk = Desk::new();
    let list = desk.ok("list");
    for file in ["scenarios", "scenarios/ndnsim"]
        .iter()
        .flat_map(|folder| std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
    {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let done = desk.cachewave(&format!("check {name}"));
        assert!(
            list.contains(&format!("  {name} "))
                && done.status == 0
                && !done.err.contains("cut off")
                && !done.err.contains("lives"),
            "{name}: {}",
            done.err
        );
    }
    assert!(
        [
            "s3-fifo",
            "leave-copy-down",
            "hash-routing",
            "shot-noise",
            "pickups",
            "poisson-disc",
            "dtn-popularity"
        ]
        .iter()
        .all(|part| list.contains(part))
    );
}

#[test]
fn inspect_describes_hand_counted_files() {
    let desk = Desk::new();
    desk.write("t.csv", "time,user,content\n0,a,x\n1,b,x\n2,a,y\n3,a,x\n");
    desk.write("g.txt", "a b\nb c\nc b\nd e\n");
    desk.write("c.txt", "1 CONN a b up\n2 CONN a b down\n5 CONN b a up\n6 CONN b c up\n");
    for (file, expected) in [
        (
            "t.csv",
            json!({ "kind": "requests", "requests": 4, "users": 2, "contents": 2, "one_timers": 1, "infinite_cache_hit_ratio": 0.5 }),
        ),
        (
            "g.txt",
            json!({ "kind": "topology", "nodes": 5, "linked_pairs": 3, "components": 2, "largest_component": 3 }),
        ),
        ("c.txt", json!({ "kind": "contacts", "nodes": 3, "contacts": 3, "linked_pairs": 2 })),
    ] {
        let found = desk.json(&format!("inspect {file} --json"));
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(&found[key], value, "{file}: {key}"));
    }
}

#[test]
fn every_sample_file_runs_in_a_scenario() {
    let desk = Desk::new();
    for sample in std::fs::read_dir(TRACES).unwrap().map(|entry| entry.unwrap().path().display().to_string())
    {
        let found = desk.json(&format!("inspect '{sample}' --json"));
        // A lone node can only ask itself.
        let lone = if found["nodes"] == 1 { "\nworkload.consumers=all" } else { "" };
        let settings = match found["kind"].as_str().unwrap() {
            "topology" => format!("topology={{kind='file', path='{sample}'}}\nrun.requests=200"),
            "requests" => format!("topology={{kind='line', nodes=3}}\nworkload.trace.path='{sample}'"),
            "map" => format!(
                "topology={{kind='isolated', nodes=3}}\nmobility={{kind='streets', map='{sample}', speed='5 m/s'}}\nradio.range=5 km\nrun.requests=20"
            ),
            _ => format!(
                "mobility={{kind='trace', path='{sample}'}}\nworkload={{patience='60 s', arrivals={{kind='poisson', rate='1/s'}}}}\nforwarding.strategy=flood\nradio.range=5 km"
            ),
        };
        assert!(run("", &(settings + lone)).get("served_producer") > 0.0, "{sample}");
    }
}

#[test]
fn explain_knows_metrics_keys_parts_and_parameters() {
    let desk = Desk::new();
    for (name, words) in [
        ("hit_ratio", "served from a cache"),
        ("links.queue", "default 100"),
        ("sieve", "hand sweeps"),
        ("topology.branching", "children"),
        ("cache", "Keys: nodes"),
    ] {
        assert!(desk.ok(&format!("explain {name}")).contains(words), "{name}");
    }
    desk.refused("explain hit_ration", &["did you mean `hit_ratio`?"]);
}

#[test]
fn the_schema_and_the_completions_know_the_parts_and_the_commands() {
    let desk = Desk::new();
    let evictions =
        desk.json("schema").pointer("/properties/cache/anyOf/0/properties/eviction/oneOf").unwrap().clone();
    assert!(
        evictions.as_array().unwrap().last().unwrap()["enum"]
            .as_array()
            .unwrap()
            .contains(&json!("lru-star"))
    );
    assert!(desk.ok("completions bash").contains("--shard"));
}

#[test]
fn a_later_bundled_name_yields_to_a_file_of_that_name() {
    let desk = Desk::new();
    for (name, runs) in [("diamond", "1 run "), ("ndn-lfid", "1 run "), ("failover", "5 runs ")] {
        desk.write(&format!("{name}.toml"), "run.requests = 1\ntopology = { kind = 'line', nodes = 2 }");
        assert!(desk.ok(&format!("check {name}")).contains(runs), "{name}");
    }
}
