//! What is pending for one name at one node.

use cachewave_scheduler::{Duration, Time};

use super::asked::{Asked, Candidate, Mark};
use super::by_face::{ByFace, Faced};
use crate::{AppId, Extra, Face, Flags, Key, Kind, Label, Leg, Nonce, Packet, Trail};

/// A face that waits for Data.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Waiting {
    /// Its latest Interest's nonce.
    pub nonce: Nonce,
    /// The lifetime of that Interest.
    pub lifetime: Duration,
    /// When it stops waiting.
    pub expires: Time,
    /// The fields of that Interest.
    pub label: Label,
    /// The links that Interest had crossed.
    pub hops: u32,
    /// The caches it had passed.
    pub trail: Trail,
    /// The face.
    pub face: Face,
    /// How far it has been flooded.
    pub flooded: Mark,
    /// The leg that it came on, and that the answer goes back on.
    pub leg: Leg,
    /// The application that asked.
    pub app: AppId,
    /// Whether it may be carried.
    pub may_be_carried: bool,
    /// Whether it stays although nothing is pending for it, as the node that it came from knows.
    pub is_shelved: bool,
    /// The header's bits of that Interest.
    pub flags: Flags,
    /// Whether the strategy has [taken it over](crate::Choice::take_over).
    pub is_taken_over: bool,
}

impl Faced for Waiting {
    fn face(&self) -> Face {
        self.face
    }
}

impl Waiting {
    /// The wait of `interest`, which came in on `face`.
    #[inline]
    pub fn new(face: Face, interest: &Packet, expires: Time) -> Self {
        let &Packet { nonce, label, hops, trail, lifetime, app, leg, may_be_carried, flags, .. } = interest;
        let (flooded, is_shelved) = (Mark::default(), false);
        Self {
            face,
            expires,
            nonce,
            label,
            hops,
            trail,
            lifetime,
            app,
            leg,
            may_be_carried,
            flooded,
            is_shelved,
            flags,
            is_taken_over: false,
        }
    }

    /// It must not go out on its own face, unless its way turns back here at a waypoint.
    #[inline]
    pub fn candidate(&self, key: Key) -> Candidate {
        Candidate { nonce: self.nonce, barred: (self.leg == key.leg).then_some(self.face) }
    }

    /// Its Interest, to be sent on under `key`. One that goes out late has only what is left of its lifetime.
    #[inline]
    pub fn interest(&self, key: Key, now: Time) -> Packet {
        let &Self { nonce, expires, label, hops, trail, app, may_be_carried, flags, .. } = self;
        let lifetime = if may_be_carried { self.lifetime } else { expires - now };
        let origin = Packet::new(Kind::Interest, key.name, nonce);
        Packet {
            lifetime,
            extra: Extra::deadline(expires),
            label,
            hops,
            trail,
            leg: key.leg,
            app,
            may_be_carried,
            flags: flags.onward(),
            ..origin
        }
    }

    /// A packet of `kind` about `key` that goes back to this face.
    #[inline]
    pub fn answer(&self, kind: Kind, key: Key) -> Packet {
        Packet {
            leg: self.leg,
            may_be_carried: self.may_be_carried,
            flags: self.flags.of_answer(),
            ..Packet::new(kind, key.name, self.nonce)
        }
    }
}

/// Tells an entry from earlier ones for the same name. Later entries have higher ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntryId(pub u64);

/// How an Interest came to an entry on which others wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joining {
    /// On a new face.
    NewFace,
    /// On a face that has waited before, with a new nonce.
    Retransmission,
    /// On such a face with the same nonce.
    Reminder,
}

/// Everything pending for one name.
#[derive(Default)]
pub struct Entry {
    /// A wait that has run out stays while the entry lives, so that its face's next Interest is known
    /// as a retransmission whenever it comes.
    waits: ByFace<Waiting>,
    /// Who was asked.
    pub asked: Asked,
    /// No wait expires later.
    last_expiry: Time,
    /// Which entry it is.
    pub id: EntryId,
    /// When it is to be looked at again, if that has been arranged.
    pub review: Option<Time>,
    /// Whether other entries count on an answer coming through this one.
    pub is_relied_on: bool,
}

impl Entry {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.waits.clear();
        self.asked.clear();
    }

    /// Whether nobody has waited on it yet.
    #[inline(always)]
    pub fn is_new(&self) -> bool {
        self.waits.is_empty()
    }

    /// Whether anyone waits. The latest to come is nearly always the last to expire.
    #[inline(always)]
    pub fn is_alive(&self, now: Time) -> bool {
        self.waits.iter().rev().any(|waiting| now < waiting.expires)
    }

    /// Whether anyone waits, or did until this very instant.
    pub fn has_lasted_until(&self, now: Time) -> bool {
        self.waits.iter().rev().any(|waiting| now <= waiting.expires)
    }

    /// No wait expires later than this.
    pub fn last_expiry(&self) -> Time {
        self.last_expiry
    }

    /// Who waits, in the order they came.
    #[inline(always)]
    pub fn waits(&self, now: Time) -> impl DoubleEndedIterator<Item = &Waiting> {
        self.waits.iter().filter(move |waiting| now < waiting.expires)
    }

    /// Everyone who has waited on it and has not left, whether or not their waits have run out.
    pub fn all_waits(&self) -> impl Iterator<Item = &Waiting> {
        self.waits.iter()
    }

    /// Whether the strategy has [taken over](crate::Choice::take_over) the Interest that began it.
    #[inline]
    pub fn is_taken_over(&self) -> bool {
        self.waits.iter().next().is_some_and(|first| first.is_taken_over)
    }

    /// The wait of `face`, if it runs out at this very instant.
    pub fn wait_ending(&self, face: Face, now: Time) -> Option<&Waiting> {
        self.waits.get(face).filter(|waiting| now == waiting.expires)
    }

    /// The wait of `face`, if it waits.
    pub fn wait(&self, face: Face, now: Time) -> Option<&Waiting> {
        self.waits.get(face).filter(|waiting| now < waiting.expires)
    }

    /// The same, to change, with who was asked.
    pub fn wait_mut(&mut self, face: Face, now: Time) -> Option<(&mut Waiting, &mut Asked)> {
        Some((self.waits.get_mut(face).filter(|waiting| now < waiting.expires)?, &mut self.asked))
    }

    /// Whether `app` has waited on it, on any of its faces.
    pub fn knows_app(&self, app: AppId) -> bool {
        self.waits.iter().any(|waiting| waiting.face.is_app() && waiting.app == app)
    }

    /// Adds the first wait to a [new](Self::is_new) entry.
    #[inline(always)]
    pub fn start(&mut self, waiting: Waiting) {
        (self.last_expiry, self.review, self.is_relied_on) = (waiting.expires, None, false);
        self.asked.expect_no_expiry();
        self.waits.start(waiting);
    }

    /// Adds a later wait.
    pub fn join(&mut self, waiting: Waiting) -> Joining {
        self.last_expiry = self.last_expiry.max(waiting.expires);
        let Some(earlier) = self.waits.get_mut(waiting.face) else {
            self.waits.push(waiting);
            return Joining::NewFace;
        };
        let joining =
            if earlier.nonce == waiting.nonce { Joining::Reminder } else { Joining::Retransmission };
        let replaced = earlier.nonce;
        *earlier = Waiting { expires: waiting.expires.max(earlier.expires), ..waiting };
        // Or a user who retries for long would leave the refusals of all its tries.
        let is_earlier_try = replaced.request() == waiting.nonce.request() && replaced < waiting.nonce;
        if is_earlier_try && self.waits.iter().all(|other| other.nonce != replaced) {
            self.asked.forget_refusals_of(replaced);
        }
        joining
    }

    /// Takes `face` off the entry.
    pub fn leave(&mut self, face: Face) {
        self.waits.remove(face);
    }
}
