//! The faces of the rate table, and which of them a packet crosses.

use cachewave_engine::{Happening, Side};

use crate::export::addresses::address_text;

/// What a group of rows is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Face {
    /// The node's user, or the node as a producer.
    App,
    /// Its radio, whichever neighbour is at the other end.
    Radio,
    /// Its link to this node.
    Link(u32),
    /// The node as a whole.
    All,
}

impl From<Side> for Face {
    fn from(side: Side) -> Self {
        match side {
            Side::App => Self::App,
            Side::Radio => Self::Radio,
            Side::Link(peer) => Self::Link(peer),
        }
    }
}

impl Face {
    /// The cells `FaceId` and `FaceDescr`. NFD reserves the numbers below 256.
    pub fn cells(self) -> String {
        match self {
            Self::App => "256\tappFace://".to_owned(),
            Self::Radio => "257\tnetdev://[ff:ff:ff:ff:ff:ff]".to_owned(),
            Self::Link(peer) => format!("{}\tnetdev://[{}]", 258 + u64::from(peer), address_text(peer)),
            Self::All => "-1\tall".to_owned(),
        }
    }

    /// The face by which the packet of `event` leaves or arrives.
    pub fn crossed(event: Happening) -> Option<Self> {
        match event {
            Happening::Sent { link: None, .. } | Happening::Received { by_radio: true, .. } => {
                Some(Self::Radio)
            }
            Happening::Sent { to: peer, .. } | Happening::Received { from: peer, .. } => {
                Some(Self::Link(peer))
            }
            _ => None,
        }
    }
}
