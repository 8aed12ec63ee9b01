//! The reference of scenario keys, read off their JSON Schema and so off their doc comments.

pub mod pages;

use cachewave_params::Leaf;
use cachewave_results::label;
use cachewave_results::metrics::{BREAKDOWN, LINK, Metric, NODE, OVERALL};
use cachewave_runner::Parts;
use cachewave_scenario::{NodeSet, Scenario};
use cachewave_world::NODES_KEY;
use schemars::Schema;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

/// The metrics, by what they are of.
pub const METRIC_KINDS: [(&str, &[Metric]); 4] = [
    ("Overall metric", OVERALL),
    ("Node metric", NODE),
    ("Link metric", LINK),
    ("Part of a traced latency", BREAKDOWN),
];

/// The JSON Schema of scenarios, with the registered parts.
pub fn schema(parts: &Parts) -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<Scenario>().to_value();
    let policies = &parts.policies;
    let caches = ["/properties/cache/anyOf/0", "/properties/cache/anyOf/1/items"];
    let families = caches.iter().flat_map(|cache| {
        [("eviction", policies.evictions.schema()), ("insertion", policies.insertions.schema())]
            .map(|(key, family)| (format!("{cache}/properties/{key}"), family))
    });
    let others = [
        ("/properties/forwarding/properties/strategy".to_owned(), policies.strategies.schema()),
        (
            "/properties/forwarding/properties/choices/items/properties/strategy".to_owned(),
            policies.strategies.schema(),
        ),
        ("/properties/observers/items".to_owned(), parts.observers.schema()),
        ("/properties/programs/items".to_owned(), programs_schema(parts)),
    ];
    for (pointer, family) in families.chain(others) {
        schema.pointer_mut(&pointer).expect("the scenario has this key")["oneOf"] =
            family.to_value()["oneOf"].take();
    }
    schema["properties"]["sweep"] = json!({
        "description": "Dotted keys, each with a list of values. Every combination is run, the last key varying fastest.",
        "type": "object",
        "additionalProperties": { "type": ["array", "object"] },
    });
    schema
}

/// That of the registered programs, each with the key that is no parameter of its own.
fn programs_schema(parts: &Parts) -> Schema {
    let mut schema = parts.policies.programs.schema();
    let mut nodes = NodeSet::schema();
    nodes["description"] = "Where it runs; by default, on every node.".into();
    let tables = schema.get_mut("oneOf").and_then(Value::as_array_mut).into_iter().flatten();
    for properties in tables.filter_map(|table| table.get_mut("properties")) {
        properties[NODES_KEY] = nodes.clone();
    }
    schema
}

/// A key of a scenario, or a parameter of a part.
pub struct Key {
    pub path: String,
    pub meaning: String,
    /// What kind of value it takes.
    pub takes: String,
    pub default: Option<String>,
    pub is_required: bool,
    /// The names it can be given.
    pub parts: Vec<Part>,
}

/// One of the names that a key can be given.
pub struct Part {
    pub name: String,
    pub meaning: String,
    pub parameters: Vec<Key>,
}

impl Key {
    /// Its type and its default.
    pub fn facts(&self) -> String {
        let default = self.default.as_ref().map(|default| format!("default {default}"));
        let facts = [Some(self.takes.clone()), default, self.is_required.then(|| "required".to_owned())];
        facts.into_iter().flatten().filter(|fact| !fact.is_empty()).collect::<Vec<_>>().join("; ")
    }
}

/// Every key, each table before its own.
pub fn keys(parts: &Parts) -> Vec<Key> {
    let mut keys = Vec::new();
    properties(&schema(parts), "", &mut keys);
    keys
}

/// `schema` and all that it allows in its place: alternatives, and the items of a list.
fn alternatives(schema: &Value) -> Vec<&Value> {
    let inner = ["anyOf", "oneOf", "allOf"].iter().filter_map(|key| schema[key].as_array()).flatten();
    std::iter::once(schema).chain(inner.chain(schema.get("items")).flat_map(alternatives)).collect()
}

fn meaning(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn part(schema: &Value) -> Option<Part> {
    let name = schema
        .pointer("/properties/kind/const")
        .or(schema.get("const").filter(|_| schema.get("description").is_some()))?;
    let mut parameters = Vec::new();
    properties(schema, "", &mut parameters);
    Some(Part { name: label(name), meaning: meaning(schema), parameters })
}

fn properties(table: &Value, parent: &str, keys: &mut Vec<Key>) {
    for (name, schema) in
        table["properties"].as_object().into_iter().flatten().filter(|(name, _)| *name != "kind")
    {
        let path = if parent.is_empty() { name.clone() } else { format!("{parent}.{name}") };
        let all = alternatives(schema);
        let parts: Vec<Part> = all.iter().filter_map(|schema| part(schema)).collect();
        let inner = all
            .iter()
            .find(|schema| schema["properties"].is_object() && schema["properties"].get("kind").is_none());
        let title = all.iter().find_map(|schema| schema["title"].as_str());
        let types = || {
            all.iter().flat_map(|schema| {
                schema["type"].as_array().cloned().unwrap_or_else(|| vec![schema["type"].clone()])
            })
        };
        let takes = match (
            title,
            types().filter_map(|kind| kind.as_str().map(str::to_owned)).find(|kind| kind != "null"),
        ) {
            _ if inner.is_some() => "table".to_owned(),
            (_, Some(kind)) if kind == "array" && schema.get("title").is_none() => "list".to_owned(),
            (Some(title), _) => title.to_owned(),
            _ if !parts.is_empty() => "name".to_owned(),
            (_, kind) => kind.unwrap_or_default().replace("object", "table").replace("string", "text"),
        };
        let is_plain = |default: &&Value| {
            !default.is_null()
                && inner.is_none()
                && **default != json!([])
                && **default != json!({})
                && *default != ""
        };
        let is_required =
            table["required"].as_array().is_some_and(|required| required.contains(&name.as_str().into()));
        keys.push(Key {
            path: path.clone(),
            meaning: meaning(schema),
            takes,
            default: schema.get("default").filter(is_plain).map(label),
            is_required,
            parts,
        });
        inner.into_iter().for_each(|inner| properties(inner, &path, keys));
    }
}
