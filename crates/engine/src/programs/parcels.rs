//! The messages and the pushed Data that are under way. A medium carries only their numbers.

use cachewave_cache::Name;
use cachewave_node::{Face, NodeId, Source};
use cachewave_program::{Departure, Message};
use slab::Slab;

use crate::media::parcel::{ParcelId, Progress};

#[derive(Clone)]
pub enum Contents {
    Message(Message),
    Data(Name, Source),
}

struct Sending {
    sender: usize,
    node: NodeId,
    contents: Contents,
    /// The copies that have yet to leave or be dropped, and those that have yet to come to any end.
    at_sender: usize,
    open: usize,
    departure: Departure,
}

/// What a program should hear of a parcel.
pub enum Outcome {
    /// The last copy has left the node of the instance `sender`, or has been dropped there.
    Departed {
        sender: usize,
        node: NodeId,
        message: Message,
        departure: Departure,
    },
    Arrived(NodeId, Face, Contents),
}

#[derive(Default)]
pub struct Parcels(Slab<Sending>);

impl Parcels {
    /// The instance `sender` sends so many `copies`, at least one, from `node`.
    pub fn open(&mut self, (sender, node): (usize, NodeId), contents: Contents, copies: usize) -> ParcelId {
        let sending = Sending {
            sender,
            node,
            contents,
            at_sender: copies,
            open: copies,
            departure: Departure::Dropped,
        };
        ParcelId(self.0.insert(sending) as u32)
    }

    /// One copy has come so far.
    pub fn advance(&mut self, id: ParcelId, progress: Progress) -> Option<Outcome> {
        let sending = &mut self.0[id.0 as usize];
        match progress {
            Progress::Left => sending.departure = Departure::Left,
            Progress::Heard(..) => {}
            Progress::Dropped | Progress::Arrived(..) | Progress::Over => sending.open -= 1,
        }
        let outcome = match (progress, &sending.contents) {
            (Progress::Arrived(node, face) | Progress::Heard(node, face), contents) => {
                Some(Outcome::Arrived(node, face, contents.clone()))
            }
            (Progress::Left | Progress::Dropped, Contents::Message(message)) => {
                sending.at_sender -= 1;
                let Sending { sender, node, departure, .. } = *sending;
                (sending.at_sender == 0).then(|| Outcome::Departed {
                    sender,
                    node,
                    message: message.clone(),
                    departure,
                })
            }
            _ => None,
        };
        if sending.open == 0 {
            self.0.remove(id.0 as usize);
        }
        outcome
    }
}
