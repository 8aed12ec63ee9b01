//! Moving Data from one radio to another.

use cachewave_cache::Name;
use cachewave_channel::Ending;
use cachewave_node::{EntryId, Face, Key, Kind, NodeId, Nonce, Packet, Reason};
use cachewave_scheduler::{Duration, Time};
use smallvec::SmallVec;

use super::receiver::Partial;
use super::{Air, Notice, Radio, Task, Wishes};
use crate::forwarder::Input;
use crate::probe::{ChannelUse, Probe, Tally};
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
}

impl Cargo {
    fn name(&self) -> Name {
        match self {
            Self::Answer(data) => data.name,
            Self::Push(name) => *name,
        }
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
    /// Bits left at `since`, when it began or last changed channel.
    left: u64,
    since: Time,
    rate: f64,
    due: Time,
    channel: Option<u32>,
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

    /// Its present use of a channel, ending `until`.
    pub fn channel_use(&self, until: Time, ending: Ending) -> Option<ChannelUse> {
        let (nodes, request) = (Some([self.from, self.to]), self.cargo.nonce().map(Nonce::request));
        Some(ChannelUse { channel: self.channel?, since: self.since, until, nodes, request, ending })
    }
}

impl Radio {
    pub fn is_receiving(&self, node: NodeId) -> bool {
        !self.receivers[node].transfers.is_empty()
    }

    /// Whether a transfer could start: there is an idle channel, or none is needed.
    pub fn has_room(&self) -> bool {
        self.channels.as_ref().is_none_or(|channels| channels.has_idle())
    }

    /// Starts to send a whole content unasked. There must be [room](Self::has_room).
    pub fn push(&mut self, from: NodeId, to: NodeId, name: Name, air: &mut impl Air) {
        self.start_transfer([from, to], Cargo::Push(name), self.sizes.of_content(name), air);
    }

    /// Starts whatever `node` has been offered and can now receive.
    pub(super) fn receive_next(&mut self, node: NodeId, wishes: &impl Wishes, air: &mut impl Air) {
        let mut place = 0;
        while let Some(&(from, data)) = self.receivers[node].offers.get(place) {
            let push = self.transfers_to(node, |transfer| matches!(transfer.cargo, Cargo::Push(_))).pop();
            // Where each transfer has a channel of its own and nobody waits, a node takes several
            // contents at once. The chunks of one still come in turn.
            let one_at_a_time = self.channels.is_none() || data.may_be_carried;
            if one_at_a_time && push.is_none() && self.is_receiving(node) {
                return;
            }
            let is_same_content =
                |transfer: &Transfer| transfer.cargo.name().with_segment(0) == data.name.with_segment(0);
            if push.is_none() && !self.transfers_to(node, is_same_content).is_empty() {
                place += 1;
                continue;
            }
            self.receivers[node].offers.remove(place);
            let Some(entry) =
                wishes.awaited(node, data.key(), air.now()).filter(|_| self.can_talk(from, node))
            else {
                continue;
            };
            if let Some(push) = push {
                self.finish_transfer(push, Ending::Cut, air);
            }
            if self.has_room() {
                let bits = self.sizes.of(&data).saturating_sub(self.receivers[node].kept(data.name, entry));
                self.start_transfer([from, node], Cargo::Answer(data), bits, air);
                air.post(Notice::Arriving(node, data.key()));
            } else {
                air.probe().count(Tally::TransferBlocked(data.nonce));
                self.refuse_transfer([from, node], &data, Reason::NoChannel, air);
                place = 0;
            }
        }
        air.post(Notice::Idle(node));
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

    fn start_transfer(&mut self, [from, to]: [NodeId; 2], cargo: Cargo, bits: u64, air: &mut impl Air) {
        let now = air.now();
        let key = self.transfers.insert(Transfer {
            from,
            to,
            cargo,
            left: bits,
            since: now,
            rate: 0.0,
            due: now,
            channel: None,
        });
        self.receivers[to].transfers.push(key);
        air.probe().count(Tally::TransferStarted(cargo.nonce()));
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
        self.resume_transfer(key, air);
    }

    /// Sets a transfer moving. There must be [room](Self::has_room).
    pub(super) fn resume_transfer(&mut self, key: TransferKey, air: &mut impl Air) {
        let (now, transfer) = (air.now(), &mut self.transfers[key]);
        let Transfer { from, to, cargo, left: bits, .. } = *transfer;
        let (channel, band) =
            self.channels.as_mut().map(|channels| channels.borrow(now, key, to, cargo.name())).unzip();
        let rate = self.rates.draw(now, [from, to], band, &mut self.reach);
        (transfer.since, transfer.rate, transfer.channel) = (now, rate, channel);
        transfer.due = now + Duration::from_secs(bits as f64 / rate);
        air.set_due(key, Some(transfer.due));
        air.probe().step(to, cargo.name(), cargo.nonce(), || Happening::TransferStarted {
            from: from.0,
            channel,
            bits,
            rate,
        });
    }

    /// Stops a transfer moving. Its channel is freed, unless a primary user has taken it already.
    pub(super) fn pause_transfer(&mut self, key: TransferKey, ending: Ending, air: &mut impl Air) {
        let (now, transfer) = (air.now(), &mut self.transfers[key]);
        let bits = transfer.moved(now);
        transfer.left -= bits;
        let Transfer { from, to, cargo, since, channel, .. } = *transfer;
        if let Cargo::Push(_) = cargo {
            air.probe().count(Tally::Pushed { bits });
        }
        if let (Some(channels), Some(used)) = (&mut self.channels, transfer.channel_use(now, ending)) {
            if matches!(ending, Ending::Completed | Ending::Cut) {
                channels.give_back(now, used.channel, to, cargo.name());
            }
            air.probe().count(Tally::ChannelUsed(used));
        }
        let stopped = || Happening::TransferStopped { from: from.0, channel, bits, since, ending };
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
        transfer
    }

    /// The last bit of a transfer has arrived.
    pub fn complete(&mut self, key: TransferKey, air: &mut impl Air) {
        let Transfer { from, to, cargo, .. } = self.finish_transfer(key, Ending::Completed, air);
        let (bits, notice) = match cargo {
            Cargo::Push(name) => (self.sizes.of_content(name), Notice::Pushed { from, to, name }),
            Cargo::Answer(data) => {
                self.receivers[to].drop_offers_of(data.key());
                let arrived = Packet { hops: data.hops + 1, ..data };
                (self.sizes.of(&data), Notice::Input(to, Input::Packet(Face::radio(from), arrived)))
            }
        };
        air.probe().step(to, cargo.name(), cargo.nonce(), || Happening::Received {
            packet: PacketKind::Data,
            from: from.0,
            bits,
        });
        air.post(notice);
        air.post(Notice::Resume(Task::Receive(to)));
    }

    fn transfers_to(&self, node: NodeId, chosen: impl Fn(&Transfer) -> bool) -> SmallVec<[TransferKey; 2]> {
        self.receivers[node].transfers.iter().copied().filter(|&key| chosen(&self.transfers[key])).collect()
    }

    /// Cuts what `peer` is sending to `node`, which keeps the bits it has of what it asked for.
    pub(super) fn cut_transfers(
        &mut self,
        node: NodeId,
        peer: NodeId,
        wishes: &impl Wishes,
        air: &mut impl Air,
    ) {
        let now = air.now();
        self.receivers[node].offers.retain(|(from, _)| *from != peer);
        for key in self.transfers_to(node, |transfer| transfer.from == peer && transfer.due > now) {
            let transfer = self.finish_transfer(key, Ending::Cut, air);
            if let Cargo::Answer(data) = transfer.cargo
                && let Some(entry) = wishes.awaited(node, data.key(), now)
            {
                let partial = Partial { key: data.key(), entry, bits: self.sizes.of(&data) - transfer.left };
                self.receivers[node]
                    .keep(partial, |other| wishes.awaited(node, other.key, now) == Some(other.entry));
            }
        }
    }

    /// Nobody at `node` waits for `key` any more.
    pub fn cancel(&mut self, node: NodeId, key: Key, air: &mut impl Air) {
        for transfer in self.transfers_to(node, |transfer| transfer.cargo.answers(key)) {
            self.finish_transfer(transfer, Ending::Cut, air);
        }
    }

    /// The payload of `name` that has reached `node` so far, for the wait `entry`.
    pub fn received(&self, now: Time, node: NodeId, name: Name, entry: Option<EntryId>) -> u64 {
        let under_way = self.receivers[node].transfers.iter().map(|&key| &self.transfers[key]);
        let mut moving = under_way.filter_map(|transfer| match &transfer.cargo {
            Cargo::Answer(data) if data.name == name => {
                Some(self.sizes.of(data) - transfer.left + transfer.moved(now))
            }
            _ => None,
        });
        let kept = || entry.map_or(0, |entry| self.receivers[node].kept(name, entry));
        self.sizes.payload_in(moving.next().unwrap_or_else(kept))
    }
}
