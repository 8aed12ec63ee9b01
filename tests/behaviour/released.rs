//! Scenarios and result folders that users stored with a release open whole in this one.
//!
//! Nothing under `tests/stored/` is ever edited. Each new format adds a folder of its own.

use std::path::Path;

use crate::common::*;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/format-1");

/// A copy of the stored result folder, as `old`.
fn desk_with_results() -> Desk {
    let desk = Desk::new();
    for file in std::fs::read_dir(Path::new(STORED).join("results")).unwrap().map(Result::unwrap) {
        desk.write(&format!("old/{}", file.file_name().display()), std::fs::read(file.path()).unwrap());
    }
    desk
}

#[test]
fn stored_scenarios_still_run() {
    let mut count = 0;
    for file in
        std::fs::read_dir(STORED).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
    {
        let results = cachewave::Scenario::load(&file).and_then(|scenario| scenario.run()).unwrap();
        assert!(results.points.iter().all(|point| point.get("satisfaction") > 0.0), "{}", file.display());
        count += 1;
    }
    assert_eq!(count, 4);
}

#[test]
fn a_stored_result_folder_is_read_whole_reported_and_traced() {
    let desk = desk_with_results();
    let stored: serde_json::Value = serde_json::from_str(&desk.read("old/results.json")).unwrap();
    let results = cachewave::read_results(desk.path("old")).unwrap();
    assert_eq!(serde_json::to_value(&results).unwrap(), stored);
    desk.ok("report old");
    assert!(desk.read("old/report.html").contains("Hit ratio"));
    // A corrected fault may change the replay's figures, but the stored manifest must still replay.
    let journey = desk.json("trace old --request 0 --point 1 --replication 1 --json");
    assert_eq!((&journey["request"], &journey["steps"][0]["event"]), (&0.into(), &"requested".into()));
}

#[test]
fn a_newer_results_format_is_refused() {
    let desk = desk_with_results();
    desk.write("old/results.json", "{\"version\": 2, \"points\": \"elsewhere\"}");
    desk.refused("report old", &["results format 2 is newer", "upgrade"]);
}
