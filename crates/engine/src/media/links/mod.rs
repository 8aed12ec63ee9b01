//! Links as a medium. A packet's arrival is worked out as it is handed over, so a hop is one event.

mod managed;
mod parcels;

use cachewave_node::queue::{Discipline, Marker};
use cachewave_node::{Departure, Kind, LinkId, NodeId, Packet, Port, PortId, PortStats};
use cachewave_scenario::Signalling;
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use cachewave_world::{Change, Link};
use rand::RngExt;
use rand::distr::Bernoulli;

use super::parcel::Parcel;
use crate::clock::Clock;
use crate::probe::Probe;
use crate::sizes::WireSizes;
use crate::{Account, Cause, PacketKind};
use managed::Manager;
pub use managed::PortIsFree;
pub use parcels::Crossing;

/// A packet reaches the far end of a port.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Arrival {
    port: PortId,
    epoch: u16,
    pub packet: Packet,
}

/// A clock for all that links schedule.
pub trait LinkClock: Clock<Arrival> + Clock<Crossing> + Clock<PortIsFree> {
    #[inline(always)]
    fn time(&self) -> Time {
        Clock::<Arrival>::now(self)
    }
}

impl<C: Clock<Arrival> + Clock<Crossing> + Clock<PortIsFree>> LinkClock for C {}

/// What a port is handed.
#[derive(Clone, Copy)]
enum Cargo {
    Packet(Packet),
    Parcel(Parcel),
}

/// The links. If `PLAIN`, they are in-band and never fail.
pub struct Links<const PLAIN: bool> {
    ports: Vec<Port>,
    /// One for each port, or nothing if no port is ever [managed](Port::is_managed).
    managers: Vec<Manager>,
    sizes: WireSizes,
    signalling: Signalling,
    /// One for each link, or nothing if none loses packets.
    loss_chances: Vec<Bernoulli>,
    losses: Stream,
    parcel_losses: Stream,
    early_drops: Stream,
    busy_queues: BusyQueues,
}

/// The queues that may hold something, so that counting need not visit the idle ones.
#[derive(Default)]
struct BusyQueues {
    list: Vec<PortId>,
    is_listed: Vec<bool>,
}

impl BusyQueues {
    #[inline(always)]
    fn add(&mut self, id: PortId) {
        if !std::mem::replace(&mut self.is_listed[id.index()], true) {
            self.list.push(id);
        }
    }
}

/// From how many waiting bits on the queues of `link` do more than drop what does not fit, if they ever do.
pub fn managed_from(link: &Link, disciplines: &[Discipline]) -> Option<u64> {
    match disciplines[link.discipline as usize] {
        Discipline::DropTail {} => link.marking.then_some(Marker::HEEDS_FROM),
        _ => Some(0),
    }
}

impl<const PLAIN: bool> Links<PLAIN> {
    pub fn new(
        (links, disciplines): (&[Link], &[Discipline]),
        sizes: WireSizes,
        signalling: Signalling,
        streams: &Streams,
    ) -> Self {
        let mut ports = Vec::with_capacity(2 * links.len());
        for link in links {
            for to in [link.ends[1], link.ends[0]] {
                let port =
                    ports.push_mut(Port::new(NodeId(to), link.rate, link.delay, link.queue, link.loss));
                port.managed_from = managed_from(link, disciplines).unwrap_or(u64::MAX);
            }
        }
        let mut managers = Vec::new();
        if ports.iter().any(|port| port.managed_from < u64::MAX) {
            let both_ways = links.iter().flat_map(|link| [link; 2]);
            managers.extend(both_ways.map(|link| Manager::new(link, &disciplines[link.discipline as usize])));
        }
        let mut loss_chances = Vec::new();
        if links.iter().any(|link| link.loss > 0.0) {
            loss_chances
                .extend(links.iter().map(|link| Bernoulli::new(link.loss).expect("a loss is a share")));
        }
        Self {
            busy_queues: BusyQueues { list: Vec::new(), is_listed: vec![false; ports.len()] },
            ports,
            managers,
            sizes,
            signalling,
            loss_chances,
            losses: streams.stream("losses"),
            parcel_losses: streams.stream("losses of messages"),
            early_drops: streams.stream("early drops"),
        }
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
        packet: Packet,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        let (now, bits) = (clock.time(), self.sizes.of(&packet));
        let port = &mut self.ports[id.index()];
        if !PLAIN && port.outages > 0 {
            return self.lose(id, (Cargo::Packet(packet), bits), Cause::Failure, clock, probe);
        }
        let is_signal = !matches!(packet.kind, Kind::Data(_));
        let departure = if !PLAIN && is_signal && self.signalling == Signalling::OutOfBand {
            port.send_out_of_band(now, bits)
        } else if port.is_managed() {
            return self.send_managed(id, (Cargo::Packet(packet), bits), clock, probe);
        } else if let Some(departure) = port.send(now, bits) {
            departure
        } else if PLAIN {
            return;
        } else {
            return self.note_unsent(id, (Cargo::Packet(packet), bits), Cause::QueueFull, clock, probe);
        };
        self.launch((at, id), (packet, bits), departure, clock, probe);
    }

    /// The same for a port that is idle at `now`, with no event. Gives the time at which the packet arrives.
    #[inline(always)]
    pub fn send_alone(
        &mut self,
        now: Time,
        (at, id): (NodeId, PortId),
        packet: &Packet,
        probe: &mut impl Probe,
    ) -> Time {
        let (bits, port) = (self.sizes.of(packet), &mut self.ports[id.index()]);
        let Departure { start, end, arrival } = port.send(now, bits).expect("an idle port takes any packet");
        probe.sent(now, [at, port.to], packet, bits, Some([start, end, arrival]));
        arrival
    }

    /// The port has taken `packet`.
    #[inline(always)]
    fn launch(
        &mut self,
        (at, id): (NodeId, PortId),
        (packet, bits): (Packet, u64),
        departure: Departure,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        let now = clock.time();
        let port = &mut self.ports[id.index()];
        if departure.start > now {
            self.busy_queues.add(id);
        }
        probe.sent(
            now,
            [at, port.to],
            &packet,
            bits,
            Some([departure.start, departure.end, departure.arrival]),
        );
        if port.loss > 0.0 && self.losses.sample(self.loss_chances[id.link().index()]) {
            port.stats.losses += 1;
            return probe.lost(at, &packet, Cause::RandomLoss);
        }
        let epoch = port.epoch;
        clock.schedule_with(
            departure.arrival,
            #[inline(always)]
            || Arrival { port: id, epoch, packet: Packet { hops: packet.hops + 1, ..packet } },
        );
    }

    /// Counts what port `id` was handed and will never send.
    #[inline(never)]
    fn lose(
        &mut self,
        id: PortId,
        cargo: (Cargo, u64),
        cause: Cause,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        let stats = &mut self.ports[id.index()].stats;
        *if cause == Cause::Failure { &mut stats.losses } else { &mut stats.queue_drops } += 1;
        self.note_unsent(id, cargo, cause, clock, probe);
    }

    /// Tells of it. A parcel's sender hears of it by an event.
    #[inline(never)]
    fn note_unsent(
        &self,
        id: PortId,
        (cargo, bits): (Cargo, u64),
        cause: Cause,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        let (now, at) = (clock.time(), self.peer(id.opposite()));
        let (about, packet) = match cargo {
            Cargo::Packet(packet) => {
                probe.lost(at, &packet, cause);
                ((packet.name, Some(packet.nonce)), Some(packet.kind.into()))
            }
            Cargo::Parcel(parcel) => {
                parcel.note_lost(at, cause, probe);
                clock.schedule(now, Crossing::dropped(id, parcel));
                ((parcel.data.unwrap_or_default(), None), parcel.data.map(|_| PacketKind::Data))
            }
        };
        if probe.keeps_accounts() {
            let account =
                Account::Unsent { to: self.peer(id).0, packet, bits, is_dropped: cause != Cause::Failure };
            probe.account(now, at, about, account);
        }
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
            probe.received([self.peer(back), node], &arrival.packet, self.sizes.of(&arrival.packet), false);
        }
        Some((node, back))
    }

    /// How many packets wait at `port`.
    pub fn queue_length(&self, port: PortId, now: Time) -> usize {
        self.ports[port.index()].queue_length(now) + self.managers.get(port.index()).map_or(0, Manager::held)
    }

    pub fn change(
        &mut self,
        link: LinkId,
        change: Change,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        for id in link.ports() {
            match change {
                Change::Fails => {
                    self.ports[id.index()].fail(clock.time());
                    self.lose_held(id, clock, probe);
                }
                Change::Recovers => self.ports[id.index()].outages -= 1,
            }
        }
    }

    /// How many packets wait in all queues.
    pub fn queued(&mut self, now: Time) -> u64 {
        let (mut queued, mut busy_queues) = (0, std::mem::take(&mut self.busy_queues));
        busy_queues.list.retain(|&id| {
            let length = self.queue_length(id, now);
            queued += length as u64;
            busy_queues.is_listed[id.index()] = length > 0;
            length > 0
        });
        self.busy_queues = busy_queues;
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

    /// Nothing else is scheduled here.
    macro_rules! unused {
        ($($event:ty),*) => {$(
            impl Clock<$event> for Vec<(Time, Arrival)> {
                fn now(&self) -> Time {
                    Time::ZERO
                }

                fn schedule(&mut self, _: Time, _: $event) {
                    panic!("a drop-tail queue without parcels schedules only arrivals");
                }
            }
        )*};
    }

    unused!(Crossing, PortIsFree);

    /// Sends packets of these kinds at once over a link of 100 bits a millisecond and 5 ms, with room for one to wait.
    fn send(signalling: Signalling, kinds: &[Kind]) -> (Links<false>, Vec<(Time, Arrival)>) {
        let link = Link {
            ends: [0, 1],
            rate: 1e5,
            delay: Duration::from_millis(5),
            queue: QueueLimit::Packets(1),
            discipline: 0,
            marking: false,
            loss: 0.0,
            cost: 1.0,
        };
        let (mut links, mut clock) = (
            Links::new((&[link], &[Discipline::DropTail {}]), sizes(), signalling, &Streams::new(1, 0)),
            Vec::new(),
        );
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
        let (mut links, mut clock) = send(Signalling::InBand, &[DATA]);
        let (_, arrival) = clock[0];
        assert_eq!((links.arrive(&arrival, &mut ()), arrival.packet.hops), (Some((NodeId(1), PortId(1))), 1));
        links.change(LinkId(0), Change::Fails, &mut clock, &mut ());
        links.change(LinkId(0), Change::Recovers, &mut clock, &mut ());
        assert_eq!(links.arrive(&arrival, &mut ()), None);
    }
}
