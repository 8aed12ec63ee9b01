//! Timing the whole command, from reading the scenario to writing the report.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Instant;

use cachewave::Estimate;
use wait4::Wait4;

/// Only the overall metrics are read. A child's peak memory is never reported as less than this
/// process's own, so this one must stay small.
#[derive(Default, serde::Deserialize)]
struct Results {
    points: Vec<Point>,
}

#[derive(serde::Deserialize)]
struct Point {
    metrics: HashMap<String, Estimate>,
}

pub struct Cost {
    pub cpu_s: f64,
    pub wall_s: f64,
    pub peak_mib: f64,
    results: Results,
}

impl Cost {
    /// A count, summed over all runs.
    pub fn total(&self, metric: &str) -> f64 {
        self.results
            .points
            .iter()
            .filter_map(|point| point.metrics.get(metric))
            .map(|count| count.mean * count.n as f64)
            .sum()
    }
}

/// What a command did under valgrind.
pub struct Counted {
    pub instructions: f64,
    pub cost: Cost,
}

const CACHEWAVE: &str = env!("CARGO_BIN_EXE_cachewave");

/// Runs `cachewave run` on one thread, unless `flags` say otherwise, with each of `settings` as a `--set`.
pub fn run(scenario: &str, settings: &[&str], flags: &[&str]) -> Cost {
    run_by(Command::new(CACHEWAVE), scenario, settings, flags)
}

/// Runs any other command.
pub fn command(arguments: &[&str]) -> Cost {
    time(Command::new(CACHEWAVE).args(arguments))
}

pub fn has_valgrind() -> bool {
    Command::new("valgrind").arg("--version").output().is_ok()
}

pub fn count_run(scenario: &str, settings: &[&str]) -> Counted {
    count(|command| run_by(command, scenario, settings, &[]))
}

pub fn count_command(arguments: &[&str]) -> Counted {
    count(|mut command| time(command.args(arguments)))
}

fn count(work: impl FnOnce(Command) -> Cost) -> Counted {
    let counts = tempfile::NamedTempFile::new().expect("a temporary file");
    let mut command = Command::new("valgrind");
    command.args(["--tool=cachegrind", "--cache-sim=no"]);
    command.arg(format!("--cachegrind-out-file={}", counts.path().display())).arg(CACHEWAVE);
    let cost = work(command);
    let lines = BufReader::new(File::open(counts.path()).expect("the counts just written")).lines();
    let summary =
        lines.map_while(Result::ok).find_map(|line| line.strip_prefix("summary:")?.trim().parse().ok());
    Counted { instructions: summary.expect("cachegrind writes a summary"), cost }
}

fn run_by(mut command: Command, scenario: &str, settings: &[&str], flags: &[&str]) -> Cost {
    let out = tempfile::tempdir().expect("a temporary folder");
    command.args(["run", scenario, "--quiet", "--out"]).arg(out.path()).args(flags);
    command.args(if flags.contains(&"--jobs") { None } else { Some("--jobs=1") });
    command.args(settings.iter().map(|setting| format!("--set={setting}")));
    let cost = time(&mut command);
    let results = File::open(out.path().join("results.json")).expect("the results just written");
    Cost { results: serde_json::from_reader(BufReader::new(results)).expect("valid results"), ..cost }
}

fn time(command: &mut Command) -> Cost {
    let messages = tempfile::NamedTempFile::new().expect("a temporary file");
    let clock = Instant::now();
    let used = command
        .stdout(Stdio::null())
        .stderr(messages.reopen().expect("the file just made"))
        .spawn()
        .and_then(|mut child| child.wait4());
    let (used, wall_s) = (used.expect("cachewave runs"), clock.elapsed().as_secs_f64());
    assert!(used.status.success(), "{}", std::fs::read_to_string(messages.path()).unwrap_or_default());
    Cost {
        cpu_s: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        wall_s,
        peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
        results: Results::default(),
    }
}
