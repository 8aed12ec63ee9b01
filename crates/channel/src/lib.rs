//! The radio channel: path loss, Shannon capacity, the rules of 802.11, and channels that secondary users borrow from
//! primary users.

mod backoff;
mod propagation;
mod sinr;
mod spectrum;
mod wifi;

pub use backoff::Backoff;
pub use propagation::{Band, Fading, PathLoss, Shannon};
pub use sinr::{Budget, Sinr};
pub use spectrum::{Area, Arrival, Ending, Holder, Span, Spectrum};
pub use wifi::{FRAME_PAYLOAD_BITS, MOST_ATTEMPTS, Standard, Timing};
