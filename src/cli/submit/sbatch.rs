//! Calling sbatch for each job in turn, or writing the shell script that would.

use std::io::Write;
use std::ops::Range;
use std::process::{Command, Stdio};

use cachewave_runner::Error;

/// Variables that sbatch reads as options, and that are not meant for every job.
const VARIABLES: [&str; 2] = ["SBATCH_ARRAY_INX", "SBATCH_WAIT"];

/// One call of sbatch, which reads the job's script from its standard input.
pub struct Batch {
    pub options: Vec<String>,
    pub script: String,
    /// The earlier calls whose jobs must succeed first.
    pub after: Range<usize>,
}

/// Words for a shell, which takes each as text whatever is in it.
pub fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<String, Error> {
    shlex::try_join(words)
        .map_err(|error| Error::BadInput(format!("an argument cannot go into a shell script: {error}")))
}

/// The jobs that have been submitted.
pub struct Submitted {
    pub jobs: Vec<String>,
    /// The user's clusters, and then the one of them that took the first job. A job's number means nothing elsewhere.
    pub clusters: Option<String>,
}

impl Submitted {
    /// Submits `batch` too.
    pub fn add(&mut self, batch: &Batch) -> Result<(), Error> {
        let (status, answer) = self.call(batch)?;
        let parsed = answer.lines().rev().find_map(|line| {
            let (job, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
            job.parse::<u64>().is_ok().then_some((job, cluster))
        });
        match parsed {
            Some((job, cluster)) if status.success() => {
                self.jobs.push(job.to_owned());
                self.clusters
                    .iter_mut()
                    .filter(|_| !cluster.is_empty())
                    .for_each(|ours| cluster.clone_into(ours));
                Ok(())
            }
            // With --wait, sbatch ends as the job did.
            Some((job, _)) => {
                Err(Error::Failed(format!("job {job} did not succeed ({status}); see the logs")))
            }
            None => Err(Error::Failed(format!("sbatch did not submit the job ({status}) {}", answer.trim()))),
        }
    }

    /// Runs sbatch, and gives how it ended and what it printed.
    pub fn call(&self, batch: &Batch) -> Result<(std::process::ExitStatus, String), Error> {
        let after = &self.jobs[batch.after.clone()];
        let mut command = Command::new("sbatch");
        command.args(self.clusters.iter().map(|clusters| format!("--clusters={clusters}")));
        command.args((!after.is_empty()).then(|| format!("--dependency=afterok:{}", after.join(":"))));
        VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
        let output =
            command.args(&batch.options).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().and_then(
                |mut child| {
                    // If sbatch refuses an option it reads nothing, and its exit status says so.
                    child
                        .stdin
                        .take()
                        .into_iter()
                        .for_each(|mut input| drop(input.write_all(batch.script.as_bytes())));
                    child.wait_with_output()
                },
            );
        let output = output.map_err(|error| {
            Error::Failed(format!(
                "cannot run sbatch: {error}. Is this a Slurm login node? --dry-run shows the commands"
            ))
        })?;
        Ok((output.status, String::from_utf8_lossy(&output.stdout).into_owned()))
    }
}

/// A shell script that makes the folder `logs` and submits `batches` to one of `clusters`.
pub fn script(batches: &[Batch], clusters: Option<&str>, logs: &str) -> Result<String, Error> {
    let mut lines = vec!["#!/bin/sh\nset -e".to_owned(), format!("unset {}", VARIABLES.join(" "))];
    lines.push(format!("mkdir -p {}", quoted([logs])?));
    if let Some(clusters) = clusters {
        lines.push(format!("clusters={}", quoted([clusters])?));
    }
    for (number, batch) in batches.iter().enumerate() {
        let mut call = format!("printf '%s' {} | sbatch", quoted([batch.script.as_str()])?);
        call.extend(clusters.map(|_| " --clusters=\"$clusters\""));
        if !batch.after.is_empty() {
            let jobs: String =
                batch.after.clone().map(|earlier| format!(":${{array{earlier}%%;*}}")).collect();
            call += &format!(" --dependency=\"afterok{jobs}\"");
        }
        call += &format!(" {}", quoted(batch.options.iter().map(String::as_str))?);
        if number + 1 == batches.len() {
            lines.push(call);
            break;
        }
        lines.push(format!("array{number}=$({call})"));
        if number == 0 && clusters.is_some() {
            lines.push("case $array0 in *\\;*) clusters=${array0#*;} ;; esac".to_owned());
        }
    }
    Ok(lines.join("\n"))
}
