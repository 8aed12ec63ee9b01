//! Programs' parcels on the radio. They wait for their receiver and take a channel as Data does, but nobody asked for
//! them, so what is cut or finds no channel is gone.

use cachewave_channel::Ending;
use cachewave_node::{Face, NodeId};

use super::csma::{Load, Outgoing};
use super::receiver::{Posted, Received};
use super::spectrum::Room;
use super::transfers::{Cargo, Transfer};
use super::{Air, Notice, Radio};
use crate::Cause;
use crate::media::parcel::{Parcel, Progress};
use crate::probe::{Probe, Tally};

fn drop_parcel(from: NodeId, parcel: Parcel, cause: Cause, air: &mut impl Air) {
    parcel.note_lost(from, cause, air.probe());
    air.post(Notice::Parcel(parcel.id, Progress::Dropped));
}

/// Tells what became of a parcel whose transfer has ended so.
pub(super) fn report([from, to]: [NodeId; 2], parcel: Parcel, ending: Ending, air: &mut impl Air) {
    match ending {
        Ending::Completed => {
            air.probe().count(Tally::ParcelLeft { bits: parcel.bits });
            parcel.note_received([from, to], true, air.probe());
            air.post(Notice::Parcel(parcel.id, Progress::Left));
            air.post(Notice::Parcel(parcel.id, Progress::Arrived(to, Face::radio(from))));
        }
        Ending::Dropped => drop_parcel(from, parcel, Cause::NoChannel, air),
        _ => drop_parcel(from, parcel, Cause::OutOfReach, air),
    }
}

impl Radio {
    /// Sends `parcel` to one neighbour, or with `None` to all in reach of a radio that contends.
    pub fn send_parcel(&mut self, from: NodeId, to: Option<NodeId>, parcel: Parcel, air: &mut impl Air) {
        if let Some(csma) = &mut self.csma {
            return csma.send(from, Outgoing::new(Load::Parcel(parcel), to, parcel.bits, air.now()), air);
        }
        let to = to.expect("the ideal radio is handed a copy for each neighbour");
        if !self.can_talk(from, to) {
            return drop_parcel(from, parcel, Cause::OutOfReach, air);
        }
        self.receivers[to].add_mail(from, parcel);
        self.wake(to, air);
    }

    /// How many Data packets and parcels of one node wait for another to be free. Under contention, all that waits for the air counts.
    pub fn queued_between(&self, from: NodeId, to: NodeId) -> usize {
        if let Some(csma) = &self.csma {
            return csma.queued_at(from);
        }
        let receiver = &self.receivers[to];
        let offers =
            receiver.offers.iter().filter(|offers| offers.holders.iter().any(|holder| holder.0 == from));
        offers.count() + receiver.mail.iter().filter(|posted| posted.from == from).count()
    }

    /// Starts the oldest parcel for `node`, if that came `before` this turn and the node is free for it. Where transfers
    /// have channels of their own, only another parcel is in its way.
    #[inline(never)]
    pub(super) fn receive_mail(&mut self, node: NodeId, before: u64, air: &mut impl Air) {
        let has_channels = self.channels.is_some();
        let is_in_the_way = |transfer: &Transfer| match transfer.cargo {
            Cargo::Parcel(_) => true,
            Cargo::Answer(_) => !has_channels,
            Cargo::Push(_) => false,
        };
        while self.transfers_to(node, is_in_the_way).is_empty()
            && let Some(Posted { from, parcel, .. }) =
                self.receivers[node].mail.pop_front_if(|posted| posted.turn < before)
        {
            if !self.can_talk(from, node) {
                drop_parcel(from, parcel, Cause::OutOfReach, air);
                continue;
            }
            for push in self.transfers_to(node, |transfer| matches!(transfer.cargo, Cargo::Push(_))) {
                self.finish_transfer(push, Ending::Cut, air);
            }
            let (pair, cargo) = ([from, node], Cargo::Parcel(parcel));
            match self.find_room(pair, &cargo, air) {
                Room::Found(channel) => {
                    self.start_transfer(pair, cargo, (parcel.bits, Received::default()), channel, air)
                }
                lacking => {
                    Self::note_no_room(lacking, pair, &cargo, air.probe());
                    drop_parcel(from, parcel, Cause::NoChannel, air);
                }
            }
        }
    }

    /// Drops what one node has waiting for another.
    pub(super) fn drop_mail(&mut self, [from, to]: [NodeId; 2], air: &mut impl Air) {
        self.receivers[to].mail.retain(|posted| {
            if posted.from == from {
                drop_parcel(from, posted.parcel, Cause::OutOfReach, air);
            }
            posted.from != from
        });
    }
}
