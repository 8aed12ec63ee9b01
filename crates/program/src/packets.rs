//! Packets as programs see them, and what they decide about each.

use std::any::Any;

use cachewave_cache::Name;
use cachewave_node::{Face, Packet, Reason, Source};
use cachewave_params::Bits;
use cachewave_scheduler::Duration;
use smallvec::SmallVec;

use crate::Fields;

/// What becomes of a packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fate {
    /// What would have, had no program heard it.
    #[default]
    Passed,
    /// Nothing more.
    Discarded,
    /// An Interest gets a Nack.
    Refused,
    /// An Interest gets Data from the node as a producer.
    Answered,
}

/// What the programs of a node have decided about a packet.
#[derive(Clone, Debug, Default)]
pub struct Handling {
    /// What becomes of it.
    pub fate: Fate,
    /// How long it is held first.
    pub delay: Duration,
    /// Where an Interest goes, if that is not left to the strategy.
    pub redirects: Vec<Face>,
    /// Whether Data is cached, if that is not left to the insertion policy.
    pub keep: Option<bool>,
}

impl Handling {
    #[inline(always)]
    pub(crate) fn is_settled(&self) -> bool {
        self.fate != Fate::Passed
    }
}

/// What can be done with every packet.
macro_rules! handling_methods {
    () => {
        /// What it is about.
        pub fn name(&self) -> Name {
            self.name
        }

        /// Drops it without a word to anyone.
        pub fn discard(&mut self) {
            self.handling.fate = Fate::Discarded;
        }

        /// Holds it at this node for `delay`, before whatever else is decided. Delays add up.
        pub fn delay(&mut self, delay: Duration) {
            self.handling.delay += delay;
        }
    };
}

/// What can be done with the packets that have fields.
macro_rules! field_methods {
    () => {
        /// Its field of type `T`, if a program has put one on it.
        pub fn field<T: Any>(&self) -> Option<&T> {
            self.fields.get()
        }

        /// Puts `value` on it, in the place of any other of that type, so give each field a type of its own. It goes on with the
        /// packet, which grows by `size`. Caches keep no fields.
        pub fn set_field<T: Any>(&mut self, value: T, size: Bits) {
            self.fields.set(value, size);
        }

        /// Takes its field of type `T` away.
        pub fn remove_field<T: Any>(&mut self) {
            self.fields.remove::<T>();
        }
    };
}

/// An Interest at a node. Unless a program decides otherwise, it goes on as usual.
pub struct Interest {
    name: Name,
    face: Face,
    hops: u32,
    lifetime: Duration,
    is_apart: bool,
    #[doc(hidden)]
    pub fields: Fields,
    #[doc(hidden)]
    pub handling: Handling,
}

impl Interest {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(face: Face, packet: &Packet, lifetime: Duration, fields: Fields) -> Self {
        let &Packet { name, hops, nonce, .. } = packet;
        Self { name, face, hops, lifetime, is_apart: nonce.is_apart(), fields, handling: Handling::default() }
    }

    handling_methods!();
    field_methods!();

    /// The face that it came in on; `None` if it is from the node's own user or program.
    pub fn face(&self) -> Option<Face> {
        Some(self.face).filter(|face| !face.is_app())
    }

    /// Whether a program on this very node asks for it, and not [for a user](crate::Ask::for_user).
    pub fn is_from_program(&self) -> bool {
        self.is_apart && self.face.is_app()
    }

    /// The links that it has crossed.
    pub fn hops(&self) -> u32 {
        self.hops
    }

    /// How long it would stay in the PIT. For one that may be carried, that is what is left of its user's patience.
    pub fn lifetime(&self) -> Duration {
        self.lifetime
    }

    /// Sends a Nack back, with the reason [`Reason::Declined`].
    pub fn refuse(&mut self) {
        self.handling.fate = Fate::Refused;
    }

    /// Answers it as a producer would.
    pub fn answer(&mut self) {
        self.handling.fate = Fate::Answered;
    }

    /// After a miss, sends it on `face` without asking the strategy. Call it again to use several faces. The face that it
    /// came from is never used, nor one on which the name is pending already. If all send a Nack, the strategy is asked.
    pub fn redirect(&mut self, face: Face) {
        self.handling.redirects.push(face);
    }
}

/// Data at a node. Unless a program decides otherwise, it goes on as usual.
pub struct Data {
    name: Name,
    face: Option<Face>,
    source: Source,
    hops: u32,
    is_pushed: bool,
    #[doc(hidden)]
    pub round_trip: Option<Duration>,
    #[doc(hidden)]
    pub waiting: SmallVec<[Option<Face>; 2]>,
    #[doc(hidden)]
    pub fields: Fields,
    #[doc(hidden)]
    pub handling: Handling,
}

impl Data {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(name: Name, face: Option<Face>, source: Source, hops: u32, fields: Fields) -> Self {
        let (waiting, handling) = Default::default();
        Self { name, face, source, hops, is_pushed: false, round_trip: None, waiting, fields, handling }
    }

    #[doc(hidden)]
    pub fn pushed(name: Name, face: Face, source: Source) -> Self {
        Self { is_pushed: true, ..Self::new(name, Some(face), source, 1, Fields::default()) }
    }

    handling_methods!();
    field_methods!();

    /// The face that it came in on; `None` if this node has just made it.
    pub fn face(&self) -> Option<Face> {
        self.face
    }

    /// Whether a cache or a producer answered. Pushed Data is from a cache if its sender's held it.
    pub fn source(&self) -> Source {
        self.source
    }

    /// The links that it has crossed since then.
    pub fn hops(&self) -> u32 {
        self.hops
    }

    /// Whether a neighbour's program sent it unasked.
    pub fn is_pushed(&self) -> bool {
        self.is_pushed
    }

    /// The time since this node last asked for it on that face. `None` if it did not, or if other Data has already answered.
    pub fn round_trip(&self) -> Option<Duration> {
        self.round_trip
    }

    /// The faces that it will go to. `None` is the node's own user or program. If nobody waits, it goes no further.
    pub fn waiting(&self) -> &[Option<Face>] {
        &self.waiting
    }

    /// Decides in place of the insertion policy whether this node caches it, even if nobody waits for it. That has no
    /// effect on Data that the node has just made.
    pub fn keep(&mut self, is_kept: bool) {
        self.handling.keep = Some(is_kept);
    }
}

/// A Nack at a node. Unless a program decides otherwise, the strategy may try another face, or else it is passed on.
pub struct Nack {
    name: Name,
    face: Face,
    reason: Reason,
    #[doc(hidden)]
    pub round_trip: Option<Duration>,
    #[doc(hidden)]
    pub waiting: SmallVec<[Option<Face>; 2]>,
    #[doc(hidden)]
    pub handling: Handling,
}

impl Nack {
    #[doc(hidden)]
    pub fn new(name: Name, face: Face, reason: Reason) -> Self {
        Self { name, face, reason, round_trip: None, waiting: SmallVec::new(), handling: Handling::default() }
    }

    handling_methods!();

    /// The face that it came in on.
    pub fn face(&self) -> Face {
        self.face
    }

    /// Why the Interest was refused.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// The time since this node last asked on that face, if it still waits for an answer from there.
    pub fn round_trip(&self) -> Option<Duration> {
        self.round_trip
    }

    /// The faces that wait for the name. `None` is the node's own user or program.
    pub fn waiting(&self) -> &[Option<Face>] {
        &self.waiting
    }
}

/// An Interest that has waited in vain. Where several wait for one name, each expires by itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expiry {
    /// What it asked for.
    pub name: Name,
    /// The face that it came in on; `None` if it was from the node's own user or program.
    pub face: Option<Face>,
    /// The faces on which it went out and got no answer. There are none if it only joined another Interest.
    pub asked: Vec<Face>,
}

impl Expiry {
    #[doc(hidden)]
    pub fn new(name: Name, face: Face, asked: Vec<Face>) -> Self {
        Self { name, face: Some(face).filter(|face| !face.is_app()), asked }
    }
}
