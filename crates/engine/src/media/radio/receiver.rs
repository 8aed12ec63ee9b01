//! What is coming to one node.

use std::collections::VecDeque;

use cachewave_node::{EntryId, Key, Kind, NodeId, Packet, Source};
use smallvec::{SmallVec, smallvec};

use super::TransferKey;
use crate::media::parcel::Parcel;

#[derive(Default)]
pub struct Receiver {
    /// What neighbours are ready to send, oldest first.
    pub offers: VecDeque<Offers>,
    /// The parcels that wait, oldest first.
    pub mail: VecDeque<Posted>,
    /// How many offers and parcels have come. They take turns in that order.
    turns: u64,
    pub transfers: SmallVec<[TransferKey; 1]>,
    /// Whether it is listed to look at its offers at this instant.
    pub is_awake: bool,
    partials: Vec<Partial>,
}

/// A parcel that waits for its receiver.
pub struct Posted {
    pub turn: u64,
    pub from: NodeId,
    pub parcel: Parcel,
}

/// The offers of one name, of which only one will be taken.
pub struct Offers {
    pub turn: u64,
    pub key: Key,
    /// There is at least one. A holder that is asked again offers again, and its latest offer counts.
    pub holders: SmallVec<[(NodeId, Packet); 1]>,
}

/// Payload bits that have reached a node, by where they came from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Received {
    pub from_caches: u64,
    pub from_producers: u64,
}

impl Received {
    pub fn total(self) -> u64 {
        self.from_caches + self.from_producers
    }

    /// This and `bits` more of `data`, whose whole payload is of `payload` bits.
    pub fn plus(self, bits: u64, data: &Packet, payload: u64) -> Self {
        let other = (u128::from(bits) * u128::from(data.bits_from_other()) / u128::from(payload)) as u64;
        let (caches, producers) = if data.kind == Kind::Data(Source::Cache) {
            (bits - other, other)
        } else {
            (other, bits - other)
        };
        Self { from_caches: self.from_caches + caches, from_producers: self.from_producers + producers }
    }
}

/// The start of some Data, from transfers that were cut.
#[derive(Clone, Copy)]
pub struct Partial {
    pub key: Key,
    /// The wait that it came for.
    pub entry: EntryId,
    /// With the header, and without any fields.
    pub bits: u64,
    pub payload: Received,
}

impl Receiver {
    pub fn add_offer(&mut self, from: NodeId, data: Packet) {
        match self.offers.iter_mut().rev().find(|offers| offers.key == data.key()) {
            Some(offers) => offers.holders.push((from, data)),
            None => {
                self.turns += 1;
                self.offers.push_back(Offers {
                    turn: self.turns,
                    key: data.key(),
                    holders: smallvec![(from, data)],
                });
            }
        }
    }

    pub fn add_mail(&mut self, from: NodeId, parcel: Parcel) {
        self.turns += 1;
        self.mail.push_back(Posted { turn: self.turns, from, parcel });
    }

    pub fn drop_offers_of(&mut self, key: Key) {
        self.offers.retain(|offers| offers.key != key);
    }

    pub fn drop_offers_from(&mut self, peer: NodeId) {
        self.offers.retain_mut(|offers| {
            offers.holders.retain(|(from, _)| *from != peer);
            !offers.holders.is_empty()
        });
    }

    /// Takes away what `peer` has offered of the name at `place`.
    pub fn take_offer(&mut self, place: usize, peer: NodeId) {
        self.offers[place].holders.retain(|(from, _)| *from != peer);
        if self.offers[place].holders.is_empty() {
            self.offers.remove(place);
        }
    }

    pub fn has_partials(&self) -> bool {
        !self.partials.is_empty()
    }

    /// What cut transfers have brought for `entry`.
    pub fn kept(&self, entry: EntryId) -> Option<&Partial> {
        self.partials.iter().find(|partial| partial.entry == entry)
    }

    /// Keeps `partial`, and forgets those that are no longer of use.
    pub fn keep(&mut self, partial: Partial, is_of_use: impl Fn(&Partial) -> bool) {
        self.partials.retain(|other| other.key != partial.key && is_of_use(other));
        self.partials.push(partial);
    }
}
