//! What scenario values are made of: quantities with units, bounded numbers, distributions, and
//! *parts*, which are written as a name or as a table with `kind` and parameters.
//!
//! Units are parsed and ranges are checked once, here, so the models can trust their inputs.

mod distribution;
mod duration;
mod leaf;
mod node_name;
mod number;
mod part;
mod problem;
mod quantity;
mod registry;
mod units;

pub use distribution::{Distribution, Law, Scalar};
pub use duration::Duration;
pub use leaf::{Leaf, describe};
pub use node_name::NodeName;
pub use number::{Count, Decibels, NonNegative, Positive, Probability};
pub use part::{NamedPart, PartDeserializer, allow_bare_names};
pub use problem::{Problem, from_value, suggestion};
pub use quantity::{BitRate, Bits, Distance, Frequency, NoiseDensity, Power, PowerDraw, Rate, Speed};
pub use registry::{Factory, Registry};

/// The crates that this crate's macros name.
#[doc(hidden)]
pub mod macro_support {
    pub use {schemars, serde, serde_json};
}
