//! `inspect`.

use std::path::PathBuf;
use std::sync::Arc;

use cachewave_analysis::zipf_fit;
use cachewave_formats::map;
use cachewave_formats::movement::{self, Contacts, Movement, Positions};
use cachewave_formats::requests::{self, Trace};
use cachewave_formats::topology::{self, Topology};
use cachewave_formats::{Detected, readings};
use cachewave_results::amount;
use cachewave_runner::Error;
use cachewave_scenario::setting_value;
use clap::Args;
use serde_json::{Map, Value, json};

use super::table::columns;
use super::terminal::{print, print_json};
use super::trace_options::{TraceOptions, option};

/// How many rows are shown as they were understood.
const SHOWN_ROWS: usize = 5;

#[derive(Args)]
pub struct Inspect {
    /// A topology, a request trace, a map, a contact or position file, or a folder of position files
    #[arg(value_parser = super::existing_path())]
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The format, where detection gets it wrong
    #[arg(long)]
    format: Option<Detected>,
    #[command(flatten)]
    options: TraceOptions,
}

/// What a file holds.
struct Description {
    format: Detected,
    figures: Value,
    first_rows: Vec<Value>,
    notes: Vec<String>,
}

impl Inspect {
    pub fn execute(self) -> Result<(), Error> {
        let (detected, others) = match self.format.or_else(|| self.format_by_columns()) {
            Some(format) => (format, Vec::new()),
            None => readings(&self.file)?,
        };
        let Description { format, figures, first_rows, mut notes } = self.describe(detected)?;
        if !others.is_empty() {
            let named = |format: &Detected| format!("{} (\"{format}\")", format.kind());
            let others = others.iter().map(named).collect::<Vec<_>>().join(" or ");
            notes.push(format!(
                "the file was taken as {}, but may be {others}; `format` decides",
                named(&format)
            ));
        }
        let mut fields = Map::from_iter([
            ("kind".to_owned(), format.kind().into()),
            ("format".to_owned(), format.name().into()),
        ]);
        fields.extend(members(&figures).map(|(key, value)| (key.clone(), value.clone())));
        notes.iter().for_each(|note| tracing::warn!("{note}"));
        if self.json {
            fields.insert("first_rows".to_owned(), first_rows.into());
            fields.insert("notes".to_owned(), notes.into());
            return print_json(&fields, 2);
        }
        let figures: Vec<_> = fields.iter().map(|(key, value)| vec![key.clone(), shown(value)]).collect();
        print(&(columns(&figures) + &table_of(&first_rows)))
    }

    /// The kind of table that `--columns` describes, where its keys tell.
    fn format_by_columns(&self) -> Option<Detected> {
        let columns = setting_value(self.options.columns.as_ref()?);
        let has_any = |keys: &[&str]| keys.iter().any(|key| columns.get(key).is_some());
        if has_any(&["content", "user", "size"]) {
            return Some(Detected::Requests(requests::Format::Csv));
        }
        let is_of_positions = has_any(&["node", "x", "y", "lat", "lon", "latitude", "longitude"]);
        is_of_positions.then_some(Detected::Movement(movement::Format::PositionCsv))
    }

    fn describe(&self, detected: Detected) -> Result<Description, Error> {
        let (date_order, decimal) = self.options.notation()?;
        // Only a format that the user gave is passed on, so that the readers' own notes on guesses are made.
        let is_given = self.format.is_some();
        match detected {
            Detected::Topology(format) => {
                Ok(of_topology(topology::read(&self.file, is_given.then_some(format))?))
            }
            Detected::Map(format) => {
                Ok(of_map(&map::read(&self.file, &map::Options { format: Some(format), roads: Vec::new() })?))
            }
            Detected::Requests(format) => {
                let options = self.options.for_requests(is_given.then_some(format))?;
                of_requests(&Arc::new(requests::read(&self.file, &options)?))
            }
            Detected::Movement(format) => {
                let options = movement::Options {
                    format: is_given.then_some(format),
                    first: None,
                    columns: option("columns", self.options.columns.as_ref())?.unwrap_or_default(),
                    date_order,
                    decimal,
                };
                Ok(match movement::read(&self.file, &options)? {
                    Movement::Contacts(file) => of_contacts(file),
                    Movement::Positions(file) => of_positions(file),
                })
            }
        }
    }
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "-".to_owned(),
        number => amount(number.as_f64().unwrap_or_default(), ""),
    }
}

/// The rows under a heading, without the columns that none of them fills.
fn table_of(rows: &[Value]) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let is_filled = |key: &&String| rows.iter().any(|row| !row[key].is_null());
    let keys: Vec<&String> = members(first).map(|(key, _)| key).filter(is_filled).collect();
    // Rounding to a few digits would hide a wrong unit of time.
    let cell = |value: &Value| {
        value.as_f64().map_or_else(|| shown(value), |number| ((number * 1e9).round() / 1e9).to_string())
    };
    let mut table = vec![keys.iter().map(|key| key.to_string()).collect()];
    table.extend(rows.iter().map(|row| keys.iter().map(|key| cell(&row[key])).collect::<Vec<_>>()));
    format!("\nThe first rows, as they were understood:\n{}", columns(&table))
}

fn of_topology(file: Topology) -> Description {
    let name = |node: u32| {
        let node = &file.nodes[node as usize];
        node.label.as_ref().unwrap_or(&node.id)
    };
    let row = |link: &topology::Link| {
        let &topology::Link { a, b, rate_bps, delay_s, cost, loss, .. } = link;
        json!({ "from": name(a), "to": name(b), "rate_bps": rate_bps, "delay_s": delay_s, "cost": cost, "loss": loss })
    };
    Description {
        format: Detected::Topology(file.format),
        figures: json!(file.summary()),
        first_rows: file.links.iter().take(SHOWN_ROWS).map(row).collect(),
        notes: file.notes,
    }
}

fn of_map(file: &map::Map) -> Description {
    let (largest, parts) = file.largest_part(false);
    let figures = json!({
        "roads": file.roads,
        "vertices": file.points.len(),
        "edges": file.edges.len(),
        "one_way_edges": file.edges.iter().filter(|edge| edge.is_one_way).count(),
        "length_m": file.length_m(),
        "parts": parts,
        "vertices_in_largest_part": largest.points.len(),
        "kinds_of_road": (!file.kinds.is_empty()).then(|| file.kinds.join(", ")),
    });
    let metres = file.metres(None);
    let row = |(place, [x, y]): (&[f64; 2], [f64; 2])| {
        let [lon, lat] = place.map(|degrees| file.projection.map(|_| degrees));
        json!({ "lat": lat, "lon": lon, "x_m": x, "y_m": y })
    };
    let first_rows = file.points.iter().zip(metres).take(SHOWN_ROWS).map(row).collect();
    Description { format: Detected::Map(file.format), figures, first_rows, notes: file.notes.clone() }
}

fn of_requests(trace: &Arc<Trace>) -> Result<Description, Error> {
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
    let row = |row: requests::Row| {
        json!({
            "time_s": trace.timed.then_some(row.time_ns as f64 / 1e9),
            "user": trace.users.get(row.user as usize),
            "content": trace.content_name(row.content),
            "size_bytes": trace.sizes.as_ref().map(|sizes| sizes[row.content as usize]),
        })
    };
    let first_rows = trace.rows()?.take(SHOWN_ROWS).map(|read| read.map(row)).collect::<Result<_, _>>()?;
    Ok(Description {
        format: Detected::Requests(trace.format),
        figures,
        first_rows,
        notes: trace.notes.clone(),
    })
}

fn of_contacts(file: Contacts) -> Description {
    let figures = json!({
        "nodes": file.nodes.len(),
        "contacts": file.intervals.len(),
        "linked_pairs": file.linked_pairs(),
        "duration_s": file.span_s,
    });
    let row = |&movement::Interval { a, b, start_s, end_s }| json!({ "a": file.nodes[a as usize], "b": file.nodes[b as usize], "start_s": start_s, "end_s": end_s });
    let first_rows = file.intervals.iter().take(SHOWN_ROWS).map(row).collect();
    Description { format: Detected::Movement(file.format), figures, first_rows, notes: file.notes }
}

fn of_positions(file: Positions) -> Description {
    let mut figures =
        json!({ "nodes": file.tracks.len(), "fixes": file.fixes_read, "duration_s": file.span_s });
    let rides: Vec<f64> =
        file.tracks.iter().flat_map(|track| &track.rides).map(|ride| ride.end_s - ride.start_s).collect();
    if !rides.is_empty() || file.format == movement::Format::Cabspotting {
        figures["rides"] = rides.len().into();
        figures["mean_ride_s"] = (rides.iter().sum::<f64>() / rides.len() as f64).into();
    }
    let fixes = file.tracks.iter().flat_map(|track| track.fixes.iter().map(move |fix| (&track.name, fix)));
    let row = |(node, fix): (_, &movement::Fix)| json!({ "node": node, "time_s": fix.time_s, "x_m": fix.x, "y_m": fix.y });
    let first_rows = fixes.take(SHOWN_ROWS).map(row).collect();
    Description { format: Detected::Movement(file.format), figures, first_rows, notes: file.notes }
}
