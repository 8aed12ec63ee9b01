//! `trace`.

use std::path::PathBuf;

use cachewave_flows::{Finder, Selection, seconds};
use cachewave_results::metrics::OUTCOMES;
use cachewave_results::{Journey, JourneyStep};
use cachewave_runner::{Error, Parts, Stored};
use clap::{ArgGroup, Args};

use super::replayed::Replayed;
use super::table::{columns, counted};
use super::terminal::{one_line, print, print_json};

#[derive(Args)]
#[command(group(ArgGroup::new("which").required(true).multiple(true)))]
pub struct Trace {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The request of this number, from 0 in the order issued, warm-up included; or several, as 3,17,42
    #[arg(long, value_name = "N", group = "which", value_delimiter = ',')]
    request: Vec<u64>,
    /// The K slowest measured requests
    #[arg(long, value_name = "K", group = "which", value_parser = clap::value_parser!(u32).range(1..))]
    slowest: Option<u32>,
    /// Only requests that ended so
    #[arg(long, group = "which", value_parser = OUTCOMES)]
    outcome: Option<String>,
    /// Only requests of this node's user
    #[arg(long, value_name = "NAME", group = "which")]
    node: Option<String>,
    /// Only requests for this content, such as /video/17 or 17
    #[arg(long, value_name = "NAME", group = "which")]
    content: Option<String>,
    /// Requests that programs made for their own ends, in place of the users'
    #[arg(long, group = "which")]
    by_program: bool,
    /// How many of the matching requests to show, in the order they ended
    #[arg(long, value_name = "K", default_value_t = 1, conflicts_with_all = ["slowest", "request"], value_parser = clap::value_parser!(u32).range(1..))]
    first: u32,
    #[command(flatten)]
    run: Replayed,
    /// Print JSON: one object for one --request, and otherwise a list
    #[arg(long)]
    json: bool,
}

impl Trace {
    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
        let (as_json, is_one) = (
            self.json,
            self.request.iter().all(|number| *number == self.request[0]) && !self.request.is_empty(),
        );
        match (as_json, &self.find(parts)?[..]) {
            (true, [only]) if is_one => print_json(only, 2),
            (true, all) => print_json(&all, 3),
            (false, all) => print(&all.iter().map(text).collect::<Vec<_>>().join("\n")),
        }
    }

    /// Replays the run, and gives the requests that were asked for.
    pub fn find(mut self, parts: &Parts) -> Result<Vec<Journey>, Error> {
        let stored = Stored::open(&self.folder)?;
        let manifest = stored.manifest()?;
        let job = self.run.job(&stored, &manifest, parts)?;
        let Replayed { point, replication, .. } = self.run;
        self.node.iter().try_for_each(|node| job.require_node(point, replication, node).map(drop))?;
        self.request.sort_unstable();
        self.request.dedup();
        let count = self.slowest.map_or(self.request.len().max(self.first as usize), |count| count as usize);
        let Self { request, outcome, node, content, .. } = self;
        let mut finder = Finder::new(Selection {
            requests: request.clone(),
            outcome,
            node,
            content,
            by_program: self.by_program,
            slowest: self.slowest.is_some(),
            count,
        });
        job.replay_stored(&stored, &manifest, point, replication, &mut finder)?;
        require_issued(&request, &finder)?;
        if finder.found.is_empty() {
            tracing::warn!("no request of this run matches");
        }
        Ok(finder.found)
    }
}

/// Fails if the run that `finder` has watched never issued one of these `requests`.
pub(super) fn require_issued(requests: &[u64], finder: &Finder) -> Result<(), Error> {
    let Some(missing) = requests.iter().find(|&&number| number >= finder.issued) else { return Ok(()) };
    let issued = counted(finder.issued, "request");
    Err(Error::BadInput(format!("there is no request {missing}: this run issued {issued}, numbered from 0")))
}

pub fn text(journey: &Journey) -> String {
    let Journey { request, node, content, outcome, latency_s, .. } = journey;
    let (node, content) = (one_line(node), one_line(content));
    let start = journey.steps.first().map_or(0, |step| step.time_ns);
    let since = |step: &JourneyStep| format!("+{}", seconds((step.time_ns - start) as f64 / 1e9));
    let steps = journey
        .steps
        .iter()
        .map(|step| vec![since(step), step.node.clone(), step.event.clone(), step.detail.clone()]);
    let header = ["time", "node", "event", ""].map(str::to_owned).to_vec();
    let part = |(name, time): (&String, &f64)| {
        vec![
            name.trim_end_matches("_s").to_owned(),
            seconds(*time),
            format!("{:.1}%", 100.0 * time / latency_s),
        ]
    };
    format!(
        "Request {request}{}, at {}: node {node} asks for {content}; {outcome} after {}\n\n{}\n{}",
        match journey {
            Journey { by_program: true, .. } => " (a program's own)",
            Journey { measured: false, .. } => " (in the warm-up)",
            _ => "",
        },
        seconds(start as f64 / 1e9),
        seconds(*latency_s),
        columns(&std::iter::once(header).chain(steps).collect::<Vec<_>>()),
        columns(&journey.breakdown.iter().filter(|(_, time)| **time > 0.0).map(part).collect::<Vec<_>>()),
    )
}
