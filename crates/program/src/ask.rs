//! A program's own requests.

use cachewave_cache::Name;
use cachewave_params::Bits;
use cachewave_results::Outcome;
use cachewave_scheduler::Duration;

use crate::host::fail;

/// A request for [`Node::ask`](crate::Node::ask). What is not set is as the default of `[workload]`.
///
/// It is counted apart from the users' requests, in the metrics that begin with `program_`, unless it is
/// [for a user](Self::for_user).
#[derive(Clone, Debug)]
#[must_use]
pub struct Ask {
    #[doc(hidden)]
    pub name: Name,
    #[doc(hidden)]
    pub is_one_packet: bool,
    #[doc(hidden)]
    pub is_for_user: bool,
    #[doc(hidden)]
    pub tag: u64,
    #[doc(hidden)]
    pub lifetime: Option<Duration>,
    #[doc(hidden)]
    pub retries: Option<u32>,
    #[doc(hidden)]
    pub patience: Option<Duration>,
    #[doc(hidden)]
    pub window: Option<u32>,
}

impl Ask {
    /// For the whole content that `name` is part of, with all its chunks or layers.
    pub fn content(name: Name) -> Self {
        Self { is_one_packet: false, ..Self::packet(name.with_segment(0)) }
    }

    /// For the one packet `name`.
    pub fn packet(name: Name) -> Self {
        let (lifetime, retries, patience, window) = Default::default();
        Self { name, is_one_packet: true, is_for_user: false, tag: 0, lifetime, retries, patience, window }
    }

    /// Counts it as a workload's request is: in every metric, and toward `run.warmup` and `run.requests`. It may then fall
    /// back on cellular. Once the run has stopped issuing requests, it is not made.
    pub fn for_user(self) -> Self {
        Self { is_for_user: true, ..self }
    }

    /// A number of your own, which comes back in the [`Reply`].
    pub fn tag(self, tag: u64) -> Self {
        Self { tag, ..self }
    }

    /// How long each of its Interests stays pending. It must be more than zero.
    pub fn lifetime(self, lifetime: Duration) -> Self {
        if lifetime == Duration::ZERO {
            fail("gave a request a lifetime of zero".to_owned());
        }
        Self { lifetime: Some(lifetime), ..self }
    }

    /// How often an Interest is sent again after a time-out or a Nack.
    pub fn retries(self, retries: u32) -> Self {
        Self { retries: Some(retries), ..self }
    }

    /// How long it waits in all, with no limit on retries. Where there are radios, its Interests are carried meanwhile.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience: Some(patience), ..self }
    }

    /// How many chunks are asked for at once.
    pub fn window(self, chunks: u32) -> Self {
        Self { window: Some(chunks), ..self }
    }
}

/// How a program's request ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// What was asked for.
    pub name: Name,
    /// Its [`tag`](Ask::tag).
    pub tag: u64,
    /// Who served it, or why nobody did.
    pub outcome: Outcome,
    /// The time to its last byte, or until it was given up.
    pub latency: Duration,
    /// The payload that has arrived.
    pub size: Bits,
    /// The mean of the links that its Data crossed; 0 if none came.
    pub hops: f64,
}

impl Reply {
    #[doc(hidden)]
    pub fn new((name, tag): (Name, u64), outcome: Outcome, latency: Duration, size: Bits, hops: f64) -> Self {
        Self { name, tag, outcome, latency, size, hops }
    }
}
