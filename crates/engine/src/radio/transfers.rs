//! Moving Data from one radio to another.

use cachewave_cache::Name;
use cachewave_channel::{Band, Ending};
use cachewave_node::{Behind, Kind, Nonce, Packet, Reason};
use cachewave_scenario::RateModel;
use cachewave_scheduler::{Duration, Time, mix};
use smallvec::SmallVec;

use super::{TransferKey, radio};
use crate::Happening;
use crate::engine::{Engine, Timer};

/// Data on its way.
pub struct Transfer {
    pub from: u32,
    pub to: u32,
    /// A push has no nonce, and stands for a whole content.
    pub packet: Packet,
    /// Bits left at `since`, when it began or last changed channel.
    left: u64,
    since: Time,
    rate: f64,
    due: Time,
    channel: Option<u32>,
}

impl Transfer {
    pub fn is_push(&self) -> bool {
        self.packet.nonce == Nonce::NONE
    }

    /// Whole bits moved from `since` to `now`.
    fn moved(&self, now: Time) -> u64 {
        if now >= self.due {
            self.left
        } else {
            (((now - self.since).secs() * self.rate).round() as u64).min(self.left)
        }
    }
}

impl Engine<'_> {
    /// Starts whatever `node` can now receive: what it has been offered, or else a push.
    pub(crate) fn receive_next(&mut self, node: u32) {
        let now = self.now();
        let mut place = 0;
        while let Some(radio) = &self.radio
            && let Some(&(from, packet)) = radio.receivers[node as usize].offers.get(place)
        {
            let under_way =
                || radio.receivers[node as usize].transfers.iter().map(|&key| (key, &radio.transfers[key]));
            let push = under_way().find(|(_, transfer)| transfer.is_push()).map(|(key, _)| key);
            // Where each transfer has a channel of its own and nobody waits, a node takes several
            // contents at once. The chunks of one still come in turn.
            let one_at_a_time = radio.channels.is_none() || self.is_patient(packet.group);
            if one_at_a_time && push.is_none() && under_way().next().is_some() {
                return;
            }
            if push.is_none()
                && under_way()
                    .any(|(_, transfer)| transfer.packet.name.with_segment(0) == packet.name.with_segment(0))
            {
                place += 1;
                continue;
            }
            radio!(self).receivers[node as usize].offers.remove(place);
            let received = self.pits.live(node, packet.name, now).map(|entry| entry.received);
            if let Some(received) = received.filter(|_| self.can_talk(from, node)) {
                push.into_iter().for_each(|push| _ = self.finish_transfer(push, Ending::Cut));
                let bits = self.wire_bits(&packet).saturating_sub(received);
                if self.start_transfer(from, node, packet, bits) {
                    self.tell_first_byte(node, packet.name);
                } else {
                    self.refuse_transfer(from, node, &packet, Reason::NoChannel);
                    place = 0;
                }
            }
        }
        self.push_next(node);
    }

    pub(crate) fn tell_first_byte(&mut self, node: u32, name: Name) {
        let now = self.now();
        for waiting in self.pits.live(node, name, now).iter().flat_map(|entry| &entry.waiting) {
            if let Behind::User(want) = waiting.face.behind() {
                self.consumers.first_byte_arrives(want, waiting.nonce, now);
            }
        }
    }

    /// The holder answers with a Nack. Other holders would find the same channels, so their offers go too.
    pub(super) fn refuse_transfer(&mut self, from: u32, to: u32, data: &Packet, reason: Reason) {
        radio!(self).receivers[to as usize].offers.retain(|(_, offer)| offer.name != data.name);
        self.signal(from, to, Packet::new(Kind::Nack(reason), data.name, data.nonce, data.group));
    }

    /// False if it needs a channel and none is idle.
    pub(super) fn start_transfer(&mut self, from: u32, to: u32, packet: Packet, bits: u64) -> bool {
        let now = self.now();
        let radio = radio!(self);
        let measured = u64::from(self.measures.counts(packet.nonce));
        self.measures.spectrum.attempts += measured;
        if radio.channels.as_ref().is_some_and(|channels| !channels.has_idle()) {
            return false;
        }
        let key = radio.transfers.insert(Transfer {
            from,
            to,
            packet,
            left: bits,
            since: now,
            rate: 0.0,
            due: now,
            channel: None,
        });
        radio.receivers[to as usize].transfers.push(key);
        self.measures.spectrum.transfers += measured;
        self.measures.packets += 1;
        if self.is_observed() {
            self.note_sent(from, to, packet, bits, None);
        }
        self.go_on(key);
        true
    }

    /// Sets a transfer moving: on an idle channel, of which there must be one if there is a spectrum.
    pub(super) fn go_on(&mut self, key: TransferKey) {
        let now = self.now();
        let radio = radio!(self);
        let transfer = &mut radio.transfers[key];
        let (from, to, Packet { name, nonce, .. }) = (transfer.from, transfer.to, transfer.packet);
        let borrowed = radio.channels.as_mut().map(|channels| channels.borrow(now, key, to, name));
        let rate = match &radio.rate {
            None => f64::INFINITY,
            Some(RateModel::Fixed { rate }) => rate.0,
            Some(RateModel::Shannon(shannon)) => {
                let own_band =
                    || Some(Band { frequency: shannon.frequency?.0, bandwidth: shannon.bandwidth?.0 });
                let band = borrowed
                    .map(|(_, band)| band)
                    .or_else(own_band)
                    .expect("the scenario was checked for a band");
                let assumed = shannon.distance.map(|distance| distance.0);
                let distance =
                    radio.reach.distance_in_contact(from, to, now).or(assumed).unwrap_or(f64::INFINITY);
                let pair = mix(mix(radio.shadowing_key, from.min(to).into()), from.max(to).into());
                shannon.rate(distance, band, pair, &mut radio.fading)
            }
        };
        let (channel, bits) = (borrowed.map(|(channel, _)| channel), transfer.left);
        (transfer.since, transfer.rate, transfer.channel) = (now, rate, channel);
        transfer.due = now + Duration::from_secs(bits as f64 / rate);
        self.calendar.set_timer(transfer.due, Timer::Transfer(key));
        self.note(to, name, nonce, || Happening::TransferStarted { from, channel, bits, rate });
    }

    /// Stops a transfer moving. Its channel is freed, unless a primary
    /// user has taken it already.
    pub(super) fn pause(&mut self, key: TransferKey, ending: Ending) {
        let now = self.now();
        let radio = radio!(self);
        let transfer = &mut radio.transfers[key];
        let bits = transfer.moved(now);
        transfer.left -= bits;
        let Transfer { from, to, packet, since, channel, .. } = *transfer;
        if transfer.is_push() && self.measures.is_open() {
            self.measures.pushed_bits += u128::from(bits);
        }
        if let (Some(channels), Some(channel)) = (&mut radio.channels, channel) {
            if matches!(ending, Ending::Completed | Ending::Cut) {
                channels.give_back(now, channel, to, packet.name);
            }
            self.measures.channel_was_used(
                &self.world,
                channel,
                (since, now),
                Some((from, to, packet.nonce)),
                ending,
            );
        }
        self.note(to, packet.name, packet.nonce, || Happening::TransferStopped {
            from,
            channel,
            bits,
            since,
            ending,
        });
    }

    /// Ends a transfer for good.
    pub(super) fn finish_transfer(&mut self, key: TransferKey, ending: Ending) -> Transfer {
        self.pause(key, ending);
        self.calendar.cancel(&Timer::Transfer(key));
        let radio = radio!(self);
        let transfer = radio.transfers.remove(key).expect("only a transfer under way is finished");
        radio.receivers[transfer.to as usize].transfers.retain(|other| *other != key);
        transfer
    }

    pub(crate) fn transfer_completes(&mut self, key: TransferKey) {
        let transfer = self.finish_transfer(key, Ending::Completed);
        let Transfer { from, to, packet, .. } = transfer;
        if self.is_observed() {
            self.note_received(to, from, packet);
        }
        if transfer.is_push() {
            self.push_arrives(from, to, packet.name);
        } else {
            radio!(self).receivers[to as usize].offers.retain(|(_, offer)| offer.name != packet.name);
            self.incoming_by_radio(to, from, Packet { hops: packet.hops + 1, ..packet });
        }
        self.receive_next(to);
    }

    fn transfers_to(&self, node: u32, chosen: impl Fn(&Transfer) -> bool) -> SmallVec<[TransferKey; 2]> {
        let Some(radio) = &self.radio else { return SmallVec::new() };
        radio.receivers[node as usize]
            .transfers
            .iter()
            .copied()
            .filter(|&key| chosen(&radio.transfers[key]))
            .collect()
    }

    /// Cuts what `peer` is sending to `node`, which keeps the bits it has of what it asked for.
    pub(super) fn cut_transfers(&mut self, node: u32, peer: u32) {
        let now = self.now();
        radio!(self).receivers[node as usize].offers.retain(|(from, _)| *from != peer);
        for key in self.transfers_to(node, |transfer| transfer.from == peer && transfer.due > now) {
            let transfer = self.finish_transfer(key, Ending::Cut);
            let whole = self.wire_bits(&transfer.packet);
            if let Some(entry) =
                self.pits.live(node, transfer.packet.name, now).filter(|_| !transfer.is_push())
            {
                entry.received = whole - transfer.left;
            }
        }
    }

    /// Nobody at `node` waits for `name` any more.
    pub(crate) fn abandon_transfers(&mut self, node: u32, name: Name) {
        for key in self.transfers_to(node, |transfer| transfer.packet.name == name && !transfer.is_push()) {
            self.finish_transfer(key, Ending::Cut);
        }
    }

    /// The bits of `name` that have reached `node` by radio so far.
    pub(crate) fn bits_received(&mut self, node: u32, name: Name) -> u64 {
        let under_way =
            self.transfers_to(node, |transfer| transfer.packet.name == name && !transfer.is_push());
        match (&self.radio, under_way.first()) {
            (Some(radio), Some(&key)) => {
                let transfer = &radio.transfers[key];
                self.wire_bits(&transfer.packet) - transfer.left + transfer.moved(self.now())
            }
            _ => self.pits.received(node, name, self.calendar.now()),
        }
    }

    /// Records the uses of channels that the end of the run cuts short.
    pub(crate) fn close_channels(&mut self) {
        let now = self.now();
        let Some(radio) = &self.radio else { return };
        for span in radio.channels.iter().flat_map(|channels| channels.in_use()) {
            let user = match span.holder {
                cachewave_channel::Holder::Primary => None,
                cachewave_channel::Holder::Secondary(key) => Some(&radio.transfers[key]),
            };
            let user = user.map(|transfer| (transfer.from, transfer.to, transfer.packet.nonce));
            self.measures.channel_was_used(
                &self.world,
                span.channel,
                (span.since, now),
                user,
                Ending::Unfinished,
            );
        }
    }
}
