//! The faces of the rate table, and which of them a packet crosses.

use std::collections::VecDeque;

use cachewave_channel::Ending;
use cachewave_engine::{Happening, PacketKind, Side, Step};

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
}

/// Tells arrivals by radio from arrivals on links, which their steps do not.
#[derive(Default)]
pub struct Crossings {
    /// The senders and receivers of the Interests and Nacks on the air. They arrive in this order.
    signals: VecDeque<(u32, u32, PacketKind)>,
    /// Whether the step before completed a transfer.
    follows_transfer: bool,
}

impl Crossings {
    /// The face by which the packet of `step` leaves or arrives. It must see every step.
    pub fn face(&mut self, step: &Step) -> Option<Face> {
        let completes = matches!(step.event, Happening::TransferStopped { ending: Ending::Completed, .. });
        let follows_transfer = std::mem::replace(&mut self.follows_transfer, completes);
        match step.event {
            Happening::Sent { to, link: Some(_), .. } => Some(Face::Link(to)),
            Happening::Sent { packet, to, .. } => {
                self.signals.extend((packet != PacketKind::Data).then_some((step.node, to, packet)));
                Some(Face::Radio)
            }
            Happening::Received { packet, from, .. } => {
                let by_radio = follows_transfer
                    || self.signals.pop_front_if(|first| *first == (from, step.node, packet)).is_some();
                Some(if by_radio { Face::Radio } else { Face::Link(from) })
            }
            _ => None,
        }
    }
}
