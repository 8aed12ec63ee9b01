//! The radio channel: path loss, Shannon capacity, and channels that secondary users borrow from
//! primary users.

mod propagation;
mod spectrum;

pub use propagation::{Band, Fading, PathLoss, Shannon};
pub use spectrum::{Arrival, Ending, Holder, Span, Spectrum};
