//! Borrowed channels, and the primary users who take them back.

use cachewave_cache::Name;
use cachewave_channel::{Arrival, Band, Ending, Holder, Span, Spectrum};
use cachewave_node::{NodeId, Reason};
use cachewave_scenario::{self as scenario, Holding, OnPreemption, RateModel};
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use rand::RngExt;
use rand_distr::Exp1;

use super::transfers::Cargo;
use super::{Air, Radio, RadioEvent, TransferKey};
use crate::Happening;
use crate::probe::{ChannelUse, Probe, Tally};

/// The licensed channels.
pub struct Channels {
    given: scenario::Spectrum,
    /// The radios' rate, from which a primary transfer takes its noise and path loss.
    model: Option<RateModel>,
    spectrum: Spectrum<TransferKey>,
    /// The channels given back at `freed_at`, with the receiver and what it received. The next layer
    /// or chunk is asked for at the same instant, and follows on the same channel.
    freed: Vec<(u32, NodeId, Name)>,
    freed_at: Time,
    secondary: Stream,
    /// When primary users come, which channel they take, and for how long.
    primary_times: Stream,
    primary_channels: Stream,
    primary_holding: Stream,
}

impl Channels {
    pub fn new(given: &scenario::Spectrum, model: Option<RateModel>, streams: &Streams) -> Self {
        Self {
            given: given.clone(),
            model,
            spectrum: Spectrum::new(given.channels.0 as u32),
            freed: Vec::new(),
            freed_at: Time::ZERO,
            secondary: streams.stream("secondary users"),
            primary_times: streams.stream("primary users"),
            primary_channels: streams.stream("primary channels"),
            primary_holding: streams.stream("primary holding times"),
        }
    }

    fn band(&self, channel: u32) -> Band {
        let bandwidth = self.given.bandwidth.0;
        Band { frequency: self.given.first_frequency.0 + f64::from(channel) * bandwidth, bandwidth }
    }

    pub(super) fn has_idle(&self) -> bool {
        self.spectrum.has_idle()
    }

    /// How long the next primary user would hold `channel`. It is drawn whether or not that is blocked,
    /// so that one user's luck does not shift the others'.
    fn draw_holding(&mut self, channel: u32) -> Duration {
        match (self.given.primary.as_ref().map(|primary| &primary.holding), &self.model) {
            (Some(Holding::Time(law)), _) => law.sample(&mut self.primary_holding),
            (Some(Holding::Transfer(transfer)), Some(RateModel::Shannon(shannon))) => {
                let bits = transfer.size.sample(&mut self.primary_holding).0 as f64;
                Duration::from_secs(
                    bits / shannon.capacity(transfer.power.0, transfer.distance.0, self.band(channel)),
                )
            }
            _ => unreachable!("the scenario was checked for a holding time"),
        }
    }

    /// An idle channel, of which there must be one, for sending `name` to `receiver`.
    pub(super) fn borrow(
        &mut self,
        now: Time,
        transfer: TransferKey,
        receiver: NodeId,
        name: Name,
    ) -> (u32, Band) {
        let follows = |&&(_, node, before): &&(u32, NodeId, Name)| {
            node == receiver && before.with_segment(0) == name.with_segment(0)
        };
        let preferred =
            self.freed.iter().rfind(follows).filter(|_| self.freed_at == now).map(|freed| freed.0);
        let channel =
            self.spectrum.borrow(now, transfer, preferred, &mut self.secondary).expect("a channel is idle");
        (channel, self.band(channel))
    }

    pub(super) fn give_back(&mut self, now: Time, channel: u32, receiver: NodeId, name: Name) {
        self.spectrum.release(channel);
        if std::mem::replace(&mut self.freed_at, now) != now {
            self.freed.clear();
        }
        self.freed.retain(|freed| freed.0 != channel);
        self.freed.push((channel, receiver, name));
    }
}

fn primary_use(span: Span<TransferKey>, until: Time, ending: Ending) -> ChannelUse {
    ChannelUse { channel: span.channel, since: span.since, until, nodes: None, request: None, ending }
}

fn note_primary(probe: &mut impl Probe, event: Happening) {
    if probe.is_watched() {
        probe.record(None, Name::default(), None, event);
    }
}

impl Radio {
    pub(super) fn schedule_primary(&mut self, air: &mut impl Air) {
        let Some(channels) = &mut self.channels else { return };
        if let Some(primary) = channels.given.primary.as_ref().filter(|primary| primary.rate.0 > 0.0) {
            let gap = Duration::from_secs(channels.primary_times.sample::<f64, _>(Exp1) / primary.rate.0);
            air.schedule(air.now() + gap, RadioEvent::PrimaryArrives);
        }
    }

    pub(super) fn primary_arrives(&mut self, air: &mut impl Air) {
        let (now, Some(channels)) = (air.now(), &mut self.channels) else { return };
        let channel = channels.primary_channels.random_range(0..channels.spectrum.channels());
        let holding = channels.draw_holding(channel);
        let arrival = channels.spectrum.claim(now, channel);
        let blocked = arrival == Arrival::Blocked;
        air.probe().count(Tally::Primary { blocked });
        if !blocked {
            air.schedule(now + holding, RadioEvent::PrimaryLeaves { channel });
        }
        if let Arrival::Preempted(Span { holder: Holder::Secondary(key), .. }) = arrival {
            let may_hand_off = channels.given.on_preemption == OnPreemption::Handoff;
            let is_push = matches!(self.transfers[key].cargo, Cargo::Push(_));
            if may_hand_off && if is_push { self.has_room() } else { self.make_room(air) } {
                self.hand_off(key, air);
            } else {
                self.drop_transfer(key, air);
            }
        }
        note_primary(air.probe(), Happening::PrimaryArrived { channel, blocked });
        self.schedule_primary(air);
    }

    fn hand_off(&mut self, key: TransferKey, air: &mut impl Air) {
        air.probe().count(Tally::TransferHandedOff(self.transfers[key].cargo.nonce()));
        self.pause_transfer(key, Ending::HandedOff, air);
        self.resume_transfer(key, air);
    }

    fn drop_transfer(&mut self, key: TransferKey, air: &mut impl Air) {
        let transfer = self.finish_transfer(key, Ending::Dropped, air);
        air.probe().count(Tally::TransferDropped(transfer.cargo.nonce()));
        if let Cargo::Answer(data) = &transfer.cargo {
            self.refuse_transfer([transfer.from, transfer.to], data, Reason::Preempted, air);
        }
    }

    pub(super) fn primary_leaves(&mut self, channel: u32, air: &mut impl Air) {
        let Some(channels) = &mut self.channels else { return };
        let used = primary_use(channels.spectrum.release(channel), air.now(), Ending::Completed);
        air.probe().count(Tally::ChannelUsed(used));
        note_primary(air.probe(), Happening::PrimaryLeft { channel });
        if self.room_is_wanted {
            self.schedule_choice(air);
        }
    }

    /// The uses of channels that the end of the run cuts short.
    pub fn unfinished_uses(&self, now: Time) -> impl Iterator<Item = ChannelUse> {
        let spans = self.channels.iter().flat_map(|channels| channels.spectrum.in_use());
        spans.filter_map(move |span| match span.holder {
            Holder::Primary => Some(primary_use(span, now, Ending::Unfinished)),
            Holder::Secondary(key) => self.transfers[key].channel_use(now, Ending::Unfinished),
        })
    }
}
