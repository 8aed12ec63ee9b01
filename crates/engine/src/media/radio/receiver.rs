//! What is coming to one node.

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_node::{EntryId, Key, NodeId, Packet};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::TransferKey;

#[derive(Default)]
pub struct Receiver {
    /// Data that neighbours are ready to send, oldest first.
    pub offers: VecDeque<(NodeId, Packet)>,
    pub transfers: SmallVec<[TransferKey; 1]>,
    partials: Vec<Partial>,
}

/// The start of some Data, from transfers that were cut.
pub struct Partial {
    pub key: Key,
    /// The wait that it came for.
    pub entry: EntryId,
    pub bits: u64,
}

impl Receiver {
    pub fn add_offer(&mut self, from: NodeId, data: Packet) {
        // Only a retry can ask the same holder twice. Its offer replaces the first.
        match self.offers.iter_mut().find(|(holder, offer)| *holder == from && offer.key() == data.key()) {
            Some(earlier) => earlier.1 = data,
            None => self.offers.push_back((from, data)),
        }
    }

    pub fn drop_offers_of(&mut self, key: Key) {
        self.offers.retain(|(_, offer)| offer.key() != key);
    }

    /// Several holders may offer the same name, and only one of them will send it.
    pub fn names_offered(&self) -> usize {
        self.offers.iter().map(|(_, offer)| offer.key()).collect::<FxHashSet<_>>().len()
    }

    /// The bits of `name` that cut transfers have brought for `entry`.
    pub fn kept(&self, name: Name, entry: EntryId) -> u64 {
        let mut partials = self.partials.iter();
        partials
            .find(|partial| partial.entry == entry && partial.key.name == name)
            .map_or(0, |partial| partial.bits)
    }

    /// Keeps `partial`, and forgets those that are no longer of use.
    pub fn keep(&mut self, partial: Partial, is_of_use: impl Fn(&Partial) -> bool) {
        self.partials.retain(|other| other.key != partial.key && is_of_use(other));
        self.partials.push(partial);
    }
}
