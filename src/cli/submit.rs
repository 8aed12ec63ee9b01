//! `submit`: a Slurm job array of shards, and a merge that waits for them all.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cachewave_runner::{Error, Folder, Holding, Parts};
use clap::Args;

use super::run::Source;
use super::terminal::print;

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

/// One call of sbatch, which reads the job's script from its standard input.
struct Batch {
    options: Vec<String>,
    script: String,
}

fn text(path: &Path) -> Result<&str, Error> {
    path.to_str()
        .ok_or_else(|| Error::BadInput(format!("{}: a path for Slurm must be valid UTF-8", path.display())))
}

/// Words for a shell, which takes each as text whatever is in it.
fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<String, Error> {
    shlex::try_join(words)
        .map_err(|error| Error::BadInput(format!("an argument cannot go into a shell script: {error}")))
}

impl Submit {
    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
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
        let (array, merge) = self.batches(text(&program)?, text(&here)?, text(&out)?, text(&shards)?)?;
        if self.dry_run {
            let call = |batch: &Batch, more: &str| {
                let options = quoted(batch.options.iter().map(String::as_str))?;
                Ok::<_, Error>(format!(
                    "printf '%s' {} | sbatch {options}{more}",
                    quoted([batch.script.as_str()])?
                ))
            };
            let (folder, wait) = (quoted([text(&shards)?])?, " --dependency=\"afterok:${array%%;*}\"");
            return print(&format!(
                "#!/bin/sh\nset -e\nmkdir -p {folder}\narray=$({})\n{}",
                call(&array, "")?,
                call(&merge, wait)?
            ));
        }
        std::fs::create_dir_all(&shards).map_err(Error::writing(&shards))?;
        let array = sbatch(&array, None).inspect_err(|_| drop(std::fs::remove_dir(&shards)))?;
        let merge = sbatch(&merge, Some(&array)).map_err(|error| {
            Error::Failed(format!("{error}\nThe shards were submitted as job {array}; join them with `cachewave merge`, or `scancel {array}`"))
        })?;
        print(&format!(
            "Submitted job array {array} of {} shards, and job {merge} to merge them into {}.\nLogs go to {}.",
            self.shards,
            out.display(),
            shards.display()
        ))
    }

    fn batches(&self, program: &str, here: &str, out: &str, shards: &str) -> Result<(Batch, Batch), Error> {
        let mut changes: Vec<String> =
            self.source.settings.iter().map(|setting| format!("--set={setting}")).collect();
        changes.extend(self.source.seed.map(|seed| format!("--seed={seed}")));
        let run = quoted([program, "run"].into_iter().chain(changes.iter().map(String::as_str)))?;
        let (scenario, join) =
            (quoted([text(&self.source.scenario)?])?, quoted([program, "merge", "--out", out])?);
        let start = format!("#!/bin/sh\nset -e\ncd {}\nshards={}\n", quoted([here])?, quoted([shards])?);
        let count = self.shards;
        // In the name of a log, % starts a pattern, and a backslash turns all patterns off.
        let logs =
            if shards.contains('\\') { String::new() } else { format!("{}/", shards.replace('%', "%%")) };
        let options = |name: &str, log: &str, own: String| {
            let defaults = [format!("--job-name={name}"), format!("--output={logs}{log}")];
            defaults
                .into_iter()
                .chain(self.options.iter().cloned())
                .chain(["--parsable".to_owned(), own])
                .collect()
        };
        let array = Batch {
            options: options("cachewave", "shard-%a.log", format!("--array=1-{count}")),
            script: format!(
                "{start}exec {run} --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\" --shard \"$SLURM_ARRAY_TASK_ID/{count}\" \
                 --out \"$shards/$SLURM_ARRAY_TASK_ID\" -- {scenario}\n"
            ),
        };
        let merge = Batch {
            options: options("cachewave-merge", "merge.log", "--kill-on-invalid-dep=yes".to_owned()),
            script: format!(
                "{start}set --\nfor i in $(seq {count}); do set -- \"$@\" \"$shards/$i\"; done\nexec {join} \"$@\"\n"
            ),
        };
        Ok((array, merge))
    }
}

/// Submits `batch`, to start after the job `after`, and gives its job id.
fn sbatch(batch: &Batch, after: Option<&str>) -> Result<String, Error> {
    let call = || {
        let mut command = Command::new("sbatch");
        command.args(&batch.options).args(after.map(|job| format!("--dependency=afterok:{job}")));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        // If sbatch refuses an option it reads nothing, and its exit status says so.
        child.stdin.take().into_iter().for_each(|mut input| drop(input.write_all(batch.script.as_bytes())));
        child.wait_with_output()
    };
    let output = call().map_err(|error| {
        Error::Failed(format!(
            "cannot run sbatch: {error}. Is this a Slurm login node? --dry-run shows the commands"
        ))
    })?;
    let answer = String::from_utf8_lossy(&output.stdout);
    match answer.lines().last().and_then(|line| line.trim().split(';').next()) {
        Some(job) if output.status.success() && job.parse::<u64>().is_ok() => Ok(job.to_owned()),
        _ => {
            Err(Error::Failed(format!("sbatch did not submit the job ({}) {}", output.status, answer.trim())))
        }
    }
}
