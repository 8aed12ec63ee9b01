//! The Interest pipeline.

use cachewave_node::{Face, FirstStep, Key, Kind, Leg, Packet, Reason, Sent, Source, Waiting};

use super::repeats::{NEW, Novelty};
use super::{FaceKind, Faces, Forwarder, Turn};
use crate::probe::{Probe, Tally};
use crate::{Cause, Happening};

impl Forwarder {
    #[inline(always)]
    pub(super) fn incoming_interest<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        interest: Packet,
    ) {
        let (leg, novelty) = if F::PLAIN || self.repeats.is_none() {
            (Leg::Direct, NEW)
        } else {
            let Some(screened) = self.screen(turn, face, interest) else { return };
            screened
        };
        let key = Key { name: interest.name, leg };
        let first_step = self.routing.first_step(turn.at, key.name);
        if leg == Leg::Direct && first_step == FirstStep::Produce {
            return produce(turn, face, interest, novelty);
        }
        if (F::PLAIN || self.routing.may_cache(turn.at, key))
            && self.stores.look_up(turn, face, &interest, novelty)
        {
            return answer_at_once(turn, face, interest, Kind::Data(Source::Cache));
        }
        self.content_store_miss(turn, face, key, &interest, first_step);
    }

    /// Turns away what a node must not handle, and gives the leg on which the rest goes on from here.
    #[inline(never)]
    fn screen(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        interest: Packet,
    ) -> Option<(Leg, Novelty)> {
        let (now, at) = (turn.now, turn.at);
        if !self.is_up(at) {
            if face.is_app() && !interest.may_be_carried {
                answer_at_once(turn, face, interest, Kind::Nack(Reason::NoRoute));
            }
            return None;
        }
        let onward = Packet { leg: self.routing.onward_leg(at, face, &interest), ..interest };
        let kind = (!face.is_app()).then(|| turn.faces.kind(face));
        let repeats = self.repeats.as_mut()?;
        let novelty = if interest.may_be_carried {
            let entry = self.pits.live(at, onward.key(), now);
            let is_known = entry
                .is_some_and(|entry| entry.waiting.iter().any(|waiting| waiting.nonce == interest.nonce));
            if is_known {
                None
            } else {
                repeats.visit(now, at, &onward, kind, self.stores.holds(at, interest.name, now))
            }
        } else {
            repeats.arrive(now, at, &onward)
        };
        if novelty.is_none() {
            turn.probe.lost(at, &interest, Cause::Loop);
            if kind == Some(FaceKind::Lossy) {
                answer_at_once(turn, face, interest, Kind::Nack(Reason::Duplicate));
            }
        }
        Some((onward.leg, novelty?))
    }

    #[inline(always)]
    fn content_store_miss<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        key: Key,
        interest: &Packet,
        first_step: FirstStep,
    ) {
        let (now, at) = (turn.now, turn.at);
        if !F::PLAIN && self.limits.hop_limit.is_some_and(|limit| interest.hops >= limit) {
            return turn.probe.lost(at, interest, Cause::HopLimit);
        }
        if !F::PLAIN && !self.routing.relays() && !face.is_app() {
            return turn.probe.lost(at, interest, Cause::NotRelayed);
        }
        let expires = if F::PLAIN { now + interest.lifetime } else { interest.expires(now) };
        if !F::PLAIN
            && self.limits.pit_size.is_some_and(|limit| !self.pits.admits((at, key), now, expires, limit))
        {
            return answer_at_once(turn, face, *interest, Kind::Nack(Reason::Congestion));
        }
        let waiting = Waiting::new(face, interest, expires);
        let entry = self.pits.entry(at, key, now);
        if entry.waiting.is_empty() {
            entry.waiting.push(waiting);
            if (F::PLAIN || self.routing.takes_first_hop())
                && let FirstStep::Forward(next_hop) = first_step
                && next_hop != face
            {
                entry.sent.push(Sent {
                    face: next_hop,
                    at: now,
                    expires,
                    nonce: waiting.nonce,
                    refused: None,
                });
                return self.outgoing_interest(turn, next_hop, key, &waiting);
            }
        } else if let Some(earlier) = entry.waiting.iter_mut().find(|earlier| earlier.face == face) {
            // A retransmission: faces tried before the hold-off may be tried again.
            *earlier = Waiting { expires: expires.max(earlier.expires), ..waiting };
            entry.sent.retain(|sent| now - sent.at < self.limits.hold_off);
        } else {
            let first = entry.waiting.iter().find(|first| now < first.expires).unwrap_or(&waiting);
            let request = first.nonce.request().0;
            // Each Interest of an application waits on a face of its own, but its second Interest for
            // a name is a retransmission.
            let is_same_app = |other: &Waiting| other.face.is_app() && other.app == waiting.app;
            if face.is_app() && entry.waiting.iter().any(is_same_app) {
                entry.sent.retain(|sent| now - sent.at < self.limits.hold_off);
            }
            entry.waiting.push(waiting);
            turn.probe.count(Tally::Joined(waiting.nonce));
            turn.probe.step(at, key.name, waiting.nonce, || Happening::Joined { request });
        }
        self.forward_or_refuse(turn, key, waiting);
    }

    #[inline(always)]
    pub(super) fn outgoing_interest(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        key: Key,
        waiting: &Waiting,
    ) {
        let trail = waiting.trail.plus(self.stores.trail(turn.at));
        turn.faces.send(turn.at, face, Packet { trail, ..waiting.interest(key) }, turn.probe);
    }
}

#[inline(never)]
fn produce(turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face, interest: Packet, novelty: Novelty) {
    if novelty.is_new_lookup {
        turn.probe.count(Tally::Produced(turn.at, interest.nonce));
        turn.faces.produced(turn.at, interest.name);
    }
    turn.probe.step(turn.at, interest.name, interest.nonce, || Happening::Produced);
    turn.answer(face, interest.answer(Kind::Data(Source::Producer)), None);
}

/// Answers an Interest that has no PIT record.
#[inline(never)]
fn answer_at_once(turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face, interest: Packet, kind: Kind) {
    turn.answer(face, interest.answer(kind), None);
}
