//! Timing the whole command, from reading the scenario to writing the report.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::process::Command;
use std::time::Instant;

use cachewave::Estimate;
use wait4::Wait4;

/// Only the overall metrics are read. A child's peak memory is never reported as less than this
/// process's own, so this one must stay small.
#[derive(serde::Deserialize)]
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

/// Runs `cachewave run` on one thread, unless `flags` say otherwise, with each of `settings` as a `--set`.
pub fn run(scenario: &str, settings: &[&str], flags: &[&str]) -> Cost {
    let out = tempfile::tempdir().expect("a temporary folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_cachewave"));
    command.args(["run", scenario, "--quiet", "--out"]).arg(out.path()).args(flags);
    command.args(if flags.contains(&"--jobs") { None } else { Some("--jobs=1") });
    command.args(settings.iter().map(|setting| format!("--set={setting}")));
    let messages = tempfile::NamedTempFile::new().expect("a temporary file");
    let clock = Instant::now();
    let used = command
        .stderr(messages.reopen().expect("the file just made"))
        .spawn()
        .and_then(|mut child| child.wait4());
    let (used, wall_s) = (used.expect("cachewave runs"), clock.elapsed().as_secs_f64());
    assert!(used.status.success(), "{}", std::fs::read_to_string(messages.path()).unwrap_or_default());
    let results = File::open(out.path().join("results.json")).expect("the results just written");
    Cost {
        cpu_s: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        wall_s,
        peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
        results: serde_json::from_reader(BufReader::new(results)).expect("valid results"),
    }
}
