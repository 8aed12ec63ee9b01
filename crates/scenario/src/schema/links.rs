//! `[links]`, `[packets]` and `[[failures]]`.

use cachewave_node::queue::Discipline;
use cachewave_params::{BitRate, Bits, Duration, Probability};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CountOr, NodeName, OrUnlimited};

/// A queue's limit: packets, a size, or none.
pub type Queue = OrUnlimited<CountOr<Bits>>;

/// Values for links to which the topology gives none.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Links {
    /// The rate in each direction. If it is unlimited, packets take no time to send and never queue.
    pub rate: OrUnlimited<BitRate>,
    /// The propagation delay.
    pub delay: Duration,
    /// Packets, or bytes, that may wait in each direction besides the one being sent.
    pub queue: Queue,
    /// Which packets a queue drops before it is full.
    pub discipline: Discipline,
    /// Whether a queue that has held over 65,536 B for 100 ms puts congestion marks on packets, as NFD does.
    pub marking: bool,
    /// The chance that a packet is lost.
    pub loss: Probability,
    /// Whether Interests and Nacks queue with Data.
    pub signalling: Signalling,
}

impl Default for Links {
    fn default() -> Self {
        Self {
            rate: OrUnlimited(Some(BitRate(1e9))),
            delay: Duration::from_millis(1),
            queue: OrUnlimited(Some(CountOr::Count(100))),
            discipline: Discipline::DropTail {},
            marking: false,
            loss: Probability(0.0),
            signalling: Signalling::InBand,
        }
    }
}

/// How Interests and Nacks cross a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Signalling {
    /// In the same queue as Data.
    #[default]
    InBand,
    /// At the link's rate and delay, but never queued.
    OutOfBand,
}

/// The sizes of packets.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Packets {
    /// The size of an Interest on a link.
    pub interest_size: Bits,
    /// The size of a Nack; by default, that of an Interest.
    pub nack_size: Option<Bits>,
    /// What a Data packet adds to its payload.
    pub data_header: Bits,
}

impl Default for Packets {
    fn default() -> Self {
        Self { interest_size: Bits::from_bytes(40), nack_size: None, data_header: Bits(0) }
    }
}

/// A link or a node that fails. What it carried is lost, and a node loses its cache too.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Failure {
    /// When it fails, from the start of the run, warm-up included.
    pub at: Duration,
    /// When it recovers; by default, never.
    #[serde(default)]
    pub until: Option<Duration>,
    /// The link, by its ends.
    #[serde(default)]
    pub link: Option<[NodeName; 2]>,
    /// The node.
    #[serde(default)]
    pub node: Option<NodeName>,
}
