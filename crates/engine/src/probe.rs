//! How the parts tell of what they do. Nothing that they tell can come back to them.

use std::ops::AddAssign;

use cachewave_cache::Name;
use cachewave_channel::Ending;
use cachewave_node::{Kind, NodeId, Nonce, Packet, Reason, RequestId};
use cachewave_scheduler::{Duration, Time};

use crate::{Account, Cause, Happening, Outcome};

/// Hears counts, and steps if anyone watches. `()` hears nothing and costs nothing.
pub trait Probe {
    /// Whether steps are wanted.
    #[inline(always)]
    fn is_watched(&self) -> bool {
        false
    }

    /// A step, at a node unless it is a primary user's, and of a request if it has a nonce.
    fn record(&mut self, _at: Option<NodeId>, _name: Name, _nonce: Option<Nonce>, _event: Happening) {}

    /// Whether [accounts](Self::account) are wanted.
    #[inline(always)]
    fn keeps_accounts(&self) -> bool {
        false
    }

    /// Something for the accounts. Its `time` may lie before the present event, but not before the last.
    fn account(&mut self, _time: Time, _at: NodeId, _about: (Name, Option<Nonce>), _account: Account) {}

    #[inline(always)]
    fn count(&mut self, _tally: Tally<'_>) {}

    /// The run works, but perhaps not as meant.
    fn warn(&mut self, _warning: &str) {}

    /// Records a step at a node, if steps are wanted.
    #[inline(always)]
    fn step(
        &mut self,
        at: NodeId,
        name: Name,
        nonce: impl Into<Option<Nonce>>,
        event: impl FnOnce() -> Happening,
    ) {
        if self.is_watched() {
            self.record(Some(at), name, nonce.into(), event());
        }
    }

    /// `packet`, of `bits`, leaves for a neighbour. `link` gives its times on a link.
    #[inline(always)]
    fn sent(
        &mut self,
        now: Time,
        [at, to]: [NodeId; 2],
        packet: &Packet,
        bits: u64,
        link: Option<[Time; 3]>,
    ) {
        self.count(Tally::Packet);
        self.step(at, packet.name, packet.nonce, || {
            let lifetime =
                if packet.kind == Kind::Interest { packet.expires(now) - now } else { Duration::ZERO };
            Happening::Sent { packet: packet.kind.into(), to: to.0, bits, hops: packet.hops, link, lifetime }
        });
    }

    #[inline(always)]
    fn received(&mut self, [from, at]: [NodeId; 2], packet: &Packet, bits: u64, by_radio: bool) {
        let event = || Happening::Received { packet: packet.kind.into(), from: from.0, bits, by_radio };
        self.step(at, packet.name, packet.nonce, event);
    }

    #[inline(always)]
    fn lost(&mut self, at: NodeId, packet: &Packet, cause: Cause) {
        self.step(at, packet.name, packet.nonce, || Happening::Lost { packet: packet.kind.into(), cause });
    }
}

impl Probe for () {}

/// Something to count. What has no nonce belongs to no request.
pub enum Tally<'a> {
    /// A packet was put on a medium.
    Packet,
    Lookup(NodeId, Name, Nonce),
    /// A look-up found a copy, for the node's own user if it `is_local`.
    Hit {
        node: NodeId,
        name: Name,
        nonce: Nonce,
        is_local: bool,
    },
    Produced(NodeId, Nonce),
    Joined(Nonce),
    Retry(Nonce),
    /// A packet's payload has reached its user, so long after its last Interest unless it came over cellular.
    Delivered {
        now: Time,
        node: NodeId,
        nonce: Nonce,
        bits: u64,
        round_trip: Option<Duration>,
    },
    Request(&'a Ended),
    TransferStarted(Option<Nonce>),
    /// A transfer found no idle channel.
    TransferBlocked(Option<Nonce>),
    TransferHandedOff(Option<Nonce>),
    TransferDropped(Option<Nonce>),
    /// A transfer began on a primary user's channel.
    Interference(Option<Nonce>),
    /// A frame other than an ACK is put on the air.
    Frame(Option<Nonce>),
    /// One for a single neighbour has had its ACK, or has not.
    Attempt {
        nonce: Option<Nonce>,
        has_failed: bool,
    },
    FrameGivenUp(Option<Nonce>),
    /// A frame was lost to another, at a node that it was meant for.
    Collision(Option<Nonce>),
    RadioQueueDrop(Option<Nonce>),
    /// A node begins or ceases to send or sense a frame.
    AirBusy {
        now: Time,
        node: NodeId,
        is_on: bool,
    },
    /// One of the things that keep a device from being idle begins or ends.
    Active {
        now: Time,
        node: NodeId,
        device: Device,
        is_on: bool,
    },
    /// A node has spent a stretch of time on something that draws power.
    Spent {
        node: NodeId,
        activity: Activity,
        nonce: Option<Nonce>,
        since: Time,
        until: Time,
    },
    /// A download counts as [spent](Self::Spent) when it begins. This much of one has not taken place after all.
    DownloadCut {
        node: NodeId,
        nonce: Nonce,
        since: Time,
        until: Time,
    },
    Pushed {
        bits: u64,
    },
    /// A program's message or pushed Data has left its node.
    ParcelLeft {
        bits: u64,
    },
    Primary {
        blocked: bool,
    },
    ChannelUsed(ChannelUse),
    ContactBegan,
    ContactEnded {
        length: Duration,
    },
}

/// What draws power in a node.
#[derive(Clone, Copy)]
pub enum Device {
    Radio,
    Cellular,
}

/// What it does when it is not idle.
#[derive(Clone, Copy)]
pub enum Activity {
    Transmit,
    Receive,
    /// Over cellular.
    Download,
}

/// One use of a channel, now over.
pub struct ChannelUse {
    pub channel: u32,
    pub since: Time,
    pub until: Time,
    /// The sender and the receiver, unless it was a primary user's.
    pub nodes: Option<[NodeId; 2]>,
    pub request: Option<RequestId>,
    pub ending: Ending,
}

/// Payload bits by where they came from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BitsBySource {
    pub local: u64,
    pub cache: u64,
    pub producer: u64,
    pub cellular: u64,
}

impl BitsBySource {
    #[inline]
    pub fn total(&self) -> u64 {
        self.local + self.cache + self.producer + self.cellular
    }
}

impl AddAssign for BitsBySource {
    #[inline]
    fn add_assign(&mut self, more: Self) {
        self.local += more.local;
        self.cache += more.cache;
        self.producer += more.producer;
        self.cellular += more.cellular;
    }
}

/// A request that has ended.
pub struct Ended {
    /// Of its first Interest.
    pub nonce: Nonce,
    pub node: NodeId,
    pub name: Name,
    /// Whether it was for the one packet `name`, and not for its content.
    pub is_one_packet: bool,
    pub issued_at: Time,
    pub outcome: Outcome,
    /// The Nack that it was given up for.
    pub refusal: Option<Reason>,
    pub latency: Duration,
    pub first_byte: Time,
    /// How many packets it wanted, and how many it got over how many links in all.
    pub segments: u32,
    pub delivered: u32,
    pub hops: u64,
    pub bits: BitsBySource,
    /// Where its first and its second packet came from.
    pub first_sources: [Option<Outcome>; 2],
}
