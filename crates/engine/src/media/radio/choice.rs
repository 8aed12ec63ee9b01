//! Which of its offers a node takes, and when.

use cachewave_channel::Ending;
use cachewave_node::{Kind, NodeId, Packet, Source};
use cachewave_scheduler::Time;

use super::spectrum::Room;
use super::transfers::{Cargo, Transfer};
use super::{Air, Notice, Radio, RadioEvent, Wishes};

impl Radio {
    /// Asks for [`Notice::Idle`] about `node` at this instant, and about any node whose transfer ends.
    pub fn report_idle(&mut self, node: NodeId, air: &mut impl Air) {
        self.reports_idle = true;
        self.wake(node, air);
    }

    /// Asks for [`Notice::Room`] when a channel is idle again.
    pub fn report_room(&mut self) {
        self.room_is_wanted = true;
    }

    /// Has `node` look at its offers, once all that are made at this instant are in.
    pub(super) fn wake(&mut self, node: NodeId, air: &mut impl Air) {
        if !self.reports_idle
            && self.receivers[node].offers.is_empty()
            && self.receivers[node].mail.is_empty()
        {
            return;
        }
        if !std::mem::replace(&mut self.receivers[node].is_awake, true) {
            self.awake.push_back(node);
        }
        self.schedule_choice(air);
    }

    pub(super) fn schedule_choice(&mut self, air: &mut impl Air) {
        if !std::mem::replace(&mut self.choice_is_scheduled, true) {
            air.schedule(air.now(), RadioEvent::Choose);
        }
    }

    /// Requests take the channels first, then the pushes that have been waiting, and then new ones.
    pub(super) fn choose(&mut self, wishes: &impl Wishes, air: &mut impl Air) {
        if !self.signals.is_empty() {
            return air.schedule(air.now(), RadioEvent::Choose);
        }
        let mut place = 0;
        while let Some(&node) = self.awake.get(place) {
            self.receive_next(node, wishes, air);
            if !self.receivers[node].mail.is_empty() {
                self.receive_mail(node, u64::MAX, air);
            }
            place += 1;
        }
        if self.may_have_room() && std::mem::take(&mut self.room_is_wanted) {
            air.post(Notice::Room);
        }
        for node in self.awake.drain(..) {
            self.receivers[node].is_awake = false;
            if self.reports_idle {
                air.post(Notice::Idle(node));
            }
        }
        self.choice_is_scheduled = false;
    }

    /// Starts whatever `node` has been offered and can now receive.
    fn receive_next(&mut self, node: NodeId, wishes: &impl Wishes, air: &mut impl Air) {
        let (now, mut place) = (air.now(), 0);
        while let Some(offers) = self.receivers[node].offers.get(place) {
            let (key, may_be_carried) = (offers.key, offers.holders[0].1.may_be_carried);
            if !self.receivers[node].mail.is_empty() {
                self.receive_mail(node, offers.turn, air);
            }
            let push = self.transfers_to(node, |transfer| matches!(transfer.cargo, Cargo::Push(_))).pop();
            // Where each transfer has a channel of its own and nobody waits, a node takes several
            // contents at once. The chunks of one still come in turn.
            let one_at_a_time = self.channels.is_none() || may_be_carried;
            if one_at_a_time && push.is_none() && self.is_receiving(node) {
                return;
            }
            let is_same_content = |transfer: &Transfer| matches!(transfer.cargo, Cargo::Answer(data) if data.name.with_segment(0) == key.name.with_segment(0));
            if push.is_none() && !self.transfers_to(node, is_same_content).is_empty() {
                place += 1;
                continue;
            }
            let (Some(entry), Some((from, data))) =
                (wishes.awaited(node, key, now), self.best_offer(node, place, now))
            else {
                self.receivers[node].offers.remove(place);
                continue;
            };
            // The other holders' offers stay, in case this transfer is cut.
            self.receivers[node].take_offer(place, from);
            if let Some(push) = push {
                self.finish_transfer(push, Ending::Cut, air);
            }
            let (pair, cargo) = ([from, node], Cargo::Answer(data));
            match self.find_room(pair, &cargo, air) {
                Room::Found(channel) => {
                    let (kept, earlier) = self.receivers[node]
                        .kept(entry)
                        .map(|partial| (partial.bits, partial.payload))
                        .unwrap_or_default();
                    self.start_transfer(pair, cargo, (self.sizes.of(&data) - kept, earlier), channel, air);
                    air.post(Notice::Arriving(node, key));
                }
                lacking => {
                    let reason = Self::note_no_room(lacking, pair, &cargo, air.probe());
                    self.refuse_transfer(pair, &data, reason, air);
                }
            }
        }
    }

    /// Of the offers at `place`, that of the best holder. A holder comes before a neighbour that relays.
    fn best_offer(&mut self, node: NodeId, place: usize, now: Time) -> Option<(NodeId, Packet)> {
        let holders = &self.receivers[node].offers[place].holders;
        if let [only] = holders[..] {
            return self.can_talk(only.0, node).then_some(only);
        }
        let (request, mut best) = (holders[0].1.nonce.request(), None);
        for &(from, data) in holders {
            if !self.can_talk(from, node) {
                continue;
            }
            let source =
                if data.kind == Kind::Data(Source::Cache) { Source::Cache } else { Source::Producer };
            let rank = (data.hops, self.reach.rank([from, node], now, request, source));
            if best.is_none_or(|(best_rank, _)| rank <= best_rank) {
                best = Some((rank, (from, data)));
            }
        }
        best.map(|(_, offer)| offer)
    }
}
