//! Maps of streets.

use std::io::Write;
use std::path::Path;

use cachewave_formats::map::{self, Map, Options};

use crate::support::*;

fn map_at(path: &Path) -> Map {
    map::read(path, &Options::default()).unwrap()
}

fn with_roads(name: &str, roads: &[&str]) -> Result<Map, String> {
    let options =
        Options { roads: roads.iter().map(|&kind| kind.to_owned()).collect(), ..Options::default() };
    map::read(&sample(name), &options).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let message = map::read(file(bytes).path(), &Options::default()).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// Roads, vertices, edges and one-way edges.
fn counts(map: &Map) -> [usize; 4] {
    let one_way = map.edges.iter().filter(|edge| edge.is_one_way).count();
    [map.roads as usize, map.points.len(), map.edges.len(), one_way]
}

#[test]
fn an_extract_keeps_its_roads_up_to_its_border_in_xml_and_in_binary() {
    let [xml, binary] = ["village.osm", "village.osm.pbf"].map(|name| map_at(&sample(name)));
    for map in [&xml, &binary] {
        assert_eq!(counts(map), [3, 5, 5, 1]);
        assert!(map.notes.concat().contains("border"), "{:?}", map.notes);
        // At 50° north, a thousandth of a degree is 111.2 m of latitude and 71.5 m of longitude.
        assert!((map.length_m() - (3.0 * 111.2 + 4.0 * 71.5)).abs() < 0.5, "{}", map.length_m());
    }
    assert_eq!(xml.edges, binary.edges);
}

#[test]
fn lines_join_only_at_points_that_they_share() {
    let village = map_at(&sample("village.wkt"));
    assert_eq!((counts(&village), village.length_m()), ([4, 6, 5, 0], 1300.0));
    let (largest, parts) = village.largest_part(false);
    assert_eq!((largest.points.len(), largest.length_m(), parts), (4, 1250.0, 2));
    let crossing = map_at(file("LINESTRING (0 500, 1000 500)\nlinestring z (500 0 7, 500 1000 7)").path());
    assert_eq!(crossing.largest_part(false).1, 2);
}

#[test]
fn two_edges_of_sumo_are_one_street_and_those_within_junctions_are_none() {
    let village = map_at(&sample("village.net.xml"));
    assert_eq!((counts(&village), village.length_m()), ([3, 4, 3, 2], 1000.0));
    // The one-way street leads to a dead end.
    assert_eq!(village.largest_part(true).0.length_m(), 300.0);
}

#[test]
fn roads_narrows_a_map_and_names_the_kinds_that_it_has() {
    assert_eq!(counts(&with_roads("village.osm", &["residential"]).unwrap()), [2, 4, 4, 1]);
    assert_eq!(with_roads("village.net.xml", &["primary"]).unwrap().length_m(), 300.0);
    let misspelt = with_roads("village.osm", &["track", "residental"]).unwrap();
    assert!(misspelt.notes.concat().contains("residential"), "{:?}", misspelt.notes);
    assert!(with_roads("village.osm.pbf", &["motorway"]).unwrap_err().contains("residential"));
    assert!(with_roads("village.wkt", &["track"]).unwrap_err().contains("WKT has no kinds"));
}

#[test]
fn a_compressed_map_is_the_same_map() {
    for name in ["village.osm", "village.osm.pbf", "village.wkt", "village.net.xml"] {
        let bytes = std::fs::read(sample(name)).unwrap();
        let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        bzip2.write_all(&bytes).unwrap();
        for packed in [gzip(&bytes), bzip2.finish().unwrap()] {
            assert_eq!(map_at(file(packed).path()), map_at(&sample(name)), "{name}");
        }
    }
}

#[test]
fn a_map_that_is_cut_short_anywhere_is_refused() {
    for name in ["village.osm", "village.osm.pbf", "village.net.xml"] {
        let bytes = std::fs::read(sample(name)).unwrap();
        for length in 0..bytes.trim_ascii_end().len() {
            assert!(
                map::read(file(&bytes[..length]).path(), &Options::default()).is_err(),
                "{name}: {length}"
            );
        }
    }
    assert_refused(&std::fs::read(sample("village.osm.pbf")).unwrap()[..150], "cut short");
    assert_refused("LINESTRING (0 0, 300 0)\nLINESTRING (0 0, 30", "cut short");
    assert_refused("LINESTRING (0 0, 300 0)\nLINESTRING", "cut short");
}

#[test]
fn a_map_without_roads_or_their_points_is_refused_with_the_cause() {
    assert_refused("<osm><node id='1' lat='1' lon='1'/></osm>", "`highway` tag");
    assert_refused("POINT (1 2)", "found no roads");
    let way = "<way id='1'><nd ref='7'/><nd ref='8'/><tag k='highway' v='path'/></way>";
    assert_refused(format!("<osm>{way}</osm>"), "such as node 7");
    assert_refused("<net><edge id='e' from='a' to='b'/><junction id='a' x='0' y='0'/></net>", "junction `b`");
    assert_refused("LINESTRING (8.001 50.001, 8.002 50.001)", "degrees");
    assert_refused("SRID=4326;LINESTRING(8 50,8.5 50.2,9.7 51.5)", "degrees");
    assert_refused("LINESTRING (0 0 300 0 300 400)", "a comma between two points");
    assert_refused("LINESTRING (0 0, NaN 0)", "NaN");
}

#[test]
fn the_origin_of_a_map_in_degrees_is_that_of_all_its_roads() {
    let (whole, track) = (map_at(&sample("village.osm")), with_roads("village.osm", &["track"]).unwrap());
    assert!(whole.projection.is_some());
    assert_eq!([track.projection, track.largest_part(true).0.projection], [whole.projection; 2]);
    assert_eq!(track.kinds, ["residential", "track"]);
}
