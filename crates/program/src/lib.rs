//! What a user's own scheme is written against.
//!
//! A [`Program`] hears what happens at one node and acts through a [`Node`]. A [`Controller`] does the same for all
//! through a [`Network`]. Nothing here simulates: the engine implements [`host::Host`], and these types only
//! check what they are given and pass it on.

mod ask;
mod blame;
mod catalog;
mod common;
mod controller;
mod faces;
mod fields;
pub mod host;
mod instance;
mod message;
mod network;
mod node;
mod packets;
mod program;
mod random;
mod setting;
mod storage;

pub use ask::{Ask, Reply};
pub use blame::Blame;
pub use catalog::Catalog;
pub use controller::Controller;
pub use faces::{FaceInfo, FaceKind, Neighbour, Vector};
pub use fields::Fields;
pub use instance::{Instance, News};
pub use message::{Departure, Message};
pub use network::Network;
pub use node::Node;
pub use packets::{Data, Expiry, Fate, Handling, Interest, Nack};
pub use program::Program;
pub use random::Random;
pub use setting::{Setting, Site};
pub use storage::{Cached, Removal};
