//! The Data pipeline.

use cachewave_cache::Name;
use cachewave_node::{Detached, Face, Key, Kind, Leg, Packet, Source};

use super::stores::Passage;
use super::{Faces, Forwarder, Turn};
use crate::Cause;
use crate::probe::Probe;

impl Forwarder {
    #[inline(always)]
    pub(super) fn incoming_data<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        mut data: Packet,
    ) {
        let (now, at) = (turn.now, turn.at);
        let key = Key { name: data.name, leg: if F::PLAIN { Leg::Direct } else { data.leg } };
        let Some(entry) = self.pits.detach(at, key) else {
            return turn.probe.lost(at, &data, Cause::Unsolicited);
        };
        // The latest to come is nearly always the last to expire.
        if !self.pits.waiting(entry).iter().rev().any(|waiting| now < waiting.expires) {
            self.pits.release(entry);
            return turn.probe.lost(at, &data, Cause::Unsolicited);
        }
        let own_trail = self.stores.trail(at);
        if own_trail.caches > 0 {
            if F::PLAIN || self.routing.may_cache(at, key) {
                let passage = Passage { from: face, to: self.pits.waiting(entry) };
                data.stored |= self.stores.offer(turn, &data, Some(passage));
            }
            data.trail = data.trail.plus(own_trail);
        }
        self.outgoing_data(turn, entry, data, Some(face));
    }

    /// Sends `data` to every face that waits on `entry`. The face it came in on may be one of them, if
    /// its Interest crossed this Data on the way.
    #[inline(always)]
    fn outgoing_data(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        entry: Detached,
        data: Packet,
        arrived_on: Option<Face>,
    ) {
        for waiting in self.pits.waiting(entry) {
            if turn.now < waiting.expires {
                let (nonce, leg, may_be_carried) = (waiting.nonce, waiting.leg, waiting.may_be_carried);
                turn.answer(waiting.face, Packet { nonce, leg, may_be_carried, ..data }, arrived_on);
            }
        }
        self.pits.release(entry);
    }

    /// A pushed content enters the cache whatever the insertion policy.
    pub(super) fn incoming_push(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        content: Name,
        requests: u32,
    ) {
        for name in self.stores.catalogs().segments(content) {
            let mut item = self.stores.item(turn.at, name);
            item.requests = requests.max(1);
            if self.stores.store(turn, &item, None) {
                self.answer_from_store(turn, name);
            }
        }
    }

    /// Answers whoever waits for `name`, which has entered the cache other than as their Data.
    pub(super) fn answer_from_store(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, name: Name) {
        let key = Key::direct(name);
        if self.stores.holds(turn.at, name, turn.now)
            && let Some(entry) = self.pits.detach(turn.at, key)
        {
            turn.faces.cancel(turn.at, key, turn.probe);
            for waiting in self.pits.waiting(entry) {
                if turn.now < waiting.expires {
                    turn.answer(waiting.face, waiting.answer(Kind::Data(Source::Cache), key), None);
                }
            }
            self.pits.release(entry);
        }
    }
}
