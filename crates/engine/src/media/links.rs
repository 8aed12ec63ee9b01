//! Links as a medium. A packet's arrival is worked out as it is handed over, so a hop is one event.

use cachewave_node::{Kind, LinkId, NodeId, Packet, Port, PortId, PortStats};
use cachewave_scenario::Signalling;
use cachewave_scheduler::{Duration, Stream, Time};
use cachewave_world::{Change, Link};
use rand::RngExt;

use crate::Cause;
use crate::clock::Clock;
use crate::probe::Probe;
use crate::sizes::WireSizes;

/// A packet reaches the far end of a port.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Arrival {
    port: PortId,
    epoch: u16,
    pub packet: Packet,
}

/// The links. If `PLAIN`, they are in-band and never lose a packet or fail.
pub struct Links<const PLAIN: bool> {
    ports: Vec<Port>,
    sizes: WireSizes,
    signalling: Signalling,
    losses: Stream,
    /// The queues that may hold something, so that counting need not visit the idle ones.
    busy_queues: Vec<PortId>,
    is_listed_as_busy: Vec<bool>,
}

impl<const PLAIN: bool> Links<PLAIN> {
    pub fn new(links: &[Link], sizes: WireSizes, signalling: Signalling, losses: Stream) -> Self {
        let mut ports = Vec::with_capacity(2 * links.len());
        for link in links {
            let port = |to: u32| Port::new(NodeId(to), link.rate, link.delay, link.queue, link.loss);
            ports.extend([port(link.ends[1]), port(link.ends[0])]);
        }
        let is_listed_as_busy = vec![false; ports.len()];
        Self { ports, sizes, signalling, losses, busy_queues: Vec::new(), is_listed_as_busy }
    }

    pub fn ports(&self) -> &[Port] {
        &self.ports
    }

    #[inline(always)]
    pub fn peer(&self, port: PortId) -> NodeId {
        self.ports[port.index()].to
    }

    /// How long `packet` takes to send on `port`.
    #[inline]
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
