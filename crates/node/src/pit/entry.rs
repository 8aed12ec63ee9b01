//! What is pending for one name at one node.

use cachewave_cache::Name;
use cachewave_scheduler::Time;

use crate::{Face, Kind, Nonce, Packet, Reason, Trail};

/// A face that waits for Data.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    /// The face.
    pub face: Face,
    /// When it stops waiting.
    pub expires: Time,
    /// Its latest Interest's nonce.
    pub nonce: Nonce,
    /// The links that Interest had crossed.
    pub hops: u32,
    /// The caches it had passed.
    pub trail: Trail,
    /// Its workload.
    pub group: u8,
    /// Whether it came on a detour, so that the answer must go back on one.
    pub detour: bool,
}

impl Waiting {
    /// The wait of `interest`, which came in on `face`.
    #[inline]
    pub fn new(face: Face, interest: &Packet, expires: Time) -> Self {
        let &Packet { nonce, hops, trail, group, name, .. } = interest;
        Self { face, expires, nonce, hops, trail, group, detour: name.is_detour() }
    }

    /// The face that its Interest must not go out on: its own, unless a detour turns back here.
    #[inline]
    pub fn barred_face(&self, name: Name) -> Option<Face> {
        (self.detour == name.is_detour()).then_some(self.face)
    }

    /// A packet of `kind` about `name` that goes back to this face.
    #[inline]
    pub fn answer(&self, kind: Kind, name: Name) -> Packet {
        Packet::new(kind, name.with_detour(self.detour), self.nonce, self.group)
    }
}

/// A face on which the Interest went out.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    /// The face.
    pub face: Face,
    /// When.
    pub at: Time,
    /// When the Interest's lifetime ends.
    pub expires: Time,
    /// With which nonce.
    pub nonce: Nonce,
    /// Why it was refused, if it was.
    pub refused: Option<Reason>,
}

/// Everything pending for one name.
#[derive(Default)]
pub struct Entry {
    /// Who waits.
    pub waiting: Vec<Waiting>,
    /// Who was asked.
    pub sent: Vec<Sent>,
    /// Bits of the Data that came over contacts that have ended.
    pub received: u64,
}

impl Entry {
    /// Clears void records. An entry on which nobody waits is as new.
    #[inline]
    pub fn prune(&mut self, now: Time) {
        self.waiting.retain(|waiting| now < waiting.expires);
        if self.waiting.is_empty() {
            self.clear();
        } else {
            self.sent.retain(|sent| now < sent.expires);
        }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.waiting.clear();
        self.sent.clear();
        self.received = 0;
    }

    /// Whether an answer may yet come for a wait with this `barred` face, which cannot answer itself.
    #[inline]
    pub fn is_pending_for(&self, barred: Option<Face>) -> bool {
        self.sent.iter().any(|sent| sent.refused.is_none() && Some(sent.face) != barred)
    }
}
