//! Programs' messages and pushed Data on links.

use cachewave_node::{Departure, Face, PortId};
use rand::RngExt;

use super::{Cargo, LinkClock, Links};
use crate::Cause;
use crate::media::parcel::{Parcel, ParcelId, Progress};
use crate::probe::{Probe, Tally};

/// A parcel gets one stage further. Its sender hears when it leaves, so each stage is an event.
#[derive(Clone, Copy)]
pub struct Crossing {
    port: PortId,
    epoch: u16,
    stage: Stage,
    parcel: Parcel,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The port will never send it.
    Dropped,
    /// Its last bit leaves the port.
    Leaving,
    /// It reaches the far end.
    Arriving,
}

impl Crossing {
    pub(super) fn dropped(port: PortId, parcel: Parcel) -> Self {
        Self { port, epoch: 0, stage: Stage::Dropped, parcel }
    }
}

impl<const PLAIN: bool> Links<PLAIN> {
    /// A node hands a parcel to its port `id`.
    pub fn send_parcel(
        &mut self,
        id: PortId,
        parcel: Parcel,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        let (cargo, port) = ((Cargo::Parcel(parcel), parcel.bits), &mut self.ports[id.index()]);
        if port.outages > 0 {
            self.lose(id, cargo, Cause::Failure, clock, probe);
        } else if port.is_managed() {
            self.send_managed(id, cargo, clock, probe);
        } else {
            self.transmit(id, cargo, clock, probe);
        }
    }

    /// The port has taken `parcel`.
    pub(super) fn launch_parcel(
        &mut self,
        id: PortId,
        parcel: Parcel,
        departure: Departure,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) {
        if departure.start > clock.time() {
            self.busy_queues.add(id);
        }
        let times = [departure.start, departure.end, departure.arrival];
        parcel.note_sent([self.peer(id.opposite()), self.peer(id)], Some(times), probe);
        let epoch = self.ports[id.index()].epoch;
        clock.schedule(departure.end, Crossing { port: id, epoch, stage: Stage::Leaving, parcel });
    }

    /// How far a parcel has come.
    pub fn cross(
        &mut self,
        crossing: Crossing,
        clock: &mut impl LinkClock,
        probe: &mut impl Probe,
    ) -> (ParcelId, Progress) {
        let (Crossing { parcel, stage, .. }, back) = (crossing, crossing.port.opposite());
        let (from, port) = (self.peer(back), &mut self.ports[crossing.port.index()]);
        let has_left = stage == Stage::Arriving;
        let is_unlucky = has_left && port.loss > 0.0 && self.parcel_losses.random_bool(port.loss);
        let progress = if stage == Stage::Dropped {
            Progress::Dropped
        } else if port.epoch != crossing.epoch || is_unlucky {
            port.stats.losses += 1;
            let cause = if port.epoch == crossing.epoch { Cause::RandomLoss } else { Cause::Failure };
            parcel.note_lost(from, cause, probe);
            if has_left { Progress::Over } else { Progress::Dropped }
        } else if has_left {
            parcel.note_received([from, port.to], false, probe);
            Progress::Arrived(port.to, Face::link(back))
        } else {
            probe.count(Tally::ParcelLeft { bits: parcel.bits });
            clock.schedule(clock.time() + port.delay(), Crossing { stage: Stage::Arriving, ..crossing });
            Progress::Left
        };
        (parcel.id, progress)
    }
}
