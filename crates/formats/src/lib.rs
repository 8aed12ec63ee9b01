//! Readers of the files that users bring: topologies, request traces, contacts, positions and maps.
//!
//! Every reader detects its format from the content and sits on one input layer ([`text`]) that undoes
//! compression, encodings and line endings. A file is either read rightly or refused with an [`InputError`];
//! whatever was skipped, merged or guessed on the way is in the result's `notes`.

pub mod cell;
pub mod limits;
pub mod map;
pub mod movement;
pub mod requests;
pub mod text;
pub mod topology;

mod detect;
mod error;
mod foreign;
mod names;
mod notes;
mod number;
mod projection;
mod table;
mod xml;

pub use detect::{Detected, detect, readings};
pub use error::InputError;
pub use projection::Projection;
pub use table::{Column, DateOrder, Decimal};
