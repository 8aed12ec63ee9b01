//! Radios as a medium.
//!
//! Interests and Nacks use a free control channel and take no time. Data is *offered* by its sender
//! and moved by a *transfer*, which may wait for the receiver, needs a channel where there is a
//! spectrum, and is cut when the contact ends.

mod contacts;
mod popular;
mod push;
mod reach;
mod spectrum;
mod transfers;

use std::collections::VecDeque;

use cachewave_node::{Face, Kind, Packet};
use cachewave_scenario::RateModel;
use cachewave_scheduler::Stream;
use cachewave_world::World;
use rustc_hash::FxHashSet;
use slotmap::SlotMap;
use smallvec::SmallVec;

use crate::engine::{Engine, Event};
use crate::{Cause, Happening};
use contacts::Feed;
use push::Pushing;
pub use reach::Reach;
use spectrum::Channels;
use transfers::Transfer;

slotmap::new_key_type! {
    /// A transfer under way.
    pub struct TransferKey;
}

/// Every radio.
pub struct Radio {
    pub reach: Reach,
    feed: Option<Feed>,
    /// `None` if an encounter carries whole files at once.
    rate: Option<RateModel>,
    /// Interests and Nacks on their way, with their sender and receiver.
    signals: VecDeque<(u32, u32, Packet)>,
    receivers: Vec<Receiver>,
    transfers: SlotMap<TransferKey, Transfer>,
    channels: Option<Channels>,
    pushing: Option<Pushing>,
    fading: Stream,
    shadowing_key: u64,
}

/// What is coming to one node.
#[derive(Default)]
struct Receiver {
    /// Data that neighbours are ready to send, oldest first.
    offers: VecDeque<(u32, Packet)>,
    transfers: SmallVec<[TransferKey; 1]>,
}

impl Radio {
    /// How many Data packets wait for their receiver to be free.
    pub fn waiting_offers(&self) -> u64 {
        // Several holders may offer the same name, and only one of them will send it.
        let names = |receiver: &Receiver| {
            receiver.offers.iter().map(|(_, offer)| offer.name).collect::<FxHashSet<_>>().len()
        };
        self.receivers.iter().map(|receiver| names(receiver) as u64).sum()
    }

    /// Takes the medium out of `world`.
    pub fn new(world: &mut World) -> Option<Box<Self>> {
        let medium = world.medium.take()?;
        let nodes = world.layout.names.count();
        let rate = medium.rate.clone();
        let (reach, feed) = Reach::new(medium, nodes);
        Some(Box::new(Self {
            reach,
            feed: feed.map(Feed::new),
            rate,
            signals: VecDeque::new(),
            receivers: (0..nodes).map(|_| Receiver::default()).collect(),
            transfers: SlotMap::with_key(),
            channels: world.scenario.spectrum.as_ref().map(|given| Channels::new(given, &world.streams)),
            pushing: Pushing::new(world),
            fading: world.streams.stream("fading"),
            shadowing_key: world.streams.key("shadowing"),
        }))
    }
}

/// The radios of an engine that is known to have them. A macro, so that its other fields stay free.
macro_rules! radio {
    ($engine:ident) => {
        $engine.radio.as_deref_mut().expect("only a run with radios has radio faces and events")
    };
}
use radio;

impl Engine<'_> {
    pub(crate) fn start_radio(&mut self) {
        if self.radio.is_some() {
            self.schedule_primary();
            self.schedule_contacts();
            (0..self.nodes.len() as u32).for_each(|node| self.reopen_pushes(node));
        }
    }

    #[inline(never)]
    pub(crate) fn send_by_radio(&mut self, node: u32, neighbour: u32, packet: Packet) {
        if !self.can_talk(node, neighbour) {
            return self.lose(node, &packet, Cause::OutOfReach);
        }
        if !matches!(packet.kind, Kind::Data(_)) {
            return self.signal(node, neighbour, packet);
        }
        let offers = &mut radio!(self).receivers[neighbour as usize].offers;
        // Only a retry can ask the same holder twice. Its offer replaces the first.
        match offers.iter_mut().find(|(from, offer)| *from == node && offer.name == packet.name) {
            Some(earlier) => earlier.1 = packet,
            None => offers.push_back((node, packet)),
        }
        self.note(neighbour, packet.name, packet.nonce, || Happening::Offered { from: node });
        self.receive_next(neighbour);
    }

    fn can_talk(&mut self, a: u32, b: u32) -> bool {
        self.nodes[a as usize].outages == 0
            && self.nodes[b as usize].outages == 0
            && radio!(self).reach.connects(a, b)
    }

    fn signal(&mut self, from: u32, to: u32, packet: Packet) {
        self.measures.packets += 1;
        if self.is_observed() {
            self.note_sent(from, to, packet, self.wire_bits(&packet), None);
        }
        radio!(self).signals.push_back((from, to, Packet { hops: packet.hops + 1, ..packet }));
        self.calendar.schedule(self.now(), Event::Signal);
    }

    pub(crate) fn signal_arrives(&mut self) {
        let Some((from, to, packet)) = radio!(self).signals.pop_front() else { return };
        if self.is_observed() {
            self.note_received(to, from, packet);
        }
        self.incoming_by_radio(to, from, packet);
    }

    /// One copy of the inlined pipelines serves all that comes by radio.
    #[inline(never)]
    fn incoming_by_radio(&mut self, node: u32, from: u32, packet: Packet) {
        self.incoming::<false>(node, Face::radio(from), packet);
    }
}
