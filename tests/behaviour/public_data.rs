//! Real topologies and traces, from the folder that `CACHEWAVE_SHARED` names.

use serde_json::{Value, json};

use crate::common::*;

pub fn shared(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("CACHEWAVE_SHARED").expect("CACHEWAVE_SHARED names the folder of public data")
    )
}

fn assert_inspects(path: &str, expected: &Value) -> Value {
    let found = Desk::new().json(&format!("inspect '{}' --json", shared(&format!("data/{path}"))));
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&found[key], value, "{path}: {key}"));
    found
}

#[test]
#[ignore = "needs the public data"]
fn every_topology_has_the_counts_that_networkx_gives() {
    let rows: Vec<_> = csv::Reader::from_path(shared("data/topologies/expected.csv"))
        .unwrap()
        .records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows.len(), 617);
    for row in rows {
        let [nodes, pairs, components, largest] =
            [1, 2, 3, 4].map(|column| row[column].parse::<u64>().unwrap());
        let expected = json!({ "kind": "topology", "nodes": nodes, "linked_pairs": pairs, "components": components, "largest_component": largest });
        assert_inspects(&format!("topologies/{}", &row[0]), &expected);
        let path = shared(&format!("data/topologies/{}", &row[0]));
        let point = run(
            "",
            &format!(
                "topology={{kind='file', path='{path}', largest_component=true}}\nrun.requests=20\nresults.nodes=none"
            ),
        );
        assert_eq!(point.get("nodes"), largest as f64, "{path}");
    }
    for file in [
        "ndnsim-users/cawka-comcom/simpletopology.txt",
        "rocketfuel/cch/6461.r1.cch",
        "rocketfuel/cch/6461.r0.cch",
        "rocketfuel/cch/README.cch",
    ] {
        Desk::new().refused(&format!("inspect '{}'", shared(&format!("data/topologies/{file}"))), &[file]);
    }
}

#[test]
#[ignore = "needs the public data"]
fn traces_have_their_published_counts() {
    let videos = assert_inspects(
        "requests/youtube-campus.dat",
        &json!({ "requests": 5771, "users": 598, "contents": 4513, "one_timers": 3672 }),
    );
    assert!(videos["zipf_alpha"].is_f64());
    for hospital in ["Contacts_Hospital.csv", "detailed_list_of_contacts_Hospital.dat_.gz"] {
        assert_inspects(
            &format!("contacts/{hospital}"),
            &json!({ "nodes": 75, "linked_pairs": 1139, "contacts": 14_037 }),
        );
    }
    assert_inspects(
        "contacts/thiers_2012.csv",
        &json!({ "nodes": 180, "linked_pairs": 2220, "contacts": 19_774 }),
    );
    let cabs =
        assert_inspects("gps/cabspotting", &json!({ "nodes": 536, "fixes": 11_219_955, "rides": 463_720 }));
    assert_near(cabs["mean_ride_s"].as_f64().unwrap(), 656.9, 0.05);
}

#[test]
#[ignore = "needs the public data"]
fn every_shared_scenario_is_valid_and_those_bundled_mean_the_same() {
    for file in std::fs::read_dir(shared("scenarios")).unwrap().map(|entry| entry.unwrap().path()) {
        Desk::new().ok(&format!("check '{}'", file.display()));
        let meaning = |path: &std::path::Path| {
            cachewave_scenario::Document::load(path).map(|document| document.meaning())
        };
        let bundled = std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("scenarios")
            .join(file.file_name().unwrap());
        assert!(!bundled.exists() || meaning(&bundled) == meaning(&file), "{}", file.display());
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_gallery_has_the_networks_of_ndnsims_own_files() {
    for (name, file) in [
        ("grid-topo-plugin", "grid-3x3"),
        ("grid-topo-plugin-loss", "grid-3x3-loss"),
        ("grid-topo-plugin-red-queues", "grid-3x3-red-queues"),
        ("congestion-topo-plugin", "6-node"),
        ("congestion-alt-topo-plugin", "11-node-two-bottlenecks"),
        ("load-balancer", "load-balancer"),
        ("lfid", "abilene"),
        ("tree-tracers", "tree"),
        ("tree-with-l2tracer", "tree-25-node"),
    ] {
        let (name, path) =
            (format!("ndn-{name}"), shared(&format!("data/topologies/ndnsim-official/topo-{file}.txt")));
        // Enough to fill the queues.
        let load = "run.duration=2 s\nworkload.arrivals={kind='constant', rate='1500/s'}";
        let figures =
            |settings: &str| run(&name, settings).all(["packets", "queue_drops", "losses", "retries"]);
        assert_eq!(
            figures(load),
            figures(&format!("{load}\ntopology={{kind='file', path='{path}'}}")),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_folder_has_the_files_that_contributors_are_told_to_copy_into_it() {
    let ours = |path: &str| format!("{}/tests/data/{path}", env!("CARGO_MANIFEST_DIR"));
    let read = |path: String| std::fs::read_to_string(path).unwrap();
    assert_eq!(read(ours("expected.csv")), read(shared("data/topologies/expected.csv")));
    for name in ["five-caches", "geant", "taxis", "youtube-line"] {
        let path = format!("scenarios/{name}.toml");
        let [ours, there] =
            [ours(&path), shared(&path)].map(|path| read(path).parse::<toml::Table>().unwrap());
        assert_eq!(ours, there, "{name}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn on_geant_caching_shortens_the_mean_distance_to_germany() {
    let [none, all] = &sweep(&shared("scenarios/geant.toml"), "")[..] else { panic!() };
    assert_near(none.get("hops"), 2.282, 0.01 * 2.282);
    for metric in ["hops", "latency_s"] {
        assert!(
            all.differences[metric].mean + all.differences[metric].ci95.unwrap() < -0.1 * none.get(metric)
        );
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_three_forms_of_a_block_trace_give_the_same_hits() {
    let hits = ["csv", "txt", "oracleGeneral.bin"].map(|form| {
        assert_inspects(
            &format!("requests/cloudPhysicsIO.{form}"),
            &json!({ "requests": 113_872, "contents": 48_974 }),
        );
        run(
            &shared("scenarios/five-caches.toml"),
            &format!("workload.trace.path=../data/requests/cloudPhysicsIO.{form}"),
        )
        .of_nodes("hits")
    });
    assert!(hits[0][1] > 0.0 && hits[0] == hits[1] && hits[0] == hits[2]);
}

#[test]
#[ignore = "needs the public data"]
fn on_a_real_video_trace_storing_everywhere_does_worst() {
    let points = sweep(&shared("scenarios/youtube-line.toml"), "run.replications=3");
    assert!(
        points[..3]
            .iter()
            .all(|point| point.get("requests") == 5771.0 && point.get("hops") < points[3].get("hops"))
    );
}

#[test]
#[ignore = "needs the public data"]
fn cabs_saved_oldest_first_give_the_same_run() {
    // The third file of that copy has no twin: it is the start of another cab's log.
    let desk = Desk::new();
    for cab in ["new_abboip.txt", "new_abcoij.txt"] {
        desk.write(
            &format!("oldest/{cab}"),
            std::fs::read(shared(&format!("data/gps/cabspotting-crlf-oldest-first/{cab}"))).unwrap(),
        );
    }
    let taxis = |more: &str| sweep(&shared("scenarios/taxis.toml"), &format!("mobility.nodes=2\n{more}"));
    assert_eq!(taxis(""), taxis(&format!("mobility.path='{}'", desk.path("oldest").display())));
}

/// The values are from a separate program that steps by 2 s, and the last rows give only a shape.
#[test]
#[ignore = "needs the public data"]
fn real_taxis_show_the_independent_figures_and_shapes() {
    let taxis = shared("scenarios/taxis.toml");
    let alone = sweep(
        &taxis,
        "mobility.nodes=100\naccess_points=null\nsweep.cache.capacity=[10, 100, 500, 1000, 2000]",
    );
    // That program counts the 71,512 rides that end within the 20 days. Nine more are then under way.
    assert_eq!(alone[0].get("requests"), 71_512.0 + 9.0);
    assert_near(alone[0].get("contacts") * alone[0].get("contact_duration_s"), 19.5e6, 0.05e6);
    for (point, expected) in alone.iter().zip([0.01, 0.075, 0.215, 0.233, 0.233]) {
        assert_near(point.get("hit_ratio"), expected, 0.01);
    }
    let hits: Vec<f64> = sweep(&taxis, "sweep.cache.capacity=['10 GB', '20 GB']")
        .iter()
        .map(|point| point.get("hit_ratio"))
        .collect();
    let [none, none_large, random, random_large, bulky, bulky_large] = hits[..] else { panic!() };
    assert_near(none_large, none, 0.01);
    assert!(
        random > bulky
            && random_large > bulky_large
            && random_large > random
            && bulky_large > bulky
            && bulky > none
    );
}

#[test]
#[ignore = "needs the public data"]
fn the_maps_have_their_vertices_edges_and_length() {
    for name in ["town.osm.gz", "town.wkt"] {
        let found =
            assert_inspects(&format!("maps/{name}"), &json!({ "vertices": 2448, "edges": 2685, "parts": 1 }));
        assert_near(found["length_m"].as_f64().unwrap(), 79_950.0, 5.0);
    }
    assert_inspects("maps/erlangen.net.xml.gz", &json!({ "roads": 457 }));
}

/// The ONE's values are means of three runs, with steps of 0.1 s. One run's contacts vary by up to 4%, so it takes 20 to bring
/// our own error under 1%.
#[test]
#[ignore = "needs the public data"]
fn contacts_on_a_real_towns_streets_agree_with_the_one() {
    let stroll = "
        run = { replications = 20, warmup = '1000 s', duration = '12 h' }
        topology = { kind = 'isolated', nodes = 100 }
        radio.range = '10 m'
        catalog.producers = 'none'
        workload.consumers = 'none'
        forwarding.strategy = 'one-hop'
    ";
    let driving =
        "topology.nodes=50\nmobility.speed=['2.7 m/s', '13.9 m/s']\nradio.range=50 m\nrun.replications=10";
    for name in ["town.osm.gz", "town.wkt"] {
        let path = shared(&format!("data/maps/{name}"));
        let walking = format!(
            "mobility={{kind='streets', map='{path}', speed=['0.5 m/s', '1.5 m/s'], pause=['0 s', '120 s']}}"
        );
        for (case, contacts, duration_s) in
            [("", 7769.0, 18.3), ("mobility.route=wander", 3526.0, 17.7), (driving, 19_306.0, 11.4)]
        {
            let point = run(stroll, &format!("{walking}\n{case}"));
            assert_within(point.get("contacts"), contacts, 0.05);
            assert_within(point.get("contact_duration_s"), duration_s, 0.05);
        }
    }
}
