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
//! To add a policy of your own, implement one trait from [`policy`], [`program`] or [`observe`], register it with
//! an [`App`], and call [`App::main`]. Your program then has the whole command line.
//!
//! What this crate exports keeps working in later releases. The `cachewave-*` crates that it is
//! built from are its internals, and so is anything hidden from these pages.

mod app;
mod bench;
mod bundled;
mod cli;
mod curve;
#[doc(hidden)]
pub mod embed;
mod programs;
mod reference;
mod released;
mod scenario;
mod strategies;
mod study;

pub use app::{App, NoParams};
pub use cachewave_results::{Estimate, Interval, LinkFigures, NodeFigures, Point, Results};
pub use cachewave_runner::Error;
pub use scenario::{Scenario, read_results};

/// Eviction policies, insertion policies and forwarding strategies.
pub mod policy {
    pub use cachewave_cache::check::check_eviction;
    pub use cachewave_cache::{
        CacheInfo, Eviction, Insertion, Item, Name, Passing, Radius, Slot, Surroundings,
    };
    pub use cachewave_node::strategy::{Attempt, PassOn, Sending, StrategyInfo, Takeover};
    pub use cachewave_node::{Choice, Face, Strategy};
}

/// Schemes of your own: programs on nodes, and controllers of the whole network.
///
/// ```
/// use cachewave::program::{Interest, Node, Program};
///
/// struct Counter;
///
/// impl Program for Counter {
///     fn interest(&mut self, node: &mut Node, _: &mut Interest) {
///         node.count("interests", 1.0);
///     }
/// }
///
/// let app = cachewave::App::new().program("counter", |_: &cachewave::NoParams| Counter);
/// let mut scenario = cachewave::Scenario::bundled("ten-hops")?;
/// scenario.set("run.duration", "10 s")?.set("programs", "[{ kind = 'counter', nodes = 0 }]")?;
/// let point = &app.run(&scenario)?.points[0];
/// assert_eq!(point.mean("interests"), point.mean("requests"));
/// # Ok::<(), cachewave::Error>(())
/// ```
pub mod program {
    pub use cachewave_cache::Name;
    pub use cachewave_node::{Face, Reason, Source};
    pub use cachewave_program::{
        Ask, Cached, Catalog, Controller, Data, Departure, Expiry, FaceInfo, FaceKind, Interest, Message,
        Nack, Neighbour, Network, Node, Program, Random, Removal, Reply, Setting, Vector,
    };
    pub use cachewave_results::Outcome;
    pub use cachewave_scheduler::Time;
}

/// Testing a program or a strategy on one node.
pub mod testing {
    pub use crate::bench::{Bench, Sent};
}

/// Watching a run step by step, to measure something of your own.
pub mod observe {
    pub use cachewave_channel::Ending;
    pub use cachewave_engine::{
        Cause, Directory, EVERYONE, Happening, Note, Observer, Outcome, PacketKind, Step,
    };
    pub use cachewave_node::{Reason, Source};
    pub use cachewave_scheduler::Time;
}

/// Types for a part's parameters, which read units and check ranges as the built-in keys do.
pub mod units {
    pub use cachewave_params::{BitRate, Bits, Distance, Duration, NodeName, Probability, Rate, Speed};
}
