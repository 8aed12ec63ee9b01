//! The ideal radio as a medium.
//!
//! Interests and Nacks use a free control channel and take no time. Data is *offered* by its sender
//! and moved by a *transfer*, which may wait for the receiver, needs a channel where there is a
//! spectrum, and is cut when the contact ends.

mod air;
mod choice;
mod contacts;
mod mail;
mod rates;
mod reach;
mod receiver;
mod spectrum;
#[cfg(test)]
mod tests;
mod transfers;

use std::collections::VecDeque;

use cachewave_node::{Face, Kind, NodeId, Packet, PerNode};
use cachewave_scheduler::Streams;
use cachewave_world::{Change, Medium};
use slotmap::SlotMap;

use crate::forwarder::Input;
use crate::probe::Probe;
use crate::sizes::WireSizes;
use crate::{Cause, Happening};
pub use air::{Air, Handed, Notice, RadioEvent, Wishes};
use contacts::Feed;
use rates::Rates;
pub use reach::Reach;
pub use receiver::Received;
use receiver::Receiver;
pub use spectrum::Channels;
pub use transfers::TransferKey;
use transfers::{Cargo, Transfer};

/// Every radio.
pub struct Radio {
    reach: Reach,
    feed: Option<Feed>,
    rates: Rates,
    sizes: WireSizes,
    /// Interests and Nacks on their way, with their sender and receiver.
    signals: VecDeque<([NodeId; 2], Packet)>,
    receivers: PerNode<Receiver>,
    /// The receivers that will look at their offers at this instant, and whether that is scheduled.
    awake: VecDeque<NodeId>,
    choice_is_scheduled: bool,
    /// Whether a push waits for a channel.
    room_is_wanted: bool,
    /// Whether anyone wants to [hear](Notice::Idle) of idle receivers.
    reports_idle: bool,
    transfers: SlotMap<TransferKey, Transfer>,
    /// The pushes that hold a channel, in the order they began.
    pushes: Vec<TransferKey>,
    channels: Option<Channels>,
    /// How many failures hold each node down.
    outages: PerNode<u16>,
}

impl Radio {
    pub fn new(
        medium: Medium,
        nodes: usize,
        streams: &Streams,
        channels: Option<Channels>,
        sizes: WireSizes,
    ) -> Self {
        let rates = Rates::new(medium.rate.clone(), streams);
        let (reach, feed) = Reach::new(medium, nodes, streams.key("holders"));
        Self {
            reach,
            feed: feed.map(Feed::new),
            rates,
            sizes,
            signals: VecDeque::new(),
            receivers: PerNode::new(nodes, |_| Receiver::default()),
            awake: VecDeque::new(),
            choice_is_scheduled: false,
            room_is_wanted: false,
            reports_idle: false,
            transfers: SlotMap::with_key(),
            pushes: Vec::new(),
            channels,
            outages: PerNode::new(nodes, |_| 0),
        }
    }

    /// Schedules the first primary user and the first contact.
    pub fn start(&mut self, air: &mut impl Air) {
        self.schedule_primary(air);
        self.schedule_contacts(air);
    }

    pub fn has_spectrum(&self) -> bool {
        self.channels.is_some()
    }

    pub fn reach(&self) -> &Reach {
        &self.reach
    }

    pub fn reach_mut(&mut self) -> &mut Reach {
        &mut self.reach
    }

    pub fn handle(&mut self, event: RadioEvent, wishes: &impl Wishes, air: &mut impl Air) {
        match event {
            RadioEvent::Signal => self.signal_arrives(air),
            RadioEvent::Contacts => self.contacts_change(wishes, air),
            RadioEvent::Choose => self.choose(wishes, air),
            RadioEvent::PrimaryArrives => self.primary_arrives(air),
            RadioEvent::PrimaryLeaves { channel } => self.primary_leaves(channel, air),
        }
    }

    /// Signals an Interest or a Nack, or offers Data.
    #[inline(never)]
    pub fn send(&mut self, from: NodeId, to: NodeId, packet: Packet, air: &mut impl Air) {
        if !self.can_talk(from, to) {
            return air.probe().lost(from, &packet, Cause::OutOfReach);
        }
        if !matches!(packet.kind, Kind::Data(_)) {
            return self.signal(from, to, packet, air);
        }
        self.receivers[to].add_offer(from, packet);
        air.probe().step(to, packet.name, packet.nonce, || Happening::Offered { from: from.0 });
        self.wake(to, air);
    }

    pub fn can_talk(&self, a: NodeId, b: NodeId) -> bool {
        self.outages[a] == 0 && self.outages[b] == 0 && self.reach.connects(a, b)
    }

    /// A failed node neither sends nor receives.
    pub fn change(&mut self, node: NodeId, change: Change, wishes: &impl Wishes, air: &mut impl Air) {
        if change == Change::Recovers {
            self.outages[node] -= 1;
            return;
        }
        self.outages[node] += 1;
        let pairs = self.transfers.values().map(|transfer| [transfer.from, transfer.to]);
        for pair in pairs.filter(|pair| pair.contains(&node)).collect::<Vec<_>>() {
            self.cut_transfers(pair, wishes, air);
        }
    }

    /// How many Data packets and parcels wait for their receiver to be free.
    pub fn queued(&self) -> u64 {
        self.receivers.iter().map(|receiver| (receiver.offers.len() + receiver.mail.len()) as u64).sum()
    }

    /// The Interests and Nacks that are on their way.
    pub fn signals(&self) -> impl Iterator<Item = &Packet> {
        self.signals.iter().map(|(_, packet)| packet)
    }

    /// The Data that is offered or being moved.
    pub fn data_under_way(&self) -> impl Iterator<Item = &Packet> {
        let offers = self.receivers.iter().flat_map(|receiver| &receiver.offers);
        let moving = self.transfers.values().filter_map(|transfer| match &transfer.cargo {
            Cargo::Answer(data) => Some(data),
            _ => None,
        });
        offers.flat_map(|offers| &offers.holders).map(|(_, data)| data).chain(moving)
    }

    /// The bits a second of every transfer, if they are all the same.
    pub fn fixed_rate(&self) -> Option<f64> {
        self.rates.fixed()
    }

    fn signal(&mut self, from: NodeId, to: NodeId, packet: Packet, air: &mut impl Air) {
        let now = air.now();
        air.probe().sent(now, [from, to], &packet, self.sizes.of(&packet), None);
        self.signals.push_back(([from, to], Packet { hops: packet.hops + 1, ..packet }));
        air.schedule(now, RadioEvent::Signal);
    }

    fn signal_arrives(&mut self, air: &mut impl Air) {
        let Some(([from, to], packet)) = self.signals.pop_front() else { return };
        air.probe().received([from, to], &packet, self.sizes.of(&packet));
        air.post(Notice::Input(to, Input::Packet(Face::radio(from), packet)));
    }
}
