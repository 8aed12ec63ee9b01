//! Packets. They carry no bytes: a size follows from the kind and the name.

use cachewave_cache::Name;
use cachewave_scheduler::{Duration, Time};

use crate::{AppId, RequestId};

/// Tells one sending of an Interest from any other, and says which request it is for.
///
/// Data and Nacks carry the nonce of the Interest they answer, so every packet can be traced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nonce(pub u64);

const SERIAL_BITS: u32 = 24;
/// The highest bit of the serial number.
const APART: u64 = 1 << (SERIAL_BITS - 1);

impl Nonce {
    /// The most requests in a run.
    pub const MAX_REQUESTS: u64 = 1_000_000_000_000;

    /// The nonce of Interest number `serial` of request number `request`.
    #[inline]
    pub fn new(request: RequestId, serial: u32) -> Self {
        Self(request.0 << SERIAL_BITS | u64::from(serial) & (APART - 1))
    }

    /// The nonce of the next Interest of the same request.
    #[inline]
    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0 & !(APART - 1) | self.0.wrapping_add(1) & (APART - 1))
    }

    /// The nonce of the first Interest of the same request.
    #[inline]
    #[must_use]
    pub fn first(self) -> Self {
        Self(self.0 & !(APART - 1))
    }

    /// The nonce of a node's copy number `probe` of an Interest of the same request. Users count their serial numbers
    /// from the bottom, and these come from the top.
    #[must_use]
    pub fn of_probe(self, probe: u32) -> Self {
        Self(self.0 & !(APART - 1) | (APART - 1 - u64::from(probe) % (APART / 4)))
    }

    /// This nonce, for a request of a program's own, which is counted apart from the users'.
    #[must_use]
    pub fn apart(self) -> Self {
        Self(self.0 | APART)
    }

    /// Whether its request is counted [apart](Self::apart).
    #[inline(always)]
    pub fn is_apart(self) -> bool {
        self.0 & APART != 0
    }

    /// The request that it is for.
    #[inline]
    pub fn request(self) -> RequestId {
        RequestId(self.0 >> SERIAL_BITS)
    }
}

/// Why an Interest was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// Its nonce had been seen before.
    Duplicate,
    /// There was nowhere to send it.
    NoRoute,
    /// A PIT was full.
    Congestion,
    /// No channel was idle.
    NoChannel,
    /// A primary user took the channel.
    Preempted,
    /// A program would not have it.
    Declined,
}

impl Reason {
    /// Its name in traces.
    pub fn name(self) -> &'static str {
        match self {
            Self::Duplicate => "duplicate",
            Self::NoRoute => "no_route",
            Self::Congestion => "congestion",
            Self::NoChannel => "no_channel",
            Self::Preempted => "preempted",
            Self::Declined => "declined",
        }
    }

    /// Whether another next hop would fare no better, as all share the spectrum.
    pub fn is_final(self) -> bool {
        matches!(self, Self::NoChannel | Self::Preempted)
    }
}

/// Who answered an Interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A Content Store.
    Cache,
    /// A producer or an access point.
    Producer,
    /// The cellular network.
    Cellular,
}

/// The three kinds of packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A request for a name.
    Interest,
    /// The answer.
    Data(Source),
    /// A refusal.
    Nack(Reason),
}

/// What a packet has learnt about the caches behind it, for insertion policies that look at the path.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Trail {
    /// How many there are.
    pub caches: u32,
    /// Their total capacity, in contents.
    pub capacity: f32,
    /// Their highest betweenness.
    pub betweenness: f32,
}

impl Trail {
    /// The trail after one more cache.
    #[inline]
    #[must_use]
    pub fn plus(self, cache: Self) -> Self {
        Self {
            caches: self.caches + cache.caches,
            capacity: self.capacity + cache.capacity,
            betweenness: if cache.betweenness > self.betweenness {
                cache.betweenness
            } else {
                self.betweenness
            },
        }
    }
}

/// Which part of its way an Interest is on, and its answer with it. The two legs of a way that
/// turns at a waypoint may share nodes, so each has PIT entries of its own. So have the ways through different
/// [homes](crate::Homes).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leg(u16);

impl Leg {
    /// Toward whoever can answer, by way of no home.
    pub const DIRECT: Self = Self(0);
    /// The most homes in a run.
    pub const MAX_HOMES: usize = (1 << 15) - 1;

    /// From home number `home` toward whoever can answer.
    pub(crate) fn from_home(home: usize) -> Self {
        Self(2 * (home as u16 + 1))
    }

    /// The number of the home that its way leads through.
    #[inline]
    pub(crate) fn home(self) -> Option<usize> {
        usize::from(self.0 / 2).checked_sub(1)
    }

    /// Whether it leads toward the node that the strategy wants visited first.
    #[inline(always)]
    pub fn is_to_waypoint(self) -> bool {
        self.0 & 1 == 1
    }

    /// The leg of the same way that leads to its waypoint.
    #[inline(always)]
    #[must_use]
    pub fn to_waypoint(self) -> Self {
        Self(self.0 | 1)
    }

    /// The leg of the same way that leads on from its waypoint.
    #[inline(always)]
    #[must_use]
    pub fn past_waypoint(self) -> Self {
        Self(self.0 & !1)
    }
}

/// What a node files an Interest under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    /// What is asked for.
    pub name: Name,
    /// On which leg.
    pub leg: Leg,
}

impl Key {
    /// `name` on the direct leg.
    #[inline]
    pub fn direct(name: Name) -> Self {
        Self { name, leg: Leg::DIRECT }
    }

    /// Its name on each leg of its way.
    pub fn on_both_legs(self) -> [Self; 2] {
        [self.leg.past_waypoint(), self.leg.to_waypoint()].map(|leg| Self { leg, ..self })
    }
}

/// The fields that programs have put on a packet. Their values are kept in a table, so that packets stay plain data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Label {
    /// Their entry in that table; 0 if there are none.
    pub id: u32,
    /// What they add to the packet's size.
    pub bits: u32,
}

/// One word that means one thing in an Interest and another in Data. A second would make every packet longer than 64
/// bytes, and every run 2% slower.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extra(u64);

impl Extra {
    /// Until when an Interest that may be carried stays pending.
    #[inline(always)]
    pub fn deadline(time: Time) -> Self {
        Self(time.nanos())
    }

    /// Of Data that was resumed, the payload that came from the other kind of source: from caches if a
    /// producer finished it, and the other way round.
    #[inline(always)]
    pub fn bits_from_other(bits: u64) -> Self {
        Self(bits)
    }
}

/// The bits of a packet's header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    /// Data has passed a queue that marked it.
    pub const MARKED: Self = Self(1);
    /// An Interest has yet to reach the region of its workload's forwarding hint.
    pub const HINTED: Self = Self(2);
    /// A strategy has flagged an Interest.
    pub const FLAGGED: Self = Self(4);
    /// A packet that has come in was not addressed to this node alone. One that goes out answers such an Interest.
    pub const BROADCAST: Self = Self(8);

    /// Whether `flag` is set.
    #[inline(always)]
    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    /// Those of an answer to an Interest that came with these.
    #[inline(always)]
    #[must_use]
    pub fn of_answer(self) -> Self {
        Self(self.0 & Self::BROADCAST.0)
    }

    /// Those of an Interest that came with these, and goes on.
    #[inline(always)]
    #[must_use]
    pub fn onward(self) -> Self {
        self.with(Self::BROADCAST, false)
    }

    /// These, with `flag` set or not.
    #[inline(always)]
    #[must_use]
    pub fn with(self, flag: Self, is_set: bool) -> Self {
        Self(if is_set { self.0 | flag.0 } else { self.0 & !flag.0 })
    }
}

/// An Interest, Data or Nack.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Packet {
    /// What it is about.
    pub name: Name,
    /// The Interest that it is or answers.
    pub nonce: Nonce,
    /// How long an Interest stays pending at a node, unless it may be carried.
    pub lifetime: Duration,
    /// Its [deadline](Extra::deadline), or its [bits from the other source](Extra::bits_from_other).
    pub extra: Extra,
    /// Its fields.
    pub label: Label,
    /// Links crossed: by an Interest since its user, by Data since the node that served it.
    pub hops: u32,
    /// The caches passed in those hops.
    pub trail: Trail,
    /// Which kind it is.
    pub kind: Kind,
    /// The leg that it is on.
    pub leg: Leg,
    /// The application that asked.
    pub app: AppId,
    /// Whether a node that has nobody to ask keeps the Interest for neighbours that it meets later.
    pub may_be_carried: bool,
    /// Whether a cache has kept this Data on its way.
    pub stored: bool,
    /// Its header's bits.
    pub flags: Flags,
}

impl Packet {
    /// A packet at its origin, with no lifetime.
    #[inline]
    pub fn new(kind: Kind, name: Name, nonce: Nonce) -> Self {
        Self {
            name,
            nonce,
            lifetime: Duration::ZERO,
            extra: Extra::default(),
            label: Label::default(),
            hops: 0,
            trail: Trail::default(),
            kind,
            leg: Leg::DIRECT,
            app: AppId::default(),
            may_be_carried: false,
            stored: false,
            flags: Flags::default(),
        }
    }

    /// A packet of `kind` that goes back the way this one came.
    #[inline]
    #[must_use]
    pub fn answer(&self, kind: Kind) -> Self {
        Self {
            leg: self.leg,
            may_be_carried: self.may_be_carried,
            flags: self.flags.of_answer(),
            ..Self::new(kind, self.name, self.nonce)
        }
    }

    /// Its name and its leg.
    #[inline]
    pub fn key(&self) -> Key {
        Key { name: self.name, leg: self.leg }
    }

    /// Until when a node that gets this Interest `now` keeps it pending.
    #[inline]
    pub fn expires(&self, now: Time) -> Time {
        if self.may_be_carried { Time::from_nanos(self.extra.0) } else { now + self.lifetime }
    }

    /// The [bits from the other source](Extra::bits_from_other) of this Data.
    #[inline]
    pub fn bits_from_other(&self) -> u64 {
        debug_assert!(matches!(self.kind, Kind::Data(_)));
        self.extra.0
    }
}
