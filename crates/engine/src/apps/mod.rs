//! The applications. Each reaches its node through a small trait, and knows no PIT and no medium.

pub mod arrivals;
pub mod consumer;
mod popular;
pub mod pushers;
mod replacing;
