//! Scratch files and short forms of the readers.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cachewave_formats::movement::{self, Contacts, Movement, Positions};
use cachewave_formats::requests::{self, Trace};
use cachewave_formats::{Detected, InputError, detect, map, topology};
use tempfile::NamedTempFile;

pub fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../traces").join(name)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn contacts_at(path: &Path, options: &movement::Options) -> Contacts {
    match movement::read(path, options).unwrap() {
        Movement::Contacts(contacts) => contacts,
        Movement::Positions(_) => panic!("{path:?} was read as positions"),
    }
}

pub fn positions_at(path: &Path, options: &movement::Options) -> Positions {
    match movement::read(path, options).unwrap() {
        Movement::Positions(positions) => positions,
        Movement::Contacts(_) => panic!("{path:?} was read as contacts"),
    }
}

/// Each request as `seconds user content size`, without the parts that the trace lacks.
pub fn listing(trace: Trace) -> Vec<String> {
    let trace = Arc::new(trace);
    let rows = trace.rows().unwrap().map(Result::unwrap).map(|row| {
        let parts = [
            trace.timed.then(|| (row.time_ns as f64 / 1e9).to_string()),
            trace.users.get(row.user as usize).cloned(),
            Some(trace.content_name(row.content).into_owned()),
            trace.sizes.as_ref().map(|sizes| sizes[row.content as usize].to_string()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    });
    rows.collect()
}

/// Everything but the notes that a file gives in its detected format.
pub fn contents(path: &Path) -> Result<String, InputError> {
    Ok(match detect(path)? {
        Detected::Topology(_) => topology::read(path, None).map(|t| format!("{:?}", (t.nodes, t.links)))?,
        Detected::Requests(_) => listing(requests::read(path, &Default::default())?).join("\n"),
        Detected::Movement(_) => match movement::read(path, &Default::default())? {
            Movement::Contacts(contacts) => format!("{:?}", (contacts.nodes, contacts.intervals)),
            Movement::Positions(positions) => format!("{:?}", positions.tracks),
        },
        Detected::Map(_) => {
            map::read(path, &Default::default()).map(|map| format!("{:?}", (map.points, map.edges)))?
        }
    })
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, InputError>, line: impl Into<Option<u64>>, words: &str) {
    let Err(error) = result else { panic!("accepted, but should be refused with `{words}`") };
    assert!(error.message.contains(words) && error.line == line.into(), "expected `{words}` in {error}");
}

#[track_caller]
pub fn assert_noted(notes: &[String], ending: &str) {
    assert!(notes.iter().any(|note| note.ends_with(ending)), "expected `{ending}` in {notes:?}");
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
