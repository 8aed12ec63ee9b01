//! What `submit` asks of sbatch, both when it submits and in the script of a dry run.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::*;

/// A stand-in that notes its options and its script, and answers as the manual says.
const SBATCH: &str = r#"#!/bin/sh
echo "$*${SBATCH_ARRAY_INX:+ --array=$SBATCH_ARRAY_INX}" >>calls
job=$((100 + $(wc -l <calls)))
cat >"$job.sh"
case " $* " in
    *" --quiet "* | *" -Q "* | *" --test-only "*) ;;
    *" --clusters="*) echo "$job;north" ;;
    *) echo "$job" ;;
esac
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("sbatch", SBATCH);
    std::fs::set_permissions(desk.path("sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    desk.write(
        "s.toml",
        "run = { requests = 5, replications = 1200 }\ntopology = { kind = 'line', nodes = 2 }",
    );
    desk
}

/// The options of each call that `command` makes, less those that name the job and its log by default.
fn calls_of(desk: &Desk, mut command: Command) -> Vec<String> {
    desk.write("calls", "");
    let path = format!("{}:{}", desk.path("").display(), std::env::var("PATH").unwrap());
    let done =
        command.env("PATH", path).env("SBATCH_ARRAY_INX", "0-9").current_dir(desk.path("")).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    let is_default = |word: &&str| {
        ["--parsable", "--job-name=cachewave", "--output=/", "--kill-on"]
            .iter()
            .any(|own| word.starts_with(own))
    };
    desk.read("calls")
        .lines()
        .map(|call| call.split(' ').filter(|word| !is_default(word)).collect::<Vec<_>>().join(" "))
        .collect()
}

fn calls(desk: &Desk, shards: u32, options: &str) -> Vec<String> {
    let mut shell = Command::new("sh");
    shell.args(["-c", &desk.ok(&format!("submit s.toml --shards {shards} --dry-run -- {options}"))]);
    let (scripted, made) = (
        calls_of(desk, shell),
        calls_of(desk, desk.command(&format!("submit s.toml --shards {shards} -- {options}"))),
    );
    assert_eq!(scripted, made);
    made
}

#[test]
fn the_users_array_only_limits_how_many_shards_run_at_once() {
    let desk = desk();
    for array in ["--array=1-4%2", "--array 0-3%2", "--arr=%2", "-a 1-4%2", "-Qa1-4%2"] {
        let made = calls(&desk, 4, &format!("{array} -p short"));
        assert_eq!(made, ["--array=1-4%2 -p short", "--dependency=afterok:101 -p short"], "{array}");
    }
    desk.refused("submit s.toml --shards 8 -- --array=1-4%2", &["--array=1-4%2", "1-8", "--array=%2"]);
}

#[test]
fn quiet_does_not_hide_the_jobs_number_and_the_merge_follows_the_shards_to_their_cluster() {
    let desk = desk();
    for options in ["--quiet --clusters=south,north", "-QM south,north", "--cluster south,north --qui"] {
        let expected = ["--clusters=south,north --array=1-2", "--clusters=north --dependency=afterok:101"];
        assert_eq!(calls(&desk, 2, options), expected, "{options}");
    }
    assert_eq!(calls(&desk, 2, "-J -H")[1], "--dependency=afterok:101 -J -H");
}

#[test]
fn each_option_goes_to_the_job_that_it_makes_sense_for() {
    let desk = desk();
    assert_eq!(
        calls(&desk, 2, "-d afterany:5?afterok:6 -HW --begin now -o %a.log --mem 4G --exclusive"),
        [
            "--array=1-2 --dependency=afterany:5?afterok:6 -H --begin now -o %a.log --mem 4G --exclusive",
            "--dependency=afterok:101 --wait --mem 4G --exclusive"
        ]
    );
    assert_eq!(calls(&desk, 2, "--test-only"), ["--array=1-2 --test-only"]);
    for (options, cause) in
        [("--wrap=ls", "would not submit"), ("--hold job.sh", "`job.sh`"), ("--clusters", "needs a value")]
    {
        desk.refused(&format!("submit s.toml --shards 2 -- {options}"), &[cause]);
    }
}

#[test]
fn more_shards_than_an_array_holds_go_into_several() {
    let desk = desk();
    assert_eq!(calls(&desk, 1000, ""), ["--array=1-1000", "--dependency=afterok:101"]);
    let in_turn =
        ["--array=1-1000%9", "--dependency=afterok:101 --array=1-1%9", "--dependency=afterok:101:102"];
    assert_eq!(calls(&desk, 1001, "--array=%9"), in_turn);
    assert_eq!(calls(&desk, 1200, ""), ["--array=1-1000", "--array=1-200", "--dependency=afterok:101:102"]);
    let task =
        Command::new("sh").arg(desk.path("102.sh")).env("SLURM_ARRAY_TASK_ID", "200").output().unwrap();
    assert!(task.status.success() && desk.path("results/s.shards/1200/runs/0-1199.json").exists());
}
