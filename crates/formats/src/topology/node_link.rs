//! Node-link JSON, as networkx and D3 write it: `nodes` with an `id`, and `links` or `edges` with a `source` and a `target`.

use std::path::Path;

use serde_json::{Map, Value};

use super::attributes::{EdgeAttributes, Graph, NodeAttributes};
use super::builder::Builder;
use crate::error::over_limit;
use crate::text::{Head, read_to_string};
use crate::{InputError, limits};

type Object = Map<String, Value>;

pub(super) fn recognises(head: &Head) -> bool {
    let has_key = |key: &str| head.lines.iter().any(|(_, text)| text.contains(&format!("\"{key}\"")));
    // networkx writes the graph's own attributes, which may be long, between these two and the nodes.
    let is_from_networkx = has_key("directed") && has_key("multigraph");
    head.first().starts_with('{')
        && (has_key("nodes") || is_from_networkx || has_key("source") && has_key("target"))
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let decoded = read_to_string(path)?;
    let root: Value = serde_json::from_str(&decoded.text).map_err(|error| {
        let message = match error.to_string() {
            cause if cause.starts_with("recursion limit") => {
                over_limit(limits::JSON_NESTING, "levels of nesting")
            }
            _ if error.is_eof() => "the file is cut short: it ends inside its JSON".to_owned(),
            cause => format!("the JSON is malformed: {cause}"),
        };
        InputError::at(path, error.line() as u64, message)
    })?;
    let mut graph = Graph::new();
    decoded.notes.into_iter().for_each(|note| graph.builder.notes.say(note));
    read_graph(&root, &mut graph).map_err(|message| InputError::new(path, message))?;
    graph.finish(path)
}

fn read_graph(root: &Value, graph: &mut Graph) -> Result<(), String> {
    let list = |key: &str| root.get(key).and_then(Value::as_array);
    let (Some(nodes), Some(links)) = (list("nodes"), list("links").or(list("edges"))) else {
        return Err(match root {
            _ if root.get("elements").is_some() => {
                "found Cytoscape's JSON, which is not read; write node-link JSON or GraphML"
            }
            _ if root.get("adjacency").is_some() => {
                "found networkx's adjacency JSON, which is not read; write it with `node_link_data`"
            }
            _ => "found JSON without the lists `nodes` and `links` or `edges`, expected node-link JSON",
        }
        .to_owned());
    };
    // Only a multigraph without directions can have a second link that is listed from the other end.
    graph.directed = root.get("directed") == Some(&Value::Bool(true))
        || root.get("multigraph") != Some(&Value::Bool(true));
    let mut ids = Vec::new();
    for (place, node) in nodes.iter().enumerate() {
        ids.push(read_node(place, node, graph).map_err(|message| format!("node {}: {message}", place + 1))?);
    }
    let ends = || links.iter().flat_map(|link| [&link["source"], &link["target"]]);
    let is_place = |end: &Value| end.as_u64().is_some_and(|place| place < ids.len() as u64);
    let is_id = |end: &Value| graph.builder.index(&text(end)).is_some();
    let by_place = !ends().all(is_id) && ends().all(is_place);
    if by_place {
        graph
            .builder
            .notes
            .say("the links' ends were taken as places in the list of nodes, from 0, since they are not ids");
    }
    for (place, link) in links.iter().enumerate() {
        let end = |key: &str| match link.get(key) {
            Some(end) if by_place => Ok(ids[end.as_u64().unwrap_or(0) as usize].clone()),
            Some(end) => graph.builder.declared(&text(end)).map(|_| text(end)),
            None => Err(format!("found no `{key}`")),
        };
        let read = end("source").and_then(|a| Ok([a, end("target")?])).and_then(|[a, b]| {
            let mut attributes = EdgeAttributes::default();
            simple_values(object(link)?).try_for_each(|(name, value)| attributes.set(name, &value))?;
            graph.edge([&a, &b], attributes, None, None)
        });
        read.map_err(|message| format!("link {}: {message}", place + 1))?;
    }
    Ok(())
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
