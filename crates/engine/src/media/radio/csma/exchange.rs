//! One frame, from its first bit to its ACK.

use cachewave_channel::MOST_ATTEMPTS;
use cachewave_node::{Face, Flags, NodeId, Nonce};
use cachewave_scheduler::{Duration, Time};
use cachewave_world::RadioKind;

use super::ether::{Reception, SignalId};
use super::station::Turn;
use super::{Csma, CsmaEvent, Load, Outgoing};
use crate::forwarder::Input;
use crate::media::parcel::Progress;
use crate::media::radio::{Air, Notice, RadioEvent, Wishes};
use crate::probe::{Probe, Tally};
use crate::{Cause, Happening, PacketKind};

/// How a frame has fared, as far as its sender knows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It was broadcast, so nobody says.
    Unknown,
    Acknowledged,
    Failed,
}

/// What became of a frame at the nodes that noticed it.
struct Hearing {
    readers: Vec<NodeId>,
    /// Those that would have read it, but for another frame.
    losers: Vec<NodeId>,
}

fn schedule(air: &mut impl Air, time: Time, event: CsmaEvent) {
    air.schedule(time, RadioEvent::Csma(event));
}

impl Csma {
    fn rate(&self, node: NodeId) -> f64 {
        self.radios.of(node).and_then(RadioKind::fixed_rate).expect("a radio that contends has a fixed rate")
    }

    fn current(&self, sender: NodeId) -> usize {
        self.stations[sender].current.expect("a frame is of something")
    }

    /// The back-off of `sender` has run out.
    pub(super) fn frame_begins(&mut self, sender: NodeId, air: &mut impl Air) {
        let (now, rate, station) = (air.now(), self.rate(sender), &mut self.stations[sender]);
        let Some(outgoing) = station.take_next().map(|next| &mut self.outgoing[next]) else { return };
        station.is_exchanging = true;
        if !outgoing.has_been_on_air() {
            note_sent(sender, outgoing, now, air.probe());
        }
        if outgoing.done == 0 {
            outgoing.began = now;
        }
        let (load, until) = (outgoing.load, now + self.timing.frame(outgoing.next_fragment_bits(), rate));
        air.probe().count(Tally::Frame(load.nonce()));
        load.note(sender, air.probe(), || Happening::FrameSent {
            packet: load.kind(),
            to: outgoing.target(),
            since: outgoing.since,
            until,
            slots: station.backoff.drawn().into(),
            failures: outgoing.failures.into(),
            fragment: outgoing.done,
            fragments: outgoing.fragments(),
        });
        let signal = self.put_on_air(sender, load.nonce(), air);
        schedule(air, until, CsmaEvent::FrameEnds { signal, sender });
    }

    fn put_on_air(&mut self, sender: NodeId, nonce: Option<Nonce>, air: &mut impl Air) -> SignalId {
        let (now, timing, probe) = (air.now(), &self.timing, air.probe());
        Turn { node: sender, station: &mut self.stations[sender], now, timing, nonce, probe }
            .begins_sending(self.ether.is_busy(sender));
        self.ether.begin(now, sender, |node| {
            Turn { node, station: &mut self.stations[node], now, timing, nonce, probe }.senses();
        })
    }

    /// Those who have read the frame keep off the air for the time that it has `reserved`.
    fn take_off_air(
        &mut self,
        (signal, nonce): (SignalId, Option<Nonce>),
        sender: NodeId,
        reserved: Duration,
        air: &mut impl Air,
    ) -> Hearing {
        let (now, timing, probe) = (air.now(), &self.timing, air.probe());
        let [mut readers, mut losers] = [(); 2].map(|()| self.spare_lists.pop().unwrap_or_default());
        self.ether.end(signal, |node, reception, turns_idle| {
            let station = &mut self.stations[node];
            match reception {
                _ if station.is_down => {}
                Reception::Read => {
                    station.backoff.note_read(now + reserved, timing);
                    readers.push(node);
                }
                Reception::Garbled => {
                    station.backoff.note_garbled(now, timing);
                    losers.push(node);
                }
                Reception::Missed => losers.push(node),
                Reception::Faint => {}
            }
            if turns_idle {
                self.entrants.extend(station.wants_air().then_some(node));
                Turn { node, station, now, timing, nonce, probe }.stops_sensing();
            }
        });
        Turn { node: sender, station: &mut self.stations[sender], now, timing, nonce, probe }
            .stops_sending(self.ether.is_busy(sender));
        self.entrants.push(sender);
        Hearing { readers, losers }
    }

    fn recycle(&mut self, Hearing { mut readers, mut losers }: Hearing) {
        readers.clear();
        losers.clear();
        self.spare_lists.extend([readers, losers]);
    }

    pub(super) fn frame_ends(
        &mut self,
        signal: SignalId,
        sender: NodeId,
        wishes: &impl Wishes,
        air: &mut impl Air,
    ) {
        let (now, current) = (air.now(), self.current(sender));
        let Outgoing { load, to, cut, .. } = self.outgoing[current];
        let for_ack = to.map_or(Duration::ZERO, |_| self.timing.sifs + self.timing.ack(self.rate(sender)));
        let mut hearing = self.take_off_air((signal, load.nonce()), sender, for_ack, air);
        if cut.is_some() {
            hearing.readers.clear();
        }
        let outgoing = &mut self.outgoing[current];
        for &node in hearing.losers.iter().filter(|&&node| outgoing.is_for(node)) {
            note_collision(&load, [sender, node], false, air.probe());
        }
        for &node in &hearing.readers {
            let overhears = || load.answer().is_some_and(|data| wishes.overhears(node, data.key()));
            if (outgoing.is_for(node) || overhears()) && outgoing.reaches(node) {
                if load.answer().is_some() {
                    self.stations[node].last_reception = now - outgoing.began;
                }
                deliver([sender, node], outgoing, air);
            }
        }
        match to {
            None => self.conclude(sender, Verdict::Unknown, air),
            Some(by) if hearing.readers.contains(&by) => {
                schedule(air, now + self.timing.sifs, CsmaEvent::AckBegins { by, sender });
            }
            Some(_) => schedule(air, now + self.timing.ack_timeout, CsmaEvent::NoAck { sender }),
        }
        self.recycle(hearing);
    }

    /// An ACK goes out whether or not the air is busy.
    pub(super) fn ack_begins(&mut self, by: NodeId, sender: NodeId, air: &mut impl Air) {
        let (now, load) = (air.now(), self.outgoing[self.current(sender)].load);
        let (until, nonce) = (now + self.timing.ack(self.rate(sender)), load.nonce());
        load.note(by, air.probe(), || Happening::AckSent { packet: load.kind(), to: sender.0, until });
        let signal = self.put_on_air(by, nonce, air);
        let is_heard = self.ether.has_locked_on(sender, signal);
        schedule(air, until, CsmaEvent::AckEnds { signal, by, sender, is_heard, nonce });
        if !is_heard {
            let left = Duration::from_nanos(self.timing.ack_timeout.nanos() - self.timing.sifs.nanos());
            schedule(air, now + left, CsmaEvent::NoAck { sender });
        }
    }

    /// The sender of the frame that it answers may be `waiting` for it still.
    pub(super) fn ack_ends(
        &mut self,
        ack: (SignalId, Option<Nonce>),
        by: NodeId,
        waiting: Option<NodeId>,
        air: &mut impl Air,
    ) {
        let hearing = self.take_off_air(ack, by, Duration::ZERO, air);
        if let Some(sender) = waiting {
            if hearing.losers.contains(&sender) {
                note_collision(&self.outgoing[self.current(sender)].load, [by, sender], true, air.probe());
            }
            let verdict =
                if hearing.readers.contains(&sender) { Verdict::Acknowledged } else { Verdict::Failed };
            self.conclude(sender, verdict, air);
        }
        self.recycle(hearing);
    }

    /// The exchange of `sender` is over. It backs off, whether or not it has more to send.
    pub(super) fn conclude(&mut self, sender: NodeId, verdict: Verdict, air: &mut impl Air) {
        let current = self.current(sender);
        let (station, outgoing) = (&mut self.stations[sender], &mut self.outgoing[current]);
        let nonce = outgoing.load.nonce();
        if verdict != Verdict::Unknown {
            air.probe().count(Tally::Attempt { nonce, has_failed: verdict == Verdict::Failed });
        }
        if verdict == Verdict::Failed {
            outgoing.failures += 1;
        } else {
            (outgoing.done, outgoing.failures) = (outgoing.done + 1, 0);
        }
        if outgoing.failures == MOST_ATTEMPTS {
            air.probe().count(Tally::FrameGivenUp(nonce));
            outgoing.cut = Some(Cause::NoAck);
        }
        let is_over = outgoing.cut.is_some() || outgoing.done == outgoing.fragments();
        station.is_exchanging = false;
        station.backoff.draw(if is_over { 0 } else { outgoing.failures }, &mut self.rng);
        if !self.ether.is_busy(sender) {
            station.backoff.thaw(air.now(), &self.timing);
        }
        self.entrants.push(sender);
        if is_over {
            station.current = None;
            let outgoing = self.outgoing.remove(current);
            match outgoing.cut {
                Some(cause) => self.discard(sender, outgoing, cause, air),
                None => self.retire(&outgoing, air),
            }
        } else if matches!(outgoing.load, Load::Push(_)) && verdict == Verdict::Acknowledged {
            station.current = None;
            station.pushes.push_front(current);
        }
    }
}

/// `outgoing` is about to be on the air for the first time.
fn note_sent(sender: NodeId, outgoing: &Outgoing, now: Time, probe: &mut impl Probe) {
    let (to, bits) = (outgoing.target(), outgoing.bits);
    match outgoing.load {
        Load::Packet(packet) => probe.sent(now, [sender, NodeId(to)], &packet, bits, None),
        Load::Parcel(parcel) => parcel.note_sent([sender, NodeId(to)], None, probe),
        Load::Push(name) => {
            probe.count(Tally::Packet);
            let (packet, lifetime) = (PacketKind::Data, Duration::ZERO);
            probe.step(sender, name, None, || Happening::Sent {
                packet,
                to,
                bits,
                hops: 0,
                link: None,
                lifetime,
            });
        }
    }
}

fn note_collision(load: &Load, [from, at]: [NodeId; 2], is_ack: bool, probe: &mut impl Probe) {
    probe.count(Tally::Collision(load.nonce()));
    load.note(at, probe, || Happening::Collided { packet: load.kind(), from: from.0, is_ack });
}

/// The last fragment of `outgoing` has reached `to`, which has all the others.
fn deliver([from, to]: [NodeId; 2], outgoing: &Outgoing, air: &mut impl Air) {
    let (bits, face) = (outgoing.bits, Face::radio(from));
    match outgoing.load {
        Load::Packet(mut packet) => {
            packet.hops += 1;
            packet.flags = packet.flags.with(Flags::BROADCAST, outgoing.to != Some(to));
            air.probe().received([from, to], &packet, bits, true);
            air.post(Notice::Input(to, Input::Packet(face, packet)));
        }
        Load::Push(name) => {
            let packet = PacketKind::Data;
            air.probe().step(to, name, None, || Happening::Received {
                packet,
                from: from.0,
                bits,
                by_radio: true,
            });
            air.post(Notice::Pushed { from, to, name });
        }
        Load::Parcel(parcel) => {
            parcel.note_received([from, to], true, air.probe());
            air.post(Notice::Parcel(parcel.id, Progress::Heard(to, face)));
        }
    }
}
