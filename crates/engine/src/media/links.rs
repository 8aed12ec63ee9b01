//! Links as a medium. A packet's arrival is worked out as it is handed over, so a hop is one event.

use cachewave_node::{Face, Kind, LinkId, NodeId, Packet, Port, PortId, PortStats};
use cachewave_scenario::Signalling;
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use cachewave_world::{Change, Link};
use rand::RngExt;

use super::parcel::{Parcel, ParcelId, Progress};
use crate::Cause;
use crate::clock::Clock;
use crate::probe::{Probe, Tally};
use crate::sizes::WireSizes;

/// A packet reaches the far end of a port.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Arrival {
    port: PortId,
    epoch: u16,
    pub packet: Packet,
}

/// The last bit of a parcel leaves a port, or reaches its far end. Its sender hears of the first, so each is an event.
#[derive(Clone, Copy)]
pub struct Crossing {
    port: PortId,
    epoch: u16,
    has_left: bool,
    parcel: Parcel,
}

/// The links. If `PLAIN`, they are in-band and never lose a packet or fail.
pub struct Links<const PLAIN: bool> {
    ports: Vec<Port>,
    sizes: WireSizes,
    signalling: Signalling,
    losses: Stream,
    parcel_losses: Stream,
    /// The queues that may hold something, so that counting need not visit the idle ones.
    busy_queues: Vec<PortId>,
    is_listed_as_busy: Vec<bool>,
}

impl<const PLAIN: bool> Links<PLAIN> {
    pub fn new(links: &[Link], sizes: WireSizes, signalling: Signalling, streams: &Streams) -> Self {
        let mut ports = Vec::with_capacity(2 * links.len());
        for link in links {
            let port = |to: u32| Port::new(NodeId(to), link.rate, link.delay, link.queue, link.loss);
            ports.extend([port(link.ends[1]), port(link.ends[0])]);
        }
        let is_listed_as_busy = vec![false; ports.len()];
        let (losses, parcel_losses) = (streams.stream("losses"), streams.stream("losses of messages"));
        Self { ports, sizes, signalling, losses, parcel_losses, busy_queues: Vec::new(), is_listed_as_busy }
    }

    pub fn sizes(&self) -> &WireSizes {
        &self.sizes
    }

    pub fn ports(&self) -> &[Port] {
        &self.ports
    }

    #[inline(always)]
    pub fn peer(&self, port: PortId) -> NodeId {
        self.ports[port.index()].to
    }

    /// How long `packet` takes to send on `port`.
    #[inline(always)]
    pub fn serialisation(&self, port: PortId, packet: &Packet) -> Duration {
        self.ports[port.index()].serialisation(self.sizes.of(packet) as f64)
    }

    /// Node `at` hands a packet to its port `id`.
    #[inline(always)]
    pub fn send(
        &mut self,
        at: NodeId,
        id: PortId,
        mut packet: Packet,
        clock: &mut impl Clock<Arrival>,
        probe: &mut impl Probe,
    ) {
        let (now, bits) = (clock.now(), self.sizes.of(&packet));
        let port = &mut self.ports[id.index()];
        if !PLAIN && port.outages > 0 {
            port.stats.losses += 1;
            return probe.lost(at, &packet, Cause::Failure);
        }
        let is_signal = !matches!(packet.kind, Kind::Data(_));
        let departure = if !PLAIN && is_signal && self.signalling == Signalling::OutOfBand {
            port.send_out_of_band(now, bits)
        } else {
            let Some(departure) = port.send(now, bits) else {
                return probe.lost(at, &packet, Cause::QueueFull);
            };
            departure
        };
        if departure.start > now && !std::mem::replace(&mut self.is_listed_as_busy[id.index()], true) {
            self.busy_queues.push(id);
        }
        probe.sent(
            now,
            [at, port.to],
            &packet,
            bits,
            Some([departure.start, departure.end, departure.arrival]),
        );
        if !PLAIN && port.loss > 0.0 && self.losses.random_bool(port.loss) {
            port.stats.losses += 1;
            return probe.lost(at, &packet, Cause::RandomLoss);
        }
        packet.hops += 1;
        clock.schedule(departure.arrival, Arrival { port: id, epoch: port.epoch, packet });
    }

    /// The node that a packet has reached and its port that leads back, unless the link has failed meanwhile.
    #[inline(always)]
    pub fn arrive(&mut self, arrival: &Arrival, probe: &mut impl Probe) -> Option<(NodeId, PortId)> {
        let (port, back) = (&mut self.ports[arrival.port.index()], arrival.port.opposite());
        let node = port.to;
        if !PLAIN && port.epoch != arrival.epoch {
            port.stats.losses += 1;
            probe.lost(node, &arrival.packet, Cause::Failure);
            return None;
        }
        if probe.is_watched() {
            probe.received([self.peer(back), node], &arrival.packet, self.sizes.of(&arrival.packet));
        }
        Some((node, back))
    }

    /// Node `at` hands a parcel to its port `id`. False if that drops it.
    pub fn send_parcel(
        &mut self,
        at: NodeId,
        id: PortId,
        parcel: Parcel,
        clock: &mut impl Clock<Crossing>,
        probe: &mut impl Probe,
    ) -> bool {
        let (now, port) = (clock.now(), &mut self.ports[id.index()]);
        if port.outages > 0 {
            port.stats.losses += 1;
            parcel.note_lost(at, Cause::Failure, probe);
            return false;
        }
        let Some(departure) = port.send(now, parcel.bits) else {
            parcel.note_lost(at, Cause::QueueFull, probe);
            return false;
        };
        if departure.start > now && !std::mem::replace(&mut self.is_listed_as_busy[id.index()], true) {
            self.busy_queues.push(id);
        }
        parcel.note_sent([at, port.to], Some([departure.start, departure.end, departure.arrival]), probe);
        clock.schedule(departure.end, Crossing { port: id, epoch: port.epoch, has_left: false, parcel });
        true
    }

    /// How far a parcel has come.
    pub fn cross(
        &mut self,
        crossing: Crossing,
        clock: &mut impl Clock<Crossing>,
        probe: &mut impl Probe,
    ) -> (ParcelId, Progress) {
        let (Crossing { parcel, has_left, .. }, back) = (crossing, crossing.port.opposite());
        let (from, port) = (self.peer(back), &mut self.ports[crossing.port.index()]);
        let is_unlucky = has_left && port.loss > 0.0 && self.parcel_losses.random_bool(port.loss);
        let progress = if port.epoch != crossing.epoch || is_unlucky {
            port.stats.losses += 1;
            let cause = if port.epoch == crossing.epoch { Cause::RandomLoss } else { Cause::Failure };
            parcel.note_lost(from, cause, probe);
            if has_left { Progress::Lost } else { Progress::Dropped }
        } else if has_left {
            parcel.note_received([from, port.to], probe);
            Progress::Arrived(port.to, Face::link(back))
        } else {
            probe.count(Tally::ParcelLeft { bits: parcel.bits });
            clock.schedule(clock.now() + port.delay(), Crossing { has_left: true, ..crossing });
            Progress::Left
        };
        (parcel.id, progress)
    }

    /// How many packets wait at `port`.
    pub fn queue_length(&self, port: PortId, now: Time) -> usize {
        self.ports[port.index()].queue_length(now)
    }

    pub fn change(&mut self, now: Time, link: LinkId, change: Change) {
        for id in link.ports() {
            let port = &mut self.ports[id.index()];
            match change {
                Change::Fails => port.fail(now),
                Change::Recovers => port.outages -= 1,
            }
        }
    }

    /// How many packets wait in all queues.
    pub fn queued(&mut self, now: Time) -> u64 {
        let mut queued = 0;
        self.busy_queues.retain(|id| {
            let length = self.ports[id.index()].queue_length(now);
            queued += length as u64;
            self.is_listed_as_busy[id.index()] = length > 0;
            length > 0
        });
        queued
    }

    /// Starts the ports' counts afresh.
    pub fn reset_stats(&mut self) {
        for port in &mut self.ports {
            port.stats = PortStats::default();
        }
    }
}

#[cfg(test)]
mod tests {
    use cachewave_node::{QueueLimit, Source};

    use super::*;
    use crate::testing::{ms, packet, sizes};

    /// A clock that stands at 0, and keeps what is scheduled.
    impl Clock<Arrival> for Vec<(Time, Arrival)> {
        fn now(&self) -> Time {
            Time::ZERO
        }

        fn schedule(&mut self, time: Time, arrival: Arrival) {
            self.push((time, arrival));
        }
    }

    /// Sends packets of these kinds at once over a link of 100 bits a millisecond and 5 ms, with room for one to wait.
    fn send(signalling: Signalling, kinds: &[Kind]) -> (Links<false>, Vec<(Time, Arrival)>) {
        let link = Link {
            ends: [0, 1],
            rate: 1e5,
            delay: Duration::from_millis(5),
            queue: QueueLimit::Packets(1),
            loss: 0.0,
            cost: 1.0,
        };
        let (mut links, mut clock) =
            (Links::new(&[link], sizes(), signalling, &Streams::new(1, 0)), Vec::new());
        for &kind in kinds {
            links.send(NodeId(0), PortId(0), packet(kind, 0), &mut clock, &mut ());
        }
        (links, clock)
    }

    const DATA: Kind = Kind::Data(Source::Producer);

    #[test]
    fn packets_queue_and_one_too_many_is_dropped_unless_it_is_out_of_band() {
        let times = |signalling| {
            send(signalling, &[DATA, DATA, Kind::Interest]).1.iter().map(|due| due.0).collect::<Vec<_>>()
        };
        assert_eq!(times(Signalling::InBand), [ms(15), ms(25)]);
        assert_eq!(times(Signalling::OutOfBand), [ms(15), ms(25), ms(6)]);
    }

    #[test]
    fn a_packet_arrives_one_hop_older_unless_its_link_has_failed_meanwhile() {
        let (mut links, clock) = send(Signalling::InBand, &[DATA]);
        let (_, arrival) = clock[0];
        assert_eq!((links.arrive(&arrival, &mut ()), arrival.packet.hops), (Some((NodeId(1), PortId(1))), 1));
        links.change(ms(1), LinkId(0), Change::Fails);
        links.change(ms(2), LinkId(0), Change::Recovers);
        assert_eq!(links.arrive(&arrival, &mut ()), None);
    }
}
