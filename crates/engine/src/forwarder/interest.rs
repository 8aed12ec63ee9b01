//! The Interest pipeline.

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, FirstStep, Kind, Packet, Reason, Sent, Source, Waiting};

use crate::engine::Engine;
use crate::{Cause, Happening};

/// Whether this Interest is news to the node. A patient one is offered at every contact, but counts
/// once as a look-up and once as a use.
#[derive(Clone, Copy)]
pub struct Novelty {
    pub is_new_lookup: bool,
    pub is_new_use: bool,
}

const NEW: Novelty = Novelty { is_new_lookup: true, is_new_use: true };

impl Engine<'_> {
    #[inline(always)]
    pub(crate) fn incoming_interest<const PLAIN: bool>(&mut self, node: u32, face: Face, interest: Packet) {
        let (name, novelty) = if !PLAIN && self.forwarder.screens {
            let Some(screened) = self.screen(node, face, interest) else { return };
            screened
        } else {
            (interest.name, NEW)
        };
        let first_step = self.world.producers_of(name.catalog()).routes.first_step(node);
        if PLAIN || !name.is_detour() {
            if first_step == FirstStep::Produce {
                return self.produce(node, face, interest, novelty);
            }
            if self.look_up::<PLAIN>(node, face, name, interest.nonce, novelty) {
                return self.content_store_hit(node, face, interest);
            }
        }
        self.content_store_miss::<PLAIN>(node, face, name, &interest, first_step);
    }

    /// Turns away what a node must not handle, and gives the name that the rest is known by here.
    #[inline(never)]
    fn screen(&mut self, node: u32, face: Face, interest: Packet) -> Option<(Name, Novelty)> {
        let interest = &interest;
        let now = self.now();
        if self.nodes[node as usize].outages > 0 {
            if face.is_user() && !self.is_patient(interest.group) {
                self.nack(node, face, *interest, Reason::NoRoute);
            }
            return None;
        }
        let mut name = interest.name;
        if self.forwarder.has_waypoints && (face.is_user() || name.is_detour()) {
            let produces = face.is_user() && self.world.producers_of(name.catalog()).is_member[node as usize];
            name = name.with_detour(self.world.strategy.waypoint(name) != Some(node) && !produces);
        }
        let novelty = if self.is_patient(interest.group) {
            let entry = self.pits.live(node, name, now);
            let is_known = entry
                .is_some_and(|entry| entry.waiting.iter().any(|waiting| waiting.nonce == interest.nonce));
            if is_known { None } else { self.patient_visit(node, face, name, interest.nonce) }
        } else {
            let lifetime = self.consumers.lifetime(interest.group);
            let seen = self.nodes[node as usize].seen.get_or_insert_default();
            (!seen.is_repeat(&Packet { name, ..*interest }, now, lifetime)).then_some(NEW)
        };
        if novelty.is_none() {
            self.lose(node, interest, Cause::Loop);
            if let Behind::Link(_) = face.behind() {
                self.nack(node, face, *interest, Reason::Duplicate);
            }
        }
        Some((name, novelty?))
    }

    #[inline(never)]
    fn produce(&mut self, node: u32, face: Face, interest: Packet, novelty: Novelty) {
        if novelty.is_new_lookup {
            self.nodes[node as usize].counts.produced += u64::from(self.measures.counts(interest.nonce));
            self.access_point_hears(node, interest.name);
        }
        self.note(node, interest.name, interest.nonce, || Happening::Produced);
        self.send::<false>(
            node,
            face,
            Packet::new(Kind::Data(Source::Producer), interest.name, interest.nonce, interest.group),
            None,
        );
    }

    #[inline(never)]
    fn content_store_hit(&mut self, node: u32, face: Face, interest: Packet) {
        self.send::<false>(
            node,
            face,
            Packet::new(Kind::Data(Source::Cache), interest.name, interest.nonce, interest.group),
            None,
        );
    }

    #[inline(always)]
    fn content_store_miss<const PLAIN: bool>(
        &mut self,
        node: u32,
        face: Face,
        name: Name,
        interest: &Packet,
        first_step: FirstStep,
    ) {
        if !PLAIN && interest.hops >= self.forwarder.hop_limit {
            return self.lose(node, interest, Cause::HopLimit);
        }
        if !PLAIN && !self.forwarder.relays && !face.is_user() {
            return self.lose(node, interest, Cause::NotRelayed);
        }
        let now = self.now();
        let expires = if PLAIN {
            now + self.consumers.lifetime(interest.group)
        } else {
            self.expiry(interest.group, interest.nonce)
        };
        if !PLAIN
            && self
                .forwarder
                .pit_size
                .is_some_and(|limit| !self.pits.admits((node, name), now, expires, limit))
        {
            return self.nack(node, face, *interest, Reason::Congestion);
        }
        let waiting = Waiting::new(face, interest, expires);
        let entry = self.pits.entry(node, name, now);
        if entry.waiting.is_empty() {
            entry.waiting.push(waiting);
            if (PLAIN || self.forwarder.takes_first_hop)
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
                return self.outgoing_interest::<PLAIN>(node, next_hop, name, &waiting);
            }
        } else if let Some(earlier) = entry.waiting.iter_mut().find(|earlier| earlier.face == face) {
            // A retransmission: faces tried before the hold-off may be tried again.
            *earlier = Waiting { expires: expires.max(earlier.expires), ..waiting };
            entry.sent.retain(|sent| now - sent.at < self.forwarder.hold_off);
        } else {
            let first = entry.waiting.iter().find(|first| now < first.expires).unwrap_or(&waiting);
            let request = first.nonce.request();
            // Each Interest of the node's own user waits on a face of its own, but they are one
            // application, whose second Interest for a name is a retransmission.
            let is_same_user = |other: &Waiting| other.face.is_user() && other.group == waiting.group;
            if face.is_user() && entry.waiting.iter().any(is_same_user) {
                entry.sent.retain(|sent| now - sent.at < self.forwarder.hold_off);
            }
            entry.waiting.push(waiting);
            self.measures.aggregated += u64::from(self.measures.counts(waiting.nonce));
            self.note(node, name, waiting.nonce, || Happening::Joined { request });
            if !PLAIN && face.is_user() && self.bits_received(node, name) > 0 {
                self.tell_first_byte(node, name);
            }
        }
        self.forward_or_refuse(node, name, waiting);
    }

    #[inline(always)]
    pub(super) fn outgoing_interest<const PLAIN: bool>(
        &mut self,
        node: u32,
        face: Face,
        name: Name,
        waiting: &Waiting,
    ) {
        let trail = waiting.trail.plus(self.nodes[node as usize].trail);
        let interest = Packet {
            hops: waiting.hops,
            trail,
            ..Packet::new(Kind::Interest, name, waiting.nonce, waiting.group)
        };
        self.send::<PLAIN>(node, face, interest, None);
    }
}
