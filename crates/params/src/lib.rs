//! What scenario values are made of.

mod duration;
pub use duration::Duration;
