//! The command line: one file for each command.

mod catalogue;
mod curve;
mod inspect;
mod model;
mod new;
mod new_program;
mod play;
mod replayed;
pub mod report;
mod routes;
mod run;
mod study;
mod submit;
pub mod summary;
mod table;
mod terminal;
pub mod trace;
mod trace_options;

use std::ffi::OsString;
use std::path::PathBuf;

use cachewave_runner::{Error, Parts};
use cachewave_scenario::paths;
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{CommandFactory, Parser, Subcommand};

use terminal::print;

/// A packet-level simulator of content-centric networks.
#[derive(Parser)]
#[command(
    name = "cachewave",
    version,
    after_help = "Start with `cachewave run tree`. Exit status: 0 done, 2 bad input, 1 any other failure."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Show no progress and no table; warnings and errors still go to standard error
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Log each run as it finishes
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario, print its table and write its results
    Run(Box<run::Run>),
    /// Check a scenario and its input files, count its runs and estimate their cost
    Check(run::Check),
    /// Print every node's next hops, as they are before anything fails
    Routes(routes::Routes),
    /// List the bundled scenarios, the studies and every named part
    List,
    /// Write a commented scenario to start from, or a crate with a program of your own
    New(new::New),
    /// Detect the format of a topology or a trace, and describe it
    Inspect(inspect::Inspect),
    /// Follow requests of an earlier run hop by hop
    Trace(trace::Trace),
    /// Write a page that plays a stretch of an earlier run
    Play(play::Play),
    /// Rebuild a result folder's page and figures
    Report(report::Report),
    /// Rerun a paper, and set our figures beside its own
    Study(study::Study),
    /// Run a request trace through single caches, and print and plot their miss ratios
    Curve(curve::Curve),
    /// Work out a closed form, without simulating
    Model(model::Model),
    /// Join the shards of a sweep
    Merge {
        /// The shards' folders
        #[arg(required = true, value_name = "DIR", value_parser = existing_path())]
        shards: Vec<PathBuf>,
        /// Where the joined results go
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Submit a sweep to Slurm as a job array and a merge
    Submit(submit::Submit),
    /// Describe a metric, a scenario key or a part
    Explain(catalogue::Explain),
    /// Print the JSON Schema of scenarios, for completion in editors
    Schema,
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Reads the path of something that should exist, in whichever Unicode form the disk has its name.
fn existing_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| paths::on_disk(&path))
}

/// Runs the command line on `arguments`, of which the first is the program, and gives the exit status.
pub fn main(parts: &Parts, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(message) => {
            drop(message.print());
            return message.exit_code() as u8;
        }
    };
    let _log = terminal::start_logging(cli.quiet, cli.verbose, parts.embedder.is_some());
    let quiet = cli.quiet;
    let done = match cli.command {
        Command::Run(run) => run.execute(parts, quiet),
        Command::Check(check) => run::check(&check, parts),
        Command::Routes(routes) => routes.execute(parts),
        Command::List => catalogue::list(parts),
        Command::New(new) => new.execute(),
        Command::Inspect(inspect) => inspect.execute(),
        Command::Trace(trace) => trace.execute(parts),
        Command::Play(play) => play.execute(parts),
        Command::Report(report) => report.execute(parts),
        Command::Study(study) => study.execute(parts, quiet),
        Command::Curve(curve) => curve.execute(parts, quiet),
        Command::Model(model) => model.execute(),
        Command::Merge { shards, out } => run::merge(&shards, &out, parts, quiet),
        Command::Submit(submit) => submit.execute(parts),
        Command::Explain(explain) => explain.execute(parts),
        Command::Schema => terminal::print_json(&crate::reference::schema(parts), usize::MAX),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "cachewave", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    done.map_or_else(
        |error| {
            tracing::error!("{error}");
            if matches!(error, Error::BadInput(_)) { 2 } else { 1 }
        },
        |()| 0,
    )
}
