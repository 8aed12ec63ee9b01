//! A packet-level simulator of content-centric networks.
//!
//! Load or write a [`Scenario`], run it, and read its [`Results`]:
//!
//! ```
//! let mut scenario = cachewave::Scenario::bundled("ten-hops")?;
//! scenario.set("run.duration", "10 s")?.set("cache.insertion", "none")?;
//! let results = scenario.run()?;
//! assert_eq!(results.points[0].mean("hops"), Some(10.0));
//! # Ok::<(), cachewave::Error>(())
//! ```
//!
//! To add a policy of your own, implement one trait from [`policy`] or [`observe`], register it with
//! an [`App`], and call [`App::main`]. Your program then has the whole command line.
//!
//! What this crate exports keeps working in later releases. The `cachewave-*` crates that it is
//! built from are its internals, and so is anything hidden from these pages.

mod app;
mod bundled;
mod cli;
mod reference;
mod released;
mod scenario;
mod study;

pub use app::{App, NoParams};
pub use cachewave_results::{Estimate, LinkFigures, NodeFigures, Point, Results};
pub use cachewave_runner::Error;
pub use scenario::{Scenario, read_results};

/// Eviction policies, insertion policies and forwarding strategies.
pub mod policy {
    pub use cachewave_cache::check::check_eviction;
    pub use cachewave_cache::{
        CacheInfo, Eviction, Insertion, Item, Name, Passing, Radius, Slot, Surroundings,
    };
    pub use cachewave_node::strategy::StrategyInfo;
    pub use cachewave_node::{Choice, Face, Strategy};
}

/// Watching a run step by step, to measure something of your own.
pub mod observe {
    pub use cachewave_channel::Ending;
    pub use cachewave_engine::{Cause, Directory, Happening, Observer, Outcome, PacketKind, Step};
    pub use cachewave_node::{Reason, Source};
    pub use cachewave_scheduler::Time;
}

/// Types for a part's parameters, which read units and check ranges as the built-in keys do.
pub mod units {
    pub use cachewave_params::{BitRate, Bits, Duration, Probability};
}
