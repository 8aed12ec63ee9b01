//! The scenario format.
//!
//! Text becomes a [`Document`], which remembers the line of every key. Settings from the command
//! line and the values of a [`Sweep`] are applied to it, and each point is then read as a typed
//! [`Scenario`]. Any later [`Problem`](cachewave_params::Problem) can be traced back to its line.

mod baseline;
mod defaults;
mod document;
mod error;
mod json;
mod keys;
mod node_set;
pub mod paths;
mod schema;
mod sweep;
mod toml_text;

pub use baseline::{Baselines, Misfit};
pub use defaults::Defaults;
pub use document::{Document, FORMAT_VERSION, setting_value};
pub use error::ScenarioError;
pub use node_set::NodeSet;
pub use schema::*;
pub use sweep::Sweep;
