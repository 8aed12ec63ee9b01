//! `[topology]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cachewave_formats::topology::Format;
use cachewave_node::queue::Discipline;
use cachewave_params::{
    BitRate, Count, Distance, Duration, Leaf, NonNegative, Positive, Probability, from_value, leaf, part,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{MAX_NODES, NodeCount, NodeName, OrUnlimited, Position, Queue};

part! {
    /// The nodes and their links. Generated nodes are named from 0.
    pub enum Topology {
        /// Each node is linked to the next.
        Line {
            /// How many nodes.
            nodes: NodeCount,
        },
        /// A line whose ends are linked.
        Ring {
            /// How many nodes.
            nodes: NodeCount,
        },
        /// Node 0 is linked to every other.
        Star {
            /// How many nodes, the hub included.
            nodes: NodeCount,
        },
        /// A full tree, numbered breadth first from the root.
        Tree {
            /// The children of each inner node.
            branching: NodeCount,
            /// The links from the root to a leaf.
            depth: Count<0, MAX_NODES>,
        },
        /// A rectangular grid, numbered row by row.
        Grid {
            /// How many rows.
            rows: NodeCount,
            /// How many columns.
            columns: NodeCount,
        },
        /// Preferential attachment, grown from a star of m + 1 nodes and drawn anew in each replication.
        BarabasiAlbert {
            /// How many nodes.
            nodes: NodeCount,
            /// The links that each new node brings.
            #[serde(default = "super::count::<1, 1000, 2>")]
            m: Count<1, 1000>,
        },
        /// A fixed number of nodes placed at random in a rectangle.
        RandomGeometric {
            /// How many nodes.
            nodes: NodeCount,
            /// Width and height.
            #[serde(default = "square_kilometre")]
            area: [Distance; 2],
            /// Nodes this close get a link. Leave it out for nodes that have only radios.
            #[serde(default)]
            range: Option<Distance>,
            /// Keep only the largest connected part.
            #[serde(default)]
            largest_component: bool,
        },
        /// A Poisson number of nodes placed at random in a disc.
        PoissonDisc {
            /// The disc's radius.
            radius: Distance,
            /// Nodes per square metre.
            density: NonNegative,
            /// Nodes this close get a link. Leave it out for nodes that have only radios.
            #[serde(default)]
            range: Option<Distance>,
            /// Keep only the largest connected part.
            #[serde(default)]
            largest_component: bool,
        },
        /// Nodes with no links, for radios.
        Isolated {
            /// How many nodes; not needed with `positions`.
            #[serde(default)]
            nodes: Option<NodeCount>,
            /// Each node's place, in order: `[["0 m", "0 m"], ["80 m", "0 m"]]`.
            #[serde(default)]
            positions: Vec<Position>,
        },
        /// Named nodes and the links between them. Nodes are numbered as they first appear.
        Explicit {
            /// Each is `["a", "b"]` or `{ between = ["a", "b"], rate, delay, queue, discipline, marking, loss, cost }`.
            #[serde(default)]
            links: Vec<ExplicitLink>,
            /// Nodes to number first, with or without links.
            #[serde(default)]
            nodes: Vec<NodeName>,
            /// Places by name: `{ a = ["0 m", "0 m"] }`.
            #[serde(default)]
            positions: BTreeMap<String, Position>,
            /// Keep only the largest connected part.
            #[serde(default)]
            largest_component: bool,
        },
        /// A topology file. Its nodes answer to their label where that is unique, and to their id.
        File {
            /// The file, relative to the scenario.
            path: PathBuf,
            /// Its format, where detection gets it wrong.
            #[serde(default)]
            format: Option<Format>,
            /// Whether the RED and CoDel queues of an ndnSIM file count. If not, they have `links.discipline`.
            #[serde(default)]
            disciplines: bool,
            /// Keep only the largest connected part.
            #[serde(default)]
            largest_component: bool,
        },
    }
}

fn square_kilometre() -> [Distance; 2] {
    [Distance(1000.0); 2]
}

/// A link, with values that replace those of `[links]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LinkTable {
    /// Its ends.
    pub between: [NodeName; 2],
    /// Its rate.
    pub rate: Option<OrUnlimited<BitRate>>,
    /// Its propagation delay.
    pub delay: Option<Duration>,
    /// Its queue.
    pub queue: Option<Queue>,
    /// Which packets that drops.
    pub discipline: Option<Discipline>,
    /// Whether it marks packets.
    pub marking: Option<bool>,
    /// Its chance of losing a packet.
    pub loss: Option<Probability>,
    /// Its routing cost.
    pub cost: Option<Positive>,
}

/// A pair of names, or a table.
#[derive(Clone, Debug, PartialEq)]
pub struct ExplicitLink(pub LinkTable);

impl Leaf for ExplicitLink {
    fn read(value: &Value) -> Result<Self, String> {
        let table = if value.is_array() { json!({ "between": value }) } else { value.clone() };
        from_value(&table).map(Self).map_err(|problem| problem.to_string())
    }

    fn write(&self) -> Value {
        json!(self.0)
    }

    fn schema() -> Value {
        json!({ "title": "link", "type": ["array", "object"] })
    }
}

leaf!(ExplicitLink);
