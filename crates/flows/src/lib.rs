//! Following requests step by step. Everything here is an observer of a replay.

mod breakdown;
mod describe;
pub mod export;
pub mod film;
mod ledger;
mod selection;
mod showcase;

pub use breakdown::breakdown;
pub use describe::{describe, seconds};
pub use selection::{Finder, Selection};
pub use showcase::Curator;
