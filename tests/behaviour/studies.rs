//! `cachewave study`, as a user runs it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::*;

const STUDIES: [&str; 5] =
    ["local-caching", "interest-based-caching", "cognitive-d2d", "dtn-popularity", "proactive-urban"];

fn comparisons(study: &Value) -> Vec<&Value> {
    let figures = study["figures"].as_array().unwrap().iter();
    figures.flat_map(|figure| figure["comparisons"].as_array().unwrap()).collect()
}

/// Runs a study quickly, which checks its scenarios and evaluates every series and claim.
fn quick(desk: &Desk, name: &str, more: &str) -> Value {
    let json = desk.ok(&format!("study {name} --quick --json{more}"));
    assert_eq!(json, desk.read(&format!("results/{name}/study.json")));
    let study = serde_json::from_str(&json).unwrap();
    let rows = comparisons(&study);
    assert!(rows.iter().any(|row| row["verdict"] == "agrees"), "{json}");
    for row in rows.iter().filter(|row| row["ours"] != "no value") {
        assert!(row["reason"].as_str().unwrap().contains("shortened runs"), "{row}");
        assert!(row["paper"] != "" && row["ours"] != "", "{row}");
    }
    study
}

#[test]
fn the_studies_that_need_no_data_run_from_an_empty_folder() {
    let desk = Desk::new();
    let figures = |name| quick(&desk, name, "")["figures"].as_array().unwrap().clone();
    for name in &STUDIES[1..4] {
        assert!(figures(name).iter().all(|figure| figure["plot"].is_object()), "{name}");
    }
}

#[test]
fn a_study_runs_without_its_data_and_carries_on_with_it() {
    let desk = Desk::new();
    let out = desk.path("results/local-caching");
    let lacking = |study: &Value| comparisons(study).iter().filter(|row| row["ours"] == "no value").count();
    let without = quick(&desk, "local-caching", "");
    assert!(lacking(&without) > 0 && without["notes"].to_string().contains("UMass Trace Repository"));

    let request = |number: u32| {
        let (user, video) = (number % 120, 600 / (1 + number * 7 % 601));
        format!("{}.5 10.1.0.1 10.0.0.{user} GETVIDEO video{video:06} 10.2.0.1\n", 1_201_639_675 + number)
    };
    desk.write("data/deep/campus.dat", (0..2400).map(request).collect::<String>());
    let written = || fs::metadata(out.join("uniform/results.json")).unwrap().modified().unwrap();
    let before = written();
    let with = quick(&desk, "local-caching", " --data data");
    assert_eq!((lacking(&with), written()), (0, before));

    let page = fs::read_to_string(out.join("report.html")).unwrap();
    fs::remove_file(out.join("report.html")).unwrap();
    desk.ok("report results/local-caching");
    assert_eq!(fs::read_to_string(out.join("report.html")).unwrap(), page);
}

#[test]
fn generated_rides_are_declared_and_can_be_traced() {
    let desk = Desk::new();
    let study = quick(&desk, "proactive-urban", "");
    for row in comparisons(&study).iter().filter(|row| row["ours"] != "no value") {
        assert!(row["reason"].as_str().unwrap().contains("generated rides"), "{row}");
    }
    let journey = desk.json("trace results/proactive-urban/pushing --request 3 --json");
    assert_eq!(journey["request"], 3);
    desk.refused("study proactive-urban --quick --data results", &["did not find the Cabspotting"]);
}

#[test]
fn every_experiment_passes_its_check_at_full_length() {
    let desk = Desk::new();
    let fixes = "37.75134 -122.39488 0 1211018404\n37.75136 -122.39527 1 1211018464\n37.75199 -122.39461 0 1211018524\n";
    for cab in 0..500 {
        desk.write(&format!("cabspotting/new_{cab}.txt"), fixes);
    }
    desk.write("youtube.dat", "content\na\nb\n");
    let list = desk.ok("list");
    for name in STUDIES {
        assert!(list.contains(name));
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/studies").join(name);
        let plan: Value = toml::from_str(&fs::read_to_string(folder.join("study.toml")).unwrap()).unwrap();
        let mut experiments = plan["experiments"].as_object().unwrap().clone();
        for change in plan["changes"].as_array().unwrap() {
            for name in
                change["experiments"].as_array().into_iter().flatten().map(|name| name.as_str().unwrap())
            {
                let mut changed = experiments[name].clone();
                let both =
                    [&changed, change].map(|table| table["set"].as_array().cloned().unwrap_or_default());
                changed["set"] = both.concat().into();
                experiments.insert(format!("{name}+{}", change["name"].as_str().unwrap()), changed);
            }
        }
        let claims = plan["figures"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|figure| figure["claims"].as_array())
            .flatten();
        for tried in
            claims.filter_map(|claim| claim["tries"].as_array()).flatten().filter(|tried| tried.is_string())
        {
            assert!(
                plan["changes"].as_array().unwrap().iter().any(|change| change["name"] == *tried),
                "{tried}"
            );
        }
        for experiment in experiments.values() {
            let file = format!("{}.toml", experiment["scenario"].as_str().unwrap());
            fs::copy(folder.join(file), desk.path("s.toml")).unwrap();
            let settings = experiment["set"].as_array().into_iter().flatten();
            let flags = settings.flat_map(|setting| ["--set", setting.as_str().unwrap()]);
            desk.ok(&format!("check s.toml {}", shlex::try_join(flags).unwrap()));
        }
    }
}

#[test]
fn bad_arguments_exit_2_and_write_nothing() {
    let desk = Desk::new();
    desk.write("thesis.tex", "mine");
    desk.refused("study local-cashing", &["local-caching"]);
    desk.refused("study local-caching --data .", &["UMass"]);
    desk.refused("study proactive-urban --data nowhere", &["nowhere"]);
    desk.refused("study cognitive-d2d --quick --out .", &["did not write"]);
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1);
}
