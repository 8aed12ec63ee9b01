//! The packets that programs delay.

use cachewave_node::{Face, Kind, NodeId, Nonce, Packet};
use cachewave_program::Handling;
use rustc_hash::FxHashMap;
use slotmap::SlotMap;

use crate::forwarder::Onward;

slotmap::new_key_type! {
    /// A packet that is being delayed.
    pub struct HeldKey;
}

/// The stage that a packet is about to enter.
#[derive(Clone, Copy)]
pub enum Next {
    /// An Interest is looked up.
    LookUp,
    /// It has missed, and goes on.
    PassOn(Onward),
    /// Data that the node has made leaves.
    Leave,
    /// Data or a Nack from a neighbour enters its pipeline.
    Enter,
    /// Pushed Data is stored. It belongs to no request.
    Store,
}

/// A packet between two stages, with what programs have decided about it.
pub struct Paused {
    pub at: NodeId,
    pub face: Face,
    pub packet: Packet,
    pub next: Next,
    pub handling: Handling,
}

impl Paused {
    pub fn nonce(&self) -> Option<Nonce> {
        (!matches!(self.next, Next::Store)).then_some(self.packet.nonce)
    }

    fn is_own_interest(&self) -> bool {
        self.face.is_app() && self.packet.kind == Kind::Interest
    }
}

#[derive(Default)]
pub struct Held {
    packets: SlotMap<HeldKey, Paused>,
    /// The Interests of the nodes' own applications, by their faces.
    own: FxHashMap<Face, HeldKey>,
}

impl Held {
    pub fn insert(&mut self, paused: Paused) -> HeldKey {
        let own_face = paused.is_own_interest().then_some(paused.face);
        let key = self.packets.insert(paused);
        self.own.extend(own_face.map(|face| (face, key)));
        key
    }

    /// The packet, unless it has been taken out meanwhile.
    pub fn take(&mut self, key: HeldKey) -> Option<Paused> {
        let paused = self.packets.remove(key)?;
        if paused.is_own_interest() {
            self.own.remove(&paused.face);
        }
        Some(paused)
    }

    /// An application has withdrawn its Interest on `face`, or has a newer one, whose place the old must not take.
    #[inline(always)]
    pub fn forget_own(&mut self, face: Face) {
        if !self.own.is_empty()
            && let Some(key) = self.own.remove(&face)
        {
            self.packets.remove(key);
        }
    }

    pub fn take_all(&mut self, is_meant: impl Fn(&Paused) -> bool) -> Vec<Paused> {
        let keys: Vec<HeldKey> =
            self.packets.iter().filter(|(_, paused)| is_meant(paused)).map(|(key, _)| key).collect();
        keys.into_iter().filter_map(|key| self.take(key)).collect()
    }

    pub fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.packets.values().map(|paused| &paused.packet)
    }
}
