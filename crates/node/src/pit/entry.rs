//! What is pending for one name at one node.

use cachewave_scheduler::{Duration, Time};

use crate::{AppId, Face, Key, Kind, Leg, Nonce, Packet, Reason, Trail};

/// A face that waits for Data.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    /// The face.
    pub face: Face,
    /// When it stops waiting.
    pub expires: Time,
    /// The lifetime of its Interest.
    pub lifetime: Duration,
    /// Its latest Interest's nonce.
    pub nonce: Nonce,
    /// The links that Interest had crossed.
    pub hops: u32,
    /// The caches it had passed.
    pub trail: Trail,
    /// The application that asked.
    pub app: AppId,
    /// The leg that it came on, and that the answer goes back on.
    pub leg: Leg,
    /// Whether it may be carried.
    pub may_be_carried: bool,
}

impl Waiting {
    /// The wait of `interest`, which came in on `face`.
    #[inline]
    pub fn new(face: Face, interest: &Packet, expires: Time) -> Self {
        let &Packet { nonce, hops, trail, lifetime, app, leg, may_be_carried, .. } = interest;
        Self { face, expires, nonce, hops, trail, lifetime, app, leg, may_be_carried }
    }

    /// The face that its Interest must not go out on: its own, unless a detour turns back here.
    #[inline]
    pub fn barred_face(&self, key: Key) -> Option<Face> {
        (self.leg == key.leg).then_some(self.face)
    }

    /// Its Interest, to be sent on under `key`.
    #[inline]
    pub fn interest(&self, key: Key) -> Packet {
        let &Self { nonce, lifetime, expires: deadline, hops, trail, app, may_be_carried, .. } = self;
        let (Key { name, leg }, kind) = (key, Kind::Interest);
        Packet { name, nonce, lifetime, deadline, hops, trail, kind, leg, app, may_be_carried, stored: false }
    }

    /// A packet of `kind` about `key` that goes back to this face.
    #[inline]
    pub fn answer(&self, kind: Kind, key: Key) -> Packet {
        Packet {
            leg: self.leg,
            may_be_carried: self.may_be_carried,
            ..Packet::new(kind, key.name, self.nonce)
        }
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
    /// Which entry it is.
    pub id: EntryId,
}

/// Tells an entry from earlier ones for the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EntryId(pub u64);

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
    }

    /// Whether an answer may yet come for a wait with this `barred` face, which cannot answer itself.
    #[inline]
    pub fn is_pending_for(&self, barred: Option<Face>) -> bool {
        self.sent.iter().any(|sent| sent.refused.is_none() && Some(sent.face) != barred)
    }
}
