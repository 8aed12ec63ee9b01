//! Queues that mark packets, or drop them before they are full.
//!
//! Marking and RED decide as a packet comes, so its times are still known at once. CoDel decides as it leaves, by what
//! has come behind it. Such a queue stands in front of its port, and takes one more event for each packet.

use cachewave_node::queue::{Codel, Discipline, Marker, Red};
use cachewave_node::{Flags, Kind, Load, Packet, PortId};
use cachewave_scheduler::Time;
use cachewave_world::Link;
use rand::RngExt;
use smallvec::SmallVec;

use super::{Cargo, LinkClock, Links};
use crate::probe::Probe;
use crate::{Account, Cause, Happening, PacketKind};

/// A port behind a CoDel queue has sent its packet.
#[derive(Clone, Copy)]
pub struct PortIsFree {
    port: PortId,
    epoch: u16,
}

/// What one port has besides its own drop-tail queue.
pub struct Manager {
    marker: Option<Marker>,
    dropper: Dropper,
}

enum Dropper {
    Nobody,
    /// With the time of the last packet that came.
    Red(Box<Red>, Time),
    /// With whether the port is sending.
    Codel(Box<Codel<(Cargo, u64)>>, bool),
}

impl Manager {
    pub fn new(link: &Link, discipline: &Discipline) -> Self {
        let dropper = match *discipline {
            Discipline::DropTail {} => Dropper::Nobody,
            Discipline::Red(params) => Dropper::Red(Box::new(Red::new(params, link.rate)), Time::ZERO),
            Discipline::Codel(params) => Dropper::Codel(Box::new(Codel::new(params)), false),
        };
        Self { marker: link.marking.then(Marker::default), dropper }
    }

    fn codel(&self) -> Option<&Codel<(Cargo, u64)>> {
        if let Dropper::Codel(codel, _) = &self.dropper { Some(codel) } else { None }
    }

    /// How many packets wait in front of the port.
    pub fn held(&self) -> usize {
        self.codel().map_or(0, |codel| codel.load().packets)
    }
}

impl<const PLAIN: bool> Links<PLAIN> {
    #[inline(never)]
    pub(super) fn send_managed(
        &mut self,
        id: PortId,
        (mut cargo, bits): (Cargo, u64),
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        let (now, port, manager) =
            (clock.time(), &mut self.ports[id.index()], &mut self.managers[id.index()]);
        let (load, is_busy): (Load, bool) = match &manager.dropper {
            Dropper::Codel(codel, is_sending) => (codel.load(), *is_sending),
            _ => (port.load(now), now < port.idle_at()),
        };
        let is_marked = manager.marker.as_mut().is_some_and(|marker| marker.marks(now, load.bits));
        if let Dropper::Red(red, last_seen) = &mut manager.dropper {
            let idle_since = port.idle_at().max(std::mem::replace(last_seen, now));
            if is_busy {
                red.see_queue(load.packets)
            } else {
                red.see_idle(now - idle_since)
            }
            if red.drops(|| self.early_drops.random()) {
                return self.lose(id, (cargo, bits), Cause::EarlyDrop, clock, probe);
            }
        }
        if is_busy && !port.limit().admits(load, bits) {
            return self.lose(id, (cargo, bits), Cause::QueueFull, clock, probe);
        }
        if is_marked && let Cargo::Packet(packet) = &mut cargo {
            self.mark(id, packet, probe);
        }
        let Dropper::Codel(codel, _) = &mut self.managers[id.index()].dropper else {
            return self.transmit(id, (cargo, bits), clock, probe);
        };
        codel.push(now, (cargo, bits), bits);
        self.account(id, &cargo, now, probe, |packet| Account::Held { to: self.peer(id).0, packet, bits });
        if !is_busy {
            return self.send_next(id, clock, probe);
        }
        self.busy_queues.add(id);
        if let Cargo::Packet(Packet { name, nonce, kind, .. }) = cargo {
            let queued = || Happening::Queued { packet: kind.into(), to: self.peer(id).0 };
            probe.step(self.peer(id.opposite()), name, nonce, queued);
        }
    }

    /// Tells those who keep accounts about `cargo` in front of port `id`, if it is a packet.
    fn account(
        &self,
        id: PortId,
        cargo: &Cargo,
        now: Time,
        probe: &mut impl Probe,
        entry: impl FnOnce(PacketKind) -> Account,
    ) {
        if probe.keeps_accounts()
            && let Cargo::Packet(packet) = cargo
        {
            probe.account(
                now,
                self.peer(id.opposite()),
                (packet.name, Some(packet.nonce)),
                entry(packet.kind.into()),
            );
        }
    }

    /// A producer does not copy an Interest's mark into its Data, so only a mark on Data is kept.
    fn mark(&mut self, id: PortId, packet: &mut Packet, probe: &mut impl Probe) {
        self.ports[id.index()].stats.marks += 1;
        packet.flags = packet.flags.with(Flags::MARKED, matches!(packet.kind, Kind::Data(_)));
        let marked = || Happening::Marked { packet: packet.kind.into(), to: self.peer(id).0 };
        probe.step(self.peer(id.opposite()), packet.name, packet.nonce, marked);
    }

    /// Hands `cargo` to the port itself.
    #[inline(always)]
    pub(super) fn transmit(
        &mut self,
        id: PortId,
        (cargo, bits): (Cargo, u64),
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        match (self.ports[id.index()].send(clock.time(), bits), cargo) {
            (None, _) => self.note_unsent(id, (cargo, bits), Cause::QueueFull, clock, probe),
            (Some(departure), Cargo::Parcel(parcel)) => {
                self.launch_parcel(id, parcel, departure, clock, probe)
            }
            (Some(departure), Cargo::Packet(packet)) => {
                self.launch((self.peer(id.opposite()), id), (packet, bits), departure, clock, probe)
            }
        }
    }

    pub fn port_is_free(&mut self, free: PortIsFree, clock: &mut impl LinkClock, probe: &mut impl Probe) {
        if self.ports[free.port.index()].epoch == free.epoch {
            self.send_next(free.port, clock, probe);
        }
    }

    /// Lets a CoDel queue hand its idle port a packet.
    fn send_next(&mut self, id: PortId, clock: &mut impl LinkClock, probe: &mut impl Probe) {
        let (now, mut dropped) = (clock.time(), SmallVec::<[(Cargo, u64); 1]>::new());
        let Dropper::Codel(codel, is_sending) = &mut self.managers[id.index()].dropper else { return };
        let next = codel.pop(now, |waiting| dropped.push(waiting.item));
        *is_sending = next.is_some();
        for cargo in dropped {
            self.account(id, &cargo.0, now, probe, |_| Account::Released);
            self.lose(id, cargo, Cause::EarlyDrop, clock, probe);
        }
        if let Some(next) = next {
            self.account(id, &next.item.0, now, probe, |_| Account::Released);
            self.transmit(id, next.item, clock, probe);
            let port = &mut self.ports[id.index()];
            port.stats.queueing += (now - next.since).nanos() as f64;
            clock.schedule(port.idle_at(), PortIsFree { port: id, epoch: port.epoch });
        }
    }

    /// The link has failed, and what waits in front of port `id` is lost.
    pub(super) fn lose_held(&mut self, id: PortId, clock: &mut impl LinkClock, probe: &mut impl Probe) {
        let Some(manager) = self.managers.get_mut(id.index()) else { return };
        manager.marker = manager.marker.map(|_| Marker::default());
        if let Dropper::Codel(codel, is_sending) = &mut manager.dropper {
            *is_sending = false;
            for cargo in codel.clear() {
                self.account(id, &cargo.0, clock.time(), probe, |_| Account::Released);
                self.lose(id, cargo, Cause::Failure, clock, probe);
            }
        }
    }

    /// The packets that wait in front of ports. They have no arrival on the calendar yet.
    pub fn held(&self) -> impl Iterator<Item = &Packet> {
        let queues = self.busy_queues.list.iter().filter_map(|id| self.managers.get(id.index())?.codel());
        queues
            .flat_map(Codel::items)
            .filter_map(|(cargo, _)| if let Cargo::Packet(packet) = cargo { Some(packet) } else { None })
    }
}
