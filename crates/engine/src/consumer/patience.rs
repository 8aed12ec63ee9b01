//! Patience, and the cellular network that takes over when it runs out.

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, Kind, Nonce, Packet, Source};
use cachewave_scheduler::{Duration, Time};

use super::{RequestKey, Visit};
use crate::Happening;
use crate::engine::{Engine, Event};
use crate::forwarder::Novelty;

impl Engine<'_> {
    /// Whether the Interests of `group` stay pending for their patience.
    #[inline]
    pub(crate) fn is_patient(&self, group: u8) -> bool {
        self.consumers.groups[usize::from(group)].is_patient
    }

    /// Until when a node that gets this Interest now keeps it pending.
    #[inline(always)]
    pub(crate) fn expiry(&self, group: u8, nonce: Nonce) -> Time {
        if self.is_patient(group) {
            self.deadline(nonce)
        } else {
            self.now() + self.consumers.lifetime(group)
        }
    }

    #[inline(never)]
    fn deadline(&self, nonce: Nonce) -> Time {
        let want = self.consumers.patient.get(&nonce).map(|&want| &self.consumers.wants[want as usize]);
        want.map_or(self.now(), |want| self.consumers.requests[want.request].deadline)
    }

    /// A patient Interest reaches `node`. `None` if it is out of date, or has come round in a loop.
    ///
    /// The same nonce may come again at a later contact. Radio signals take no time, so one that
    /// comes again at the same instant has looped, and so has any that comes again over a link.
    pub(crate) fn patient_visit(
        &mut self,
        node: u32,
        face: Face,
        name: Name,
        nonce: Nonce,
    ) -> Option<Novelty> {
        let (now, holds) = (self.now(), self.holds(node, name));
        let want = &mut self.consumers.wants[*self.consumers.patient.get(&nonce)? as usize];
        let visits = want.visits.get_or_insert_default();
        let earlier = visits.get(&(node, name.is_detour())).copied();
        let is_by_radio = matches!(face.behind(), Behind::Radio(_));
        if earlier.is_some_and(|visit| visit.nonce == nonce && !(is_by_radio && (visit.time < now || holds)))
        {
            return None;
        }
        let was_used = earlier.is_some_and(|visit| visit.was_used);
        visits.insert((node, name.is_detour()), Visit { time: now, nonce, was_used: was_used || holds });
        Some(Novelty { is_new_lookup: earlier.is_none(), is_new_use: !was_used })
    }

    /// Routing has learnt of a failure or a recovery. Patient Interests have no lifetime to run out, and
    /// a failed node has lost its PIT, so they are expressed again.
    pub(crate) fn ask_again_patiently(&mut self) {
        let mut pending: Vec<(Nonce, u32)> =
            self.consumers.patient.iter().map(|(&nonce, &want)| (nonce, want)).collect();
        pending.sort_unstable();
        pending.into_iter().for_each(|(nonce, want)| self.retry_after_pause(want, nonce));
    }

    pub(crate) fn patience_runs_out(&mut self, key: RequestKey) {
        let request = &self.consumers.requests[key];
        self.note(request.node, request.name, Nonce::new(request.number, 0), || Happening::PatienceRanOut);
        self.stop_asking(key);
    }

    pub(super) fn has_cellular(&self, node: u32) -> bool {
        self.world.cellular.get(node as usize) == Some(&true) && self.nodes[node as usize].outages == 0
    }

    /// Whatever the request still lacks comes from the own cache, over cellular, or not at all.
    pub(super) fn stop_asking(&mut self, key: RequestKey) {
        let request = &mut self.consumers.requests[key];
        request.is_out_of_patience = true;
        for number in request.wants.clone() {
            if self.consumers.requests.contains_key(key) && !self.consumers.wants[number as usize].is_settled
            {
                self.fall_back(number);
            }
        }
    }

    pub(super) fn fall_back(&mut self, number: u32) {
        let now = self.now();
        let want = &self.consumers.wants[number as usize];
        let (key, name, nonce) = (want.request, want.name, want.nonce);
        let node = self.consumers.requests[key].node;
        let Some(rate) = self
            .world
            .scenario
            .cellular
            .as_ref()
            .map(|cellular| cellular.rate.0)
            .filter(|_| self.has_cellular(node))
        else {
            return self.give_up(key, None);
        };
        let whole = self.world.catalogs[usize::from(name.catalog())].bits(name);
        let bits = whole.min(
            (whole + self.wired.header_bits)
                .saturating_sub(self.bits_received(node, self.user_pit_name(node, name))),
        );
        self.withdraw(node, number);
        self.consumers.patient.remove(&nonce);
        self.consumers.wants[number as usize].is_settled = true;
        let request = &mut self.consumers.requests[key];
        let start = request.cellular_idle_at.max(now);
        request.cellular_idle_at = start + Duration::from_secs(bits as f64 / rate);
        request.first_byte = request.first_byte.min(start);
        self.calendar.schedule(request.cellular_idle_at, Event::Downloaded { want: number, nonce, bits });
        self.note(node, name, nonce, || Happening::FellBack { bits });
        self.receive_next(node);
    }

    pub(crate) fn downloaded(&mut self, number: u32, nonce: Nonce, bits: u64) {
        let now = self.now();
        let Some(&mut super::Want { request: key, name, .. }) = self.consumers.current(number, nonce) else {
            return;
        };
        let request = &mut self.consumers.requests[key];
        request.cellular_bits += bits;
        let node = request.node;
        let data =
            Packet { hops: 1, ..Packet::new(Kind::Data(Source::Cellular), name, nonce, request.group) };
        let can_store = self.nodes[node as usize].store.is_some() && self.nodes[node as usize].outages == 0;
        let stored = can_store && self.offer_to_cache::<false>(node, None, data);
        self.deliver(number, Source::Cellular, 1, now);
        if stored {
            self.answer_from_store(node, name);
        }
    }
}
