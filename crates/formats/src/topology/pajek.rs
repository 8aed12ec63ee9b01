//! Pajek: `number label x y` under `*Vertices`, and `from to weight` under `*Edges` or `*Arcs`.

use super::attributes::{EdgeAttributes, Graph, NodeAttributes};
use super::builder::Builder;
use crate::error::{found, over_limit};
use crate::table::{Layout, Separator, Table};
use crate::text::Head;
use crate::{InputError, limits, number};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Preamble,
    Vertices,
    Links {
        directed: bool,
    },
    /// A node and all its neighbours on each line.
    Lists {
        directed: bool,
    },
}

pub(super) fn recognises(head: &Head) -> bool {
    head.texts()
        .take(5)
        .any(|text| text.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("*vertices")))
}

struct Reader {
    graph: Graph,
    section: Section,
    vertices: u64,
}

pub(super) fn read(head: &Head) -> Result<Builder, InputError> {
    let mut reader = Reader { graph: Graph::new(), section: Section::Preamble, vertices: 0 };
    let table = Table::with_widths(&Layout::of_all_lines(head, Separator::Blanks), 1, limits::COLUMNS)?;
    let notes = table.for_each(|row| reader.read(row))?;
    let mut graph = reader.graph;
    let unlisted = reader.vertices.saturating_sub(graph.builder.nodes().len() as u64);
    graph.builder.notes.count("vertices with no line and no link, left out", unlisted);
    graph.builder.notes.absorb(notes);
    graph.finish(&head.path)
}

impl Reader {
    fn read(&mut self, row: &Table) -> Result<(), String> {
        if (0..row.width()).any(|column| row.cell(column).contains('\n')) {
            return Err("found a quote that is not closed on its line".to_owned());
        }
        match self.section {
            _ if row.cell(0).starts_with('%') => Ok(()),
            _ if row.cell(0).starts_with('*') => self.begin_section(row),
            Section::Preamble => Err(found(row.cell(0), "`*Vertices`")),
            Section::Vertices => {
                let mut attributes = NodeAttributes::default();
                attributes.set("label", &html_escape::decode_html_entities(row.cell(1)))?;
                // networkx writes zeros for no position.
                if let [Some(x), Some(y)] = [2, 3].map(|column| number::value(row.cell(column)))
                    && (x, y) != (0.0, 0.0)
                {
                    attributes.set("x", row.cell(2))?;
                    attributes.set("y", row.cell(3))?;
                }
                self.graph.node(&self.vertex(row.cell(0))?, attributes)
            }
            Section::Links { directed } => {
                let mut attributes = EdgeAttributes::default();
                let has_weight = number::value(row.cell(2)).is_some();
                if has_weight {
                    attributes.set("weight", row.cell(2))?;
                }
                // The rest of the line is names and values in turn.
                for column in (2 + usize::from(has_weight)..row.width()).step_by(2) {
                    attributes.set(row.cell(column), row.cell(column + 1))?;
                }
                self.link(row, 1, attributes, directed)
            }
            Section::Lists { directed } => (1..row.width())
                .try_for_each(|column| self.link(row, column, EdgeAttributes::default(), directed)),
        }
    }

    fn begin_section(&mut self, row: &Table) -> Result<(), String> {
        self.section = match row.cell(0).to_ascii_lowercase().as_str() {
            "*network" if self.section == Section::Preamble => Section::Preamble,
            "*vertices" if self.section == Section::Preamble => {
                self.vertices = number::whole(row.cell(1), "a number of vertices")?;
                if self.vertices > limits::NODES as u64 {
                    return Err(over_limit(limits::NODES, "nodes"));
                }
                Section::Vertices
            }
            "*edges" => Section::Links { directed: false },
            "*arcs" => Section::Links { directed: true },
            "*edgeslist" => Section::Lists { directed: false },
            "*arcslist" => Section::Lists { directed: true },
            _ => {
                return Err(found(
                    row.cell(0),
                    "one `*Vertices`, then `*Edges`, `*Arcs`, `*Edgeslist` or `*Arcslist`",
                ));
            }
        };
        Ok(())
    }

    fn vertex(&self, cell: &str) -> Result<String, String> {
        let number = cell.parse::<u64>().ok().filter(|number| (1..=self.vertices).contains(number));
        number
            .map(|number| number.to_string())
            .ok_or_else(|| found(cell, &format!("a vertex from 1 to {}", self.vertices)))
    }

    /// Links the row's first vertex to that in `column`. A vertex needs no line of its own.
    fn link(
        &mut self,
        row: &Table,
        column: usize,
        attributes: EdgeAttributes,
        directed: bool,
    ) -> Result<(), String> {
        let [a, b] = [self.vertex(row.cell(0))?, self.vertex(row.cell(column))?];
        for end in [&a, &b] {
            if self.graph.builder.index(end).is_none() {
                self.graph.node(end, NodeAttributes::default())?;
            }
        }
        self.graph.edge([&a, &b], attributes, Some(directed), Some(row.line()))
    }
}
