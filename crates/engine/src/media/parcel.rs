//! What programs send, as the media carry it.

use cachewave_cache::Name;
use cachewave_node::{Face, NodeId};
use cachewave_scheduler::{Duration, Time};

use crate::probe::{Probe, Tally};
use crate::{Cause, Happening, PacketKind};

/// Which message or pushed Data a parcel is a copy of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParcelId(pub u32);

/// A message or pushed Data for one neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Parcel {
    pub id: ParcelId,
    pub bits: u64,
    /// Its name, if it is Data.
    pub data: Option<Name>,
}

/// What a medium tells of a parcel. It is dropped, or else it leaves and then arrives or is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Dropped,
    Left,
    Arrived(NodeId, Face),
    /// It has reached one of any number of radios, perhaps before it is known to have left.
    Heard(NodeId, Face),
    /// It reaches nobody from now on.
    Over,
}

impl Parcel {
    /// It is put on a medium. `link` gives its times on a link.
    pub fn note_sent(&self, [from, to]: [NodeId; 2], link: Option<[Time; 3]>, probe: &mut impl Probe) {
        let (to, bits) = (to.0, self.bits);
        if self.data.is_some() {
            probe.count(Tally::Packet);
        }
        let as_data =
            Happening::Sent { packet: PacketKind::Data, to, bits, hops: 0, link, lifetime: Duration::ZERO };
        self.note(from, as_data, Happening::MessageSent { to, bits, link }, probe);
    }

    pub fn note_received(&self, [from, at]: [NodeId; 2], by_radio: bool, probe: &mut impl Probe) {
        let (from, bits) = (from.0, self.bits);
        self.note(
            at,
            Happening::Received { packet: PacketKind::Data, from, bits, by_radio },
            Happening::MessageReceived { from, bits },
            probe,
        );
    }

    pub fn note_lost(&self, at: NodeId, cause: Cause, probe: &mut impl Probe) {
        self.note(
            at,
            Happening::Lost { packet: PacketKind::Data, cause },
            Happening::MessageLost { cause },
            probe,
        );
    }

    #[inline(always)]
    fn note(&self, at: NodeId, as_data: Happening, as_message: Happening, probe: &mut impl Probe) {
        probe.step(at, self.data.unwrap_or_default(), None, || {
            if self.data.is_some() { as_data } else { as_message }
        });
    }
}
