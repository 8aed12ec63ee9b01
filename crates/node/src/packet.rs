//! Packets. They carry no bytes: a size follows from the kind and the name.

use cachewave_cache::Name;

/// Tells one sending of an Interest from any other, and says which request it is for.
///
/// Data and Nacks carry the nonce of the Interest they answer, so every packet can be traced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nonce(pub u64);

const SERIAL_BITS: u32 = 24;

impl Nonce {
    /// The most requests in a run.
    pub const MAX_REQUESTS: u64 = 1_000_000_000_000;
    /// Belongs to no request: pushed Data has it.
    pub const NONE: Self = Self(u64::MAX);

    /// The nonce of Interest number `serial` of request number `request`.
    #[inline]
    pub fn new(request: u64, serial: u32) -> Self {
        Self(request << SERIAL_BITS | u64::from(serial) & ((1 << SERIAL_BITS) - 1))
    }

    /// The request's number.
    #[inline]
    pub fn request(self) -> u64 {
        self.0 >> SERIAL_BITS
    }
}

/// Why an Interest was refused. Where faces give different reasons, the greatest is passed on.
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
        }
    }

    /// Whether another next hop would fare no better, as all share the spectrum.
    pub fn is_final(self) -> bool {
        self >= Self::NoChannel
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

/// An Interest, Data or Nack.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Packet {
    /// What it is about.
    pub name: Name,
    /// The Interest that it is or answers.
    pub nonce: Nonce,
    /// Links crossed: by an Interest since its user, by Data since the node that served it.
    pub hops: u32,
    /// The caches passed in those hops.
    pub trail: Trail,
    /// Which kind it is.
    pub kind: Kind,
    /// The workload of its request, which sets an Interest's lifetime.
    pub group: u8,
    /// Whether a cache has kept this Data on its way.
    pub stored: bool,
}

impl Packet {
    /// A packet at its origin.
    #[inline]
    pub fn new(kind: Kind, name: Name, nonce: Nonce, group: u8) -> Self {
        Self { name, nonce, hops: 0, trail: Trail::default(), kind, group, stored: false }
    }
}
