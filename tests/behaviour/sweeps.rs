//! Sweeps and replications: repeatable, paired, and the same however they are run.

use std::process::Stdio;

use serde_json::json;

use crate::common::*;

const SWEEP: &str = "run failover -q --set run.duration=25s --set run.replications=4 --set 'sweep.cache.capacity=[0, 20]' --set 'sweep.links.loss=[0, 0.02]'";
const FIGURES: [&str; 6] =
    ["results.json", "details.json", "summary.csv", "runs.csv", "nodes.csv", "links.csv"];

fn assert_same(desk: &Desk, a: &str, b: &str) {
    FIGURES.iter().for_each(|file| {
        assert!(desk.read(&format!("{a}/{file}")) == desk.read(&format!("{b}/{file}")), "{file} differs")
    });
}

#[test]
fn the_bytes_depend_on_the_seed_and_not_on_the_threads() {
    let desk = Desk::new();
    ["-j 1 -o one", "-j 2 -o two", "--seed 2 -o other"]
        .iter()
        .for_each(|flags| drop(desk.ok(&format!("{SWEEP} {flags}"))));
    assert_same(&desk, "one", "two");
    assert_ne!(desk.read("one/results.json"), desk.read("other/results.json"));
}

#[test]
fn ten_replications_differ_from_each_other_and_two_batches_are_identical() {
    let desk = Desk::new();
    let batch = || {
        desk.ok("run ten-hops -o out --set run.duration=5s --set run.replications=10")
            + &desk.read("out/runs.csv")
    };
    assert_eq!(batch(), batch());
    let rows: std::collections::HashSet<String> =
        desk.read("out/runs.csv").lines().skip(1).map(|row| row[4..].to_owned()).collect();
    assert_eq!(rows.len(), 10);
}

#[test]
fn the_last_key_varies_fastest_and_setting_a_key_removes_its_axis() {
    let base = "run.requests = 1\ntopology = { kind = 'line', nodes = 2 }\n[sweep]\n'links.loss' = [0.1, 0]\ncache.capacity = [1, 2]";
    let params = |settings| {
        sweep(base, settings)
            .into_iter()
            .map(|point| json!(point.params.into_values().collect::<Vec<_>>()))
            .collect::<Vec<_>>()
    };
    assert_eq!(params(""), [json!([0.1, 1]), json!([0.1, 2]), json!([0, 1]), json!([0, 2])]);
    assert_eq!(params("cache.0.capacity=7"), [json!([0.1]), json!([0])]);
    let inside = "links=null\ncache=null\nsweep.cache.insertion=['probability', {kind='distributed', p=1}]\ncache.insertion.p=0.5";
    assert_eq!(
        params(inside),
        [json!([{ "kind": "probability", "p": 0.5 }]), json!([{ "kind": "distributed", "p": 0.5 }])]
    );
    assert_eq!(params("links.loss=0.5"), [json!([1]), json!([2])]);
    assert_eq!(params("cache={capacity=7}"), [json!([0.1]), json!([0])]);
}

#[test]
fn paired_differences_are_tighter_than_the_means_and_follow_the_chosen_baseline() {
    let settings = "run={duration='10 s', replications=8}\nsweep.links.delay=['1 ms', '2 ms']\nsweep.cache.capacity=[50, 52]\n";
    let points = sweep("ten-hops", settings);
    assert_eq!(
        points.iter().map(|point| point.baseline).collect::<Vec<_>>(),
        [None, Some(0), Some(0), Some(0)]
    );
    let (difference, own) = (points[1].differences["hit_ratio"], points[1].metrics["hit_ratio"]);
    assert_near(difference.mean, own.mean - points[0].get("hit_ratio"), 1e-12);
    assert!(difference.ci95.unwrap() < difference.mean && difference.mean < own.ci95.unwrap());
    let by_value = sweep("ten-hops", &format!("{settings}results.baseline={{cache.capacity=52}}"));
    assert_eq!(
        by_value.iter().map(|point| point.baseline).collect::<Vec<_>>(),
        [Some(1), None, Some(3), None]
    );
}

#[test]
fn merged_shards_give_the_bytes_of_the_plain_run() {
    let desk = Desk::new();
    let until_precise = "--set run.precision={metric='\"hops\"',relative=0.03}";
    for more in [until_precise, ""] {
        desk.ok(&format!("{SWEEP} {more} -o plain"));
        (1..=3).for_each(|shard| drop(desk.ok(&format!("{SWEEP} {more} --shard {shard}/3 -o s{shard}"))));
        desk.ok("merge s3 s1 s2 --out merged");
        assert_same(&desk, "plain", "merged");
    }
    assert_eq!(desk.ok("trace plain --slowest 1"), desk.ok("trace merged --slowest 1"));
    desk.ok(&format!("{SWEEP} --seed 9 --shard 2/3 -o stranger"));
    desk.refused("merge s1 s3 --out m", &["missing: shard 2/3"]);
    desk.refused("merge s1 s2 s3 ./s2 --out m", &["shard 2/3 is given twice", "./s2"]);
    desk.refused("merge stranger s1 s3 --out m", &["stranger is foreign"]);
    desk.refused("merge s1 s2 plain --out m", &["plain is a whole result"]);
    std::fs::remove_file(std::fs::read_dir(desk.path("s2/runs")).unwrap().next().unwrap().unwrap().path())
        .unwrap();
    desk.refused("merge s1 s2 s3 --out m", &["s2 holds 4 of its 5 runs"]);
    assert!(!desk.path("m").exists());
}

/// Starts `line` and kills it once it has saved `runs` runs, at whatever it is then doing.
fn kill_after(desk: &Desk, line: &str, runs: usize) {
    let saved = || {
        let sweeps = std::fs::read_dir(desk.path("out/.cachewave-work/runs")).into_iter().flatten().flatten();
        sweeps.flat_map(|sweep| std::fs::read_dir(sweep.path()).into_iter().flatten()).count()
    };
    let mut child = desk.command(line).stderr(Stdio::null()).spawn().unwrap();
    while saved() < runs && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    drop(child.kill());
    child.wait().unwrap();
}

#[test]
fn a_killed_sweep_carries_on_to_the_same_bytes_unless_its_scenario_has_changed() {
    let desk = Desk::new();
    let long = format!("{SWEEP} --set run.replications=40 -j 2");
    let reused = || {
        serde_json::from_str::<serde_json::Value>(&desk.read("out/manifest.json")).unwrap()["timing"]["runs_reused"].as_u64().unwrap()
    };
    desk.ok(&format!("{long} -o plain"));
    [3, 17, 40].into_iter().for_each(|runs| kill_after(&desk, &format!("{long} -o out"), runs));
    desk.ok(&format!("{long} -o out"));
    assert_same(&desk, "plain", "out");
    assert!(reused() >= 38);
    kill_after(&desk, &format!("{long} --seed 2 -o out"), 10);
    assert_same(&desk, "plain", "out");
    desk.ok(&format!("{long} -o out"));
    assert_eq!(reused(), 0);
    assert_same(&desk, "plain", "out");
}

#[test]
fn replications_go_on_until_the_interval_is_narrow_enough_whatever_the_threads() {
    let desk = Desk::new();
    let line = "run ten-hops --json --set run.duration=2s --set 'sweep.workload.arrivals.rate=[\"100/s\", \"400/s\"]' --set run.precision.metric=hit_ratio";
    let results = desk.json(&format!("{line} --set run.precision.ci95=0.01 -j 1"));
    assert_eq!(results, desk.json(&format!("{line} --set run.precision.ci95=0.01 -j 5")));
    let [sparse, dense] = [0, 1].map(|point| &results["points"][point]["metrics"]["hit_ratio"]);
    assert!(sparse["n"].as_u64() > dense["n"].as_u64() && sparse["ci95"].as_f64() <= Some(0.01));
    let capped = desk
        .cachewave(&format!("{line} --set run.precision.ci95=0.0001 --set run.precision.max_replications=4"));
    assert!(capped.err.contains("not as precise as asked after the limit of 4"), "{}", capped.err);
}

#[test]
fn an_event_that_has_not_been_seen_yet_is_not_taken_for_a_precise_zero() {
    // Erlang B gives a blocking probability of 8.1e-5, so most runs of 2,000 requests see none.
    let rare = "
        run = { requests = 2000, precision = { metric = 'blocking_probability', max_replications = 30 } }
        topology = { kind = 'isolated', nodes = 2 }
        radio = { range = 'unlimited', rate = '8 Mbps' }
        spectrum.channels = 10
        catalog = { contents = 1000000, size = '1 MB' }
        cache.capacity = 0
        workload = { popularity = 'uniform', retries = 0, arrivals = { kind = 'poisson', rate = '2.2/s' } }
    ";
    for asked in ["run.precision.relative=5%", "run.precision.ci95=0.000004"] {
        let point = run(rare, &format!("run.seed=2\n{asked}"));
        assert_eq!(point.metrics["blocking_probability"].n, 30, "{asked}");
        assert!(point.warnings.concat().contains("not as precise as asked"), "{:?}", point.warnings);
    }
    let never = run(rare, "run.precision.relative=5%\nrun.requests=5");
    assert_eq!(never.metrics["blocking_probability"].n, 30);
    assert!(never.warnings.concat().contains("it was the same in all"), "{:?}", never.warnings);
}

#[test]
fn a_memory_budget_holds_parallel_runs_back() {
    let desk = Desk::new();
    let at_once = |memory: &str| {
        desk.ok(&format!(
            "run ten-hops -o out -j 3 --set run.duration=300s --set run.replications=6 --memory {memory}"
        ));
        serde_json::from_str::<serde_json::Value>(&desk.read("out/manifest.json")).unwrap()["timing"]["jobs"]
            .as_u64()
            .unwrap()
    };
    assert!(at_once("1MB") == 1 && at_once("4GB") > 1);
}

#[cfg(unix)]
#[test]
fn the_script_of_a_dry_run_keeps_awkward_names_as_text() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    // A stand-in for sbatch, which runs the script at once: for each task of an array, or alone.
    desk.write(
        "bin/sbatch",
        "#!/bin/sh\nscript=$(cat)\ncase \"$*\" in *--array=1-2*) tasks='1 2';; *afterok:7*) tasks=0;; esac
         for task in $tasks; do SLURM_ARRAY_TASK_ID=$task sh -c \"$script\" >&2 || exit 1; done\necho '7;cluster'\n",
    );
    std::fs::set_permissions(desk.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let name = "it's a \"$(touch bad)\" `touch bad` 100%";
    desk.write(
        &format!("{name}.toml"),
        "run = { requests = 50, replications = 3 }\ntopology = { kind = 'line', nodes = 3 }",
    );
    let quoted = shlex::try_quote(name).unwrap();
    let script = desk.ok(&format!(
        "submit {quoted} --shards 2 --set 'cache.eviction=\"fifo\"' --dry-run -- --partition=short"
    ));
    assert!(script.contains("--partition=short") && !desk.path("results").exists());
    let path = format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap());
    let done = std::process::Command::new("sh")
        .args(["-c", &script])
        .env("PATH", path)
        .current_dir(desk.path(""))
        .output()
        .unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    assert_eq!(
        desk.read(&format!("results/{name}/results.json")),
        desk.ok(&format!("run {quoted} --set cache.eviction=fifo --json -o plain"))
    );
    assert!(!desk.path("bad").exists());
}
