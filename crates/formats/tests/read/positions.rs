//! Position files.

use std::fs;

use cachewave_formats::movement::{self, Column, Columns, Options, Positions, Presence, Ride, Track};

use crate::support::*;

fn read(text: &str) -> Positions {
    positions_at(file(text).path(), &Options::default())
}

fn fixes(track: &Track) -> Vec<(f64, f64, f64)> {
    track.fixes.iter().map(|fix| (fix.time_s, fix.x, fix.y)).collect()
}

/// Metres between the first two fixes.
fn step(positions: &Positions) -> f64 {
    let fixes = &positions.tracks[0].fixes;
    (fixes[1].x - fixes[0].x).hypot(fixes[1].y - fixes[0].y)
}

#[test]
fn a_table_is_sorted_by_node_and_time() {
    let positions = read("Y;Node;X;Time\n-2,5;n10;1;30\n4;n2;3;20\n0;n10;0;10\n9;n10;9;30\n5;n10;5;40\n");
    assert_eq!(
        (positions.tracks[0].name.as_str(), positions.presence, positions.fixes_read),
        ("n2", Presence::Measured, 5)
    );
    assert_eq!(fixes(&positions.tracks[1]), [(10.0, 0.0, 0.0), (30.0, 1.0, -2.5), (40.0, 5.0, 5.0)]);
    assert_noted(&positions.notes, "previous time: 1");
    let [table, one] =
        ["walkers.csv", "walkers-one.txt"].map(|name| positions_at(&sample(name), &Options::default()));
    assert_eq!(table.tracks, one.tracks);
}

#[test]
fn degrees_become_metres_and_dates_start_at_zero() {
    // A thousandth of a degree of latitude is 111.2 m, and of longitude half that at 60 degrees.
    let table = |a: &str, b: &str| {
        read(&format!("id,date,lat,lon\nx,2024-03-01 10:00:00,{a}\nx,2024-03-01 10:00:30,{b}\n"))
    };
    assert_near(step(&table("60,10", "60.001,10")), 111.195, 0.01);
    assert_near(step(&table("60,179.9995", "60,-179.9995")), 55.597, 0.01);
    let north_east = table("60,10", "60.001,10.001");
    assert_eq!(fixes(&north_east.tracks[0])[1], (30.0, 0.0, 0.0));
    assert!(north_east.tracks[0].fixes[0].x < 0.0 && north_east.tracks[0].fixes[0].y < 0.0);
}

#[test]
fn degrees_under_x_and_y_need_a_setting() {
    let table = file("time,node,x,y\n0,a,10.0001,60.0001\n5,a,10.0001,60.0011\n");
    assert_refused(movement::read(table.path(), &Options::default()), 1, "`columns` decides");
    let columns =
        Columns { lon: Some(Column::Number(3)), lat: Some(Column::Name("y".into())), ..Columns::default() };
    assert_near(step(&positions_at(table.path(), &Options { columns, ..Options::default() })), 111.195, 0.01);
}

#[test]
fn a_cab_folder_gives_rides_in_either_order() {
    let rows = [(1, 0), (0, 60), (1, 120), (1, 180), (0, 240), (1, 300)]
        .map(|(occupied, time)| format!("37.75 -122.39 {occupied} {}\n", 1_211_000_000 + time));
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("new_a.txt", rows.concat().as_bytes());
    write("new_b.txt.gz", &gzip(rows.iter().rev().cloned().collect::<String>().as_bytes()));
    write("new_c.txt", b"37.75 -122.39 0 1211000000\n37.75 -122.39 2 1211000060\n");
    write("_cabs.txt", b"<cab id=\"a\" updates=\"6\"/>\n");
    write("README", b"Taxis of a city.\n");
    let positions = positions_at(folder.path(), &Options { first: Some(2), ..Options::default() });
    let [a, b] = &positions.tracks[..] else { panic!("expected two taxis") };
    assert_eq!((a.name.as_str(), &a.rides[..]), ("a", &[Ride { start_s: 120.0, end_s: 240.0 }][..]));
    assert_eq!((&a.fixes, &a.rides, positions.span_s), (&b.fixes, &b.rides, 300.0));
    assert_noted(&positions.notes, "2 (`README`, `_cabs.txt`)");
    let error = movement::read(folder.path(), &Options::default()).unwrap_err();
    assert!(error.path.ends_with("new_c.txt") && error.line == Some(2), "{error}");
}

#[test]
fn ns2_legs_end_on_arrival_or_at_the_next_command() {
    let positions = read(
        "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(0) set Z_ 0\n$god_ set-dist 0 1 2\n\
         $ns_ at 30 \"$node_(0) setdest 30 140 10\"\n$ns_ at 10 \"$node_(0) setdest 30 40 5\"\n\
         $ns_ at 35 \"$node_(0) setdest 0 0 0\"\n$ns_ at 50 \"$node_(0) set X_ 7\"\n$ns_ at 50 \"$node_(0) set Y_ 8\"\n",
    );
    let expected = [
        (0.0, 0.0, 0.0),
        (10.0, 0.0, 0.0),
        (20.0, 30.0, 40.0),
        (30.0, 30.0, 40.0),
        (35.0, 30.0, 90.0),
        (50.0, 30.0, 90.0),
        (50.0 + 1e-6, 7.0, 8.0),
    ];
    assert_eq!((fixes(&positions.tracks[0]), positions.presence), (expected.to_vec(), Presence::Throughout));
}

#[test]
fn sumo_keeps_its_times_and_shows_degrees_by_its_speeds() {
    let street = positions_at(&sample("street.fcd.xml"), &Options::default());
    assert_eq!(fixes(&street.tracks[1])[0], (5.0, 330.0, 1.6));
    let export = |a: &str, b: &str| {
        let step = |time, y| {
            format!("<timestep time='{time}'><vehicle id='v' x='10.0' y='{y}' speed='11'/></timestep>")
        };
        read(&format!("<fcd-export>{}{}</fcd-export>", step("00:01:00", a), step("00:01:10", b)))
    };
    assert_near(step(&export("60.000000", "60.001000")), 111.195, 0.01);
    assert_eq!(fixes(&export("-55.00", "55.00").tracks[0]), [(60.0, 10.0, -55.0), (70.0, 10.0, 55.0)]);
}

#[test]
fn faults_are_refused_on_their_line() {
    for (text, line, words) in [
        ("-122.39 37.75 0 1211000000\n", 1, "swapped"),
        ("37.75 -122.39 0 1211000000\n37.75 -122.39 0\n37.75 -122.39 0 1211000060\n", 2, "found 3 cells"),
        ("37.75 -122.39 0 1211000060\n37.75 -122.39 0 1211000000\n37.75 -122.39 0 12109", 3, "cut short"),
        ("time,node,lat,lon\n0,a,37.7,-122.4\n1,a,37.7,-190\n", 3, "longitude"),
        ("time,node,x,y\n0,a,NaN,1\n", 2, "finite"),
        ("time,node,x,y\n0,a,1e300,1\n", 2, "limit"),
        ("0.5,a,1,1\n1.5,a,9,2\n2.5,a,9,3\n", 1, "`format` or `columns` decides"),
        ("$node_(0) set X_ 0\n$ns_ at 1 \"$node_(0) setdest 1 1 -1\"\n", 2, "a speed"),
        ("<fcd-export>\n<timestep time='0'><vehicle id='v' x='1'/></timestep></fcd-export>", 2, "`y`"),
    ] {
        assert_refused(movement::read(file(text).path(), &Options::default()), line, words);
    }
}
