//! Counts on published files, which are not part of the project. `CACHEWAVE_SHARED` names the folder that
//! holds their `data` folder.

use std::path::PathBuf;
use std::sync::Arc;

use cachewave_formats::movement::Options;
use cachewave_formats::{Detected, detect, requests, topology};

use crate::support::*;

fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("CACHEWAVE_SHARED").expect("CACHEWAVE_SHARED is not set"))
        .join("data")
        .join(path)
}

fn trace(name: &str) -> Arc<requests::Trace> {
    Arc::new(requests::read(&data("requests").join(name), &Default::default()).unwrap())
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn topologies_agree_with_networkx() {
    let expected = std::fs::read_to_string(data("topologies/expected.csv")).unwrap();
    for row in expected.lines().skip(1) {
        let (name, counts) = row.split_once(',').unwrap();
        let path = data("topologies").join(name);
        let topology = topology::read(&path, None).unwrap();
        let topology::Summary { nodes, linked_pairs, components, largest_component } = topology.summary();
        assert_eq!(format!("{nodes},{linked_pairs},{components},{largest_component}"), counts, "{name}");
        assert_eq!(detect(&path).unwrap(), Detected::Topology(topology.format));
    }
    assert_eq!(expected.lines().count(), 618);
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn the_two_forms_of_the_zoo_have_the_same_rates_and_delays() {
    for entry in std::fs::read_dir(data("topologies/topology-zoo/gml")).unwrap() {
        let gml = entry.unwrap().path();
        let graphml =
            data("topologies/topology-zoo/graphml").join(gml.with_extension("graphml").file_name().unwrap());
        let [a, b] = [&gml, &graphml].map(|path| {
            let links = topology::read(path, None).unwrap().links;
            let total =
                |value: fn(&topology::Link) -> Option<f64>| links.iter().filter_map(value).sum::<f64>();
            [total(|link| link.rate_bps), total(|link| link.delay_s), total(|link| Some(link.unrated.into()))]
        });
        assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-6 * b.abs()), "{gml:?}: {a:?} and {b:?}");
    }
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn files_that_are_not_topologies_are_refused() {
    for (name, line, words) in [
        ("ndnsim-users/cawka-comcom/simpletopology.txt", Some(1), "expected a topology"),
        ("rocketfuel/cch/README.cch", Some(1), "expected a topology"),
        ("rocketfuel/cch/6461.r1.cch", None, "empty"),
        ("rocketfuel/cch/6461.r0.cch", Some(1), "cut short"),
        ("expected.csv", Some(1), "found a table"),
    ] {
        let path = data("topologies").join(name);
        assert_refused(topology::read(&path, None), line, words);
        assert_refused(contents(&path), line, words);
    }
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn request_traces_have_their_counts() {
    let counts = |trace: &requests::Trace| (trace.requests, trace.users.len(), trace.counts.len());
    let youtube = trace("youtube-campus.dat");
    assert_eq!(counts(&youtube), (5771, 598, 4513));
    assert_eq!(youtube.counts.iter().filter(|&&count| count == 1).count(), 3672);
    assert_eq!(counts(&trace("synthetic-50k.csv")), (50_000, 10, 4492));
    let [csv, list, binary] = ["csv", "txt", "oracleGeneral.bin"].map(|end| {
        let trace = trace(&format!("cloudPhysicsIO.{end}"));
        assert_eq!(counts(&trace), (113_872, 0, 48_974));
        let contents = trace.rows().unwrap().map(|row| row.unwrap().content);
        contents.map(|content| (content, trace.content_name(content).into_owned())).collect::<Vec<_>>()
    });
    assert!(csv == list && csv == binary);
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn sociopatterns_has_its_counts() {
    for (name, expected) in [
        ("Contacts_Hospital.csv", (75, 1139, 14_037)),
        ("detailed_list_of_contacts_Hospital.dat_.gz", (75, 1139, 14_037)),
        ("thiers_2012.csv", (180, 2220, 19_774)),
    ] {
        let contacts = contacts_at(&data("contacts").join(name), &Options::default());
        assert_eq!((contacts.nodes.len(), contacts.linked_pairs(), contacts.intervals.len()), expected);
    }
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn cabspotting_has_its_fixes_and_rides() {
    let cabs = positions_at(&data("gps/cabspotting"), &Options::default());
    let rides: Vec<f64> =
        cabs.tracks.iter().flat_map(|track| &track.rides).map(|ride| ride.end_s - ride.start_s).collect();
    assert_eq!((cabs.tracks.len(), cabs.fixes_read, rides.len()), (536, 11_219_955, 463_720));
    assert_near(rides.iter().sum::<f64>() / rides.len() as f64, 656.9, 0.05);
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn oldest_first_cabs_equal_newest_first_ones() {
    // The third of these copies, `mfeuer`, has no newest-first twin.
    let two = Options { first: Some(2), ..Options::default() };
    let [newest, oldest] = ["gps/cabspotting", "gps/cabspotting-crlf-oldest-first"]
        .map(|folder| positions_at(&data(folder), &two));
    assert_eq!(oldest.fixes_read, 28_949);
    assert!(newest.tracks == oldest.tracks);
}

#[test]
#[ignore = "needs the public data in CACHEWAVE_SHARED"]
fn simulator_movements_have_their_nodes() {
    for (name, nodes) in [
        ("sumo-fcd/disnetlab/sumoTrace.xml", 8),
        ("sumo-fcd/wlbb90/sumoTrace.xml", 8),
        ("sumo-fcd/wlbb90/ns2mobility.tcl", 8),
        ("ns2-movement/bonnmotion.ns_movements", 1),
        ("ns2-movement/default.ns_movements", 2),
        ("one-external-movement.txt", 6),
    ] {
        assert_eq!(positions_at(&data("gps").join(name), &Options::default()).tracks.len(), nodes, "{name}");
    }
}
