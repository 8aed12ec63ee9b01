//! Statistics of simulation output, and the models that a simulation is checked against.
//!
//! [`interval`], [`histogram`] and [`zipf_fit`] summarise observations. [`che`], [`erlang`],
//! [`allocation`] and [`contact_duration`] predict results without simulating. [`encounters`] solves for
//! who meets whom.

pub mod allocation;
pub mod che;
pub mod contact_duration;
pub mod encounters;
pub mod erlang;
pub mod histogram;
pub mod interval;
pub mod unequal;
pub mod zipf_fit;

#[cfg(test)]
mod testing;
