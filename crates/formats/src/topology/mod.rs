//! Network maps: nodes, and the links between them.

mod attributes;
mod brite;
mod builder;
mod edge_list;
mod gexf;
mod gml;
mod graphml;
mod mini_ndn;
mod ndnsim;
mod ned;
mod networkx;
mod node_link;
mod pajek;
mod rocketfuel_cch;
mod rocketfuel_intra;
mod summary;
mod units;

use std::path::Path;

pub(crate) use attributes::EARTH_RADIUS_M;
pub(crate) use edge_list::is_header;
pub(crate) use networkx::{has_dicts, is_adjacency_list};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use summary::Summary;

use crate::text::Head;
use crate::{InputError, detect, foreign, table, xml};

/// The format of a topology file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "TopologyFormat")]
pub enum Format {
    /// GraphML, as in the Internet Topology Zoo.
    Graphml,
    /// GML, as in the Internet Topology Zoo.
    Gml,
    /// ndnSIM's annotated topology, with `router` and `link` sections.
    Ndnsim,
    /// A Rocketfuel router map (`.cch`).
    RocketfuelCch,
    /// Rocketfuel's `latencies.intra`: two routers and a delay in milliseconds.
    RocketfuelLatencies,
    /// Rocketfuel's `weights.intra`: two routers and a routing cost.
    RocketfuelWeights,
    /// A Mini-NDN `.conf` file.
    MiniNdn,
    /// Output of the BRITE generator.
    Brite,
    /// Two node names on each line, and optionally a routing cost.
    EdgeList,
    /// Node-link JSON, as networkx and D3 write it.
    NodeLink,
    /// GEXF, as Gephi writes it.
    Gexf,
    /// A Pajek network (`.net`).
    Pajek,
    /// A node and its neighbours on each line, as networkx writes it.
    AdjacencyList,
    /// CAIDA's AS relationships: `provider|customer|-1` and `peer|peer|0`.
    Caida,
    /// A network of ccnSim, in OMNeT++'s NED.
    Ned,
}

/// A network as its file gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct Topology {
    /// The format in which the file was read.
    pub format: Format,
    /// The nodes in file order.
    pub nodes: Vec<Node>,
    /// Whether positions are longitudes and latitudes.
    pub geographic: bool,
    /// One link for each linked pair, in file order. There are no self-loops.
    pub links: Vec<Link>,
    /// What was skipped, merged or guessed.
    pub notes: Vec<String>,
}

/// A node of a topology.
#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    /// The name by which the file's links refer to it; unique.
    pub id: String,
    /// A name for people, which other nodes may share.
    pub label: Option<String>,
    /// For drawing: x and y, or longitude and latitude in degrees.
    pub position: Option<(f64, f64)>,
    /// Whether the file calls it a switch, which has no users and no cache.
    pub is_switch: bool,
}

/// A two-way link, or several parallel ones merged. `None` is what the file does not give.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Link {
    /// The index of one end in [`Topology::nodes`].
    pub a: u32,
    /// The index of the other end.
    pub b: u32,
    /// The sum of the rates given, in bits per second; above 0.
    pub rate_bps: Option<f64>,
    /// The least one-way delay, in seconds; may be 0.
    pub delay_s: Option<f64>,
    /// The sum of the queue limits given in packets.
    pub queue_packets: Option<u64>,
    /// The sum of the queue limits given in bytes.
    pub queue_bytes: Option<u64>,
    /// The queue's discipline, unless it is drop-tail.
    pub discipline: Option<Discipline>,
    /// The greatest probability that a packet is lost.
    pub loss: Option<f64>,
    /// The least routing cost; may be 0.
    pub cost: Option<f64>,
    /// How many of the links merged here gave no rate: 1 for a lone link without one. The whole rate is
    /// `rate_bps.unwrap_or(0.0)` plus this many times the default rate.
    pub unrated: u32,
}

/// A queue that drops packets before it is full. `None` is what the file does not give.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Discipline {
    /// Random early detection.
    Red {
        /// The least average queue at which it drops, in packets.
        min_threshold: Option<f64>,
        /// The average queue at which it drops all.
        max_threshold: Option<f64>,
        /// The chance of a drop just below that.
        max_probability: Option<f64>,
        /// The weight of the present length in the average.
        weight: Option<f64>,
        /// The mean size of a packet.
        mean_bytes: Option<f64>,
    },
    /// Controlled delay.
    Codel {
        /// The acceptable wait, in seconds.
        target_s: Option<f64>,
        /// How long it may be exceeded.
        interval_s: Option<f64>,
    },
}

/// Reads a topology, in the format that its content shows unless one is given.
pub fn read(path: &Path, format: Option<Format>) -> Result<Topology, InputError> {
    let head = Head::read(path)?;
    let is_named = format.is_some();
    let format = format.map_or_else(|| format_of(&head), Ok)?;
    let builder = match format {
        Format::Graphml => graphml::read(path),
        Format::Gml => gml::read(path),
        Format::Ndnsim => ndnsim::read(path),
        Format::RocketfuelCch => rocketfuel_cch::read(path),
        Format::RocketfuelLatencies | Format::RocketfuelWeights => rocketfuel_intra::read(path, format),
        Format::MiniNdn => mini_ndn::read(path),
        Format::Brite => brite::read(path),
        Format::EdgeList | Format::Caida => edge_list::read(&head, format, is_named),
        Format::NodeLink => node_link::read(path),
        Format::Gexf => gexf::read(path),
        Format::Pajek => pajek::read(&head),
        Format::AdjacencyList => networkx::read_adjacency_list(&head),
        Format::Ned => ned::read(path),
    }?;
    builder.finish(format).map_err(|message| InputError::new(path, message))
}

/// A file without marks can only be an edge list, and its reader looks for the evidence.
fn format_of(head: &Head) -> Result<Format, InputError> {
    foreign::refuse(head)?;
    match marked_format(head)? {
        Some(format) => Ok(format),
        None => detect::refuse_other_kind(head, "a topology").map(|()| Format::EdgeList),
    }
}

/// The format of a file that bears its marks. A plain edge list has none.
pub(crate) fn marked_format(head: &Head) -> Result<Option<Format>, InputError> {
    Ok(Some(if xml::has_root(head, "graphml") {
        Format::Graphml
    } else if xml::has_root(head, gexf::ROOT) {
        Format::Gexf
    } else if node_link::recognises(head) {
        Format::NodeLink
    } else if pajek::recognises(head) {
        Format::Pajek
    } else if ned::recognises(head) {
        Format::Ned
    } else if gml::recognises(head) {
        Format::Gml
    } else if brite::recognises(head) {
        Format::Brite
    } else if mini_ndn::recognises(head) {
        Format::MiniNdn
    } else if ndnsim::recognises(head) {
        Format::Ndnsim
    } else if rocketfuel_cch::recognises(head) {
        Format::RocketfuelCch
    } else if has_dicts(head) {
        Format::EdgeList
    } else if is_adjacency_list(head) {
        Format::AdjacencyList
    } else if let Some((known, _)) = table::known::marked(edge_list::KNOWN, head) {
        known.format
    } else {
        return rocketfuel_intra::recognise(head);
    }))
}
