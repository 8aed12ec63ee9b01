//! The radios as a medium.
//!
//! On the *ideal* radio, Interests and Nacks use a free control channel and take no time. Data is *offered* by its sender
//! and moved by a *transfer*, which may wait for the receiver, needs a channel where there is a
//! spectrum, and is cut when the contact ends.
//!
//! Radios that contend for the air have the same faces and contacts, but hand all that they send to [`csma`].

mod air;
mod broadcasts;
mod choice;
mod contacts;
mod csma;
mod mail;
mod rates;
mod reach;
mod receiver;
mod spectrum;
#[cfg(test)]
mod tests;
mod transfers;

use std::collections::VecDeque;

use cachewave_node::{Face, Flags, Kind, NodeId, Packet, PerNode};
use cachewave_scheduler::{Duration, Streams};
use cachewave_world::{Change, Connectivity, Medium};
use slotmap::SlotMap;

use crate::forwarder::Input;
use crate::probe::Probe;
use crate::sizes::WireSizes;
use crate::{Cause, Happening};
pub use air::{Air, Handed, Notice, RadioEvent, Wishes};
use broadcasts::Deferred;
use contacts::Feed;
use csma::Csma;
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
    deferred: Deferred,
    csma: Option<Box<Csma>>,
}

impl Radio {
    pub fn new(
        medium: Medium,
        nodes: usize,
        streams: &Streams,
        channels: Option<Channels>,
        sizes: WireSizes,
    ) -> Self {
        let rates = Rates::new((!medium.is_instant).then(|| medium.radios.clone()), streams);
        let do_move = matches!(medium.reach, Connectivity::Contacts(_));
        let csma = Csma::new(&medium.radios, (&medium.paths, do_move), nodes, streams).map(Box::new);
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
            deferred: Deferred::default(),
            csma,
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

    pub fn contends(&self) -> bool {
        self.csma.is_some()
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
            RadioEvent::PrimaryLeaves { channel, site } => self.primary_leaves(channel, site, air),
            RadioEvent::Relay(from, key) => self.relay(from, key, air),
            RadioEvent::Csma(event) => self.with_csma(air, |csma, air| csma.handle(event, wishes, air)),
        }
    }

    /// Lets the radios `act` if they contend. A node to which a push has ended may then be free for the next.
    #[inline(never)]
    fn with_csma<A: Air>(&mut self, air: &mut A, act: impl FnOnce(&mut Csma, &mut A)) {
        let Some(csma) = &mut self.csma else { return };
        act(csma, air);
        for node in std::mem::take(&mut csma.pushed_to) {
            self.wake(node, air);
        }
    }

    /// Sends `packet` to one neighbour. The ideal radio signals an Interest or a Nack, and offers Data.
    #[inline(never)]
    pub fn send(&mut self, from: NodeId, to: NodeId, packet: Packet, air: &mut impl Air) {
        if matches!(packet.kind, Kind::Nack(_)) && packet.flags.has(Flags::BROADCAST) {
            return;
        }
        if let Some(csma) = &mut self.csma {
            return csma.send_packet([from, to], packet, self.sizes.of(&packet), air);
        }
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
        } else {
            self.outages[node] += 1;
        }
        let is_down = self.outages[node] > 0;
        self.with_csma(air, |csma, air| csma.set_down(node, is_down, air));
        if change == Change::Recovers {
            return;
        }
        self.deferred.retain(|(at, _), _| *at != node);
        let pairs = self.transfers.values().map(|transfer| [transfer.from, transfer.to]);
        for pair in pairs.filter(|pair| pair.contains(&node)).collect::<Vec<_>>() {
            self.cut_transfers(pair, wishes, air);
        }
    }

    /// How many packets and parcels wait for their receiver to be free, or for the air.
    pub fn queued(&self) -> u64 {
        let offered = || {
            self.receivers.iter().map(|receiver| (receiver.offers.len() + receiver.mail.len()) as u64).sum()
        };
        self.csma.as_ref().map_or_else(offered, |csma| csma.queued())
    }

    /// The packets that are on their way, but for the ideal radio's Data.
    pub fn signals(&self) -> impl Iterator<Item = &Packet> {
        let deferred = self.deferred.values().map(|(_, interest)| interest);
        let contending = self.csma.iter().flat_map(|csma| csma.packets());
        self.signals.iter().map(|(_, packet)| packet).chain(deferred).chain(contending)
    }

    /// How long the Data that has just reached `node` took from its first bit, if the node has not been [told](Notice::Arriving).
    pub fn last_reception(&self, node: NodeId) -> Duration {
        self.csma.as_ref().map_or(Duration::ZERO, |csma| csma.last_reception(node))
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

    /// The bits a second of all that `node` sends, if they are always the same.
    pub fn fixed_rate(&self, node: NodeId) -> Option<f64> {
        self.rates.fixed(node)
    }

    fn signal(&mut self, from: NodeId, to: NodeId, packet: Packet, air: &mut impl Air) {
        let now = air.now();
        air.probe().sent(now, [from, to], &packet, self.sizes.of(&packet), None);
        self.signals.push_back(([from, to], Packet { hops: packet.hops + 1, ..packet }));
        air.schedule(now, RadioEvent::Signal);
    }

    fn signal_arrives(&mut self, air: &mut impl Air) {
        let Some(([from, to], packet)) = self.signals.pop_front() else { return };
        air.probe().received([from, to], &packet, self.sizes.of(&packet), true);
        air.post(Notice::Input(to, Input::Packet(Face::radio(from), packet)));
    }
}
