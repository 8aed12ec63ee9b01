//! The layouts of positions and contacts that devices and other simulators write, and folders of them.

use std::fs;
use std::path::Path;

use cachewave_formats::movement::{self, Format, Options, Positions, Presence};
use cachewave_formats::{InputError, detect};

use crate::support::*;

fn positions(text: &str) -> Positions {
    positions_at(file(text).path(), &Options::default())
}

fn refused(text: &str) -> Result<movement::Movement, InputError> {
    movement::read(file(text).path(), &Options::default())
}

/// Each node with the times of its fixes.
fn times(positions: &Positions) -> Vec<(&str, Vec<f64>)> {
    positions
        .tracks
        .iter()
        .map(|track| (&track.name[..], track.fixes.iter().map(|fix| fix.time_s).collect()))
        .collect()
}

fn spans(text: &str) -> Vec<(f64, f64)> {
    let contacts = contacts_at(file(text).path(), &Options::default());
    contacts.intervals.iter().map(|contact| (contact.start_s, contact.end_s)).collect()
}

#[test]
fn each_sample_in_degrees_walks_north() {
    for (name, node, last) in [
        ("walk.gpx", "walk", 120.5),
        ("walk.plt", "walk", 120.0),
        ("t-drive.txt", "5", 120.0),
        ("rome.txt", "21", 120.0),
    ] {
        let read = positions_at(&sample(name), &Options::default());
        assert_eq!(times(&read), [(node, vec![0.0, 60.0, last])], "{name}");
        let [first, _, end] = read.tracks[0].fixes[..] else { unreachable!() };
        // 0.0018 degrees of a great circle.
        assert_near(end.y - first.y, 0.0018_f64.to_radians() * 6_371_000.0, 1e-3);
        assert_near(end.x - first.x, 0.0, 1e-6);
    }
    let as_table = Options { format: Some(Format::PositionCsv), ..Options::default() };
    assert_eq!(times(&positions_at(&sample("t-drive.txt"), &as_table))[0].0, "5");
    assert_eq!(times(&positions("lat,lng,datetime,uid\n40.0,116.3,2009-07-06 10:00:00,001\n"))[0].0, "001");
}

#[test]
fn coordinates_whose_order_nothing_tells_are_refused() {
    assert_refused(
        refused("7,2009-05-11 10:00:00,48.1,11.5\n7,2009-05-11 10:01:00,48.2,11.5\n"),
        1,
        "`columns` decides",
    );
    assert_refused(refused("7;2015-06-01 08:00:00;POINT(12.5 41.9)\n"), 1, "`format`");
    assert_refused(refused("<gpx><rte><rtept lat=\"1\" lon=\"2\"/></rte></gpx>"), None, "planned route");
}

#[test]
fn gpx_tracks_are_one_node_unless_they_overlap() {
    let track = |from: u32| {
        format!(
            "<trk><trkseg>{}</trkseg></trk>",
            [from, from + 10]
                .map(|second| format!(
                    "<trkpt lat=\"1\" lon=\"2\"><time>2020-01-01T10:00:{second:02}Z</time></trkpt>"
                ))
                .concat()
        )
    };
    assert_eq!(positions(&format!("<gpx>{}{}</gpx>", track(0), track(20))).tracks.len(), 1);
    assert_eq!(positions(&format!("<gpx>{}{}</gpx>", track(0), track(5))).tracks.len(), 2);
}

#[test]
fn bonnmotion_has_a_line_for_each_node() {
    let read = positions_at(&sample("walkers.movements"), &Options::default());
    assert_eq!(
        (times(&read), read.presence),
        (vec![("0", vec![0.0, 30.0, 50.0]), ("1", vec![0.0]), ("2", vec![0.0, 50.0])], Presence::Throughout)
    );
    let high = positions("#3D\n0.0 1.0 2.0 3.0 9.0 4.0 5.0 6.0\n");
    assert_eq!((high.tracks[0].fixes[1].time_s, high.tracks[0].fixes[1].y), (9.0, 5.0));
}

fn write(folder: &Path, name: &str, text: &str) {
    fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    fs::write(folder.join(name), text).unwrap();
}

#[test]
fn a_folder_has_a_file_for_each_node_on_one_clock() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "bus10.csv", "id,time,x,y\n1,1700000005,0,0\n2,1700000009,5,5\n");
    write(folder.path(), "bus9.csv", "id,time,x,y\n1,1700000007,0,0\n2,1700000008,5,5\n");
    write(folder.path(), "README.txt", "Two buses.\n");
    write(folder.path(), "empty.csv", "");
    let read = positions_at(folder.path(), &Options::default());
    assert_eq!(times(&read), [("bus9", vec![2.0, 3.0]), ("bus10", vec![0.0, 4.0])]);
    assert_noted(&read.notes, "skipped: 2 (`README.txt`, `empty.csv`)");

    write(folder.path(), "bus11.csv", "time,lat,lon\n1700000007,1,2\n");
    assert_refused(movement::read(folder.path(), &Options::default()), 1, "degrees in one file");
    write(folder.path(), "bus11.csv", "id,time,x,why\n1,1700000007,1,2\n");
    assert_refused(movement::read(folder.path(), &Options::default()), 1, "no y column");
}

#[test]
fn folders_within_are_nodes_only_if_there_are_several_and_their_files_follow_each_other() {
    let folder = tempfile::tempdir().unwrap();
    for car in ["a", "b"] {
        write(folder.path(), &format!("day1/{car}.csv"), "time,x,y\n0,0,0\n9,5,5\n");
    }
    assert_eq!(
        times(&positions_at(folder.path(), &Options::default())),
        [("a", vec![0.0, 9.0]), ("b", vec![0.0, 9.0])]
    );
    write(folder.path(), "day2/a.csv", "time,x,y\n20,0,0\n29,5,5\n");
    assert_refused(movement::read(folder.path(), &Options::default()), None, "overlap in time");
}

#[test]
fn geolife_has_a_folder_for_each_person() {
    let (folder, day) = (tempfile::tempdir().unwrap(), fs::read_to_string(sample("walk.plt")).unwrap());
    write(folder.path(), "Data/000/Trajectory/a.plt", &day);
    write(folder.path(), "Data/000/Trajectory/b.plt", &day.replace(",10:0", ",11:0"));
    write(folder.path(), "Data/001/Trajectory/a.plt", &day);
    write(
        folder.path(),
        "Data/001/labels.txt",
        "Start Time\tEnd Time\tMode\n2008/11/01 10:00:00\t2008/11/01 10:02:00\twalk\n",
    );
    let sizes = |path: &Path, first| {
        let read = positions_at(path, &Options { first, ..Options::default() });
        read.tracks.iter().map(|track| format!("{} {}", track.name, track.fixes.len())).collect::<Vec<_>>()
    };
    assert_eq!(detect(folder.path()).unwrap().name(), "geolife");
    assert_eq!(sizes(folder.path(), None), ["000 6", "001 3"]);
    assert_eq!(sizes(folder.path(), Some(1)), ["000 6"]);
    assert_eq!(sizes(&folder.path().join("Data/000/Trajectory"), None), ["000 6"]);
}

#[test]
fn the_one_counts_from_its_header_and_leaves_a_node_where_it_was() {
    let read = positions(
        "28800 28830 0 9 0 9\n28800 a 1 1\n28800 b 2 2\n28810 a 1 2\n28820 a 1 3\n28820 b 5 5\n28830 a 1 4\n",
    );
    assert_eq!((read.zero_s, read.fixes_read), (28800.0, 6));
    let b: Vec<_> = read.tracks[1].fixes.iter().map(|fix| (fix.time_s, fix.x)).collect();
    assert_eq!(b, [(0.0, 2.0), (10.0, 2.0), (20.0, 5.0), (30.0, 5.0)]);
}

#[test]
fn cars_from_sumo_are_present_only_while_they_drive() {
    let car = |node: u32, from: u32| {
        let steps = (0..3).map(|step| {
            format!("$ns_ at {} \"$node_({node}) setdest {}.0 0.0 10\"\n", from + step, 10 * step)
        });
        format!("$node_({node}) set X_ 0.0\n$node_({node}) set Y_ 0.0\n{}", steps.collect::<String>())
    };
    let script = file(car(0, 0) + &car(1, 100));
    let read = positions_at(script.path(), &Options::default());
    assert_eq!(
        (times(&read), read.presence),
        (vec![("0", vec![0.0, 1.0, 2.0]), ("1", vec![100.0, 101.0, 102.0])], Presence::Stepped)
    );
    let as_ns2 = positions_at(script.path(), &Options { format: Some(Format::Ns2), ..Options::default() });
    assert!(as_ns2.presence == Presence::Throughout && as_ns2.notes[0].contains("SUMO"));

    let step = |time: u32| {
        format!(
            "<timestep time=\"{time}\">{}</timestep>",
            if time == 2 { "" } else { "<vehicle id=\"a\" x=\"900\" y=\"0\"/>" }
        )
    };
    let teleported = positions(&format!("<fcd-export>{}</fcd-export>", (0..5).map(step).collect::<String>()));
    assert_eq!(teleported.tracks[0].leaves_s, [1.0]);
}

#[test]
fn ns2_takes_a_missing_coordinate_as_zero_and_skips_random_motion() {
    let read = positions(
        "$node_(0) set X_ 50\n$node_(0) random-motion 0\n$ns_ at 1 \"$node_(0) setdest 50 30 10\"\n",
    );
    assert_eq!((times(&read), read.tracks[0].fixes[0].y), (vec![("0", vec![0.0, 1.0, 4.0])], 0.0));
}

#[test]
fn contacts_may_have_a_duration_or_be_sightings() {
    assert_eq!(spans("1,2,1500000000000,60000\n1,3,1500000300000,30000\n"), [(0.0, 60.0), (300.0, 330.0)]);
    assert_eq!(spans("time,i,j,duration_min\n10,x,y,2\n"), [(10.0, 130.0)]);
    let seen = fs::read_to_string(sample("contacts-sightings.txt")).unwrap();
    assert_eq!(spans(&seen), [(0.0, 361.0), (130.0, 250.0), (3000.0, 3120.0)]);
    assert_eq!(spans("1\t2\t1500000000139\n3\t4\t1500000020139\n"), [(0.0, 0.0), (20.0, 20.0)]);
}

#[test]
fn a_gpx_node_is_absent_between_the_segments_of_a_track() {
    let point = |minute| format!("<trkpt lat='1' lon='2'><time>2024-01-01T10:0{minute}:00Z</time></trkpt>");
    let segment = |first: u32| format!("<trkseg>{}{}</trkseg>", point(first), point(first + 1));
    let read = positions(&format!("<gpx><trk>{}{}</trk></gpx>", segment(0), segment(5)));
    assert_eq!(read.tracks[0].leaves_s, [60.0]);
}

#[test]
fn rows_without_a_usable_fix_are_skipped_where_the_source_is_known_to_have_them() {
    let day = fs::read_to_string(sample("walk.plt")).unwrap();
    let geolife = positions(&format!("{day}400.166666666667,116.3,0,150,39753.42,2008-11-01,10:09:00\n"));
    assert_eq!(geolife.tracks[0].fixes.len(), 3);
    assert_noted(&geolife.notes, "not on the globe, skipped: 1");
    let sumo =
        positions("timestep_time;vehicle_id;vehicle_x;vehicle_y\n0.00;v0;5;13\n1.00;;;\n2.00;v0;25;13\n");
    assert_eq!(times(&sumo), [("v0", vec![0.0, 2.0])]);
}

#[test]
fn two_names_for_one_of_the_ones_hosts_are_pointed_out() {
    let contacts = contacts_at(file("0 CONN p1 p2 up\n9 CONN 1 p3 up\n").path(), &Options::default());
    assert_noted(&contacts.notes, "same number for one host");
}
