//! Reads arbitrary bytes in the format that `CACHEWAVE_FUZZ_FORMAT` names, or in the detected one if it is
//! unset, and checks that whatever is accepted keeps the promises of the reader's result.

#![no_main]

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use cachewave_formats::movement::{Contacts, Movement, Positions};
use cachewave_formats::{Detected, InputError, detect, map, movement, requests, text, topology};
use tempfile::NamedTempFile;

static FORMAT: LazyLock<Option<Detected>> =
    LazyLock::new(|| std::env::var("CACHEWAVE_FUZZ_FORMAT").ok().map(|name| name.parse().unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Err(error) = read(file.path()) {
        assert!(!error.message.is_empty() && !error.message.contains(char::is_control), "{error:?}");
    }
});

fn read(path: &std::path::Path) -> Result<(), InputError> {
    let format = match *FORMAT {
        Some(format) => format,
        None => {
            assert!(!text::read_to_string(path).is_ok_and(|decoded| decoded.text.contains('\r')));
            detect(path)?
        }
    };
    // A format that was detected is detected again by its reader, which then makes its own guesses.
    let is_named = FORMAT.is_some();
    match format {
        Detected::Topology(format) => check_topology(&topology::read(path, is_named.then_some(format))?),
        Detected::Map(format) => {
            check_map(&map::read(path, &map::Options { format: Some(format), roads: Vec::new() })?)
        }
        Detected::Requests(format) => {
            let options = requests::Options { format: is_named.then_some(format), ..Default::default() };
            check_trace(&Arc::new(requests::read(path, &options)?));
        }
        Detected::Movement(format) => {
            match movement::read(
                path,
                &movement::Options { format: is_named.then_some(format), ..Default::default() },
            )? {
                Movement::Contacts(contacts) => check_contacts(&contacts),
                Movement::Positions(positions) => check_positions(&positions),
            }
        }
    }
    Ok(())
}

fn check_topology(topology: &topology::Topology) {
    let mut pairs = HashSet::new();
    for link in &topology.links {
        assert!(link.a != link.b && pairs.insert((link.a.min(link.b), link.a.max(link.b))));
        assert!(link.rate_bps.map_or(link.unrated > 0, |rate| rate > 0.0));
        for value in [link.rate_bps, link.delay_s, link.loss, link.cost].into_iter().flatten() {
            assert!(value.is_finite() && value >= 0.0, "{link:?}");
        }
    }
    assert!(
        topology.nodes.iter().filter_map(|node| node.position).all(|(x, y)| x.is_finite() && y.is_finite())
    );
    assert!(topology.summary().components >= 1);
}

fn check_map(map: &map::Map) {
    let mut pairs = HashSet::new();
    for &map::Edge { ends: [a, b], .. } in &map.edges {
        assert!(a != b && (a.max(b) as usize) < map.points.len() && pairs.insert((a.min(b), a.max(b))));
    }
    assert!(map.length_m().is_finite() && !map.largest_part(false).0.edges.is_empty());
    assert!(map.largest_part(true).1 >= 1);
}

fn check_trace(trace: &Arc<requests::Trace>) {
    let (mut counts, mut latest) = (Vec::new(), 0);
    for row in trace.rows().unwrap().map(Result::unwrap) {
        assert!(row.time_ns >= latest && (row.user as usize) < trace.users.len().max(1));
        latest = row.time_ns;
        if row.content as usize == counts.len() {
            counts.push(0);
        }
        counts[row.content as usize] += 1;
    }
    assert_eq!(counts, trace.counts);
    assert_eq!(latest as f64 / 1e9, trace.span_s);
    assert!(trace.sizes.as_ref().is_none_or(|sizes| sizes.len() == counts.len()));
}

fn check_contacts(contacts: &Contacts) {
    assert!(contacts.intervals.is_sorted_by_key(|interval| interval.start_s));
    let mut ends = HashMap::new();
    for interval in &contacts.intervals {
        assert!(interval.a < interval.b && (interval.b as usize) < contacts.nodes.len());
        assert!(0.0 <= interval.start_s && interval.start_s <= interval.end_s.min(contacts.span_s));
        let previous = ends.insert((interval.a, interval.b), interval.end_s);
        assert!(previous.is_none_or(|end_s| end_s < interval.start_s));
    }
}

fn check_positions(positions: &Positions) {
    for track in &positions.tracks {
        assert!(track.fixes[0].time_s >= 0.0 && track.fixes.is_sorted_by(|a, b| a.time_s < b.time_s));
        assert!(track.fixes.iter().all(|fix| fix.time_s <= positions.span_s && (fix.x + fix.y).is_finite()));
        assert!(track.rides.iter().all(|ride| 0.0 <= ride.start_s && ride.start_s <= ride.end_s));
    }
}
