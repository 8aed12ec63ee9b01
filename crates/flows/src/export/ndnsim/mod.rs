//! The tables of ndnSIM 2's AppDelayTracer, CsTracer, L3RateTracer and L2RateTracer.
//!
//! Their columns, row types and averaging are those of ndnSIM's `utils/tracers`.

mod delays;
mod drops;
mod faces;
mod lookups;
mod periods;
mod rates;
mod tally;

pub use delays::Delays;
pub use drops::Drops;
pub use lookups::Lookups;
pub use periods::Periods;
pub use rates::Rates;
