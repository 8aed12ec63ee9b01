//! The result files, and what their metrics mean.
//!
//! These types are the stored format. A field may be added, with a default for older files, but
//! none is ever removed or given another meaning.

mod binned;
mod details;
mod figures;
pub mod film;
mod journey;
pub mod metrics;
mod outcome;
pub mod own_metrics;
mod presentation;
mod run;
pub mod study;
mod warnings;

pub use binned::Binned;
pub use details::{ChannelUse, Details, Map, MapNode, PointDetails, Sample, Showcase};
pub use figures::{Estimate, Estimates, Interval, LinkFigures, NodeFigures, Point, Results, label};
pub use journey::{Journey, JourneyStep};
pub use outcome::Outcome;
pub use presentation::{amount, headline, with_interval};
pub use run::{ProgramMetric, Row, Run, RunDetails};
pub use warnings::warning_kind;

/// The newest results format that this release reads, and the one it writes.
pub const FORMAT_VERSION: u64 = 1;
