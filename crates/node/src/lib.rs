//! The tables and links of a CCN node, and its forwarding strategies.
//!
//! Nothing here schedules or sends. The engine's pipelines hand these parts the time and a packet,
//! and act on the answer.

mod betweenness;
mod face;
mod fib;
mod graph;
mod homes;
mod ids;
mod link;
mod loop_free;
mod packet;
mod pit;
mod prefix;
pub mod queue;
mod replicas;
mod route_plan;
mod search;
pub mod strategy;

pub use betweenness::betweenness;
pub use face::{Behind, Face};
pub use fib::{FirstStep, LastRoutes, Routes};
pub use graph::{Edge, Graph, Outages};
pub use homes::Homes;
pub use ids::{AppId, LinkId, NodeId, PerNode, PortId, RequestId, WantId};
pub use link::{Departure, Load, Port, PortStats, QueueLimit};
pub use packet::{Extra, Flags, Key, Kind, Label, Leg, Nonce, Packet, Reason, Source, Trail};
pub use pit::{Asked, Detached, Entry, EntryId, Joining, Pits, Scope, Sent, Verdict, Waiting};
pub use prefix::{Prefix, longest_match};
pub use replicas::{NodeBits, Replicas};
pub use route_plan::{Hop, RouteKind, RoutePlan, Standing, StaticRoute};
pub use search::Search;
pub use strategy::{Choice, Strategy};
