//! `inspect`.

use std::path::PathBuf;

use cachewave_analysis::zipf_fit;
use cachewave_formats::movement::{self, Movement};
use cachewave_formats::{Detected, detect, requests, topology};
use cachewave_params::from_value;
use cachewave_results::amount;
use cachewave_runner::Error;
use cachewave_scenario::setting_value;
use clap::Args;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::table::columns;
use super::terminal::{print, print_json};

#[derive(Args)]
pub struct Inspect {
    /// A topology, a request trace, a contact or position file, or a Cabspotting folder
    #[arg(value_parser = super::existing_path())]
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The format, where detection gets it wrong
    #[arg(long)]
    format: Option<Detected>,
    /// Which column is which, as in a scenario: '{ content = "url", time = 2 }'
    #[arg(long, value_name = "TABLE")]
    columns: Option<String>,
    /// The order of day and month, as in a scenario
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The decimal mark, as in a scenario
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
}

fn option<T: DeserializeOwned>(flag: &str, given: Option<&String>) -> Result<Option<T>, Error> {
    let read = |text: &String| {
        from_value(&setting_value(text)).map_err(|problem| Error::BadInput(format!("--{flag}: {problem}")))
    };
    given.map(read).transpose()
}

impl Inspect {
    pub fn execute(self) -> Result<(), Error> {
        let detected = self.format.map_or_else(|| detect(&self.file), Ok)?;
        let (figures, notes) = self.describe(detected)?;
        let mut fields = Map::from_iter([
            ("kind".to_owned(), detected.kind().into()),
            ("format".to_owned(), detected.name().into()),
        ]);
        fields.extend(
            figures.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), value.clone())),
        );
        notes.iter().for_each(|note| tracing::warn!("{note}"));
        if self.json {
            fields.insert("notes".to_owned(), notes.into());
            return print_json(&fields, 2);
        }
        let shown = |value: &Value| match value {
            Value::String(text) => text.clone(),
            Value::Null => "-".to_owned(),
            number => amount(number.as_f64().unwrap_or_default(), ""),
        };
        print(&columns(
            &fields.iter().map(|(key, value)| vec![key.clone(), shown(value)]).collect::<Vec<_>>(),
        ))
    }

    fn describe(&self, detected: Detected) -> Result<(Value, Vec<String>), Error> {
        let (date_order, decimal) =
            (option("date-order", self.date_order.as_ref())?, option("decimal", self.decimal.as_ref())?);
        // Only a format that the user gave is passed on, so that the readers' own notes on guesses are made.
        let is_given = self.format.is_some();
        match detected {
            Detected::Topology(format) => {
                let file = topology::read(&self.file, is_given.then_some(format))?;
                let topology::Summary { nodes, linked_pairs, components, largest_component } = file.summary();
                let figures = json!({
                    "nodes": nodes,
                    "linked_pairs": linked_pairs,
                    "components": components,
                    "largest_component": largest_component,
                });
                Ok((figures, file.notes))
            }
            Detected::Requests(format) => {
                let columns = option("columns", self.columns.as_ref())?.unwrap_or_default();
                let options = requests::Options {
                    format: is_given.then_some(format),
                    columns,
                    date_order,
                    decimal,
                    time_unit_s: None,
                };
                let trace = requests::read(&self.file, &options)?;
                let figures = json!({
                    "requests": trace.requests,
                    "users": trace.users.len().max(1),
                    "contents": trace.counts.len(),
                    "one_timers": trace.counts.iter().filter(|&&count| count == 1).count(),
                    "zipf_alpha": zipf_fit::exponent(&trace.counts),
                    "infinite_cache_hit_ratio": (trace.requests - trace.counts.len() as u64) as f64 / trace.requests as f64,
                    "duration_s": trace.timed.then_some(trace.span_s),
                    "catalog_bytes": trace.sizes.as_ref().map(|sizes| sizes.iter().fold(0u64, |sum, &size| sum.saturating_add(size))),
                });
                Ok((figures, trace.notes))
            }
            Detected::Movement(format) => {
                let columns = option("columns", self.columns.as_ref())?.unwrap_or_default();
                let options = movement::Options {
                    format: is_given.then_some(format),
                    first: None,
                    columns,
                    date_order,
                    decimal,
                };
                Ok(describe_movement(movement::read(&self.file, &options)?))
            }
        }
    }
}

fn describe_movement(movement: Movement) -> (Value, Vec<String>) {
    match movement {
        Movement::Contacts(file) => {
            let figures = json!({
                "nodes": file.nodes.len(),
                "contacts": file.intervals.len(),
                "linked_pairs": file.linked_pairs(),
                "duration_s": file.span_s,
            });
            (figures, file.notes)
        }
        Movement::Positions(file) => {
            let mut figures =
                json!({ "nodes": file.tracks.len(), "fixes": file.fixes_read, "duration_s": file.span_s });
            let rides: Vec<f64> = file
                .tracks
                .iter()
                .flat_map(|track| &track.rides)
                .map(|ride| ride.end_s - ride.start_s)
                .collect();
            if !rides.is_empty() || file.format == movement::Format::Cabspotting {
                figures["rides"] = rides.len().into();
                figures["mean_ride_s"] = (rides.iter().sum::<f64>() / rides.len() as f64).into();
            }
            (figures, file.notes)
        }
    }
}
