//! The one engine: a forwarder, the media behind its faces, and the applications, on one calendar.
//!
//! Each part owns its state, and reaches the others only through a small trait that it is handed.
//!
//! | Part | Owns | Is handed |
//! |---|---|---|
//! | `forwarder` | PITs, stores, routes, nonces, the strategy and insertion policies | The time, an input, `Faces`, a `Probe` |
//! | `media` | Ports; contacts, transfers, partial bits and channels; frames and back-offs | A `Clock` for its own events, an inbox, a `Probe` |
//! | `apps` | Arrivals, requests, windows, deadlines, what access points have heard | A `Host`: the node it runs on |
//! | `programs` | Users' programs, and their fields, messages and delayed packets | The time. Hooks act through `engine::context` |
//! | `measure` | Counters and [`Observer`]s | Nothing: it is the `Probe` |
//! | `engine` | The calendar, failures and the stop rule | It only dispatches |

mod account;
mod apps;
mod clock;
mod engine;
mod forwarder;
mod measure;
mod media;
mod note;
mod observer;
mod probe;
mod programs;
mod sizes;
#[cfg(test)]
mod testing;

pub use account::{Account, Closing, Side};
pub use cachewave_results::Outcome;
pub use engine::{Engine, Pulse, RunError, Stepper, Viewer, Wait};
pub use measure::map_of;
pub use note::Note;
pub use observer::{Cause, Directory, EVERYONE, Happening, Observer, PacketKind, Step};
