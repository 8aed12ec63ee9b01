//! What only the observers that [keep accounts](crate::Observer::keeps_accounts) hear. It is no part of the public interface.

use crate::PacketKind;

/// One more for a table that counts by node and face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Account {
    /// A PIT entry has ended.
    Entry(Closing),
    /// So has the wait of a face.
    Incoming(Side, Closing),
    /// So has the record of an Interest that went out on one.
    Outgoing(Side, Closing),
    /// A link has not sent what it was handed.
    Unsent {
        /// The node at its far end.
        to: u32,
        /// The packet, or `None` for a program's message.
        packet: Option<PacketKind>,
        /// Its size.
        bits: u64,
        /// Whether the queue dropped it. If not, the link had failed.
        is_dropped: bool,
    },
    /// A CoDel queue has taken a packet that it will send or drop later.
    Held {
        /// The node at the link's far end.
        to: u32,
        /// The packet.
        packet: PacketKind,
        /// Its size.
        bits: u64,
    },
    /// The next packet that is sent on a link or is [unsent](Self::Unsent) is one that was held.
    Released,
    /// A radio's queue has dropped what it was handed.
    Unaired {
        /// The packet, or `None` for a program's message.
        packet: Option<PacketKind>,
        /// Its size.
        bits: u64,
    },
}

/// How a PIT entry ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    /// With Data.
    Satisfied,
    /// By its lifetime or a Nack, or because its user has given up.
    Unsatisfied,
}

/// A node's faces, as a table groups them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// Its users, or itself as a producer.
    App,
    /// Its radio, whichever neighbour is at the other end.
    Radio,
    /// Its link to this node.
    Link(u32),
}
