//! GEXF, Gephi's own format: `<attribute>` elements name the values that `<attvalue>` elements give to nodes and edges.

use std::path::Path;

use hashbrown::HashMap;

use super::attributes::{EdgeAttributes, Graph, NodeAttributes};
use super::builder::Builder;
use crate::InputError;
use crate::xml::{self, Element, Item};

pub(super) const ROOT: &str = "gexf";

/// The element whose attributes are being gathered.
enum Owner {
    None,
    /// The declaration of an attribute, with its default so far.
    Attribute {
        title: String,
        default: Option<String>,
    },
    Node {
        id: String,
        attributes: NodeAttributes,
    },
    Edge {
        ends: [String; 2],
        attributes: EdgeAttributes,
        directed: Option<bool>,
        line: u64,
    },
}

struct Reader {
    graph: Graph,
    /// Whether the attributes being declared are the edges'.
    declares_for_edges: bool,
    /// Their titles, by that and their ids.
    titles: HashMap<(bool, String), String>,
    edge_defaults: EdgeAttributes,
    owner: Owner,
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut reader = Reader {
        graph: Graph::new(),
        declares_for_edges: false,
        titles: HashMap::new(),
        edge_defaults: EdgeAttributes::default(),
        owner: Owner::None,
    };
    let notes = xml::for_each(path, ROOT, |item| match (item, &mut reader.owner) {
        (Item::Open(element), _) => reader.open(&element),
        (Item::Close("attribute" | "node" | "edge"), _) => reader.close(),
        (Item::Text(text), Owner::Attribute { default: Some(default), .. }) if default.len() < 256 => {
            default.push_str(text);
            Ok(())
        }
        _ => Ok(()),
    })?;
    reader.graph.builder.notes.absorb(notes);
    reader.graph.finish(path)
}

impl Reader {
    fn open(&mut self, element: &Element) -> Result<(), String> {
        match (element.name, &mut self.owner) {
            ("graph", _) => {
                self.graph.directed = element.get("defaultedgetype") == Some("directed");
                if element.get("mode") == Some("dynamic") {
                    self.graph
                        .builder
                        .notes
                        .say("the graph changes over time, and every link was taken as lasting");
                }
            }
            ("attributes", _) => self.declares_for_edges = element.get("class") == Some("edge"),
            ("attribute", Owner::None) => {
                let id = element.require("id")?;
                let title: String = element.get("title").unwrap_or(id).chars().take(64).collect();
                self.titles.insert((self.declares_for_edges, id.to_owned()), title.clone());
                self.owner = Owner::Attribute { title, default: None };
            }
            ("default", Owner::Attribute { default, .. }) => *default = Some(String::new()),
            ("node", Owner::None) => {
                let mut attributes = NodeAttributes::default();
                attributes.set("label", element.get("label").unwrap_or_default())?;
                self.owner = Owner::Node { id: element.require("id")?.to_owned(), attributes };
            }
            ("edge", Owner::None) => {
                let ends = [element.require("source")?.to_owned(), element.require("target")?.to_owned()];
                let mut attributes = self.edge_defaults.clone();
                attributes.set("weight", element.get("weight").unwrap_or_default())?;
                let directed = element.get("type").map(|kind| kind == "directed");
                self.owner = Owner::Edge { ends, attributes, directed, line: element.line };
            }
            ("attribute" | "node" | "edge", _) => {
                return Err(format!(
                    "found <{}> inside another element, over the limit of no nesting",
                    element.name
                ));
            }
            ("position", Owner::Node { attributes, .. }) => {
                ["x", "y"]
                    .into_iter()
                    .try_for_each(|axis| attributes.set(axis, element.get(axis).unwrap_or_default()))?;
            }
            ("attvalue", owner) => {
                // The oldest files say `id` for `for`.
                let id = element.get("for").map_or_else(|| element.require("id"), Ok)?;
                let key = (matches!(owner, Owner::Edge { .. }), id.to_owned());
                let (title, value) =
                    (self.titles.get(&key).map_or(id, String::as_str), element.require("value")?);
                match owner {
                    Owner::Node { attributes, .. } => attributes.set(title, value)?,
                    Owner::Edge { attributes, .. } => attributes.set(title, value)?,
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        match std::mem::replace(&mut self.owner, Owner::None) {
            Owner::Attribute { title, default: Some(default) } if self.declares_for_edges => {
                self.edge_defaults.set(&title, default.trim())
            }
            Owner::Node { id, attributes } => self.graph.node(&id, attributes),
            Owner::Edge { ends: [a, b], attributes, directed, line } => {
                self.graph.edge([&a, &b], attributes, directed, Some(line))
            }
            _ => Ok(()),
        }
    }
}
