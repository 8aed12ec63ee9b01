//! Scenarios and result folders that users stored with a release open whole in this one.
//!
//! Nothing under `tests/stored/` is ever edited. Each new format adds a folder of its own.

use std::path::Path;

use serde_json::Value;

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
    let stored: Value = serde_json::from_str(&desk.read("old/results.json")).unwrap();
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

const SWEEP: &str =
    "run failover -q --set run.duration=25s --set run.replications=2 --set 'sweep.cache.capacity=[0, 20]'";

fn edit_json(desk: &Desk, file: &str, edit: impl FnOnce(&mut Value)) {
    let mut json = serde_json::from_str(&desk.read(file)).unwrap();
    edit(&mut json);
    desk.write(file, json.to_string());
}

/// Makes a folder look like the first release's, which wrote no revision of the rules.
fn backdate(desk: &Desk, folder: &str) {
    edit_json(desk, &format!("{folder}/manifest.json"), |manifest| {
        manifest.as_object_mut().unwrap().remove("rules").unwrap();
    });
}

/// Sets the value of `metric` in a `row`, from 0, of the folder's runs.csv.
fn alter(desk: &Desk, folder: &str, row: usize, metric: &str) {
    let file = format!("{folder}/runs.csv");
    let table = desk.read(&file);
    let mut rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|name| *name == metric).unwrap();
    rows[row + 1][column] = "12345";
    desk.write(&file, rows.iter().map(|row| row.join(",") + "\n").collect::<String>());
}

/// What a command that must succeed says on standard error.
#[track_caller]
fn warnings(desk: &Desk, line: &str) -> String {
    let done = desk.cachewave(&format!("{line} -q"));
    assert_eq!(done.status, 0, "{line}: {}", done.err);
    done.err
}

#[test]
fn a_replay_of_an_older_folder_warns_only_where_its_figures_differ() {
    let desk = Desk::new();
    desk.ok(&format!("{SWEEP} -o out"));
    let trace = "trace out --request 3,5 --point 1 --replication 1";
    let journeys = desk.ok(trace);
    backdate(&desk, "out");
    assert_eq!(warnings(&desk, trace) + &warnings(&desk, "report out --replay"), "");

    ["hops", "retries", "events"].into_iter().for_each(|metric| alter(&desk, "out", 3, metric));
    let warning = warnings(&desk, trace);
    assert!(
        warning.contains("point 1, replication 1") && warning.contains("the stored hops, retries;"),
        "{warning}"
    );
    assert_eq!(desk.ok(trace), journeys);
    assert_eq!(
        warnings(&desk, "trace out --request 3 --point 1") + &warnings(&desk, "report out --replay"),
        ""
    );

    alter(&desk, "out", 0, "hops");
    for _ in 0..2 {
        assert!(warnings(&desk, "report out --replay").contains("no longer gives the stored hops;"));
        assert_eq!(desk.read("out/report.html").matches("no longer gives the stored hops;").count(), 1);
    }

    std::fs::remove_file(desk.path("out/runs.csv")).unwrap();
    assert!(warnings(&desk, trace).contains("lacks its figures"));
}

#[test]
fn a_folder_of_todays_rules_is_not_compared() {
    let desk = Desk::new();
    desk.ok(&format!("{SWEEP} -o out"));
    alter(&desk, "out", 0, "hops");
    assert_eq!(warnings(&desk, "trace out --request 3") + &warnings(&desk, "report out --replay"), "");
}

#[test]
fn the_stored_folder_is_compared_with_its_replay() {
    let desk = desk_with_results();
    // A corrected fault may change other figures, but not the number of nodes.
    let trace = "trace old --request 0 --point 1 --replication 1";
    assert!(!warnings(&desk, trace).contains("nodes") && !warnings(&desk, trace).contains("lacks"));
    alter(&desk, "old", 3, "requests");
    assert!(warnings(&desk, trace).contains("no longer gives the stored requests"));
}

#[test]
fn the_stored_folder_can_be_overwritten_and_its_runs_are_foreign_to_todays() {
    let desk = desk_with_results();
    let manifest = || serde_json::from_str::<Value>(&desk.read("old/manifest.json")).unwrap();
    let stored = manifest();
    desk.write("wired.toml", std::fs::read(Path::new(STORED).join("wired.toml")).unwrap());
    desk.ok("run wired.toml -o old");
    // Saved runs and shards are matched by the fingerprint.
    assert_eq!(manifest()["scenario"]["run"], stored["scenario"]["run"]);
    assert_ne!(manifest()["fingerprint"], stored["fingerprint"]);
    desk.ok("run wired.toml --shard 1/2 -o s1");
    desk.ok("run wired.toml --shard 2/2 -o s2");
    edit_json(&desk, "s2/manifest.json", |shard| shard["fingerprint"] = stored["fingerprint"].clone());
    desk.refused("merge s1 s2 --out whole", &["s2 is foreign", "rules"]);
}

#[test]
fn older_shards_are_compared_with_their_replay_and_merge_into_an_older_folder() {
    let desk = Desk::new();
    for shard in ["1", "2"] {
        desk.ok(&format!("{SWEEP} --shard {shard}/2 -o s{shard}"));
        backdate(&desk, &format!("s{shard}"));
    }
    let replays = ["trace s1 --request 3", "merge s1 s2 --out whole", "trace whole --request 3"];
    assert!(replays.iter().all(|line| !warnings(&desk, line).contains("other rules")));
    edit_json(&desk, "s1/runs/0-0.json", |run| run["metrics"][0][1] = 12345.into());
    assert!(
        replays.iter().all(|line| warnings(&desk, line).contains("no longer gives the stored requests;"))
    );
}
