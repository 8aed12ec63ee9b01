//! Node-link JSON, as networkx and D3 write it: `nodes` with an `id`, and `links` or `edges` with a `source` and a `target`.

use std::fmt;
use std::path::Path;

use serde::de::{self, Deserializer as _, IgnoredAny, SeqAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::attributes::{EdgeAttributes, Graph, NodeAttributes};
use super::builder::Builder;
use crate::error::over_limit;
use crate::text::{Head, read_to_string};
use crate::{InputError, limits};

type Object = Map<String, Value>;

/// The file's members. The lists stay text, since as values they would take twenty times the file's size.
#[derive(serde::Deserialize)]
struct Root<'a> {
    #[serde(borrow)]
    nodes: Option<&'a RawValue>,
    links: Option<&'a RawValue>,
    edges: Option<&'a RawValue>,
    directed: Option<&'a RawValue>,
    multigraph: Option<&'a RawValue>,
    elements: Option<IgnoredAny>,
    adjacency: Option<IgnoredAny>,
}

pub(super) fn recognises(head: &Head) -> bool {
    let has_key = |key: &str| head.lines.iter().any(|(_, text)| text.contains(&format!("\"{key}\"")));
    // networkx writes the graph's own attributes, which may be long, between these two and the nodes.
    let is_from_networkx = has_key("directed") && has_key("multigraph");
    head.first().starts_with('{')
        && (has_key("nodes") || is_from_networkx || has_key("source") && has_key("target"))
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let decoded = read_to_string(path)?;
    let root: Root<'_> = serde_json::from_str(&decoded.text)
        .map_err(|error| InputError::at(path, error.line() as u64, fault(&error)))?;
    let mut graph = Graph::new();
    decoded.notes.into_iter().for_each(|note| graph.builder.notes.say(note));
    read_graph(&root, &mut graph).map_err(|message| InputError::new(path, message))?;
    graph.finish(path)
}

fn fault(error: &serde_json::Error) -> String {
    match error.to_string() {
        cause if cause.starts_with("recursion limit") => {
            over_limit(limits::JSON_NESTING, "levels of nesting")
        }
        _ if error.is_eof() => "the file is cut short: it ends inside its JSON".to_owned(),
        cause => format!("the JSON is malformed: {cause}"),
    }
}

/// Calls `visit` with each item of a list of `what` and its place, and names the item in a complaint.
fn for_each(
    list: &RawValue,
    what: &str,
    mut visit: impl FnMut(usize, &Value) -> Result<(), String>,
) -> Result<(), String> {
    struct Items<F>(F);

    impl<'de, F: FnMut(usize, &RawValue) -> bool> Visitor<'de> for Items<F> {
        type Value = ();

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
            for place in 0.. {
                let Some(item) = items.next_element()? else { break };
                if !self.0(place, item) {
                    return Err(de::Error::custom("an item is at fault"));
                }
            }
            Ok(())
        }
    }

    let mut outcome = Ok(());
    let items = Items(|place, item: &RawValue| {
        let value = match item.get() {
            text if text.len() > limits::LINE_BYTES => {
                Err(over_limit(limits::LINE_BYTES, "bytes in a value"))
            }
            text => serde_json::from_str(text).map_err(|error| fault(&error)),
        };
        outcome = value
            .and_then(|value| visit(place, &value))
            .map_err(|message| format!("{what} {}: {message}", place + 1));
        outcome.is_ok()
    });
    let ended = serde_json::Deserializer::from_str(list.get()).deserialize_seq(items);
    outcome.and(ended.map_err(|error| fault(&error)))
}

fn read_graph(root: &Root<'_>, graph: &mut Graph) -> Result<(), String> {
    let [nodes, links, edges] =
        [root.nodes, root.links, root.edges].map(|list| list.filter(|list| list.get().starts_with('[')));
    let (Some(nodes), Some(links)) = (nodes, links.or(edges)) else {
        return Err(match root {
            _ if root.elements.is_some() => {
                "found Cytoscape's JSON, which is not read; write node-link JSON or GraphML"
            }
            _ if root.adjacency.is_some() => {
                "found networkx's adjacency JSON, which is not read; write it with `node_link_data`"
            }
            _ => "found JSON without the lists `nodes` and `links` or `edges`, expected node-link JSON",
        }
        .to_owned());
    };
    // Only a multigraph without directions can have a second link that is listed from the other end.
    let is_true = |flag: Option<&RawValue>| flag.is_some_and(|flag| flag.get() == "true");
    graph.directed = is_true(root.directed) || !is_true(root.multigraph);
    let mut ids = Vec::new();
    for_each(nodes, "node", |place, node| read_node(place, node, graph).map(|id| ids.push(id)))?;
    let (mut are_ids, mut are_places) = (true, true);
    for_each(links, "link", |_, link| {
        for end in [&link["source"], &link["target"]] {
            are_ids &= graph.builder.index(&text(end)).is_some();
            are_places &= end.as_u64().is_some_and(|place| place < ids.len() as u64);
        }
        Ok(())
    })?;
    let by_place = !are_ids && are_places;
    if by_place {
        graph
            .builder
            .notes
            .say("the links' ends were taken as places in the list of nodes, from 0, since they are not ids");
    }
    for_each(links, "link", |_, link| {
        let end = |key: &str| match link.get(key) {
            Some(end) if by_place => Ok(ids[end.as_u64().unwrap_or(0) as usize].clone()),
            Some(end) => graph.builder.declared(&text(end)).map(|_| text(end)),
            None => Err(format!("found no `{key}`")),
        };
        end("source").and_then(|a| Ok([a, end("target")?])).and_then(|[a, b]| {
            let mut attributes = EdgeAttributes::default();
            simple_values(object(link)?).try_for_each(|(name, value)| attributes.set(name, &value))?;
            graph.edge([&a, &b], attributes, None, None)
        })
    })
}

/// Adds a node, and gives its id. One that has none is known by its place.
fn read_node(place: usize, node: &Value, graph: &mut Graph) -> Result<String, String> {
    let mut attributes = NodeAttributes::default();
    simple_values(object(node)?).try_for_each(|(name, value)| attributes.set(name, &value))?;
    if let Some([x @ Value::Number(_), y @ Value::Number(_)]) = node["pos"].as_array().map(Vec::as_slice) {
        attributes.set("x", &text(x))?;
        attributes.set("y", &text(y))?;
    }
    let id = node.get("id").or(node.get("key")).or(node.get("name")).map_or_else(|| place.to_string(), text);
    graph.node(&id, attributes).map(|()| id)
}

fn object(value: &Value) -> Result<&Object, String> {
    value.as_object().ok_or_else(|| "found another value, expected an object".to_owned())
}

/// The numbers and strings among an object's members.
fn simple_values(object: &Object) -> impl Iterator<Item = (&str, String)> {
    let simple = object.iter().filter(|(_, value)| value.is_number() || value.is_string());
    simple.map(|(name, value)| (name.as_str(), text(value)))
}

/// A list is written as Python writes the tuple that it was.
fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().to_owned(),
        Value::Array(parts) => format!("({})", parts.iter().map(text).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}
