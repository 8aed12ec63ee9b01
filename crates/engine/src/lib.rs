//! The one engine: a forwarder, the media behind its faces, and the users, on one calendar.
//!
//! - `forwarder` holds the Interest, Data and Nack pipelines, which know faces and not media.
//! - `wired` and `radio` decide when a face exists, how fast it is and whether a packet arrives.
//! - `consumer` turns requests into Interests, and retries, waits or falls back on cellular.
//! - `measure` counts what happened, and an [`Observer`] can watch every step.

mod consumer;
mod engine;
mod forwarder;
mod measure;
mod observer;
mod prefill;
mod radio;
mod wired;

pub use engine::{Engine, RunError};
pub use observer::{Cause, Directory, Happening, Observer, Outcome, PacketKind, Step};
