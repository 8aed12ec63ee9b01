//! GraphML: `<key>` elements name the attributes that `<data>` elements give to nodes and edges.

use std::path::Path;

use hashbrown::HashMap;

use super::attributes::{EdgeAttributes, Graph, NodeAttributes};
use super::builder::Builder;
use crate::error::{found, over_limit};
use crate::xml::{self, Element, Item};
use crate::{InputError, limits};

/// The element whose attributes are being gathered.
enum Owner {
    None,
    Key { name: String, domain: String },
    Node { id: String, attributes: NodeAttributes },
    Edge { ends: [String; 2], attributes: EdgeAttributes, directed: Option<bool>, line: u64 },
}

struct Reader {
    graph: Graph,
    graphs: usize,
    /// Attribute names by key id, which varies from file to file.
    keys: HashMap<String, String>,
    node_defaults: NodeAttributes,
    edge_defaults: EdgeAttributes,
    owner: Owner,
    /// The attribute being read, with its text so far.
    value: Option<(String, String)>,
    /// Elements open inside `<data>`, whose content belongs to drawing programs.
    foreign: usize,
    /// The text so far of yEd's `<NodeLabel>`, while one is open.
    shown: Option<String>,
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut reader = Reader {
        graph: Graph::new(),
        graphs: 0,
        keys: HashMap::new(),
        node_defaults: NodeAttributes::default(),
        edge_defaults: EdgeAttributes::default(),
        owner: Owner::None,
        value: None,
        foreign: 0,
        shown: None,
    };
    let notes = xml::for_each(path, "graphml", |item| match item {
        Item::Open(element) => reader.open(&element),
        Item::Close(name) => reader.close(name),
        Item::Text(text) => reader.text(text),
        Item::Comment(_) => Ok(()),
    })?;
    reader.graph.builder.notes.absorb(notes);
    reader.graph.finish(path)
}

impl Reader {
    fn open(&mut self, element: &Element) -> Result<(), String> {
        if self.value.is_some() {
            self.foreign += 1;
            return self.open_drawing(element);
        }
        match (element.name, &self.owner) {
            ("graph", _) if self.graphs > 0 => {
                return Err("found a second <graph>, over the limit of one graph with no nesting".to_owned());
            }
            ("graph", _) => {
                self.graphs += 1;
                self.graph.directed = element.get("edgedefault") == Some("directed");
            }
            ("key", Owner::None) => {
                let id = element.require("id")?;
                // The name is copied at each use, and none that has a meaning is long.
                let name: String = element.get("attr.name").unwrap_or(id).chars().take(64).collect();
                self.keys.insert(id.to_owned(), name.clone());
                self.owner = Owner::Key { name, domain: element.get("for").unwrap_or("all").to_owned() };
            }
            ("node", Owner::None) => {
                let mut attributes = self.node_defaults.clone();
                attributes.set("label", element.get("label").unwrap_or_default())?;
                self.owner = Owner::Node { id: element.require("id")?.to_owned(), attributes };
            }
            ("edge", Owner::None) => {
                let ends = [element.require("source")?.to_owned(), element.require("target")?.to_owned()];
                let directed = element.get("directed").map(|value| matches!(value, "true" | "1"));
                self.owner = Owner::Edge {
                    ends,
                    attributes: self.edge_defaults.clone(),
                    directed,
                    line: element.line,
                };
            }
            ("key" | "node" | "edge", _) => {
                return Err(found(element.name, "the end of the enclosing element"));
            }
            ("hyperedge", _) => {
                return Err("found a <hyperedge>, expected only edges with two ends".to_owned());
            }
            ("default", Owner::Key { name, .. }) => self.value = Some((name.clone(), String::new())),
            ("data", _) => {
                let key = element.require("key")?;
                self.value = Some((self.keys.get(key).map_or(key, String::as_str).to_owned(), String::new()));
            }
            ("graphml" | "desc" | "port" | "locator" | "default", _) => {}
            (other, _) => {
                if let Some(known) = crate::error::nearest(other, ["node", "edge", "data"]) {
                    return Err(found(other, &format!("a GraphML element; did you mean `{known}`?")));
                }
                self.graph.builder.notes.count("elements that are not GraphML, skipped", 1);
            }
        }
        Ok(())
    }

    /// yEd keeps a node's label and place in elements of its own.
    fn open_drawing(&mut self, element: &Element) -> Result<(), String> {
        match (element.name, &mut self.owner) {
            ("NodeLabel", Owner::Node { .. }) => self.shown = Some(String::new()),
            ("Geometry", Owner::Node { attributes, .. }) => {
                ["x", "y"]
                    .into_iter()
                    .try_for_each(|axis| attributes.set(axis, element.get(axis).unwrap_or_default()))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        let own = self.value.as_mut().filter(|_| self.foreign == 0).map(|(_, value)| value);
        if let Some(value) = own.or(self.shown.as_mut()) {
            value.push_str(text);
            if value.len() > limits::LINE_BYTES {
                return Err(over_limit(limits::LINE_BYTES, "bytes in a value"));
            }
        }
        Ok(())
    }

    fn close(&mut self, element: &str) -> Result<(), String> {
        if self.foreign > 0 {
            self.foreign -= 1;
            if let (Some(text), Owner::Node { attributes, .. }) =
                (self.shown.take_if(|_| element == "NodeLabel"), &mut self.owner)
            {
                attributes.show(&text);
            }
            return Ok(());
        }
        if let Some((name, value)) = self.value.take() {
            return match &mut self.owner {
                Owner::Node { attributes, .. } => attributes.set(&name, value.trim()),
                Owner::Edge { attributes, .. } => attributes.set(&name, value.trim()),
                Owner::Key { domain, .. } => {
                    // A label that every node shares names none, and would be copied to each.
                    let is_label = ["label", "name"].iter().any(|known| name.eq_ignore_ascii_case(known));
                    if matches!(domain.as_str(), "node" | "all") && !is_label {
                        self.node_defaults.set(&name, value.trim())?;
                    }
                    if matches!(domain.as_str(), "edge" | "all") {
                        self.edge_defaults.set(&name, value.trim())?;
                    }
                    Ok(())
                }
                Owner::None => Ok(()),
            };
        }
        if !matches!(element, "key" | "node" | "edge") {
            return Ok(());
        }
        match std::mem::replace(&mut self.owner, Owner::None) {
            Owner::Node { id, attributes } => self.graph.node(&id, attributes),
            Owner::Edge { ends: [a, b], attributes, directed, line } => {
                self.graph.edge([&a, &b], attributes, directed, Some(line))
            }
            _ => Ok(()),
        }
    }
}
