//! Other simulators' defaults. They are written into a scenario before it is read, wherever it gives no value.

use cachewave_params::Bits;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

/// Whose defaults hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Defaults {
    /// Those that this reference gives.
    #[default]
    Cachewave,
    /// The sizes, queues, caches, consumers and forwarding of ndnSIM 2.8.
    Ndnsim,
    /// As in Icarus: one request at a time, links that only delay, routes by delay, and no caches at consumers.
    Icarus,
}

impl Defaults {
    /// The size of a content for which neither its catalog nor a trace gives one.
    pub fn content_size(self) -> Bits {
        Bits::from_bytes(if self == Self::Ndnsim { 1024 } else { 1000 })
    }
}

/// Fills in the defaults that `scenario` names. Whatever is malformed is left for the reader to refuse.
pub(crate) fn fill_in(scenario: &mut Value) {
    match scenario.get("defaults").and_then(|name| Defaults::deserialize(name).ok()) {
        Some(Defaults::Ndnsim) => ndnsim(scenario),
        Some(Defaults::Icarus) => icarus(scenario),
        Some(Defaults::Cachewave) | None => {}
    }
}

fn ndnsim(scenario: &mut Value) {
    let always = json!({
        "packets": { "interest_size": "34 B", "nack_size": "43 B", "data_header": "44 B" },
        "links": { "marking": true },
        "workload": {
            "lifetime": "2 s", "timeout": "rto", "retries": "unlimited", "retries_take_slots": true,
            "on_nack": "wait", "must_be_fresh": false,
        },
        "forwarding": { "strategy": "nfd-best-route", "routes": "each-producer", "reroute_delay": "never" },
    });
    fill_sections(scenario, always);
    if let Some(file) = scenario.get_mut("topology").filter(|topology| topology["kind"] == "file") {
        file.as_object_mut().into_iter().for_each(|file| fill(file, "disciplines", true));
    }
    let mut has_trace = false;
    for workload in tables(scenario, "workload") {
        if workload.contains_key("trace") {
            has_trace = true;
        } else {
            fill(workload, "popularity", "sequence");
        }
    }
    let mut has_pieces = false;
    for catalog in tables(scenario, "catalog") {
        let has_layers = catalog.get("layers").is_some_and(|layers| *layers != json!([]));
        has_pieces |= has_layers || catalog.contains_key("chunk");
        // A trace may give the sizes.
        if !has_layers && !has_trace {
            fill(catalog, "size", json!(Defaults::Ndnsim.content_size()));
        }
    }
    let caches = tables(scenario, "cache");
    let is_alone = caches.len() == 1;
    for cache in caches {
        if is_alone && cache.get("at_consumers") != Some(&false.into()) {
            fill(cache, "nodes", "all");
        }
        if !cache.contains_key("budget") {
            fill(cache, "capacity", if has_pieces { json!("100 packets") } else { json!(100) });
        }
    }
}

fn icarus(scenario: &mut Value) {
    let always = json!({
        "links": { "rate": "unlimited" },
        "cache": { "at_consumers": false },
        "workload": { "arrivals": "sequential" },
        "forwarding": { "metric": "delay" },
    });
    fill_sections(scenario, always);
}

fn fill_sections(scenario: &mut Value, sections: Value) {
    for (section, values) in sections.as_object().into_iter().flatten() {
        for table in tables(scenario, section) {
            values.as_object().into_iter().flatten().for_each(|(key, value)| fill(table, key, value.clone()));
        }
    }
}

fn fill(table: &mut Map<String, Value>, key: &str, value: impl Into<Value>) {
    table.entry(key).or_insert(value.into());
}

/// The one table of `section` or its several. If it is missing, it is added.
fn tables<'a>(scenario: &'a mut Value, section: &str) -> Vec<&'a mut Map<String, Value>> {
    match scenario.as_object_mut().map(|scenario| scenario.entry(section).or_insert(json!({}))) {
        Some(Value::Object(table)) => vec![table],
        Some(Value::Array(list)) => list.iter_mut().filter_map(Value::as_object_mut).collect(),
        _ => Vec::new(),
    }
}
