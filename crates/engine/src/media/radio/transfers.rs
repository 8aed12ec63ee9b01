//! Moving Data from one radio to another.

use cachewave_cache::Name;
use cachewave_channel::Ending;
use cachewave_node::{Extra, Face, Key, Kind, NodeId, Nonce, Packet, Reason, Source};
use cachewave_scheduler::{Duration, Time};
use smallvec::SmallVec;

use super::csma::{Load, Outgoing};
use super::receiver::{Partial, Received};
use super::spectrum::Room;
use super::{Air, Notice, Radio, Wishes, mail};
use crate::forwarder::Input;
use crate::media::parcel::Parcel;
use crate::probe::{Activity, ChannelUse, Device, Probe, Tally};
use crate::{Happening, PacketKind};

slotmap::new_key_type! {
    /// A transfer under way.
    pub struct TransferKey;
}

/// What a transfer moves.
#[derive(Clone, Copy)]
pub enum Cargo {
    /// The Data for an Interest.
    Answer(Packet),
    /// A whole content that nobody asked for.
    Push(Name),
    /// What a program sends.
    Parcel(Parcel),
}

impl Cargo {
    pub fn name(&self) -> Name {
        match self {
            Self::Answer(data) => data.name,
            Self::Push(name) => *name,
            Self::Parcel(parcel) => parcel.data.unwrap_or_default(),
        }
    }

    pub fn is_message(&self) -> bool {
        matches!(self, Self::Parcel(Parcel { data: None, .. }))
    }

    pub fn nonce(&self) -> Option<Nonce> {
        if let Self::Answer(data) = self { Some(data.nonce) } else { None }
    }

    fn answers(&self, key: Key) -> bool {
        matches!(self, Self::Answer(data) if data.key() == key)
    }
}

/// Data on its way.
pub struct Transfer {
    pub from: NodeId,
    pub to: NodeId,
    pub cargo: Cargo,
    /// The payload that earlier transfers had brought.
    earlier: Received,
    /// Bits left at `since`, when it began or last changed channel.
    left: u64,
    since: Time,
    rate: f64,
    due: Time,
    pub channel: Option<u32>,
}

impl Transfer {
    /// Whole bits moved from `since` to `now`.
    fn moved(&self, now: Time) -> u64 {
        if now >= self.due {
            self.left
        } else {
            (((now - self.since).secs() * self.rate).round() as u64).min(self.left)
        }
    }

    fn count_activity(&self, now: Time, is_on: bool, probe: &mut impl Probe) {
        for node in [self.from, self.to] {
            probe.count(Tally::Active { now, node, device: Device::Radio, is_on });
        }
    }

    /// Counts the time for which it has moved, which ends `now`.
    pub fn count_energy(&self, now: Time, probe: &mut impl Probe) {
        self.count_activity(now, false, probe);
        for (node, activity) in [(self.from, Activity::Transmit), (self.to, Activity::Receive)] {
            probe.count(Tally::Spent {
                node,
                activity,
                nonce: self.cargo.nonce(),
                since: self.since,
                until: now,
            });
        }
    }

    /// Its present use of a channel, ending `until`.
    pub fn channel_use(&self, until: Time, ending: Ending) -> Option<ChannelUse> {
        let (nodes, request) = (Some([self.from, self.to]), self.cargo.nonce().map(Nonce::request));
        Some(ChannelUse { channel: self.channel?, since: self.since, until, nodes, request, ending })
    }
}

impl Radio {
    pub fn is_receiving(&self, node: NodeId) -> bool {
        !self.receivers[node].transfers.is_empty()
            || self.csma.as_ref().is_some_and(|csma| csma.is_pushed_to(node))
    }

    /// Starts to send a whole content unasked. There must be [room](Self::has_room).
    pub fn push(&mut self, from: NodeId, to: NodeId, name: Name, air: &mut impl Air) {
        let (cargo, bits) = (Cargo::Push(name), self.sizes.of_content(name));
        if let Some(csma) = &mut self.csma {
            return csma.send(from, Outgoing::new(Load::Push(name), Some(to), bits, air.now()), air);
        }
        let Room::Found(channel) = self.find_room([from, to], &cargo, air) else {
            unreachable!("a push starts only where there is room")
        };
        self.start_transfer([from, to], cargo, (bits, Received::default()), channel, air);
    }

    /// The holder answers with a Nack. Other holders would find the same channels, so their offers go too.
    pub(super) fn refuse_transfer(
        &mut self,
        [from, to]: [NodeId; 2],
        data: &Packet,
        reason: Reason,
        air: &mut impl Air,
    ) {
        self.receivers[to].drop_offers_of(data.key());
        self.signal(from, to, data.answer(Kind::Nack(reason)), air);
    }

    /// Starts to move the `bits` that are missing after what came `earlier`.
    pub(super) fn start_transfer(
        &mut self,
        [from, to]: [NodeId; 2],
        cargo: Cargo,
        (bits, earlier): (u64, Received),
        channel: Option<u32>,
        air: &mut impl Air,
    ) {
        let now = air.now();
        let key = self.transfers.insert(Transfer {
            from,
            to,
            cargo,
            earlier,
            left: bits,
            since: now,
            rate: 0.0,
            due: now,
            channel: None,
        });
        self.receivers[to].transfers.push(key);
        if matches!(cargo, Cargo::Push(_)) && self.channels.is_some() {
            self.pushes.push(key);
        }
        air.probe().count(Tally::TransferStarted(cargo.nonce()));
        if let Cargo::Parcel(parcel) = cargo {
            parcel.note_sent([from, to], None, air.probe());
            return self.resume_transfer(key, channel, air);
        }
        air.probe().count(Tally::Packet);
        air.probe().step(from, cargo.name(), cargo.nonce(), || {
            let hops = if let Cargo::Answer(data) = cargo { data.hops } else { 0 };
            Happening::Sent {
                packet: PacketKind::Data,
                to: to.0,
                bits,
                hops,
                link: None,
                lifetime: Duration::ZERO,
            }
        });
        self.resume_transfer(key, channel, air);
    }

    /// Sets a transfer moving, on the `channel` that it has [found](Self::find_room).
    pub(super) fn resume_transfer(&mut self, key: TransferKey, channel: Option<u32>, air: &mut impl Air) {
        let now = air.now();
        let band = channel.and_then(|channel| self.take_channel(key, channel, now));
        let transfer = &mut self.transfers[key];
        let Transfer { from, to, cargo, left: bits, .. } = *transfer;
        transfer.count_activity(now, true, air.probe());
        let rate = self.rates.draw(now, [from, to], band, &mut self.reach);
        (transfer.since, transfer.rate, transfer.channel) = (now, rate, channel);
        transfer.due = now + Duration::from_secs(bits as f64 / rate);
        air.set_due(key, Some(transfer.due));
        air.probe().step(to, cargo.name(), cargo.nonce(), || Happening::TransferStarted {
            from: from.0,
            channel,
            bits,
            rate,
            is_message: cargo.is_message(),
        });
    }

    /// Stops a transfer moving. Its channel is freed, unless a primary user has taken it already.
    pub(super) fn pause_transfer(&mut self, key: TransferKey, ending: Ending, air: &mut impl Air) {
        let (now, transfer) = (air.now(), &mut self.transfers[key]);
        let bits = transfer.moved(now);
        transfer.left -= bits;
        transfer.count_energy(now, air.probe());
        let Transfer { from, to, cargo, since, channel, .. } = *transfer;
        if let Cargo::Push(_) = cargo {
            air.probe().count(Tally::Pushed { bits });
        }
        if let (Some(channels), Some(used)) = (&mut self.channels, transfer.channel_use(now, ending)) {
            if matches!(ending, Ending::Completed | Ending::Cut) {
                channels.give_back(now, (used.channel, key), to, cargo.name());
            }
            air.probe().count(Tally::ChannelUsed(used));
        }
        let stopped = || Happening::TransferStopped {
            from: from.0,
            channel,
            bits,
            since,
            ending,
            is_message: cargo.is_message(),
        };
        air.probe().step(to, cargo.name(), cargo.nonce(), stopped);
    }

    /// Ends a transfer for good.
    pub(super) fn finish_transfer(
        &mut self,
        key: TransferKey,
        ending: Ending,
        air: &mut impl Air,
    ) -> Transfer {
        self.pause_transfer(key, ending, air);
        air.set_due(key, None);
        let transfer = self.transfers.remove(key).expect("only a transfer under way is finished");
        self.receivers[transfer.to].transfers.retain(|other| *other != key);
        match transfer.cargo {
            Cargo::Answer(_) => {}
            Cargo::Push(_) => self.pushes.retain(|other| *other != key),
            Cargo::Parcel(parcel) => mail::report([transfer.from, transfer.to], parcel, ending, air),
        }
        self.wake(transfer.to, air);
        transfer
    }

    /// The last bit of a transfer has arrived.
    pub fn complete(&mut self, key: TransferKey, air: &mut impl Air) {
        if let Transfer { to, cargo: Cargo::Answer(data), .. } = self.transfers[key] {
            self.receivers[to].drop_offers_of(data.key());
        }
        let transfer = self.finish_transfer(key, Ending::Completed, air);
        let Transfer { from, to, cargo, .. } = transfer;
        let (bits, notice) = match cargo {
            Cargo::Parcel(_) => return,
            Cargo::Push(name) => (self.sizes.of_content(name), Notice::Pushed { from, to, name }),
            Cargo::Answer(data) => {
                let payload = self.payload_with(&transfer, &data, 0);
                let bits_from_other = if data.kind == Kind::Data(Source::Cache) {
                    payload.from_producers
                } else {
                    payload.from_caches
                };
                let (extra, flags) = (Extra::bits_from_other(bits_from_other), data.flags.onward());
                let arrived = Packet { hops: data.hops + 1, extra, flags, ..data };
                (self.sizes.of(&data), Notice::Input(to, Input::Packet(Face::radio(from), arrived)))
            }
        };
        air.probe().step(to, cargo.name(), cargo.nonce(), || Happening::Received {
            packet: PacketKind::Data,
            from: from.0,
            bits,
            by_radio: true,
        });
        air.post(notice);
    }

    pub(super) fn transfers_to(
        &self,
        node: NodeId,
        chosen: impl Fn(&Transfer) -> bool,
    ) -> SmallVec<[TransferKey; 2]> {
        self.receivers[node].transfers.iter().copied().filter(|&key| chosen(&self.transfers[key])).collect()
    }

    /// Cuts what one node is sending to another, which keeps the bits it has of what it asked for.
    pub(super) fn cut_transfers(
        &mut self,
        [from, to]: [NodeId; 2],
        wishes: &impl Wishes,
        air: &mut impl Air,
    ) {
        let now = air.now();
        self.receivers[to].drop_offers_from(from);
        self.drop_mail([from, to], air);
        for key in self.transfers_to(to, |transfer| transfer.from == from && transfer.due > now) {
            let transfer = self.finish_transfer(key, Ending::Cut, air);
            if let Cargo::Answer(data) = transfer.cargo
                && let Some(entry) = wishes.awaited(to, data.key(), now)
            {
                let (bits, payload) = (
                    self.bare_bits(&data, transfer.left),
                    self.payload_with(&transfer, &data, transfer.left),
                );
                self.receivers[to].keep(Partial { key: data.key(), entry, bits, payload }, |other| {
                    wishes.awaited(to, other.key, now) == Some(other.entry)
                });
            }
        }
    }

    /// Nobody at `node` waits for `key` any more.
    pub fn cancel(&mut self, node: NodeId, key: Key, air: &mut impl Air) {
        if !self.deferred.is_empty() || self.contends() {
            self.call_off(node, key, None, air.probe());
        }
        self.receivers[node].drop_offers_of(key);
        for transfer in self.transfers_to(node, |transfer| transfer.cargo.answers(key)) {
            self.finish_transfer(transfer, Ending::Cut, air);
        }
        self.wake(node, air);
    }

    /// The payload of `data` that has come once `transfer` has so many bits `left`.
    fn payload_with(&self, transfer: &Transfer, data: &Packet, left: u64) -> Received {
        let new = self.sizes.payload_in(self.bare_bits(data, left)) - transfer.earlier.total();
        transfer.earlier.plus(new, data, self.sizes.payload_in(self.sizes.of_data(data.name)))
    }

    /// The header and payload that have come when so many bits of `data` are `left`. Its fields come last, and are
    /// not kept, since another holder's may differ.
    fn bare_bits(&self, data: &Packet, left: u64) -> u64 {
        (self.sizes.of(data) - left).min(self.sizes.of_data(data.name))
    }

    /// The payload of `name` that has reached `node` so far, for those who wait there.
    pub fn received(&self, now: Time, node: NodeId, name: Name, wishes: &impl Wishes) -> Received {
        let receiver = &self.receivers[node];
        for transfer in receiver.transfers.iter().map(|&key| &self.transfers[key]) {
            if let Cargo::Answer(data) = &transfer.cargo
                && data.name == name
            {
                return self.payload_with(transfer, data, transfer.left - transfer.moved(now));
            }
        }
        let kept = |key: Key| Some(receiver.kept(wishes.awaited(node, key, now)?)?.payload);
        wishes
            .keys_of_user(node, name)
            .into_iter()
            .filter(|_| receiver.has_partials())
            .find_map(kept)
            .unwrap_or_default()
    }
}
