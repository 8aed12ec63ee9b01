//! The table that a run prints.

use std::fmt;

use cachewave_params::suggestion;
use cachewave_results::metrics::{OUTCOMES, OVERALL, overall};
use cachewave_results::own_metrics::{self, built_in};
use cachewave_results::{Estimates, Point, Results, headline, label, warning_kind, with_interval};
use cachewave_runner::Error;

use super::table::{columns, counted};
use super::terminal::one_line;

/// Shown for a single point when they are defined and not zero, after the headline metrics.
const FURTHER: [&str; 16] = [
    "byte_hit_ratio",
    "node_hit_probability",
    "latency_p50_s",
    "latency_p95_s",
    "first_byte_s",
    "retries",
    "queue_drops",
    "losses",
    "pu_blocking_probability",
    "channel_utilisation",
    "contacts",
    "contact_duration_s",
    "pushed_bytes",
    "program_requests",
    "program_messages",
    "packets",
];

/// Refuses a misspelt metric before the run. Observers and programs may add any name.
pub fn check_metrics(names: &[String], has_own_metrics: bool) -> Result<(), Error> {
    let Some(unknown) = names.iter().find(|name| overall(name).is_none() && !has_own_metrics) else {
        return Ok(());
    };
    let near = suggestion(unknown, OVERALL.iter().map(|metric| metric.name));
    Err(Error::BadInput(format!("--show: unknown metric `{unknown}`{near}")))
}

/// Warns of `chosen` names that are not built in, and that no observer or program turned out to give.
pub fn warn_of_unknown(chosen: &[String], results: &Results) {
    let own = own_metrics::of(&results.points);
    let known = || OVERALL.iter().chain(&own).map(|metric| metric.name);
    for name in chosen.iter().filter(|name| known().all(|known| known != *name)) {
        tracing::warn!("--show: no run has a metric `{}`{}", one_line(name), suggestion(name, known()));
    }
}

/// One of the `estimates` of `point`, with its unit.
fn cell(point: &Point, estimates: &Estimates, name: &str) -> String {
    estimates.get(name).map_or("-".to_owned(), |estimate| {
        with_interval(
            estimate,
            built_in(point, name).map_or(own_metrics::describe(name).unit, |metric| metric.unit),
        )
    })
}

/// A run's figures in words.
#[derive(serde::Serialize)]
pub struct Summary {
    heading: String,
    /// For one point, a row for each metric. For more, a header and a row for each point.
    means: Vec<Vec<String>>,
    /// A header and a row for each point that has a baseline, or nothing.
    differences: Vec<Vec<String>>,
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}\n\n{}", self.heading, columns(&self.means))?;
        if self.differences.is_empty() {
            return Ok(());
        }
        write!(
            out,
            "\nDifferences from the baseline point, paired by replication:\n\n{}",
            columns(&self.differences)
        )
    }
}

/// The figures, with `chosen` metrics in place of the usual ones if there are any.
pub fn table(title: &str, results: &Results, chosen: &[String]) -> Summary {
    let points = &results.points;
    let mut names: Vec<&str> = chosen.iter().map(String::as_str).collect();
    if chosen.is_empty() {
        names.extend(headline(points).iter().map(|metric| metric.name));
        names.extend(own_metrics::of(points).iter().map(|metric| metric.name));
    }
    let runs = |point: &Point| point.metrics.get("requests").map_or(0, |requests| requests.n);
    let total = points.iter().map(runs).sum();
    let intervals = if total > points.len() as u64 {
        "means ± 95% confidence intervals"
    } else {
        "where runs are random, run.replications gives confidence intervals"
    };
    let heading = format!(
        "{}: {}, {}; {intervals}",
        one_line(title),
        counted(points.len() as u64, "point"),
        counted(total, "run")
    );
    if let [point] = &points[..] {
        if chosen.is_empty() {
            let happened = |name: &&str| point.mean(name).is_some_and(|mean| mean > 0.0);
            names.push("requests");
            names.extend(OUTCOMES.into_iter().chain(FURTHER).filter(happened));
        }
        let means = names.iter().map(|name| vec![(*name).to_owned(), cell(point, &point.metrics, name)]);
        return Summary { heading, means: means.collect(), differences: Vec::new() };
    }
    let varies = points.iter().any(|point| runs(point) != runs(&points[0]));
    let header = |extra: Option<&str>| -> Vec<String> {
        let swept = points.iter().take(1).flat_map(|point| point.params.keys()).map(String::as_str);
        ["point"]
            .into_iter()
            .chain(swept)
            .chain(extra)
            .chain(names.iter().copied())
            .map(str::to_owned)
            .collect()
    };
    let row = |number: usize, extra: Option<String>, cells: &dyn Fn(&str) -> String| -> Vec<String> {
        let lead = std::iter::once(number.to_string()).chain(points[number].params.values().map(label));
        lead.chain(extra).chain(names.iter().map(|name| cells(name))).collect()
    };
    let means = points.iter().enumerate().map(|(number, point)| {
        row(number, varies.then(|| runs(point).to_string()), &|name| cell(point, &point.metrics, name))
    });
    let means = std::iter::once(header(varies.then_some("runs"))).chain(means).collect();
    let differences = points.iter().enumerate().filter_map(|(number, point)| {
        let signed = |name: &str| {
            format!(
                "{}{}",
                if point.differences.get(name).is_some_and(|d| d.mean > 0.0) { "+" } else { "" },
                cell(point, &point.differences, name)
            )
        };
        Some(row(number, Some(point.baseline?.to_string()), &signed))
    });
    let rows: Vec<_> = std::iter::once(header(Some("baseline"))).chain(differences).collect();
    Summary { heading, means, differences: if rows.len() > 1 { rows } else { Vec::new() } }
}

/// Logs each kind of warning once, with the points that it holds for.
pub fn warn(results: &Results) {
    let mut kinds: Vec<(&String, Vec<usize>)> = Vec::new();
    for (number, warning) in results
        .points
        .iter()
        .enumerate()
        .flat_map(|(number, point)| point.warnings.iter().map(move |warning| (number, warning)))
    {
        match kinds.iter_mut().find(|(first, _)| warning_kind(first) == warning_kind(warning)) {
            Some((_, numbers)) => numbers.push(number),
            None => kinds.push((warning, vec![number])),
        }
    }
    for (warning, numbers) in kinds {
        match (results.points.len(), numbers.len() as u64 - 1) {
            (1, _) => tracing::warn!("{warning}"),
            (_, 0) => tracing::warn!("point {}: {warning}", numbers[0]),
            (_, others) => tracing::warn!(
                "point {}: {warning}; likewise at {}",
                numbers[0],
                counted(others, "other point")
            ),
        }
    }
}
