//! Watching a run step by step.

use std::sync::Arc;

use cachewave_cache::Name;
use cachewave_channel::Ending;
use cachewave_node::{Kind, Nonce, Reason, Source};
use cachewave_program::Site;
use cachewave_results::Outcome;
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::{Catalog, Pieces};
use cachewave_world::{Names, Trace};

use crate::sizes::Catalogs;
use crate::{Account, Note};

/// The node that a broadcast is sent to.
pub const EVERYONE: u32 = u32::MAX;

/// Sees every step of a run, and may add metrics to its results. It cannot change the run.
pub trait Observer {
    /// Something happened.
    fn step(&mut self, step: &Step, names: &Directory<'_>);

    /// Metrics of its own, at the end of the run. They are averaged and compared like the others.
    fn metrics(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// Whether the run may as well stop. Only a replay heeds it.
    #[doc(hidden)]
    fn has_seen_enough(&self) -> bool {
        false
    }

    /// Whether it also gets the steps that are [`Happening::Accounted`].
    #[doc(hidden)]
    fn keeps_accounts(&self) -> bool {
        false
    }
}

/// An observer as a run holds it.
pub(crate) enum Watcher<'a> {
    Lent(&'a mut dyn Observer),
    Owned(Box<dyn Observer>),
}

impl Watcher<'_> {
    pub fn get(&self) -> &dyn Observer {
        match self {
            Self::Lent(observer) => *observer,
            Self::Owned(observer) => observer.as_ref(),
        }
    }

    pub fn step(&mut self, step: &Step, names: &Directory<'_>) {
        match self {
            Self::Lent(observer) => observer.step(step, names),
            Self::Owned(observer) => observer.step(step, names),
        }
    }
}

/// One thing that happened at one node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// When.
    pub time: Time,
    /// Where, by position in the topology; `u32::MAX` for a primary user.
    pub node: u32,
    /// The name concerned. See [`has_name`](Self::has_name).
    pub name: Name,
    /// Whether it belongs to a user's request issued after the warm-up, or to no request and happened after the warm-up.
    pub measured: bool,
    /// What happened.
    pub event: Happening,
    #[doc(hidden)]
    pub nonce: Option<Nonce>,
}

impl Step {
    /// The number of the request it belongs to, if any.
    pub fn request(&self) -> Option<u64> {
        self.nonce.map(|nonce| nonce.request().0)
    }

    /// Whether it belongs to a request that a program made for its own ends.
    pub fn is_by_program(&self) -> bool {
        self.nonce.is_some_and(Nonce::is_apart)
    }

    /// Whether its `name` means anything. It does not for contacts, primary users and messages.
    pub fn has_name(&self) -> bool {
        match self.event {
            Happening::TransferStarted { is_message, .. }
            | Happening::TransferStopped { is_message, .. }
            | Happening::Interfered { is_message, .. } => !is_message,
            Happening::Accounted(Account::Unsent { packet, .. } | Account::Unaired { packet, .. })
            | Happening::Contends { packet, .. }
            | Happening::FrameSent { packet, .. }
            | Happening::AckSent { packet, .. }
            | Happening::Collided { packet, .. } => packet.is_some(),
            Happening::Noted { .. } => self.nonce.is_some(),
            Happening::Contact { .. }
            | Happening::PrimaryArrived { .. }
            | Happening::PrimaryLeft { .. }
            | Happening::MessageSent { .. }
            | Happening::MessageReceived { .. }
            | Happening::MessageLost { .. } => false,
            _ => true,
        }
    }
}

/// The kinds of packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PacketKind {
    /// A request for a name.
    Interest,
    /// The answer.
    Data,
    /// A refusal.
    Nack(Reason),
}

impl From<Kind> for PacketKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Interest => Self::Interest,
            Kind::Data(_) => Self::Data,
            Kind::Nack(reason) => Self::Nack(reason),
        }
    }
}

/// Why a packet went no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The queue of the link or the radio was full.
    QueueFull,
    /// The link lost it at random.
    RandomLoss,
    /// The link or the node had failed.
    Failure,
    /// The neighbour was out of reach.
    OutOfReach,
    /// Its nonce had been seen before.
    Loop,
    /// Its hop limit was spent.
    HopLimit,
    /// Nobody waited for it any more.
    Unsolicited,
    /// The strategy does not pass on other nodes' Interests.
    NotRelayed,
    /// A program discarded it.
    Program,
    /// No channel was idle, or a primary user took it.
    NoChannel,
    /// RED or CoDel dropped it, although the queue was not full.
    EarlyDrop,
    /// Its radio gave up after seven attempts at one frame.
    NoAck,
    /// Its broadcast was called off, since the node had overheard the same Interest or its Data, or waited no longer.
    CalledOff,
}

/// What can happen. Later releases may add variants, and fields to variants.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
pub enum Happening {
    /// A user asked for a content of so many `segments`, or a program for just `one_packet` of one.
    #[non_exhaustive]
    Requested { segments: u32, one_packet: bool },
    /// The user handed an Interest to its node, after so many earlier `tries` for the same name.
    #[non_exhaustive]
    Expressed { tries: u32 },
    /// A packet of `bits` that had crossed `hops` links was put on a link or a radio toward node `to`, or [`EVERYONE`].
    /// `link` gives when its first and its last bit leave, and when the last arrives. An Interest
    /// has a `lifetime`.
    #[non_exhaustive]
    Sent { packet: PacketKind, to: u32, bits: u64, hops: u32, link: Option<[Time; 3]>, lifetime: Duration },
    /// A packet of `bits` arrived from node `from`, `by_radio` or over a link.
    #[non_exhaustive]
    Received { packet: PacketKind, from: u32, bits: u64, by_radio: bool },
    /// A packet went no further.
    #[non_exhaustive]
    Lost { packet: PacketKind, cause: Cause },
    /// The node's cache held a copy that was fresh enough.
    Hit,
    /// It did not.
    Miss,
    /// The node answered as a producer or an access point.
    Produced,
    /// The Interest joined the PIT entry of an earlier `request`.
    #[non_exhaustive]
    Joined { request: u64 },
    /// The producer has answered, and the user's Data will come straight and not the way that its Interest went.
    Diverted,
    /// The node cached the Data.
    Stored,
    /// It evicted `victim` to do so.
    #[non_exhaustive]
    Evicted { victim: Name },
    /// The user's Interest was refused.
    #[non_exhaustive]
    Refused { reason: Reason },
    /// The user's Interest outlived its lifetime, or its user's time-out.
    TimedOut,
    /// The request's patience ran out.
    PatienceRanOut,
    /// So many `bits` were asked for over cellular.
    #[non_exhaustive]
    FellBack { bits: u64 },
    /// A packet's payload of `bits` reached the user from `source`, over `hops` links. It was first
    /// asked for at `first_try`, and last at `last_try`, after so many earlier `tries`.
    #[non_exhaustive]
    Delivered { source: Source, hops: u32, bits: u64, tries: u32, first_try: Time, last_try: Time },
    /// The request ended. The `latency` of one that was not served is the time until it was given up.
    #[non_exhaustive]
    Ended { outcome: Outcome, latency: Duration },
    /// Data is ready at the radio neighbour `from`, and waits for this node to receive it.
    #[non_exhaustive]
    Offered { from: u32 },
    /// A radio transfer from node `from` began or went on, with `bits` left, at `rate` bits a second.
    #[non_exhaustive]
    TransferStarted { from: u32, channel: Option<u32>, bits: u64, rate: f64, is_message: bool },
    /// That transfer stopped, having moved `bits` since it began or went on at `since`.
    #[non_exhaustive]
    TransferStopped {
        from: u32,
        channel: Option<u32>,
        bits: u64,
        since: Time,
        ending: Ending,
        is_message: bool,
    },
    /// A primary user took `channel`, or was `blocked` by another.
    #[non_exhaustive]
    PrimaryArrived { channel: u32, blocked: bool },
    /// A primary user left `channel`.
    #[non_exhaustive]
    PrimaryLeft { channel: u32 },
    /// A contact with `peer` began (`up`) or ended.
    #[non_exhaustive]
    Contact { peer: u32, up: bool },
    /// A program's message was put on a link or a radio. The fields are those of `Sent`.
    #[non_exhaustive]
    MessageSent { to: u32, bits: u64, link: Option<[Time; 3]> },
    /// It arrived from node `from`.
    #[non_exhaustive]
    MessageReceived { from: u32, bits: u64 },
    /// It went no further.
    #[non_exhaustive]
    MessageLost { cause: Cause },
    /// A program delays a packet `until` then.
    #[non_exhaustive]
    Delayed { packet: PacketKind, until: Time },
    /// A program made a note.
    #[non_exhaustive]
    Noted { note: Note },
    /// A packet entered a CoDel queue toward node `to`. It is `Sent` when its turn comes, unless it is `Lost`.
    #[non_exhaustive]
    Queued { packet: PacketKind, to: u32 },
    /// The queue toward node `to` put a congestion mark on a packet.
    #[non_exhaustive]
    Marked { packet: PacketKind, to: u32 },
    /// A packet got room in a `window` of so many Interests: its user's, or that of a paced download.
    #[non_exhaustive]
    Admitted { window: f64 },
    /// An Interest waits `until` then to be broadcast, unless it is called off.
    #[non_exhaustive]
    Deferred { until: Time },
    /// A `packet`, or with `None` a message, entered the queue of a radio that contends for the air, with so many `ahead` of
    /// it. It is `Sent` with its first frame, unless it is `Lost`.
    #[non_exhaustive]
    Contends { packet: Option<PacketKind>, to: u32, ahead: u32 },
    /// That radio is sending a frame `until` then, after a back-off of so many `slots`. It has one `fragment`, counted from 0,
    /// of what it got at `since`, and that fragment has had so many `failures`.
    #[non_exhaustive]
    FrameSent {
        packet: Option<PacketKind>,
        to: u32,
        since: Time,
        until: Time,
        slots: u32,
        failures: u32,
        fragment: u64,
        fragments: u64,
    },
    /// The node is acknowledging a frame of node `to`, `until` then.
    #[non_exhaustive]
    AckSent { packet: Option<PacketKind>, to: u32, until: Time },
    /// A frame from node `from` that was meant for this node was lost to another frame, perhaps this node's own.
    #[non_exhaustive]
    Collided { packet: Option<PacketKind>, from: u32, is_ack: bool },
    /// A transfer from node `from` took a primary user's `channel` for idle, and is lost.
    #[non_exhaustive]
    Interfered { from: u32, channel: u32, is_message: bool },
    #[doc(hidden)]
    Accounted(Account),
}

/// What names are looked up in.
pub(crate) struct Register {
    pub names: Names,
    /// The request trace that gives each catalog its contents, if one does.
    pub traces: Vec<Option<Arc<Trace>>>,
    pub catalogs: Catalogs,
}

impl Site for Register {
    fn nodes(&self) -> u32 {
        self.names.count()
    }

    fn node_name(&self, node: u32) -> String {
        Directory(self).node(node)
    }

    fn find_node(&self, name: &str) -> Result<u32, String> {
        self.names.require(name)
    }

    fn catalogs(&self) -> &[Catalog] {
        self.catalogs.all()
    }
}

/// The names of a run's nodes and contents.
pub struct Directory<'a>(pub(crate) &'a Register);

impl Directory<'_> {
    /// How many nodes there are.
    pub fn nodes(&self) -> u32 {
        self.0.names.count()
    }

    /// The name of `node`; empty for a primary user.
    pub fn node(&self, node: u32) -> String {
        if node < self.nodes() { self.0.names.get(node).into_owned() } else { String::new() }
    }

    /// The node that answers to `name`.
    pub fn find_node(&self, name: &str) -> Option<u32> {
        self.0.names.find(name)
    }

    /// The name of the content that `name` is part of: `/video/17`, or a trace's own id after the prefix.
    pub fn content(&self, name: Name) -> String {
        let prefix = self.0.catalogs[name].prefix.trim_end_matches('/');
        match &self.0.traces[usize::from(name.catalog())] {
            Some(trace) if name.content() < trace.counts.len() as u64 => {
                format!("{prefix}/{}", trace.content_name(name.content() as u32))
            }
            _ => format!("{prefix}/{}", name.content()),
        }
    }

    /// The size of the Data `name`, without its header.
    #[doc(hidden)]
    pub fn payload_bits(&self, name: Name) -> u64 {
        self.0.catalogs.bits(name)
    }

    /// `name` in full, with its chunk or layer: `/video/17/3`.
    pub fn name(&self, name: Name) -> String {
        match self.0.catalogs[name].pieces {
            Pieces::Whole(_) => self.content(name),
            _ => format!("{}/{}", self.content(name), name.segment()),
        }
    }
}
