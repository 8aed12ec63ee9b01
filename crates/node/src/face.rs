//! Faces.

use crate::{NodeId, PortId, WantId};

/// One of a node's ways in and out. The forwarder does not know what is behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Face(u32);

/// What is behind a [`Face`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behind {
    /// A link, by its outgoing port.
    Link(PortId),
    /// The radio, toward this neighbour.
    Radio(NodeId),
    /// The radio, toward all in reach. Interests go out on it; what is heard comes in on the face of its sender.
    Broadcast,
    /// An application on the node. Each packet that it waits for has a face of its own.
    App(WantId),
}

const RADIO: u32 = 1 << 30;
const APP: u32 = 1 << 31;

#[doc(hidden)]
impl Face {
    pub const BROADCAST: Self = Self(APP - 1);
    /// That of an application which wants Data only for the node's cache to see it.
    pub const NOBODY: Self = Self(u32::MAX);

    #[inline]
    pub fn link(port: PortId) -> Self {
        Self(port.0)
    }

    #[inline]
    pub fn radio(neighbour: NodeId) -> Self {
        Self(RADIO | neighbour.0)
    }

    #[inline]
    pub fn app(want: WantId) -> Self {
        Self(APP | want.0)
    }

    #[inline]
    pub fn behind(self) -> Behind {
        match self.0 {
            port if port < RADIO => Behind::Link(PortId(port)),
            neighbour if neighbour < Self::BROADCAST.0 => Behind::Radio(NodeId(neighbour - RADIO)),
            broadcast if broadcast < APP => Behind::Broadcast,
            want => Behind::App(WantId(want - APP)),
        }
    }

    /// What an application waits for on this face, if it is an application's.
    #[inline]
    pub fn want(self) -> Option<WantId> {
        self.0.checked_sub(APP).map(WantId)
    }

    #[inline]
    pub fn is_app(self) -> bool {
        self.0 >= APP
    }

    #[inline]
    pub fn is_user(self) -> bool {
        self.is_app() && self != Self::NOBODY
    }

    /// The face at the other end, given that this one is at `node` and leads to a neighbour.
    #[inline]
    #[must_use]
    pub fn reverse(self, node: NodeId) -> Self {
        match self.behind() {
            Behind::Link(port) => Self::link(port.opposite()),
            _ => Self::radio(node),
        }
    }
}
