//! `submit`: a Slurm job array of shards, and a merge that waits for them all.

mod options;
mod sbatch;

use std::path::{Path, PathBuf};

use cachewave_runner::{Error, Folder, Holding, Parts};
use clap::Args;

use super::run::Source;
use super::terminal::{harmless, print};
use options::Options;
use sbatch::{Batch, Submitted, quoted};

/// The highest index in a job array, under Slurm's default MaxArraySize of 1,001.
const LARGEST_ARRAY: u32 = 1000;

#[derive(Args)]
pub struct Submit {
    #[command(flatten)]
    source: Source,
    /// How many jobs to split the sweep into
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    shards: u32,
    /// The folder for the merged results; the shards and logs go beside it, in DIR.shards [default: results/NAME]
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the sbatch commands as a shell script, and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// Options for sbatch, after `--`, such as --partition=short --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    options: Vec<String>,
}

fn text(path: &Path) -> Result<&str, Error> {
    path.to_str()
        .ok_or_else(|| Error::BadInput(format!("{}: a path for Slurm must be valid UTF-8", path.display())))
}

impl Submit {
    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
        let options = Options::read(&self.options, self.shards)?;
        let job = self.source.job(parts)?;
        let failed =
            |error: std::io::Error| Error::Failed(format!("cannot find this program or its folder: {error}"));
        let (program, here) =
            (std::env::current_exe().map_err(failed)?, std::env::current_dir().map_err(failed)?);
        let out: PathBuf = here
            .join(self.out.clone().unwrap_or_else(|| Path::new("results").join(job.title())))
            .components()
            .collect();
        let shards = out.with_added_extension("shards");
        Folder::check(&out, &Holding::Whole(None))?;
        let command = match &parts.embedder {
            Some(embedder) => quoted(embedder.command().iter().map(String::as_str))?,
            None => quoted([text(&program)?])?,
        };
        let batches = self.batches(&options, [&command, text(&here)?, text(&out)?, text(&shards)?])?;
        if self.dry_run {
            let script = sbatch::script(&batches, options.clusters.as_deref(), text(&shards)?)?;
            if harmless(&script) != script {
                return Err(Error::BadInput(
                    "a path or an option has a control character, which cannot be printed".into(),
                ));
            }
            return print(&script);
        }
        let mut submitted = Submitted { jobs: Vec::new(), clusters: options.clusters };
        if options.test_only {
            return match submitted.call(&batches[0])? {
                (status, _) if status.success() => {
                    print("sbatch accepts the shards. With --test-only, nothing was submitted.")
                }
                (status, answer) => Err(Error::Failed(format!(
                    "sbatch would not submit the shards ({status}) {}",
                    answer.trim()
                ))),
            };
        }
        std::fs::create_dir_all(&shards).map_err(Error::writing(&shards))?;
        for batch in &batches {
            submitted.add(batch).map_err(|error| {
                if submitted.jobs.is_empty() {
                    drop(std::fs::remove_dir(&shards));
                    return error;
                }
                let (jobs, which) = (submitted.jobs.join(" "), if submitted.jobs.len() + 1 < batches.len() { "Some" } else { "The" });
                let cluster = submitted.clusters.as_ref().map_or_else(String::new, |cluster| format!("--clusters={cluster} "));
                Error::Failed(format!(
                    "{error}\n{which} shards were submitted as job {jobs}; join them with `cachewave merge` once all have \
                     run, or `scancel {cluster}{jobs}`"
                ))
            })?;
        }
        let merge = submitted.jobs.pop().unwrap_or_default();
        print(&format!(
            "Submitted job array {} of {} shards, and job {merge} to merge them into {}{}.\nLogs go to {}.",
            submitted.jobs.join(", "),
            self.shards,
            out.display(),
            submitted.clusters.map_or_else(String::new, |cluster| format!(", on cluster {cluster}")),
            shards.display()
        ))
    }

    /// The arrays of shards, and then the merge. `command` starts this program, and is quoted for a shell.
    fn batches(&self, user: &Options, [command, here, out, shards]: [&str; 4]) -> Result<Vec<Batch>, Error> {
        let mut changes: Vec<String> =
            self.source.settings.iter().map(|setting| format!("--set={setting}")).collect();
        changes.extend(self.source.seed.map(|seed| format!("--seed={seed}")));
        let run = quoted(["run"].into_iter().chain(changes.iter().map(String::as_str)))?;
        let (scenario, join) = (quoted([text(&self.source.scenario)?])?, quoted(["merge", "--out", out])?);
        let start = format!("#!/bin/sh\nset -e\ncd {}\nshards={}\n", quoted([here])?, quoted([shards])?);
        let count = self.shards;
        // In the name of a log, % starts a pattern, and a backslash turns all patterns off.
        let logs =
            if shards.contains('\\') { String::new() } else { format!("{}/", shards.replace('%', "%%")) };
        // The user's options come last, and so take the place of these.
        let own = |name: &str, log: &str| {
            vec!["--parsable".to_owned(), format!("--job-name={name}"), format!("--output={logs}{log}")]
        };
        let cancel_if_stuck = "--kill-on-invalid-dep=yes".to_owned();
        let mut batches = Vec::new();
        for before in (0..count).step_by(LARGEST_ARRAY as usize) {
            let log = if before == 0 { "shard-%a.log".to_owned() } else { format!("shard-{before}+%a.log") };
            let limit = user.throttle.map_or_else(String::new, |limit| format!("%{limit}"));
            let mut options = own("cachewave", &log);
            options.push(format!("--array=1-{}{limit}", LARGEST_ARRAY.min(count - before)));
            // A limit holds for one array, so under one the arrays take turns.
            let takes_turn = before > 0 && user.throttle.is_some();
            options.extend(match takes_turn {
                true => Some(cancel_if_stuck.clone()),
                false => user.dependency.as_ref().map(|jobs| format!("--dependency={jobs}")),
            });
            options.extend(user.test_only.then(|| "--test-only".to_owned()));
            options.extend_from_slice(&user.shards);
            let script = format!(
                "{start}shard=$((SLURM_ARRAY_TASK_ID + {before}))\nexec {command} {run} --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\" \
                 --shard \"$shard/{count}\" --out \"$shards/$shard\" -- {scenario}\n"
            );
            batches.push(Batch {
                options,
                script,
                after: batches.len() - usize::from(takes_turn)..batches.len(),
            });
            if user.test_only {
                return Ok(batches);
            }
        }
        let mut options = own("cachewave-merge", "merge.log");
        options.extend([cancel_if_stuck].into_iter().chain(user.wait.then(|| "--wait".to_owned())));
        options.extend_from_slice(&user.merge);
        let script = format!(
            "{start}set --\nfor i in $(seq {count}); do set -- \"$@\" \"$shards/$i\"; done\nexec {command} {join} \"$@\"\n"
        );
        batches.push(Batch { options, script, after: 0..batches.len() });
        Ok(batches)
    }
}
