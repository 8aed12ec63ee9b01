//! What a radio has to send, and how far it has got with it.

use cachewave_cache::Name;
use cachewave_channel::FRAME_PAYLOAD_BITS;
use cachewave_node::{Kind, NodeId, Nonce, Packet};
use cachewave_scheduler::Time;
use rustc_hash::FxHashMap;

use crate::media::parcel::Parcel;
use crate::probe::Probe;
use crate::{Cause, EVERYONE, Happening, PacketKind};

/// What frames carry.
#[derive(Clone, Copy)]
pub enum Load {
    Packet(Packet),
    /// A whole content that an access point sends unasked.
    Push(Name),
    Parcel(Parcel),
}

impl Load {
    pub fn nonce(&self) -> Option<Nonce> {
        if let Self::Packet(packet) = self { Some(packet.nonce) } else { None }
    }

    /// `None` for a program's message.
    pub fn kind(&self) -> Option<PacketKind> {
        match self {
            Self::Packet(packet) => Some(packet.kind.into()),
            Self::Push(_) => Some(PacketKind::Data),
            Self::Parcel(parcel) => parcel.data.map(|_| PacketKind::Data),
        }
    }

    /// What its steps are filed under.
    pub fn about(&self) -> (Name, Option<Nonce>) {
        let name = match self {
            Self::Packet(packet) => packet.name,
            Self::Push(name) => *name,
            Self::Parcel(parcel) => parcel.data.unwrap_or_default(),
        };
        (name, self.nonce())
    }

    /// Records a step about it.
    #[inline]
    pub fn note(&self, at: NodeId, probe: &mut impl Probe, event: impl FnOnce() -> Happening) {
        let (name, nonce) = self.about();
        probe.step(at, name, nonce, event);
    }

    pub fn note_lost(&self, at: NodeId, cause: Cause, probe: &mut impl Probe) {
        let lost = |packet| Happening::Lost { packet, cause };
        self.note(at, probe, || self.kind().map_or(Happening::MessageLost { cause }, lost));
    }

    /// The Data that it is, if it answers an Interest.
    pub fn answer(&self) -> Option<&Packet> {
        match self {
            Self::Packet(packet @ Packet { kind: Kind::Data(_), .. }) => Some(packet),
            _ => None,
        }
    }
}

/// One load in a radio. It goes out a fragment at a time, each in a frame of its own.
pub struct Outgoing {
    pub load: Load,
    /// `None` is all in reach.
    pub to: Option<NodeId>,
    pub bits: u64,
    /// When the radio got it.
    pub since: Time,
    /// When the last frame with its first fragment began.
    pub began: Time,
    /// The fragments that are done with, and how often the next has failed.
    pub done: u64,
    pub failures: u8,
    pub may_be_called_off: bool,
    /// Why it ends with the frame that is on the air, if it does.
    pub cut: Option<Cause>,
    /// How many fragments in a row have reached the node that it is for, and each of the others.
    at_addressee: u64,
    at_others: FxHashMap<NodeId, u64>,
}

impl Outgoing {
    pub fn new(load: Load, to: Option<NodeId>, bits: u64, now: Time) -> Self {
        Self {
            load,
            to,
            bits,
            since: now,
            began: now,
            done: 0,
            failures: 0,
            may_be_called_off: false,
            cut: None,
            at_addressee: 0,
            at_others: FxHashMap::default(),
        }
    }

    /// Its addressee as steps give it.
    pub fn target(&self) -> u32 {
        self.to.map_or(EVERYONE, |to| to.0)
    }

    pub fn is_for(&self, node: NodeId) -> bool {
        self.to.is_none_or(|to| to == node)
    }

    pub fn fragments(&self) -> u64 {
        self.bits.div_ceil(FRAME_PAYLOAD_BITS).max(1)
    }

    /// The bits of the fragments that are done with.
    pub fn bits_done(&self) -> u64 {
        self.bits.min(self.done * FRAME_PAYLOAD_BITS)
    }

    pub fn next_fragment_bits(&self) -> u64 {
        (self.bits - self.bits_done()).min(FRAME_PAYLOAD_BITS)
    }

    pub fn has_been_on_air(&self) -> bool {
        self.done > 0 || self.failures > 0
    }

    /// Whether the node that it is for has it, whether or not the sender knows.
    pub fn has_arrived(&self) -> bool {
        self.at_addressee == self.fragments()
    }

    /// `node` has read the fragment that is on the air. True if that has made the load whole there.
    pub fn reaches(&mut self, node: NodeId) -> bool {
        let fragments = self.fragments();
        if self.to.is_none() && fragments == 1 {
            return true;
        }
        let count = if self.to == Some(node) {
            &mut self.at_addressee
        } else {
            self.at_others.entry(node).or_default()
        };
        let is_next = *count == self.done;
        *count += u64::from(is_next);
        is_next && *count == fragments
    }
}
