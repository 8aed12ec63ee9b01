//! details.json: what the report shows besides the figures.

use serde::{Deserialize, Serialize};

use crate::{Journey, RunDetails};

/// What details.json holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    /// The scenario's name.
    pub title: String,
    /// What was said before the run: warnings, and what readers skipped or guessed.
    pub notes: Vec<String>,
    /// One for each point of results.json.
    pub points: Vec<PointDetails>,
    /// A few requests of the first run of point 0, step by step.
    pub showcase: Showcase,
    /// Whether the folder has a play.html.
    #[serde(skip)]
    pub has_playback: bool,
}

/// The details of one point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PointDetails {
    /// Served requests of all replications by latency: a bin's upper edge in nanoseconds, and its
    /// count. There are 40 bins a decade, and one for exactly 0.
    pub latencies: Vec<(u64, u64)>,
    /// Its first replication. Only the first 64 points of a sweep have one.
    pub first_run: Option<RunDetails>,
}

/// Requests chosen to show how a run went.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Showcase {
    /// One that crossed the network, with a latency near the median.
    pub typical: Option<Journey>,
    /// The slowest that was served.
    pub slowest: Option<Journey>,
    /// The first that was not served.
    pub failed: Option<Journey>,
    /// If only the start of the run was replayed to find these: how many requests that covered.
    pub among_first: Option<u64>,
}

/// One interval of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    /// The interval's end.
    pub time_s: f64,
    /// Requests issued in it.
    pub requests: u64,
    /// Those served from a cache.
    pub hits: u64,
    /// Those served in any way.
    pub served: u64,
    /// The sum of their latencies.
    pub total_latency_s: f64,
    /// Entries in all PITs at its end.
    pub pit_entries: u64,
    /// Packets in all queues at its end.
    pub queued_packets: u64,
    /// The payload that reached users in it.
    pub delivered_bits: f64,
    /// The mean size of the users' windows at its end, where those are watched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<f64>,
}

/// The listed nodes and their places.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Map {
    /// Whether places are in metres. If not, they are a file's own coordinates, or there are none.
    pub in_metres: bool,
    /// Whether nodes move, so that each is shown where it first was.
    pub moving: bool,
    /// How many nodes the run had, listed or not.
    pub all_nodes: u64,
    /// The listed nodes.
    pub nodes: Vec<MapNode>,
    /// The links between them, by position in `nodes`.
    pub links: Vec<(u32, u32)>,
}

/// A node on the map.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MapNode {
    /// Its name.
    pub name: String,
    /// Its place, with y upward, if it has one.
    pub place: Option<(f64, f64)>,
    /// Whether it is a producer or an access point.
    pub produces: bool,
}

/// Who held which channel when, and how it ended.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ChannelUse {
    /// The channel, from 0.
    pub channel: u32,
    /// When it was taken.
    pub start_s: f64,
    /// When it was given up.
    pub end_s: f64,
    /// The sender and the receiver; `None` for a primary user.
    pub nodes: Option<(String, String)>,
    /// The request that the transfer was for, unless it was a push.
    pub request: Option<u64>,
    /// completed, dropped, handed_off, cut or unfinished.
    pub ending: String,
}
