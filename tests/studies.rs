//! `cachewave study`, as a user runs it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

const STUDIES: [&str; 5] =
    ["local-caching", "interest-based-caching", "cognitive-d2d", "dtn-popularity", "proactive-urban"];

fn cachewave(folder: &Path, arguments: &str) -> Output {
    let program = env!("CARGO_BIN_EXE_cachewave");
    Command::new(program).current_dir(folder).args(arguments.split(' ')).output().unwrap()
}

/// Standard output and standard error of a command that must succeed.
fn succeeds(folder: &Path, arguments: &str) -> [String; 2] {
    let output = cachewave(folder, arguments);
    let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{arguments}: {}", texts[1]);
    texts
}

fn refuses(folder: &Path, arguments: &str, cause: &str) {
    let output = cachewave(folder, arguments);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(cause), "{arguments}: {message}");
}

fn comparisons(study: &Value) -> Vec<&Value> {
    let figures = study["figures"].as_array().unwrap().iter();
    figures.flat_map(|figure| figure["comparisons"].as_array().unwrap()).collect()
}

/// Runs a study quickly, which checks its scenarios and evaluates every series and claim.
fn quick(folder: &Path, name: &str, more: &str) -> Value {
    let [json, _] = succeeds(folder, &format!("study {name} --quick --json{more}"));
    assert_eq!(json, fs::read_to_string(folder.join("results").join(name).join("study.json")).unwrap());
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
    let temp = tempfile::tempdir().unwrap();
    let figures = |name| quick(temp.path(), name, "")["figures"].as_array().unwrap().clone();
    for name in &STUDIES[1..4] {
        assert!(figures(name).iter().all(|figure| figure["plot"].is_object()), "{name}");
    }
}

#[test]
fn a_study_runs_without_its_data_and_carries_on_with_it() {
    let temp = tempfile::tempdir().unwrap();
    let (folder, out) = (temp.path(), temp.path().join("results/local-caching"));
    let lacking = |study: &Value| comparisons(study).iter().filter(|row| row["ours"] == "no value").count();
    let without = quick(folder, "local-caching", "");
    assert!(lacking(&without) > 0 && without["notes"].to_string().contains("UMass Trace Repository"));

    let request = |number: u32| {
        let (user, video) = (number % 120, 600 / (1 + number * 7 % 601));
        format!("{}.5 10.1.0.1 10.0.0.{user} GETVIDEO video{video:06} 10.2.0.1\n", 1_201_639_675 + number)
    };
    fs::create_dir_all(folder.join("data/deep")).unwrap();
    fs::write(folder.join("data/deep/campus.dat"), (0..2400).map(request).collect::<String>()).unwrap();
    let written = || fs::metadata(out.join("uniform/results.json")).unwrap().modified().unwrap();
    let before = written();
    let with = quick(folder, "local-caching", " --data data");
    assert_eq!((lacking(&with), written()), (0, before));

    let page = fs::read_to_string(out.join("report.html")).unwrap();
    fs::remove_file(out.join("report.html")).unwrap();
    succeeds(folder, "report results/local-caching");
    assert_eq!(fs::read_to_string(out.join("report.html")).unwrap(), page);
}

#[test]
fn generated_rides_are_declared_and_can_be_traced() {
    let temp = tempfile::tempdir().unwrap();
    let study = quick(temp.path(), "proactive-urban", "");
    for row in comparisons(&study).iter().filter(|row| row["ours"] != "no value") {
        assert!(row["reason"].as_str().unwrap().contains("generated rides"), "{row}");
    }
    let [journey, _] = succeeds(temp.path(), "trace results/proactive-urban/pushing --request 3 --json");
    assert_eq!(serde_json::from_str::<Value>(&journey).unwrap()["request"], 3);
    refuses(temp.path(), "study proactive-urban --quick --data results", "did not find the Cabspotting");
}

#[test]
fn every_experiment_passes_its_check_at_full_length() {
    let temp = tempfile::tempdir().unwrap();
    let cabs = temp.path().join("cabspotting");
    fs::create_dir(&cabs).unwrap();
    let fixes = "37.75134 -122.39488 0 1211018404\n37.75136 -122.39527 1 1211018464\n37.75199 -122.39461 0 1211018524\n";
    (0..500).for_each(|cab| fs::write(cabs.join(format!("new_{cab}.txt")), fixes).unwrap());
    fs::write(temp.path().join("youtube.dat"), "content\na\nb\n").unwrap();
    let [list, _] = succeeds(temp.path(), "list");
    for name in STUDIES {
        assert!(list.contains(name));
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/studies").join(name);
        let plan: Value = toml::from_str(&fs::read_to_string(folder.join("study.toml")).unwrap()).unwrap();
        for experiment in plan["experiments"].as_object().unwrap().values() {
            let (file, copy) =
                (format!("{}.toml", experiment["scenario"].as_str().unwrap()), temp.path().join("s.toml"));
            fs::copy(folder.join(file), &copy).unwrap();
            let settings = experiment["set"].as_array().into_iter().flatten();
            let mut check = Command::new(env!("CARGO_BIN_EXE_cachewave"));
            check
                .arg("check")
                .arg(copy)
                .args(settings.flat_map(|setting| ["--set", setting.as_str().unwrap()]));
            let output = check.output().unwrap();
            assert!(output.status.success(), "{experiment}: {}", String::from_utf8_lossy(&output.stderr));
        }
    }
}

#[test]
fn bad_arguments_exit_2_and_write_nothing() {
    let temp = tempfile::tempdir().unwrap();
    let folder = temp.path();
    fs::write(folder.join("thesis.tex"), "mine").unwrap();
    refuses(folder, "study local-cashing", "local-caching");
    refuses(folder, "study local-caching --data .", "UMass");
    refuses(folder, "study proactive-urban --data nowhere", "nowhere");
    refuses(folder, "study cognitive-d2d --quick --out .", "did not write");
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}
