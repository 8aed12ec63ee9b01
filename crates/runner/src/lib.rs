//! From a scenario to its result folder: checking it, running its sweep in parallel, averaging over
//! replications, and writing files so that earlier results are never lost.

mod aggregate;
mod checksum;
mod drift;
mod error;
mod execute;
mod first_worlds;
mod folder;
mod job;
mod json;
mod manifest;
mod memory;
mod merge;
mod parts;
mod precision;
mod publish;
mod queue;
mod replay;
mod runs_table;
mod store;
mod tables;

pub use aggregate::Outcome;
pub use error::Error;
pub use execute::{Progress, Settings, Silent};
pub use first_worlds::FirstWorlds;
pub use folder::Folder;
pub use job::Job;
pub use json::write_json;
pub use manifest::{Manifest, Shard, Stored};
pub use merge::merge;
pub use parts::Parts;
pub use publish::{Decorate, Published};
pub use runs_table::{RUNS_TABLE, RunsTable};
