//! Borrowed channels, and the primary users who take them back.

use cachewave_cache::Name;
use cachewave_channel::{Area, Arrival, Band, Ending, Holder, Span, Spectrum};
use cachewave_mobility::Point;
use cachewave_node::{NodeId, Reason};
use cachewave_scenario::{self as scenario, Holding, OnPreemption, RateModel, Sensing};
use cachewave_scheduler::{Duration, Stream, Streams, Time};
use rand::RngExt;
use rand_distr::Exp1;

use super::transfers::{Cargo, Transfer};
use super::{Air, Radio, RadioEvent, TransferKey};
use crate::Happening;
use crate::probe::{ChannelUse, Probe, Tally};

/// What a transfer finds when it looks for room.
#[derive(Clone, Copy)]
pub enum Room {
    /// It may go ahead, on this channel if there is a spectrum.
    Found(Option<u32>),
    /// Every channel seems busy.
    Blocked,
    /// It takes this channel for idle, although a primary user has it.
    UnderPrimary(u32),
}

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
    primary_sites: Stream,
    sensing: Stream,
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
            primary_sites: streams.stream("primary places"),
            sensing: streams.stream("sensing"),
        }
    }

    pub(super) fn band(&self, channel: u32) -> Band {
        let bandwidth = self.given.bandwidth.0;
        Band { frequency: self.given.first_frequency.0 + f64::from(channel) * bandwidth, bandwidth }
    }

    /// Whether a channel may be busy in one place and idle in another.
    fn is_spatial(&self) -> bool {
        self.given.reuse_distance.is_some()
            || self.given.primary.as_ref().is_some_and(|primary| !primary.positions.is_empty())
    }

    /// The number of the place of the next primary user, and what it covers from there.
    fn draw_site(&mut self) -> (u32, Area) {
        let Some(primary) = self.given.primary.as_ref().filter(|primary| !primary.positions.is_empty())
        else {
            return (0, Area::EVERYWHERE);
        };
        let site = self.primary_sites.random_range(0..primary.positions.len());
        let [x, y] = primary.positions[site].map(|coordinate| coordinate.0);
        let radius = primary.range.or(self.given.reuse_distance).map_or(f64::INFINITY, |radius| radius.0);
        (site as u32, Area { ends: [Point { x, y }; 2], radius })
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

    /// Looks for a channel in `area`, for sending `name` to `receiver`.
    fn seek(&mut self, now: Time, area: &Area, receiver: NodeId, name: Name) -> Room {
        let follows = |&&(_, node, before): &&(u32, NodeId, Name)| {
            node == receiver && before.with_segment(0) == name.with_segment(0)
        };
        let kept = self.freed.iter().rfind(follows).filter(|_| self.freed_at == now).map(|freed| freed.0);
        let Sensing { false_alarm, missed_detection } = self.given.sensing;
        let found = if let Some(channel) = kept.filter(|&channel| self.spectrum.is_free(channel, area)) {
            Some(channel)
        } else if !self.is_spatial() && self.given.sensing == Sensing::default() {
            self.spectrum.draw_idle(&mut self.secondary)
        } else {
            // Secondary users know of each other from the control channel.
            self.spectrum.scan(&mut self.secondary, |spectrum, channel| {
                if spectrum.is_free(channel, area) {
                    return !self.sensing.random_bool(false_alarm.0);
                }
                spectrum.in_the_way(channel, area).all(|holder| matches!(holder, Holder::Primary(_)))
                    && self.sensing.random_bool(missed_detection.0)
            })
        };
        match found {
            Some(channel) if self.spectrum.is_free(channel, area) => Room::Found(Some(channel)),
            Some(channel) => Room::UnderPrimary(channel),
            None => Room::Blocked,
        }
    }

    pub(super) fn give_back(
        &mut self,
        now: Time,
        (channel, transfer): (u32, TransferKey),
        receiver: NodeId,
        name: Name,
    ) {
        self.spectrum.release(channel, Holder::Secondary(transfer));
        if std::mem::replace(&mut self.freed_at, now) != now {
            self.freed.clear();
        }
        let is_spatial = self.is_spatial();
        self.freed.retain(|freed| freed.0 != channel || is_spatial && freed.1 != receiver);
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

/// Finding a channel.
impl Radio {
    /// What a transfer between `pair` that starts now keeps busy.
    fn area(&mut self, pair: [NodeId; 2], now: Time) -> Area {
        let Some(channels) = self.channels.as_ref().filter(|channels| channels.is_spatial()) else {
            return Area::EVERYWHERE;
        };
        let radius = channels.given.reuse_distance.map_or(f64::INFINITY, |radius| radius.0);
        Area { ends: self.reach.places_in_contact(pair, now), radius }
    }

    /// Whether any transfer at all might start: a channel may be idle somewhere, or none is needed.
    pub fn may_have_room(&self) -> bool {
        self.channels.as_ref().is_none_or(|channels| channels.is_spatial() || channels.spectrum.has_idle())
    }

    /// Whether one between `pair` could.
    pub fn has_room(&mut self, pair: [NodeId; 2], now: Time) -> bool {
        let area = self.area(pair, now);
        self.channels.as_ref().is_none_or(|Channels { spectrum, .. }| {
            spectrum.has_idle() || (0..spectrum.channels()).any(|channel| spectrum.is_free(channel, &area))
        })
    }

    /// Looks for room to send `cargo` between `pair`. If there is none, pushes give way to anything else, the latest
    /// first; or those that wait for every free channel would leave none to requests.
    pub(super) fn find_room(&mut self, pair: [NodeId; 2], cargo: &Cargo, air: &mut impl Air) -> Room {
        let (now, area) = (air.now(), self.area(pair, air.now()));
        let Some(channels) = &mut self.channels else { return Room::Found(None) };
        let room = channels.seek(now, &area, pair[1], cargo.name());
        if !matches!(room, Room::Blocked) || matches!(cargo, Cargo::Push(_)) {
            return room;
        }
        let as_push = |holder| match holder {
            Holder::Secondary(key) if matches!(self.transfers[key].cargo, Cargo::Push(_)) => Some(key),
            _ => None,
        };
        let only_pushes =
            |channel| channels.spectrum.in_the_way(channel, &area).map(as_push).collect::<Option<Vec<_>>>();
        let Some(pushes) =
            self.pushes.iter().rev().find_map(|&push| only_pushes(self.transfers[push].channel?))
        else {
            return Room::Blocked;
        };
        for push in pushes {
            self.finish_transfer(push, Ending::Cut, air);
        }
        self.channels.as_mut().map_or(room, |channels| channels.seek(now, &area, pair[1], cargo.name()))
    }

    /// `transfer` takes the `channel` that it has found.
    pub(super) fn take_channel(&mut self, transfer: TransferKey, channel: u32, now: Time) -> Option<Band> {
        let Transfer { from, to, .. } = self.transfers[transfer];
        let (area, channels) = (self.area([from, to], now), self.channels.as_mut()?);
        channels.spectrum.occupy(Span { channel, holder: Holder::Secondary(transfer), area, since: now });
        Some(channels.band(channel))
    }

    /// Counts a transfer that has found no room, or that began under a primary user and is lost, and says why it failed.
    pub(super) fn note_no_room(
        room: Room,
        [from, to]: [NodeId; 2],
        cargo: &Cargo,
        probe: &mut impl Probe,
    ) -> Reason {
        let Room::UnderPrimary(channel) = room else {
            probe.count(Tally::TransferBlocked(cargo.nonce()));
            return Reason::NoChannel;
        };
        probe.count(Tally::TransferStarted(cargo.nonce()));
        probe.count(Tally::TransferDropped(cargo.nonce()));
        note_interference(channel, [from, to], cargo, probe);
        Reason::Preempted
    }
}

fn note_interference(channel: u32, [from, to]: [NodeId; 2], cargo: &Cargo, probe: &mut impl Probe) {
    probe.count(Tally::Interference(cargo.nonce()));
    probe.step(to, cargo.name(), cargo.nonce(), || Happening::Interfered {
        from: from.0,
        channel,
        is_message: cargo.is_message(),
    });
}

/// The primary users.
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
        let (site, area) = channels.draw_site();
        let arrival =
            channels.spectrum.claim(Span { channel, holder: Holder::Primary(site), area, since: now });
        let (blocked, on_preemption) = (arrival == Arrival::Blocked, channels.given.on_preemption);
        air.probe().count(Tally::Primary { blocked });
        if let Arrival::Admitted(preempted) = arrival {
            air.schedule(now + holding, RadioEvent::PrimaryLeaves { channel, site });
            for key in preempted {
                match on_preemption {
                    OnPreemption::Handoff => self.hand_off(key, air),
                    OnPreemption::Drop => self.drop_transfer(key, air),
                }
            }
        }
        note_primary(air.probe(), Happening::PrimaryArrived { channel, blocked });
        self.schedule_primary(air);
    }

    /// Moves a preempted transfer to another channel, or drops it.
    fn hand_off(&mut self, key: TransferKey, air: &mut impl Air) {
        let Transfer { from, to, cargo, .. } = self.transfers[key];
        match self.find_room([from, to], &cargo, air) {
            Room::Found(channel) => {
                air.probe().count(Tally::TransferHandedOff(cargo.nonce()));
                self.pause_transfer(key, Ending::HandedOff, air);
                self.resume_transfer(key, channel, air);
            }
            Room::UnderPrimary(channel) => {
                note_interference(channel, [from, to], &cargo, air.probe());
                self.drop_transfer(key, air);
            }
            Room::Blocked => self.drop_transfer(key, air),
        }
    }

    fn drop_transfer(&mut self, key: TransferKey, air: &mut impl Air) {
        let transfer = self.finish_transfer(key, Ending::Dropped, air);
        air.probe().count(Tally::TransferDropped(transfer.cargo.nonce()));
        if let Cargo::Answer(data) = &transfer.cargo {
            self.refuse_transfer([transfer.from, transfer.to], data, Reason::Preempted, air);
        }
    }

    pub(super) fn primary_leaves(&mut self, channel: u32, site: u32, air: &mut impl Air) {
        let Some(channels) = &mut self.channels else { return };
        let used = primary_use(
            channels.spectrum.release(channel, Holder::Primary(site)),
            air.now(),
            Ending::Completed,
        );
        air.probe().count(Tally::ChannelUsed(used));
        note_primary(air.probe(), Happening::PrimaryLeft { channel });
        if self.room_is_wanted {
            self.schedule_choice(air);
        }
    }

    /// Counts the uses of channels and the transfers that the end of the run cuts short.
    pub fn wind_up(&self, now: Time, probe: &mut impl Probe) {
        for span in self.channels.iter().flat_map(|channels| channels.spectrum.in_use()) {
            let used = match span.holder {
                Holder::Primary(_) => Some(primary_use(span, now, Ending::Unfinished)),
                Holder::Secondary(key) => self.transfers[key].channel_use(now, Ending::Unfinished),
            };
            used.into_iter().for_each(|used| probe.count(Tally::ChannelUsed(used)));
        }
        self.transfers.values().for_each(|transfer| transfer.count_energy(now, probe));
    }
}
