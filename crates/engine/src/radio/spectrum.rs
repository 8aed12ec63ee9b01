//! Borrowed channels, and the primary users who take them back.

use cachewave_cache::Name;
use cachewave_channel::{Arrival, Band, Ending, Holder, Span, Spectrum};
use cachewave_node::{Nonce, Reason};
use cachewave_scenario::{self as scenario, Holding, OnPreemption, RateModel};
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use rand::RngExt;
use rand_distr::Exp1;

use super::{TransferKey, radio};
use crate::Happening;
use crate::engine::{Engine, Event};

/// The node of a primary user's steps.
const NO_NODE: u32 = u32::MAX;

/// The licensed channels.
pub struct Channels {
    given: scenario::Spectrum,
    spectrum: Spectrum<TransferKey>,
    /// The channels given back at `freed_at`, with the receiver and what it received. The next layer
    /// or chunk is asked for at the same instant, and follows on the same channel.
    freed: Vec<(u32, u32, Name)>,
    freed_at: Time,
    secondary: Stream,
    primary: Stream,
}

impl Channels {
    pub fn new(given: &scenario::Spectrum, streams: &Streams) -> Self {
        Self {
            given: given.clone(),
            spectrum: Spectrum::new(given.channels.0 as u32),
            freed: Vec::new(),
            freed_at: Time::ZERO,
            secondary: streams.stream("secondary users"),
            primary: streams.stream("primary users"),
        }
    }

    fn band(&self, channel: u32) -> Band {
        let bandwidth = self.given.bandwidth.0;
        Band { frequency: self.given.first_frequency.0 + f64::from(channel) * bandwidth, bandwidth }
    }

    pub fn has_idle(&self) -> bool {
        self.spectrum.has_idle()
    }

    pub fn in_use(&self) -> impl Iterator<Item = Span<TransferKey>> {
        self.spectrum.in_use()
    }

    /// An idle channel, of which there must be one, for sending `name` to `receiver`.
    pub fn borrow(&mut self, now: Time, transfer: TransferKey, receiver: u32, name: Name) -> (u32, Band) {
        let follows = |&&(_, node, before): &&(u32, u32, Name)| {
            node == receiver && before.with_segment(0) == name.with_segment(0)
        };
        let preferred =
            self.freed.iter().rfind(follows).filter(|_| self.freed_at == now).map(|freed| freed.0);
        let channel =
            self.spectrum.borrow(now, transfer, preferred, &mut self.secondary).expect("a channel is idle");
        (channel, self.band(channel))
    }

    pub fn give_back(&mut self, now: Time, channel: u32, receiver: u32, name: Name) {
        self.spectrum.release(channel);
        if std::mem::replace(&mut self.freed_at, now) != now {
            self.freed.clear();
        }
        self.freed.retain(|freed| freed.0 != channel);
        self.freed.push((channel, receiver, name));
    }
}

impl Engine<'_> {
    pub(super) fn schedule_primary(&mut self) {
        let Some(channels) = &mut radio!(self).channels else { return };
        if let Some(primary) = channels.given.primary.as_ref().filter(|primary| primary.rate.0 > 0.0) {
            let gap = Duration::from_secs(channels.primary.sample::<f64, _>(Exp1) / primary.rate.0);
            self.calendar.schedule(self.calendar.now() + gap, Event::PrimaryArrives);
        }
    }

    pub(crate) fn primary_arrives(&mut self) {
        let now = self.now();
        let Some(channels) = &mut radio!(self).channels else { return };
        let channel = channels.primary.random_range(0..channels.spectrum.channels());
        let band = channels.band(channel);
        let model = self.world.scenario.radio.as_ref().map(|radio| &radio.rate.0);
        // Drawn whether or not it is blocked, so that one user's luck does not shift the others'.
        let holding = match (channels.given.primary.as_ref().map(|primary| &primary.holding), model) {
            (Some(Holding::Time(law)), _) => law.sample(&mut channels.primary),
            (Some(Holding::Transfer(transfer)), Some(RateModel::Shannon(shannon))) => {
                let bits = transfer.size.sample(&mut channels.primary).0 as f64;
                Duration::from_secs(bits / shannon.capacity(transfer.power.0, transfer.distance.0, band))
            }
            _ => unreachable!("the scenario was checked for a holding time"),
        };
        let arrival = channels.spectrum.claim(now, channel);
        let hands_off = channels.given.on_preemption == OnPreemption::Handoff && channels.has_idle();
        let blocked = arrival == Arrival::Blocked;
        if self.measures.is_open() {
            self.measures.spectrum.primaries += 1;
            self.measures.spectrum.primaries_blocked += u64::from(blocked);
        }
        if !blocked {
            self.calendar.schedule(now + holding, Event::PrimaryLeaves { channel });
        }
        if let Arrival::Preempted(Span { holder: Holder::Secondary(key), .. }) = arrival {
            self.preempt(key, hands_off);
        }
        self.note(NO_NODE, Name::default(), Nonce::NONE, || Happening::PrimaryArrived { channel, blocked });
        self.schedule_primary();
    }

    fn preempt(&mut self, key: TransferKey, hands_off: bool) {
        let measured = u64::from(self.measures.counts(radio!(self).transfers[key].packet.nonce));
        if hands_off {
            self.measures.spectrum.handoffs += measured;
            self.pause(key, Ending::HandedOff);
            return self.go_on(key);
        }
        self.measures.spectrum.drops += measured;
        let transfer = self.finish_transfer(key, Ending::Dropped);
        if !transfer.is_push() {
            self.refuse_transfer(transfer.from, transfer.to, &transfer.packet, Reason::Preempted);
        }
        self.receive_next(transfer.to);
    }

    pub(crate) fn primary_leaves(&mut self, channel: u32) {
        let now = self.now();
        let Some(channels) = &mut radio!(self).channels else { return };
        let span = channels.spectrum.release(channel);
        self.measures.channel_was_used(&self.world, channel, (span.since, now), None, Ending::Completed);
        self.note(NO_NODE, Name::default(), Nonce::NONE, || Happening::PrimaryLeft { channel });
    }
}
