//! From a scenario to the world of one run: its nodes, links, media, catalogs, caches and users.
//!
//! Everything that can be wrong with a scenario shows up here, before any event is simulated.

mod access_points;
mod allocation;
mod caches;
mod catalogs;
pub mod checksum;
mod choices;
mod contacts;
mod error;
mod failures;
mod forecast;
mod future;
mod generators;
mod inputs;
mod kinds;
mod layout;
mod medium;
mod movement;
mod names;
mod network;
mod paths;
mod plan;
mod programs;
mod radios;
mod room;
mod routes;
mod selection;
mod shares;
mod size;
mod terrain;
mod trace_clock;
mod versions;
mod warnings;
mod workloads;
mod world;

pub use allocation::Allocation;
pub use caches::{CacheGroup, Caches, Means, Unit};
pub use cachewave_formats::requests::Trace;
pub use contacts::ContactFeed;
pub use error::BuildError;
pub use failures::{Change, Outage, Target};
pub use forecast::Forecast;
pub use future::Future;
pub use inputs::Inputs;
pub use layout::{Layout, Link};
pub use medium::{Connectivity, Medium};
pub use names::Names;
pub use plan::{Plan, Policies};
pub use programs::{NODES_KEY, ProgramTable, Programs};
pub use radios::{RadioKind, Radios};
pub use room::{Room, bytes_text};
pub use routes::{FibRow, Producers};
pub use shares::Shares;
pub use workloads::Group;
pub use world::World;
