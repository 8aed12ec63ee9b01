//! The ways in which a request ends.

use crate::metrics::OUTCOMES;

/// How a request ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Found in the requester's own cache.
    ServedLocal,
    /// Served from another node's cache.
    ServedCache,
    /// Served by a producer or an access point.
    ServedProducer,
    /// Finished over cellular.
    ServedCellular,
    /// Refused for want of a channel, of room in a PIT, or of a holder, or by a program.
    Blocked,
    /// Cut off by a primary user.
    Dropped,
    /// Refused for want of a route.
    Unreachable,
    /// Given up after its retries or its patience.
    TimedOut,
}

impl Outcome {
    /// The name of its count in the results.
    pub fn name(self) -> &'static str {
        OUTCOMES[self as usize]
    }

    /// Whether the content arrived.
    #[inline]
    pub fn is_served(self) -> bool {
        self as usize <= Self::ServedCellular as usize
    }

    /// Whether it came from a cache.
    #[inline]
    pub fn is_hit(self) -> bool {
        matches!(self, Self::ServedLocal | Self::ServedCache)
    }
}
