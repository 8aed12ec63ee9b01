//! Movement on maps, groups that move differently, and places in degrees.

use cachewave::observe::{Happening, Step};

use crate::common::*;

/// Nodes that only move and meet.
const STROLL: &str = "
    topology = { kind = 'isolated', nodes = 2 }
    radio.range = '10 m'
    catalog.producers = 'none'
    workload.consumers = 'none'
    forwarding.strategy = 'one-hop'
    run.duration = '1000 s'
";

fn sample(name: &str) -> String {
    format!("'{}/traces/{name}'", env!("CARGO_MANIFEST_DIR"))
}

/// The seconds at which node `a` and node `b` meet.
fn meetings(steps: &[Step], [a, b]: [u32; 2]) -> Vec<f64> {
    let is_theirs = |step: &&Step| matches!(step.event, Happening::Contact { peer, up: true, .. } if [step.node, peer] == [a, b] || [peer, step.node] == [a, b]);
    steps.iter().filter(is_theirs).map(|step| step.time.secs()).collect()
}

#[test]
fn a_node_that_wanders_one_street_passes_its_middle_once_a_length() {
    let desk = Desk::new();
    let street = desk.write("street.wkt", "LINESTRING (0 0, 200 0)");
    let groups = format!(
        "mobility=[{{kind='streets', members=0, map={street}, route='wander', speed='2 m/s'}}, {{kind='still', positions=[['100 m', '6 m']]}}]"
    );
    let (point, steps) = watch(STROLL, &groups);
    // The first may be on its way to the vertex that it starts from.
    let times = meetings(&steps, [0, 1]);
    assert!(times.len() >= 9, "{times:?}");
    times[1..].windows(2).for_each(|pair| assert_near(pair[1] - pair[0], 100.0, 1e-6));
    // The chord is 16 m long.
    assert_near(point.get("contact_duration_s"), 8.0, 1e-6);
}

#[test]
fn one_way_streets_are_taken_only_their_way_if_so_told() {
    // The square's north side has access points at both ends. Only the west side is one-way, toward the south.
    let places = "access_points.positions=[{lat=50.001, lon=8.0}, {lat=50.0, lon=8.0}]\ntopology.nodes=1\nrun.duration=10 h";
    let goes_north = |one_way: bool| {
        let map = format!(
            "mobility={{kind='streets', map={}, speed='1 m/s', one_way={one_way}}}",
            sample("village.osm")
        );
        let (_, steps) = watch(STROLL, &format!("{places}\n{map}"));
        let (north, south) = (meetings(&steps, [0, 1]), meetings(&steps, [0, 2]));
        assert!(north.len() > 10 && south.len() > 10);
        // That side takes 111 s, and the way round 397 s.
        south.iter().any(|left| north.iter().any(|came| (0.0..300.0).contains(&(came - left))))
    };
    assert_eq!([goes_north(false), goes_north(true)], [true, false]);
}

#[test]
fn groups_keep_to_their_own_areas() {
    let group = |members: &str, corner: u32| {
        format!(
            "{{kind='random-waypoint', members='{members}', area=['50 m', '50 m'], corner=['{corner} m', '0 m'], speed='5 m/s'}}"
        )
    };
    let (_, steps) =
        watch(STROLL, &format!("topology.nodes=4\nmobility=[{}, {}]", group("0-1", 0), group("2-3", 61)));
    let have_met =
        [[0, 1], [2, 3], [0, 2], [0, 3], [1, 2], [1, 3]].map(|pair| !meetings(&steps, pair).is_empty());
    assert_eq!(have_met, [true, true, false, false, false, false]);
}

#[test]
fn those_who_stand_still_take_their_places_in_the_order_written() {
    let places = "positions=[['0 m', '0 m'], ['500 m', '0 m']]";
    let settings = format!(
        "mobility={{kind='still', members=[1, 0], {places}}}\naccess_points.positions=[['1 m', '0 m']]"
    );
    let (_, steps) = watch(STROLL, &settings);
    assert_eq!([meetings(&steps, [1, 2]).len(), meetings(&steps, [0, 2]).len()], [1, 0]);
}

#[test]
fn groups_that_lie_far_apart_get_a_warning() {
    let desk = Desk::new();
    let warns = |north: u32| {
        desk.write("far.wkt", format!("LINESTRING (0 {north}, 300 {north})"));
        let tables = "[{kind='streets', members=0, map='far.wkt', speed='1 m/s'}, {kind='random-waypoint', area=['1 km', '1 km'], speed='1 m/s'}]";
        desk.write("s.toml", format!("{STROLL}\nmobility = {tables}"));
        desk.ok("run s.toml -o out");
        desk.read("out/details.json").contains("nodes `1` and `0` stay at least 5492 km apart")
    };
    assert_eq!([warns(5_493_000), warns(5000)], [true, false]);
}

#[test]
fn a_list_of_one_table_is_that_table() {
    let table = "{kind='streets', map={kind='grid', blocks=[2, 2]}, speed=['1 m/s', '9 m/s']}";
    let contacts = |mobility: &str| {
        run(STROLL, &format!("topology.nodes=9\nmobility={mobility}")).all(["contacts", "contact_duration_s"])
    };
    assert_eq!(contacts(table), contacts(&format!("[{table}]")));
}

#[test]
fn access_points_take_different_junctions() {
    // Of a grid of two by one blocks, only the two ends of the middle street are junctions.
    let town = "mobility={kind='streets', members=0, map={kind='grid', blocks=[2, 1]}, speed='1 m/s'}";
    let kiosks =
        "topology={kind='isolated', positions=[['0 m', '0 m'], ['100 m', '0 m'], ['100 m', '100 m']]}
        access_points={count=2, placement='junctions'}";
    let (_, steps) = watch(STROLL, &format!("{town}\n{kiosks}"));
    for node in [1, 2] {
        assert_eq!(
            [3, 4].iter().flat_map(|&kiosk| meetings(&steps, [node, kiosk])).collect::<Vec<_>>(),
            [0.0]
        );
    }
    assert!(
        refusal(STROLL, &format!("{town}\n{kiosks}\naccess_points.count=3"))
            .contains("too few junctions for 3: 2")
    );
}

#[test]
fn what_cannot_move_or_be_placed_is_refused_with_the_reason() {
    let grid = "kind='streets', map={kind='grid', blocks=[1, 1]}, speed='1 m/s'";
    let village = format!("mobility={{kind='streets', map={}, speed='1 m/s'}}", sample("village.osm"));
    let desk = Desk::new();
    let pair = desk.write("pair.csv", "time,node,x,y\n0,a,0,0\n9,a,9,0\n0,b,5,5\n9,b,5,9\n");
    for (settings, words) in [
        (format!("mobility={{{grid}, members=0}}"), "neither moves nor has a place"),
        (format!("mobility=[{{{grid}, members='0-1'}}, {{{grid}, members=1}}]"), "members"),
        (format!("mobility=[{{{grid}, members=0}}, {{kind='poisson-contacts', rate='1/s'}}]"), "no places"),
        (format!("mobility={{{grid}, one_way=true}}"), "for a map from a file"),
        (format!("mobility={{{grid}}}\naccess_points.positions=[{{lat=50, lon=8}}]"), "in degrees"),
        (format!("{village}\naccess_points.positions=[{{lat=8, lon=50}}]"), "swapped"),
        (
            format!("topology=null\nmobility={{kind='trace', path={pair}, members='a'}}"),
            "node `b` neither moves",
        ),
        ("mobility={kind='still', positions=[['0 m', '0 m']]}".to_owned(), "1 positions for 2 members"),
    ] {
        let message = refusal(STROLL, &settings);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn in_the_bundled_town_caches_spare_the_cellular_network() {
    let points = sweep("town", "run.replications=2");
    let hits: Vec<f64> = points.iter().map(|point| point.get("hit_ratio")).collect();
    assert!(hits[0] > hits[1] && hits[1] > 0.0 && hits[2] == 0.0, "{hits:?}");
    assert!(points[0].get("served_cellular") < points[2].get("served_cellular"));
}
