//! Results can be traced after the project, or they alone, have moved.

use std::fs;

use serde_json::Value;

use crate::common::*;

const SCENARIO: &str = "topology = { kind = 'file', path = 'net.txt' }\nworkload.trace.path = '../data/t.txt'\nrun.replications = 2";

/// A project in the folder `here`, with its results in `here/results/out`.
fn project(flags: impl Fn(&Desk) -> String) -> Desk {
    let desk = Desk::new();
    desk.write("here/scenarios/s.toml", SCENARIO);
    desk.write("here/scenarios/net.txt", "a b\nb c\n");
    desk.write("here/data/t.txt", "content\nx\ny\nx\n");
    desk.ok(&format!(
        "run '{}' -o here/results/out {}",
        desk.path("here/scenarios/s.toml").display(),
        flags(&desk)
    ));
    desk
}

fn shift(desk: &Desk, from: &str, to: &str) {
    fs::create_dir_all(desk.path(to).parent().unwrap()).unwrap();
    fs::rename(desk.path(from), desk.path(to)).unwrap();
}

#[test]
fn a_moved_project_is_traced_and_its_manifest_names_no_place_outside_it() {
    let desk = project(|_| String::new());
    let (journey, manifest) =
        (desk.ok("trace here/results/out --request 1"), desk.read("here/results/out/manifest.json"));
    assert!(!manifest.contains(desk.path("").file_name().unwrap().to_str().unwrap()), "{manifest}");
    assert!(manifest.contains("\"../../data/t.txt\""), "{manifest}");
    shift(&desk, "here", "far/away");
    assert_eq!(desk.ok("trace far/away/results/out --request 1"), journey);
    desk.ok("report far/away/results/out --replay");
    desk.write("far/away/data/t.txt", "content\nx\nx\nx\n");
    desk.refused("trace far/away/results/out --request 1", &["t.txt has changed"]);
}

#[test]
fn an_input_that_was_given_by_its_full_path_moves_with_the_project_too() {
    let desk =
        project(|desk| format!("--set 'workload.trace.path={}'", desk.path("here/data/t.txt").display()));
    shift(&desk, "here", "there");
    assert_eq!(desk.json("trace there/results/out --request 1 --json")["content"], "/content/y");
}

#[test]
fn results_that_move_alone_find_their_scenario_until_that_moves_too() {
    let desk = project(|_| String::new());
    shift(&desk, "here/results/out", "archive/a/b/out");
    desk.ok("trace archive/a/b/out --request 1");
    shift(&desk, "here", "there");
    desk.refused("report archive/a/b/out --replay", &["net.txt", "--scenario-dir"]);
    desk.ok("report archive/a/b/out --replay --scenario-dir there/scenarios");
}

#[test]
fn merged_shards_move_with_their_project() {
    let desk = project(|_| "--shard 1/2".to_owned());
    desk.ok("run here/scenarios/s.toml --shard 2/2 -o here/second");
    shift(&desk, "here", "there");
    desk.ok("merge there/results/out there/second --out there/a/b/c");
    shift(&desk, "there", "yonder");
    assert!(desk.read("yonder/a/b/c/manifest.json").contains("\"../../../data/t.txt\""));
    desk.ok("trace yonder/a/b/c --request 1");
}

#[test]
fn the_full_paths_of_the_first_release_are_followed_into_a_moved_project() {
    let desk = project(|_| String::new());
    let mut manifest: Value = serde_json::from_str(&desk.read("here/results/out/manifest.json")).unwrap();
    manifest["source"]["folder"] = "/home/ada/paper/scenarios".into();
    manifest["inputs"][0]["path"] = "/home/ada/paper/scenarios/net.txt".into();
    manifest["inputs"][1]["path"] = "/home/ada/paper/data/t.txt".into();
    desk.write("here/results/out/manifest.json", manifest.to_string());
    shift(&desk, "here", "there");
    assert_eq!(desk.json("trace there/results/out --request 1 --json")["content"], "/content/y");
}

#[test]
fn accents_are_found_in_either_unicode_form() {
    let forms = ["donn\u{e9}es", "donne\u{301}es"];
    for [written, on_disk] in [forms, [forms[1], forms[0]]] {
        let desk = Desk::new();
        desk.write(&format!("{on_disk}/{on_disk}.txt"), "content\nx\n");
        let scenario = format!(
            "topology = {{ kind = 'line', nodes = 2 }}\nworkload.trace.path = '{written}\\{written}.txt'"
        );
        desk.write(&format!("{on_disk}.toml"), scenario);
        desk.ok(&format!("run {written}.toml"));
        desk.ok(&format!("inspect {written}/{written}.txt"));
        shift(&desk, on_disk, written);
        assert_eq!(
            desk.json(&format!("trace results/{written} --request 0 --json"))["content"],
            "/content/x"
        );
    }
}
