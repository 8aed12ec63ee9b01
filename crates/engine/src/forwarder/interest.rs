//! The Interest pipeline.

use cachewave_cache::Name;
use cachewave_node::{
    Face, FirstStep, Flags, Joining, Key, Kind, Leg, Nonce, Packet, Reason, Sent, Source, Waiting,
};

use super::pending::Which;
use super::repeats::{Has, NEW, Novelty, Ways};
use super::{Echo, Faces, Forwarder, Turn, accounts};
use crate::probe::{Probe, Tally};
use crate::{Cause, Happening};

/// What a node has for an Interest.
pub enum Found {
    /// It must not handle it, and has dealt with it.
    TurnedAway,
    /// Data, which has yet to be sent.
    Answer(Source),
    Nothing(Onward),
}

/// How an Interest that has missed goes on.
#[derive(Clone, Copy, Debug)]
pub struct Onward {
    pub leg: Leg,
    pub(super) first_step: FirstStep,
}

impl Forwarder {
    #[inline(always)]
    pub(super) fn incoming_interest<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        interest: &Packet,
    ) {
        match self.find_answer(turn, face, interest) {
            Found::TurnedAway => {}
            Found::Answer(Source::Producer) if !F::PLAIN && self.deliveries.is_some() => {
                self.deliver(turn, face, interest.answer(Kind::Data(Source::Producer)))
            }
            Found::Answer(source) => answer_at_once(turn, face, interest.answer(Kind::Data(source))),
            Found::Nothing(onward) => self.content_store_miss(turn, face, interest, onward),
        }
    }

    #[inline(always)]
    pub(super) fn find_answer<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        interest: &Packet,
    ) -> Found {
        let (leg, novelty) = if F::PLAIN || self.repeats.is_none() {
            (Leg::DIRECT, NEW)
        } else {
            let Some(screened) = self.screen(turn, face, interest) else { return Found::TurnedAway };
            screened
        };
        let key = Key { name: interest.name, leg };
        let first_step = self.routing.first_step(turn.at, key.name);
        if !leg.is_to_waypoint() && first_step == FirstStep::Produce {
            produce(turn, key.name, interest.nonce, novelty);
            return Found::Answer(Source::Producer);
        }
        if (F::PLAIN || self.routing.may_cache(turn.at, key))
            && self.stores.look_up(turn, face, interest, novelty)
        {
            return Found::Answer(Source::Cache);
        }
        Found::Nothing(Onward { leg, first_step })
    }

    /// Turns away what a node must not handle, and gives the leg on which the rest goes on from here.
    #[inline(never)]
    fn screen(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        interest: &Packet,
    ) -> Option<(Leg, Novelty)> {
        let (now, at) = (turn.now, turn.at);
        if !self.is_up(at) {
            if face.is_app() && !interest.may_be_carried {
                answer_at_once(turn, face, interest.answer(Kind::Nack(Reason::NoRoute)));
            }
            return None;
        }
        let leg = if self.deliveries.is_some() && self.awaits_delivery(turn, face, interest.name) {
            Leg::DIRECT
        } else {
            self.routing.onward_leg(turn, face, interest.key())
        };
        let key = Key { name: interest.name, leg };
        let repeats = self.repeats.as_mut()?;
        repeats.tidy(now, interest.nonce, &mut self.pits, turn.faces);
        let novelty = if interest.may_be_carried {
            self.screen_carried(turn, face, &Packet { leg, ..*interest })
        } else {
            repeats.arrive((at, face), interest.nonce, leg)
        };
        if novelty.is_none() {
            turn.probe.lost(at, interest, Cause::Loop);
            if interest.flags.has(Flags::BROADCAST) {
                self.duplicate_is_heard(turn, key, interest.nonce);
            }
            answer_at_once(turn, face, interest.answer(Kind::Nack(Reason::Duplicate)));
        }
        Some((leg, novelty?))
    }

    /// `None` if a carried Interest has looped.
    #[inline(never)]
    fn screen_carried(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        interest: &Packet,
    ) -> Option<Novelty> {
        let (now, at) = (turn.now, turn.at);
        self.has_carried = true;
        let has = if self.routing.first_step(at, interest.name) == FirstStep::Produce {
            Has::Original
        } else if self.stores.answers(at, face) && self.stores.holds_for(interest.app, at, interest.name, now)
        {
            Has::Copy
        } else {
            Has::Nothing
        };
        let ways = &mut Ways { faces: turn.faces, pits: &self.pits };
        let novelty = self.repeats.as_mut()?.visit(now, (at, face), interest, has, ways)?;
        if novelty.is_renewed
            && let Some(entry) = self.pits.live(at, interest.key(), now)
        {
            entry.asked.forget_refusals_of(interest.nonce);
        }
        Some(novelty)
    }

    #[inline(always)]
    pub(super) fn content_store_miss<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        interest: &Packet,
        Onward { leg, first_step }: Onward,
    ) {
        let (now, at, key) = (turn.now, turn.at, Key { name: interest.name, leg });
        if !F::PLAIN && self.limits.hop_limit.is_some_and(|limit| interest.hops >= limit) {
            if !face.is_app() {
                self.echoes.push_back(Echo::out_of_hops(turn, face, interest));
            }
            return turn.probe.lost(at, interest, Cause::HopLimit);
        }
        if !F::PLAIN && !self.routing.relays() && !face.is_app() && !self.routing.is_redirecting() {
            return turn.probe.lost(at, interest, Cause::NotRelayed);
        }
        let expires = if F::PLAIN { now + interest.lifetime } else { interest.expires(now) };
        if !F::PLAIN
            && self.limits.pit_size.is_some_and(|limit| !self.pits.admits((at, key), now, expires, limit))
        {
            return answer_at_once(turn, face, interest.answer(Kind::Nack(Reason::Congestion)));
        }
        if !F::PLAIN && turn.probe.keeps_accounts() {
            self.accounts.expect_expiry(expires, at, key);
        }
        let entry = self.pits.entry(at, key, now);
        if !entry.is_new() {
            return self.join(turn, key, Waiting::new(face, interest, expires));
        }
        let first_hop = match first_step {
            FirstStep::Forward(best) if F::PLAIN => Some(best),
            FirstStep::Forward(best) if !interest.may_be_carried => {
                self.routing.first_hop((at, best), key, interest.nonce)
            }
            _ => None,
        };
        if let Some(next_hop) = first_hop.filter(|&next_hop| next_hop != face) {
            let mut waiting = Waiting::new(face, interest, expires);
            waiting.is_taken_over = self.routing.takes_over();
            entry.start(waiting);
            entry.asked.start(Sent { face: next_hop, at: now, expires, nonce: interest.nonce, times: 1 });
            let may_cache = F::PLAIN || self.routing.may_cache(at, key);
            let trail = if may_cache { interest.trail.plus(self.stores.trail(at)) } else { interest.trail };
            let flags = interest.flags.onward();
            return turn.faces.send(
                at,
                next_hop,
                Packet { trail, leg, stored: false, flags, ..*interest },
                turn.probe,
            );
        }
        entry.start(Waiting::new(face, interest, expires));
        self.forward_or_refuse(turn, key, face);
        if interest.may_be_carried {
            self.keep_watch(turn, key);
        }
    }

    /// An Interest finds others waiting for its name.
    #[inline(never)]
    fn join(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key, waiting: Waiting) {
        let (now, at) = (turn.now, turn.at);
        let Some(entry) = self.pits.get_mut(at, key) else { return };
        // Each Interest of an application waits on a face of its own, but its second Interest for a
        // name is a retransmission.
        let is_same_app = waiting.face.is_app() && entry.knows_app(waiting.app);
        let (is_taken_over, joining) = (entry.is_taken_over(), entry.join(waiting));
        if joining == Joining::NewFace {
            turn.probe.count(Tally::Joined(waiting.nonce));
            turn.probe.step(at, key.name, waiting.nonce, || Happening::Joined {
                request: entry.waits(now).next().unwrap_or(&waiting).nonce.request().0,
            });
        }
        if is_taken_over && !waiting.may_be_carried {
            return self.forward_or_refuse(turn, key, waiting.face);
        }
        entry.is_relied_on |= self.repeats.is_some() && self.routing.relays();
        // Nobody refuses a broadcast, so one that is pending may be a dead end. And a user's next try may come by way of
        // another neighbour.
        let is_same_air = joining == Joining::NewFace
            && (waiting.flags.has(Flags::BROADCAST) || entry.asked.is_pending_on(Face::BROADCAST));
        let is_retransmission = is_same_app || is_same_air || joining == Joining::Retransmission;
        let reopened = if is_retransmission { entry.asked.reopen(now, self.limits.hold_off) } else { None };
        self.forward_or_refuse(turn, key, waiting.face);
        if let Some(earlier) = reopened {
            if let Some(entry) = self.pits.get_mut(at, key) {
                entry.asked.keep_alive(&earlier, self.limits.hold_off);
            }
            // Others may have counted on a face that the newcomer has not used.
            self.reconsider(turn, key, Which::Stranded);
        } else {
            self.keep_watch(turn, key);
        }
    }
}

#[inline(never)]
pub(super) fn produce(
    turn: &mut Turn<'_, impl Faces, impl Probe>,
    name: Name,
    nonce: Nonce,
    novelty: Novelty,
) {
    if novelty.is_new_lookup {
        turn.probe.count(Tally::Produced(turn.at, nonce));
        turn.faces.produced(turn.at, name);
    }
    turn.probe.step(turn.at, name, nonce, || Happening::Produced);
}

/// Sends the `answer` to an Interest that has no PIT record.
#[inline(never)]
pub(super) fn answer_at_once<F: Faces>(turn: &mut Turn<'_, F, impl Probe>, face: Face, answer: Packet) {
    if turn.probe.keeps_accounts() {
        accounts::answered_at_once(turn, face, &answer);
    }
    turn.answer(face, F::tidy(answer), None);
}
