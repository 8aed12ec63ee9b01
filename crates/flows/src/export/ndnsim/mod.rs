//! The tables of ndnSIM 2's AppDelayTracer, CsTracer and L3RateTracer.
//!
//! Their columns, row types and averaging are those of ndnSIM's `utils/tracers`.

mod delays;
mod faces;
mod lookups;
mod pending;
mod periods;
mod rates;

pub use delays::Delays;
pub use lookups::Lookups;
pub use periods::Periods;
pub use rates::Rates;
