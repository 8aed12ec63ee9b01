//! From a scenario to its result folder: checking it, running its sweep in parallel, averaging over
//! replications, and writing files so that earlier results are never lost.

mod aggregate;
mod cost;
mod drift;
mod embedder;
mod error;
mod execute;
mod first_worlds;
mod folder;
mod holding;
mod install;
mod job;
mod json;
mod ledger;
mod machine;
mod manifest;
mod merge;
mod own_figures;
mod parts;
mod precision;
mod publish;
mod queue;
mod repeat;
mod replay;
mod runs_table;
mod saved_runs;
mod stepping;
mod store;
mod tables;
mod whereabouts;

pub use aggregate::Outcome;
pub use cost::Cost;
pub use embedder::{Embedder, Placement};
pub use error::Error;
pub use execute::{Progress, Settings, Silent};
pub use first_worlds::FirstWorlds;
pub use folder::Folder;
pub use holding::{Holding, STUDY_FILE};
pub use job::{Job, load_scenario};
pub use json::write_json;
pub use manifest::{Manifest, Shard, Stored};
pub use merge::merge;
pub use parts::Parts;
pub use publish::{Decorate, Published};
pub use runs_table::{RUNS_TABLE, RunsTable};
pub use stepping::Stepping;
