//! The `--export` flags of `run`.

use std::path::Path;

use cachewave_flows::export::{Exporter, Failure, Filter, Format};
use cachewave_params::Leaf;
use cachewave_runner::{Error, Job};
use cachewave_scheduler::{Duration, Time};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Where in a result folder the files go.
const FOLDER: &str = "flows";
const DEFAULT_PERIOD: Duration = Duration::from_millis(1000);

/// What to export, as the user gave it.
#[derive(Args)]
#[command(next_help_heading = "Flow export")]
pub struct Export {
    /// Also write the flows of one run into flows/, in these formats
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', conflicts_with = "shard", value_parser = formats())]
    export: Vec<Format>,
    /// The point of the sweep to export, from 0
    #[arg(long, value_name = "N", default_value_t = 0, requires = "export")]
    export_point: usize,
    /// The replication to export, from 0
    #[arg(long, value_name = "N", default_value_t = 0, requires = "export")]
    export_replication: u64,
    /// Only from this simulated time on, such as "10 s"; the warm-up begins at 0
    #[arg(long, value_name = "TIME", requires = "export", value_parser = duration)]
    export_from: Option<Duration>,
    /// Only before this simulated time
    #[arg(long, value_name = "TIME", requires = "export", value_parser = duration)]
    export_until: Option<Duration>,
    /// Only what happens at this node; repeat it for several
    #[arg(long, value_name = "NAME", requires = "export")]
    export_node: Vec<String>,
    /// Only names that begin with these whole components, such as /video/17
    #[arg(long, value_name = "PREFIX", requires = "export", value_parser = prefix)]
    export_name: Option<String>,
    /// Only this share of the requests, each whole, such as 0.01 or 1%
    #[arg(long, value_name = "SHARE", requires = "export", value_parser = share)]
    export_sample: Option<f64>,
    /// The averaging period of ndnSIM's CS, rate and drop tables [default: 1 s]
    #[arg(long, value_name = "TIME", requires = "export", value_parser = duration)]
    export_period: Option<Duration>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let find = |name: String| Format::ALL.into_iter().find(|format| format.name() == name).ok_or("no format");
    PossibleValuesParser::new(Format::ALL.map(Format::name)).try_map(find)
}

fn duration(text: &str) -> Result<Duration, String> {
    Duration::read(&text.into())
}

fn prefix(text: &str) -> Result<String, &'static str> {
    text.starts_with('/').then(|| text.to_owned()).ok_or("a name begins with a slash, as /video/17 does")
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse().ok().map(|number: f64| number / whole);
    share
        .filter(|&share| share > 0.0 && share <= 1.0)
        .ok_or("expected a share above 0 and up to 1, such as 0.01 or 1%")
}

impl Export {
    /// Checks the flags against `job`, before it runs. `None` if there is nothing to export.
    pub fn check(self, job: &Job<'_>) -> Result<Option<Checked>, Error> {
        if self.export.is_empty() {
            return Ok(None);
        }
        let refuse = |message: String| Err(Error::BadInput(message));
        let (point, replication) = (self.export_point, self.export_replication);
        if point >= job.points() {
            return refuse(format!(
                "--export-point {point}: the sweep has {}, numbered from 0",
                job.points()
            ));
        }
        if replication >= job.replications {
            let has = if job.precision.is_some() { "is only sure to have" } else { "has" };
            return refuse(format!(
                "--export-replication {replication}: a point {has} {}, numbered from 0",
                job.replications
            ));
        }
        let from = self.export_from.unwrap_or(Duration::ZERO);
        if let Some(until) = self.export_until.filter(|&until| until <= from) {
            return refuse(format!("--export-until {until}: it must be later than --export-from, {from}"));
        }
        if self.export_period == Some(Duration::ZERO) {
            return refuse("--export-period: it must be longer than 0 s".to_owned());
        }
        if self.export_period.is_some() && !self.export.contains(&Format::NdnSim) {
            return refuse("--export-period: only --export ndnsim has periods".to_owned());
        }
        let find = |name: &String| {
            job.require_node(point, replication, name)
                .map_err(|error| Error::BadInput(format!("--export-node: {error}")))
        };
        let filter = Filter {
            from: Time::ZERO + from,
            until: self.export_until.map_or(Time::NEVER, |until| Time::ZERO + until),
            nodes: self.export_node.iter().map(find).collect::<Result<_, _>>()?,
            prefix: self.export_name,
            share: self.export_sample.unwrap_or(1.0),
        };
        let period = self.export_period.unwrap_or(DEFAULT_PERIOD);
        Ok(Some(Checked { formats: self.export, point, replication, filter, period }))
    }
}

/// An export that suits its job.
pub struct Checked {
    formats: Vec<Format>,
    point: usize,
    replication: u64,
    filter: Filter,
    period: Duration,
}

impl Checked {
    /// Replays the chosen run into the `draft` of a result folder.
    pub fn write(&self, job: &Job<'_>, draft: &Path) -> Result<(), Error> {
        let failed = |failure: Failure| Error::writing(&failure.path)(failure.error);
        tracing::info!("exporting point {}, replication {} into {FOLDER}/", self.point, self.replication);
        let mut exporter =
            Exporter::create(&draft.join(FOLDER), &self.formats, self.filter.clone(), self.period)
                .map_err(failed)?;
        job.replay(self.point, self.replication, vec![&mut exporter], u64::MAX)?;
        if !exporter.has_matched() {
            tracing::warn!("no step of the run passes the --export filters");
        }
        exporter.finish().map_err(failed)
    }
}
