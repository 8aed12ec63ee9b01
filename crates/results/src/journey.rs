//! One request, step by step: what `cachewave trace --json` prints.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// Everything that happened for one request.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Journey {
    /// Its number, from 0 in the order issued, warm-up included.
    pub request: u64,
    /// Who asked.
    pub node: String,
    /// For what.
    pub content: String,
    /// Whether it came after the warm-up.
    pub measured: bool,
    /// Whether a program made it for its own ends, so that it is counted apart and never `measured`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub by_program: bool,
    /// The name of one of the eight outcome counts.
    pub outcome: String,
    /// From the request to its last byte, or to the moment it was given up.
    pub latency_s: f64,
    /// What happened, in order.
    pub steps: Vec<JourneyStep>,
    /// Steps left out of a very long request. The breakdown covers them too.
    #[serde(skip_serializing_if = "is_zero")]
    pub steps_omitted: u64,
    /// The latency by cause; the values add up to it.
    pub breakdown: IndexMap<String, f64>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// One thing that happened.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct JourneyStep {
    /// When, in seconds since the run began.
    pub time_s: f64,
    /// The same in whole nanoseconds, which is exact.
    pub time_ns: u64,
    /// Where; empty for a primary user.
    pub node: String,
    /// What: `sent`, `received`, `cache_hit` and so on.
    pub event: String,
    /// The request it belongs to. A journey leaves it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request: Option<u64>,
    /// The name concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// `interest`, `data`, `nack` or `message`, where a packet moves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packet: Option<String>,
    /// The node at the other end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peer: Option<String>,
    /// The size of a packet, or what a transfer has left or has moved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits: Option<u64>,
    /// When a packet sent on a link is due at the other end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrival_s: Option<f64>,
    /// The channel concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<u32>,
    /// The request whose PIT entry this one joined.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joined: Option<u64>,
    /// The name that was evicted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evicted: Option<String>,
    /// The step in words.
    pub detail: String,
}
