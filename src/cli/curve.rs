//! `curve`.

use std::fs;
use std::path::{Path, PathBuf};

use cachewave_formats::requests;
use cachewave_params::{Leaf, NamedPart};
use cachewave_report::MissCurve;
use cachewave_results::label;
use cachewave_runner::{Error, Parts, Settings};
use cachewave_scenario::{Capacity, setting_value};
use cachewave_world::Unit;
use clap::Args;
use serde::Serialize;
use serde_json::Value;

use super::table::columns;
use super::terminal::{print, print_json};
use super::trace_options::{TraceOptions, option};
use crate::curve::{self, Misses, Policy, Requests};

#[derive(Args)]
pub struct Curve {
    /// A request trace
    #[arg(value_parser = super::existing_path())]
    trace: PathBuf,
    /// Eviction policies as in a scenario, between commas: lru,sieve,'{kind="slru",segments=4}'
    #[arg(long, value_name = "POLICIES", default_value = "lru")]
    eviction: Vec<String>,
    /// Capacities as in a scenario, between commas: 50,500,1%,16MiB [default: twenty, up to that of all contents]
    #[arg(long, value_name = "CAPACITIES")]
    capacity: Vec<String>,
    /// Print a list in JSON in place of the table
    #[arg(long)]
    json: bool,
    /// The SVG file for the plot [default: results/NAME-curve.svg, or none with --json]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The seed of the policies that draw
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    jobs: Option<u32>,
    /// The trace's format, where detection gets it wrong
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    options: TraceOptions,
}

#[derive(Serialize)]
struct Row<'a> {
    eviction: &'a str,
    capacity: Capacity,
    misses: u64,
    miss_ratio: f64,
    byte_miss_ratio: f64,
}

impl<'a> Row<'a> {
    fn new(policy: &'a Policy, capacity: Capacity, misses: Misses, all: Misses) -> Self {
        Self {
            eviction: &policy.label,
            capacity,
            misses: misses.requests,
            miss_ratio: misses.requests as f64 / all.requests as f64,
            byte_miss_ratio: misses.bits as f64 / all.bits as f64,
        }
    }
}

/// The values in `lists`, which are split at the commas outside tables.
fn items(lists: &[String]) -> impl Iterator<Item = (&str, Value)> {
    let mut depth = 0;
    let is_separator = move |character: char| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == ',' && depth == 0
    };
    lists
        .iter()
        .flat_map(move |list| list.split(is_separator))
        .map(str::trim)
        .map(|item| (item, setting_value(item)))
}

fn policy((text, value): (&str, Value), parts: &Parts) -> Result<Policy, Error> {
    let refused = |cause: String| Error::BadInput(format!("--eviction {text}: {cause}"));
    let mut part = NamedPart::read(&value).map_err(refused)?;
    let is_lru = part == NamedPart::named("lru");
    let build =
        parts.policies.evictions.resolve(&mut part).map_err(|problem| refused(problem.to_string()))?;
    Ok(Policy { label: label(&value), build, is_lru })
}

fn capacity((text, value): (&str, Value)) -> Result<Capacity, Error> {
    Capacity::read(&value).map_err(|cause| Error::BadInput(format!("--capacity {text}: {cause}")))
}

impl Curve {
    pub fn execute(self, parts: &Parts, quiet: bool) -> Result<(), Error> {
        let policies =
            items(&self.eviction).map(|item| policy(item, parts)).collect::<Result<Vec<_>, _>>()?;
        let given = items(&self.capacity).map(capacity).collect::<Result<Vec<_>, _>>()?;
        let plot_file = self.plot_file()?;
        let options = self.options.for_requests(option("format", self.format.as_ref())?)?;
        let requests = Requests::new(requests::read(&self.trace, &options)?);
        parts
            .policies
            .evictions
            .notes()
            .iter()
            .chain(&requests.trace.notes)
            .for_each(|note| tracing::warn!("{note}"));

        let shows_steps = given.is_empty() && requests.has_equal_sizes();
        let capacities = if given.is_empty() { requests.pick_capacities() } else { given };
        let threads = Settings { jobs: self.jobs.map(|jobs| jobs as usize), ..Settings::default() }.threads();
        let (curves, all) =
            (requests.curves((&policies, &capacities), self.seed, threads, parts)?, requests.all());
        let (mut listed, mut whole) = (Vec::new(), Vec::new());
        for (policy, curve) in policies.iter().zip(&curves) {
            warn_of_refusals(policy, curve);
            let asked = || capacities.iter().copied().zip(curve.misses.iter().copied());
            let mut points: Vec<_> = asked().collect();
            if shows_steps {
                points.extend(
                    curve.steps.iter().map(|&(contents, misses)| (Capacity::Contents(contents), misses)),
                );
                points.sort_by(|a, b| requests.amount(a.0).0.total_cmp(&requests.amount(b.0).0));
                points.dedup_by_key(|point| point.0);
            }
            listed.extend(asked().map(|(capacity, misses)| Row::new(policy, capacity, misses, all)));
            whole
                .extend(points.into_iter().map(|(capacity, misses)| Row::new(policy, capacity, misses, all)));
        }
        if self.json {
            print_json(&whole, 1)?;
        } else if !quiet {
            print(&table(&listed))?;
        }
        plot_file.map_or(Ok(()), |file| self.plot(&file, &whole, &requests))
    }

    fn name(&self) -> String {
        self.trace.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn plot_file(&self) -> Result<Option<PathBuf>, Error> {
        match &self.out {
            Some(file) if file.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) => {
                Err(Error::BadInput(format!("--out {}: expected the name of an .svg file", file.display())))
            }
            None if !self.json => Ok(Some(Path::new("results").join(self.name() + "-curve.svg"))),
            given => Ok(given.clone()),
        }
    }

    fn plot(&self, file: &Path, rows: &[Row<'_>], requests: &Requests) -> Result<(), Error> {
        let curves = rows.chunk_by(|a, b| std::ptr::eq(a.eviction, b.eviction)).map(|rows| {
            let mut curve = MissCurve { name: rows[0].eviction.to_owned(), ..MissCurve::default() };
            for row in rows {
                let (amount, unit) = requests.amount(row.capacity);
                let points = if unit == Unit::Bits { &mut curve.by_bytes } else { &mut curve.by_contents };
                points.push((amount, row.miss_ratio));
            }
            curve
        });
        let svg =
            cachewave_report::miss_curves(&self.name(), &curves.collect::<Vec<_>>(), requests.mean_bytes());
        let folder = file.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder).and_then(|()| fs::write(file, svg)).map_err(Error::writing(file))?;
        tracing::info!("\nThe plot is {}.", file.display());
        Ok(())
    }
}

fn warn_of_refusals(policy: &Policy, curve: &curve::Curve) {
    if !curve.too_small.is_empty() {
        let capacities: Vec<String> =
            curve.too_small.iter().map(|capacity| label(&capacity.write())).collect();
        tracing::warn!(
            "`{}` takes only items up to a share of the capacity, and refuses a content of the mean size at {}",
            policy.label,
            capacities.join(", ")
        );
    }
}

fn table(rows: &[Row<'_>]) -> String {
    let header =
        ["eviction", "capacity", "misses", "miss_ratio", "byte_miss_ratio"].map(str::to_owned).into();
    let cells = |row: &Row<'_>| {
        let [ratio, byte_ratio] = [row.miss_ratio, row.byte_miss_ratio].map(|ratio| format!("{ratio:.4}"));
        vec![row.eviction.to_owned(), label(&row.capacity.write()), row.misses.to_string(), ratio, byte_ratio]
    };
    columns(&std::iter::once(header).chain(rows.iter().map(cells)).collect::<Vec<_>>())
}
