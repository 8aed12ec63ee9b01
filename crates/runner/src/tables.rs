//! The CSV files: the figures of results.json as tidy tables.

use std::fs::File;
use std::io;
use std::path::Path;

use cachewave_formats::cell::as_text;
use cachewave_results::{Estimate, Estimates, Point, label};
use indexmap::IndexSet;
use serde_json::Value;

use crate::runs_table::{REPLICATION, RUNS_TABLE};
use crate::{Error, Outcome};

/// A table whose rows each start with a point's number and swept values.
struct Table {
    out: csv::Writer<File>,
    lead: Vec<String>,
}

impl Table {
    fn at(&mut self, number: usize, point: &Point) {
        let cell = |value: &Value| {
            if value.is_number() { value.to_string() } else { as_text(&label(value)).into_owned() }
        };
        self.lead = std::iter::once(number.to_string()).chain(point.params.values().map(cell)).collect();
    }

    fn row<'a>(
        &mut self,
        texts: impl IntoIterator<Item = &'a str>,
        numbers: impl IntoIterator<Item = Option<f64>>,
    ) -> io::Result<()> {
        self.lead.iter().try_for_each(|cell| self.out.write_field(cell))?;
        texts.into_iter().try_for_each(|text| self.out.write_field(as_text(text).as_bytes()))?;
        numbers.into_iter().try_for_each(|number| {
            self.out.write_field(number.map_or_else(String::new, |number| number.to_string()))
        })?;
        Ok(self.out.write_record(None::<&[u8]>)?)
    }

    fn estimates(&mut self, keys: &[&str], metrics: &Estimates) -> io::Result<()> {
        metrics.iter().try_for_each(|(name, estimate)| {
            self.row(keys.iter().copied().chain([name.as_str()]), cells(estimate))
        })
    }
}

fn cells(estimate: &Estimate) -> [Option<f64>; 3] {
    [Some(estimate.mean), estimate.ci95, Some(estimate.n as f64)]
}

/// Writes summary.csv, runs.csv, nodes.csv and links.csv, series.csv where programs record any, and channels.csv where there is a spectrum.
pub fn write(folder: &Path, outcome: &Outcome) -> Result<(), Error> {
    let points = &outcome.results.points;
    let table = |name: &str, header: &[&str], rows: &dyn Fn(&mut Table, usize, &Point) -> io::Result<()>| {
        let path = folder.join(name);
        let write = || {
            let swept = points.first().into_iter().flat_map(|point| point.params.keys()).map(String::as_str);
            let mut table = Table { out: csv::Writer::from_path(&path)?, lead: Vec::new() };
            table.row(["point"].into_iter().chain(swept).chain(header.iter().copied()), [])?;
            for (number, point) in points.iter().enumerate() {
                table.at(number, point);
                rows(&mut table, number, point)?;
            }
            table.out.flush()
        };
        write().map_err(Error::writing(&path))
    };
    table(
        "summary.csv",
        &["metric", "mean", "ci95", "n", "baseline", "difference", "difference_ci95"],
        &|table, _, point| {
            point.metrics.iter().try_for_each(|(name, estimate)| {
                let difference = point.differences.get(name);
                let paired = [
                    point.baseline.map(|baseline| baseline as f64),
                    difference.map(|d| d.mean),
                    difference.and_then(|d| d.ci95),
                ];
                table.row([name.as_str()], cells(estimate).into_iter().chain(paired))
            })
        },
    )?;
    let metrics: IndexSet<&str> =
        outcome.runs.iter().flat_map(|values| values.keys()).map(String::as_str).collect();
    table(
        RUNS_TABLE,
        &[REPLICATION].into_iter().chain(metrics.iter().copied()).collect::<Vec<_>>(),
        &|table, number, _| {
            let values = &outcome.runs[number];
            (0..values.first().map_or(0, |(_, first)| first.len())).try_for_each(|replication| {
                let row = metrics.iter().map(|metric| values.get(*metric)?[replication]);
                table.row([], std::iter::once(Some(replication as f64)).chain(row))
            })
        },
    )?;
    table("nodes.csv", &["node", "metric", "mean", "ci95", "n"], &|table, _, point| {
        point.nodes.iter().try_for_each(|node| table.estimates(&[&node.name], &node.metrics))
    })?;
    table("links.csv", &["from", "to", "metric", "mean", "ci95", "n"], &|table, _, point| {
        point.links.iter().try_for_each(|link| table.estimates(&[&link.from, &link.to], &link.metrics))
    })?;
    if points.iter().any(|point| !point.series.is_empty()) {
        table("series.csv", &["series", "start_s", "end_s", "mean", "ci95", "n"], &|table, _, point| {
            point.series.iter().try_for_each(|(name, intervals)| {
                intervals.iter().try_for_each(|interval| {
                    table.row(
                        [name.as_str()],
                        [Some(interval.start_s), Some(interval.end_s)]
                            .into_iter()
                            .chain(cells(&interval.value)),
                    )
                })
            })
        })?;
    }
    let first_run = |number: usize| outcome.details.points[number].first_run.as_ref();
    if (0..points.len()).filter_map(first_run).any(|run| run.channels > 0) {
        table(
            "channels.csv",
            &["holder", "from", "to", "ending", "channel", "start_s", "end_s", "request"],
            &|table, number, _| {
                first_run(number).into_iter().flat_map(|run| &run.channel_history).try_for_each(|used| {
                    let [holder, from, to] =
                        used.nodes.as_ref().map_or(["primary", "", ""], |(from, to)| ["secondary", from, to]);
                    let numbers = [
                        Some(used.channel.into()),
                        Some(used.start_s),
                        Some(used.end_s),
                        used.request.map(|request| request as f64),
                    ];
                    table.row([holder, from, to, &used.ending], numbers)
                })
            },
        )?;
    }
    Ok(())
}
