//! Radios that contend for the air, by the distributed coordination function of 802.11.
//!
//! This file queues what is to be sent and finds whose back-off runs out. `exchange` takes a frame from its first bit
//! to its ACK, and `ether` says who hears it.

mod ether;
mod exchange;
mod nearby;
mod outgoing;
mod station;

use cachewave_channel::Timing;
use cachewave_mobility::Path;
use cachewave_node::{Flags, Key, Kind, NodeId, Nonce, Packet, PerNode};
use cachewave_scenario::Replies;
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use cachewave_world::Radios;
use slab::Slab;

use super::{Air, Notice, RadioEvent, Wishes};
use crate::media::parcel::Progress;
use crate::probe::{Probe, Tally};
use crate::{Account, Cause, Happening};
use ether::{Ether, SignalId};
pub use outgoing::{Load, Outgoing};
use station::{Station, Turn};

/// What contending radios schedule.
#[derive(Clone, Copy, Debug)]
pub enum CsmaEvent {
    /// The first back-off of those in this race runs out, unless the air has turned busy there.
    Race(u32),
    FrameEnds {
        signal: SignalId,
        sender: NodeId,
    },
    /// `by` answers the frame of `sender`.
    AckBegins {
        by: NodeId,
        sender: NodeId,
    },
    /// The same, whose `sender` still waits for it if it `is_heard`.
    AckEnds {
        signal: SignalId,
        by: NodeId,
        sender: NodeId,
        is_heard: bool,
        nonce: Option<Nonce>,
    },
    /// No ACK has begun in time.
    NoAck {
        sender: NodeId,
    },
}

/// Every contending radio.
pub struct Csma {
    timing: Timing,
    longest_queue: usize,
    replies: Replies,
    radios: Radios,
    ether: Ether,
    stations: PerNode<Station>,
    outgoing: Slab<Outgoing>,
    /// The stations whose back-offs began to run at one instant, and that share one event for the first to run out. Most
    /// are frozen again by that one's frame, so an event for each would be wasted.
    races: Slab<Vec<NodeId>>,
    /// The stations for the next race.
    entrants: Vec<NodeId>,
    /// The nodes to which a push has ended, for the caller to take.
    pub pushed_to: Vec<NodeId>,
    /// Kept for their memory.
    spare_lists: Vec<Vec<NodeId>>,
    rng: Stream,
}

impl Csma {
    /// The radios, if they contend. `paths` come with whether the nodes move.
    pub fn new(radios: &Radios, paths: (&[Path], bool), nodes: usize, streams: &Streams) -> Option<Self> {
        let given = radios.contention?;
        Some(Self {
            timing: given.standard.timing(),
            longest_queue: given.queue.0 as usize,
            replies: given.replies,
            radios: radios.clone(),
            ether: Ether::new(radios.clone(), paths, nodes, streams),
            stations: PerNode::new(nodes, |_| Station::default()),
            outgoing: Slab::new(),
            races: Slab::new(),
            entrants: Vec::new(),
            pushed_to: Vec::new(),
            spare_lists: Vec::new(),
            rng: streams.stream("back-off"),
        })
    }

    pub fn handle(&mut self, event: CsmaEvent, wishes: &impl Wishes, air: &mut impl Air) {
        match event {
            CsmaEvent::Race(race) => self.decide_race(race, air),
            CsmaEvent::FrameEnds { signal, sender } => self.frame_ends(signal, sender, wishes, air),
            CsmaEvent::AckBegins { by, sender } => self.ack_begins(by, sender, air),
            CsmaEvent::AckEnds { signal, by, sender, is_heard, nonce } => {
                self.ack_ends((signal, nonce), by, is_heard.then_some(sender), air);
            }
            CsmaEvent::NoAck { sender } => self.conclude(sender, exchange::Verdict::Failed, air),
        }
        self.start_race(air);
    }

    /// Sends a packet of `bits` to one neighbour. Data for an Interest that was broadcast may go back the same way.
    pub fn send_packet(&mut self, [from, to]: [NodeId; 2], packet: Packet, bits: u64, air: &mut impl Air) {
        let is_for_all = packet.flags.has(Flags::BROADCAST) && self.replies == Replies::Broadcast;
        let now = air.now();
        let is_the_same = |last: &Outgoing| {
            last.since == now
                && last.to.is_none()
                && last.load.answer().is_some_and(|data| data.key() == packet.key())
        };
        if !(is_for_all
            && self.stations[from].queue.back().is_some_and(|&last| is_the_same(&self.outgoing[last])))
        {
            self.send(from, Outgoing::new(Load::Packet(packet), (!is_for_all).then_some(to), bits, now), air);
        }
    }

    /// Queues `outgoing` in the radio of `from`, unless there is no room.
    pub fn send(&mut self, from: NodeId, outgoing: Outgoing, air: &mut impl Air) {
        let station = &mut self.stations[from];
        let is_push = matches!(outgoing.load, Load::Push(_));
        let ahead = station.queue.len() + usize::from(station.current.is_some());
        if let Some(to) = outgoing.to.filter(|_| is_push) {
            self.stations[to].awaited_pushes += 1;
        } else if station.is_down {
            return self.discard(from, outgoing, Cause::Failure, air);
        } else if ahead > self.longest_queue {
            air.probe().count(Tally::RadioQueueDrop(outgoing.load.nonce()));
            if air.probe().keeps_accounts() {
                let (now, about) = (air.now(), outgoing.load.about());
                let dropped = Account::Unaired { packet: outgoing.load.kind(), bits: outgoing.bits };
                air.probe().account(now, from, about, dropped);
            }
            return self.discard(from, outgoing, Cause::QueueFull, air);
        }
        let (load, to, station) = (outgoing.load, outgoing.target(), &mut self.stations[from]);
        load.note(from, air.probe(), || Happening::Contends { packet: load.kind(), to, ahead: ahead as u32 });
        let was_unoccupied = !station.is_exchanging && !station.wants_air() && station.race.is_none();
        if is_push { &mut station.pushes } else { &mut station.queue }
            .push_back(self.outgoing.insert(outgoing));
        if was_unoccupied {
            station.backoff.get_ready(air.now(), &self.timing, &mut self.rng);
            self.entrants.push(from);
            self.start_race(air);
        }
    }

    /// Takes back an Interest for `key` that may be called off and has not been on the air, if it has `nonce` or that is `None`.
    pub fn call_off(&mut self, node: NodeId, key: Key, nonce: Option<Nonce>) -> Option<Packet> {
        let is_meant = |outgoing: &Outgoing| match outgoing.load {
            Load::Packet(interest @ Packet { kind: Kind::Interest, .. }) if outgoing.may_be_called_off => {
                (interest.key() == key && nonce.is_none_or(|nonce| nonce == interest.nonce))
                    .then_some(interest)
            }
            _ => None,
        };
        let queue = &mut self.stations[node].queue;
        let (place, interest) = queue
            .iter()
            .enumerate()
            .find_map(|(place, &queued)| Some((place, is_meant(&self.outgoing[queued])?)))?;
        self.outgoing.remove(queue.remove(place)?);
        Some(interest)
    }

    /// `node` has failed and loses all that it had to send, or works again.
    pub fn set_down(&mut self, node: NodeId, is_down: bool, air: &mut impl Air) {
        let (now, timing, station) = (air.now(), &self.timing, &mut self.stations[node]);
        let activity = self.ether.interrupt(node);
        Turn { node, station, now, timing, nonce: None, probe: air.probe() }.switches(is_down, activity);
        if is_down {
            self.cut(node, |_| true, Cause::Failure, air);
        }
    }

    /// Two nodes have parted. An access point stops pushing, while other senders find out by their retries.
    pub fn part(&mut self, [from, to]: [NodeId; 2], air: &mut impl Air) {
        if self.stations[to].awaited_pushes > 0 {
            let is_meant =
                |outgoing: &Outgoing| matches!(outgoing.load, Load::Push(_)) && outgoing.to == Some(to);
            self.cut(from, is_meant, Cause::OutOfReach, air);
        }
    }

    /// Ends what `node` has to send of all that `is_meant`. A frame that is on the air stays there, of use to nobody.
    fn cut(&mut self, node: NodeId, is_meant: impl Fn(&Outgoing) -> bool, cause: Cause, air: &mut impl Air) {
        let (station, mut ended) = (&mut self.stations[node], Vec::new());
        match station.current.filter(|&current| is_meant(&self.outgoing[current])) {
            Some(current) if station.is_exchanging => self.outgoing[current].cut = Some(cause),
            Some(_) => ended.extend(station.current.take()),
            None => {}
        }
        for queue in [&mut station.queue, &mut station.pushes] {
            ended.extend(queue.iter().filter(|&&queued| is_meant(&self.outgoing[queued])));
            queue.retain(|&queued| !is_meant(&self.outgoing[queued]));
        }
        for key in ended {
            let outgoing = self.outgoing.remove(key);
            self.discard(node, outgoing, cause, air);
        }
    }

    /// The sender gives `outgoing` up.
    fn discard(&mut self, from: NodeId, outgoing: Outgoing, cause: Cause, air: &mut impl Air) {
        if !outgoing.has_arrived() {
            outgoing.load.note_lost(from, cause, air.probe());
        }
        self.retire(&outgoing, air);
    }

    /// The sender is done with `outgoing`, one way or another.
    fn retire(&mut self, outgoing: &Outgoing, air: &mut impl Air) {
        match (outgoing.load, outgoing.to) {
            (Load::Push(_), Some(to)) => {
                air.probe().count(Tally::Pushed { bits: outgoing.bits_done() });
                self.stations[to].awaited_pushes -= 1;
                self.pushed_to.push(to);
            }
            (Load::Parcel(parcel), _) if outgoing.has_been_on_air() => {
                air.probe().count(Tally::ParcelLeft { bits: parcel.bits });
                air.post(Notice::Parcel(parcel.id, Progress::Left));
                air.post(Notice::Parcel(parcel.id, Progress::Over));
            }
            (Load::Parcel(parcel), _) => air.post(Notice::Parcel(parcel.id, Progress::Dropped)),
            _ => {}
        }
    }

    /// Schedules one event for the entrants whose back-offs are running.
    fn start_race(&mut self, air: &mut impl Air) {
        let (race, now, mut first) = (self.races.vacant_key() as u32, air.now(), Time::NEVER);
        self.entrants.retain(|&node| {
            let station = &mut self.stations[node];
            let is_free = station.wants_air() && station.race.is_none();
            let Some(due) = station.backoff.due(&self.timing).filter(|_| is_free) else { return false };
            station.race = Some((race, due.max(now)));
            first = first.min(due.max(now));
            true
        });
        if !self.entrants.is_empty() {
            self.races
                .insert(std::mem::replace(&mut self.entrants, self.spare_lists.pop().unwrap_or_default()));
            air.schedule(first, RadioEvent::Csma(CsmaEvent::Race(race)));
        }
    }

    /// Those whose back-offs have run out send. Those that do not hear them race on.
    fn decide_race(&mut self, race: u32, air: &mut impl Air) {
        let (now, mut runners) = (air.now(), self.races.remove(race as usize));
        for node in runners.drain(..) {
            let station = &mut self.stations[node];
            match station.race.take_if(|(own, _)| *own == race) {
                Some((_, due)) if due > now => self.entrants.push(node),
                Some(_) if station.wants_air() => self.frame_begins(node, air),
                // Its frame was called off, and it has ignored the air since this instant began.
                Some(_) if self.ether.is_busy(node) => station.backoff.freeze(now, &self.timing),
                _ => {}
            }
        }
        self.spare_lists.push(runners);
    }

    pub fn is_pushed_to(&self, node: NodeId) -> bool {
        self.stations[node].awaited_pushes > 0
    }

    /// How long the Data that `node` has last received took, from its first bit.
    pub fn last_reception(&self, node: NodeId) -> Duration {
        self.stations[node].last_reception
    }

    /// How many packets and parcels wait in the radio of `node`.
    pub fn queued_at(&self, node: NodeId) -> usize {
        self.stations[node].queue.len()
    }

    /// The same for all radios.
    pub fn queued(&self) -> u64 {
        self.stations.iter().map(|station| station.queue.len() as u64).sum()
    }

    /// The packets that wait, or are on the air.
    pub fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.outgoing.iter().filter_map(|(_, outgoing)| match &outgoing.load {
            Load::Packet(packet) => Some(packet),
            _ => None,
        })
    }
}
