//! `run`, `check` and `merge`.

mod export;

use std::path::{Path, PathBuf};

use cachewave_params::{Bits, Leaf};
use cachewave_runner::{Error, FirstWorlds, Job, Manifest, Outcome, Parts, Published, Settings, Shard};
use cachewave_scenario::Document;
use clap::Args;

use super::table::counted;
use super::terminal::{Bar, print, print_json};
use super::{report, summary};
use crate::bundled;
use export::Export;

/// A scenario and the changes to it.
#[derive(Args)]
pub struct Source {
    /// A TOML or JSON file, or the name of a bundled scenario
    pub scenario: PathBuf,
    /// Set a key to a TOML value or a plain string; `null` removes it. Setting a swept key removes that axis, and
    /// `sweep.KEY=[…]` adds one
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub settings: Vec<String>,
    /// Use this seed in place of run.seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl Source {
    fn document(&self) -> Result<Document, Error> {
        let mut document = bundled::open(&self.scenario)?;
        for setting in &self.settings {
            let (key, value) = setting
                .split_once('=')
                .ok_or_else(|| Error::BadInput(format!("--set {setting}: expected KEY=VALUE")))?;
            document.set(key, value)?;
        }
        self.seed.into_iter().try_for_each(|seed| document.set("run.seed", &seed.to_string()))?;
        Ok(document)
    }

    /// Checks it, and logs what is worth knowing before it runs.
    pub fn job<'a>(&self, parts: &'a Parts) -> Result<Job<'a>, Error> {
        self.prepare(parts).map(|(job, _)| job)
    }

    /// The same, for a job that is about to run.
    fn prepare<'a>(&self, parts: &'a Parts) -> Result<(Job<'a>, FirstWorlds), Error> {
        let (job, worlds) = Job::prepare(self.document()?, parts)?;
        job.notes.iter().for_each(|note| tracing::warn!("{note}"));
        Ok((job, worlds))
    }
}

/// How much of the machine to use.
#[derive(Args)]
pub struct Resources {
    /// Runs at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    jobs: Option<u32>,
    /// Start no further run that would take the process past this, such as "8 GB" [default: 80% of what is free]
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| Bits::read(&text.into()))]
    memory: Option<Bits>,
}

impl Resources {
    pub fn settings(&self) -> Settings {
        Settings {
            jobs: self.jobs.map(|jobs| jobs as usize),
            memory: self.memory.map(|memory| memory.0 / 8),
            shard: None,
        }
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    source: Source,
    /// The folder for the results [default: results/NAME]
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
    /// Print results.json in place of the table
    #[arg(long, conflicts_with = "shard")]
    json: bool,
    /// The metrics for the table, such as hit_ratio,hops
    #[arg(long, value_name = "METRICS", value_delimiter = ',')]
    show: Vec<String>,
    /// Run only part I, from 1, of N; `cachewave merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    export: Export,
}

impl Run {
    pub fn execute(self, parts: &Parts, quiet: bool) -> Result<(), Error> {
        let (job, worlds) = self.source.prepare(parts)?;
        summary::check_metrics(&self.show, job.has_programs || parts.observers.names().next().is_some())?;
        let export = self.export.check(&job)?;
        let suffix =
            self.shard.map_or_else(String::new, |shard| format!("-shard-{}-of-{}", shard.index, shard.count));
        let out = self.out.unwrap_or_else(|| Path::new("results").join(job.title() + &suffix));
        let settings = Settings { shard: self.shard, ..self.resources.settings() };
        let decorate = |draft: &Path, outcome: &Outcome, manifest: &Manifest| {
            report::write(draft, outcome, manifest)?;
            export.iter().try_for_each(|export| export.write(&job, draft))
        };
        let published = job.run_into(worlds, &out, &settings, &Bar::new(quiet), &decorate)?;
        if let Some(outcome) = published.outcome.as_ref().filter(|_| self.json) {
            print_json(&outcome.results, 4)?;
        }
        announce(&published, &out, (!quiet && !self.json).then_some(&self.show))
    }
}

/// Prints the table of `metrics`, if there is to be one, and logs the warnings and where the files are.
fn announce(published: &Published, out: &Path, metrics: Option<&[String]>) -> Result<(), Error> {
    let Some(outcome) = &published.outcome else {
        tracing::info!(
            "{} saved in {}",
            counted(published.manifest.replications.iter().sum(), "run"),
            out.display()
        );
        return Ok(());
    };
    if let Some(metrics) = metrics {
        print(&summary::table(&outcome.details.title, &outcome.results, metrics).to_string())?;
        summary::warn_of_unknown(metrics, &outcome.results);
    }
    summary::warn(&outcome.results);
    tracing::info!("\nResults are in {}; open report.html there for the plots.", out.display());
    Ok(())
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    source: Source,
    /// Also make each point's first run three times, and fail unless your own parts behave the same each time
    #[arg(long)]
    repeatable: bool,
}

pub fn check(Check { source, repeatable }: &Check, parts: &Parts) -> Result<(), Error> {
    let job = source.job(parts)?;
    if *repeatable {
        job.check_repeatable()?;
    }
    let (points, replications) = (job.points() as u64, job.replications);
    let more = job.precision.as_ref().map_or_else(String::new, |precision| {
        format!(
            ", and up to {} until {} is precise enough",
            points * precision.max_replications.0,
            precision.metric
        )
    });
    let sizes = [
        counted(points * replications, "run"),
        counted(points, "point"),
        counted(replications, "replication"),
    ];
    let (largest, events) = job.cost();
    largest.warn(None);
    let (which, total) = match points * replications {
        1 => ("It", String::new()),
        _ => ("The largest run", format!("; all runs, {} events", roughly(events))),
    };
    print(&format!(
        "{} is valid{}: {} ({} × {}){more}\n{which} may take about {} events and {} of memory{total}.{}",
        source.scenario.display(),
        if *repeatable { " and repeatable" } else { "" },
        sizes[0],
        sizes[1],
        sizes[2],
        roughly(largest.events),
        largest.memory(),
        if job.has_programs { " What programs add is not known beforehand." } else { "" }
    ))
}

/// A count to two figures, once it is large.
fn roughly(count: f64) -> String {
    if count < 1e4 { format!("{:.0}", count.abs()) } else { format!("{count:.1e}") }
}

pub fn merge(shards: &[PathBuf], out: &Path, parts: &Parts, quiet: bool) -> Result<(), Error> {
    announce(&cachewave_runner::merge(shards, out, parts, &report::write)?, out, (!quiet).then_some(&[]))
}
