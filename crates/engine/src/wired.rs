//! Links as a medium, and the failures of links and nodes.

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, Kind, Packet, Port, Routes};
use cachewave_scenario::Signalling;
use cachewave_scheduler::{Duration, Stream, Time};
use cachewave_workload::{Pieces, Sizes};
use cachewave_world::{Target, World};
use rand::RngExt;

use crate::engine::{Engine, Event};
use crate::{Cause, Happening};

/// The links.
pub struct Wired {
    /// Link i has ports 2i and 2i + 1.
    pub ports: Vec<Port>,
    interest_bits: u64,
    pub header_bits: u64,
    /// The size of each catalog's Data packets, or 0 if they differ.
    data_bits: [u64; Name::MAX_CATALOGS],
    out_of_band: bool,
    losses: Stream,
    /// How many failures of each link, and of each node, routing knows of.
    known: (Vec<u16>, Vec<u16>),
}

impl Wired {
    pub fn new(world: &World) -> Self {
        let links = &world.layout.links;
        let mut ports = Vec::with_capacity(2 * links.len());
        for link in links {
            ports.extend(
                [link.ends[1], link.ends[0]]
                    .map(|to| Port::new(to, link.rate, link.delay, link.queue, link.loss)),
            );
        }
        let data_bits =
            std::array::from_fn(|catalog| match world.catalogs.get(catalog).map(|catalog| &catalog.pieces) {
                Some(Pieces::Whole(Sizes::Constant(bits))) => bits + world.scenario.packets.data_header.0,
                _ => 0,
            });
        Self {
            ports,
            data_bits,
            interest_bits: world.scenario.packets.interest_size.0,
            header_bits: world.scenario.packets.data_header.0,
            out_of_band: world.scenario.links.signalling == Signalling::OutOfBand,
            losses: world.streams.stream("losses"),
            known: (Vec::new(), Vec::new()),
        }
    }
}

impl Engine<'_> {
    /// The size of `packet` on the wire.
    #[inline(always)]
    pub(crate) fn wire_bits(&self, packet: &Packet) -> u64 {
        match packet.kind {
            Kind::Data(_) => match self.wired.data_bits[usize::from(packet.name.catalog())] {
                0 => {
                    self.world.catalogs[usize::from(packet.name.catalog())].bits(packet.name)
                        + self.wired.header_bits
                }
                bits => bits,
            },
            _ => self.wired.interest_bits,
        }
    }

    #[inline(always)]
    pub(crate) fn send_on_link<const PLAIN: bool>(&mut self, node: u32, number: u32, mut packet: Packet) {
        let (now, bits) = (self.now(), self.wire_bits(&packet));
        let port = &mut self.wired.ports[number as usize];
        if !PLAIN && port.outages > 0 {
            port.stats.losses += 1;
            return self.lose(node, &packet, Cause::Failure);
        }
        let departure = if !PLAIN && self.wired.out_of_band && !matches!(packet.kind, Kind::Data(_)) {
            port.send_out_of_band(now, bits)
        } else {
            let Some(departure) = port.send(now, bits) else {
                return self.lose(node, &packet, Cause::QueueFull);
            };
            departure
        };
        let (to, epoch) = (port.to, port.epoch);
        let is_lost = !PLAIN && port.loss > 0.0 && self.wired.losses.random_bool(port.loss);
        port.stats.losses += u64::from(is_lost);
        self.measures.packets += 1;
        if departure.start > now {
            self.measures.series.watch_queue(number);
        }
        if !PLAIN && self.is_observed() {
            self.note_sent(node, to, packet, bits, Some([departure.start, departure.end, departure.arrival]));
        }
        if is_lost {
            return self.lose(node, &packet, Cause::RandomLoss);
        }
        packet.hops += 1;
        self.calendar.schedule(departure.arrival, Event::Arrive { port: number, epoch, packet });
    }

    #[inline(always)]
    pub(crate) fn arrive<const PLAIN: bool>(&mut self, number: u32, epoch: u16, packet: Packet) {
        let port = &mut self.wired.ports[number as usize];
        let node = port.to;
        if !PLAIN && port.epoch != epoch {
            port.stats.losses += 1;
            return self.lose(node, &packet, Cause::Failure);
        }
        if !PLAIN && self.is_observed() {
            self.note_received(node, self.wired.ports[number as usize ^ 1].to, packet);
        }
        self.incoming::<PLAIN>(node, Face::link(number ^ 1), packet);
    }

    #[cold]
    pub(crate) fn note_sent(
        &mut self,
        node: u32,
        to: u32,
        packet: Packet,
        bits: u64,
        link: Option<[Time; 3]>,
    ) {
        let hops = packet.hops;
        let lifetime = if packet.kind == Kind::Interest {
            self.expiry(packet.group, packet.nonce) - self.now()
        } else {
            Duration::ZERO
        };
        self.note(node, packet.name, packet.nonce, || Happening::Sent {
            packet: packet.kind.into(),
            to,
            bits,
            hops,
            link,
            lifetime,
        });
    }

    #[cold]
    pub(crate) fn note_received(&mut self, node: u32, from: u32, packet: Packet) {
        let bits = self.wire_bits(&packet);
        self.note(node, packet.name, packet.nonce, || Happening::Received {
            packet: packet.kind.into(),
            from,
            bits,
        });
    }

    #[inline]
    pub(crate) fn lose(&mut self, node: u32, packet: &Packet, cause: Cause) {
        let kind = packet.kind;
        self.note(node, packet.name, packet.nonce, || Happening::Lost { packet: kind.into(), cause });
    }

    pub(crate) fn schedule_failures(&mut self) {
        if self.world.outages.is_empty() {
            return;
        }
        self.wired.known = (vec![0; self.world.layout.links.len()], vec![0; self.nodes.len()]);
        for (index, outage) in (0..).zip(&self.world.outages) {
            for (time, begins) in [(Some(outage.at), true), (outage.until, false)] {
                time.into_iter()
                    .for_each(|time| self.calendar.schedule(time, Event::Outage { index, begins }));
            }
        }
    }

    pub(crate) fn outage(&mut self, index: u32, begins: bool) {
        let now = self.now();
        let target = self.world.outages[index as usize].target;
        let link_of = |face: Face| if let Behind::Link(port) = face.behind() { Some(port / 2) } else { None };
        let links: Vec<u32> = match target {
            Target::Link(link) => vec![link],
            Target::Node(node) => {
                self.world.graph.edges(node).iter().filter_map(|edge| link_of(edge.face)).collect()
            }
        };
        for port in links.into_iter().flat_map(|link| [2 * link, 2 * link + 1]) {
            let port = &mut self.wired.ports[port as usize];
            if begins { port.fail(now) } else { port.outages -= 1 }
        }
        match target {
            Target::Node(node) if begins => {
                self.nodes[node as usize].outages += 1;
                self.pits.clear(node);
                self.empty_store(node);
                self.radio_fails(node);
            }
            Target::Node(node) => self.nodes[node as usize].outages -= 1,
            Target::Link(_) => {}
        }
        match self.world.scenario.forwarding.reroute_delay {
            Duration::ZERO => self.reroute(index, begins),
            delay => self.calendar.schedule(now + delay, Event::Reroute { index, begins }),
        }
    }

    pub(crate) fn reroute(&mut self, index: u32, begins: bool) {
        let (links, nodes) = &mut self.wired.known;
        let count = match self.world.outages[index as usize].target {
            Target::Link(link) => &mut links[link as usize],
            Target::Node(node) => &mut nodes[node as usize],
        };
        *count = if begins { *count + 1 } else { *count - 1 };
        let outages = &mut self.forwarder.outages;
        [outages.links, outages.nodes] =
            [links, nodes].map(|counts| counts.iter().map(|&count| count > 0).collect());
        for producers in &mut self.world.producers {
            producers.routes = Routes::toward(&self.world.graph, &producers.nodes, outages);
        }
        self.forwarder.paths.clear();
        self.ask_again_patiently();
    }
}
