//! The Data pipeline.

use cachewave_cache::Name;
use cachewave_node::{Face, Kind, Packet, Source, Waiting};

use crate::Cause;
use crate::engine::Engine;

impl Engine<'_> {
    #[inline]
    pub(crate) fn incoming_data(&mut self, node: u32, face: Face, mut data: Packet) {
        let now = self.now();
        let state = &mut self.nodes[node as usize];
        let own_trail = state.trail;
        let Some(entry) = state.pit.take(data.name).filter(|entry| entry.is_live(now)) else {
            return self.lose(node, &data, Cause::Unsolicited);
        };
        if own_trail.caches > 0 {
            data.stored |= self.offer_to_cache(node, Some(face), &data, &entry.waiting);
            data.trail = data.trail.plus(own_trail);
        }
        // The face it came in on may be waiting too: its Interest crossed this Data on the way.
        for waiting in entry.waiting.iter().filter(|waiting| now < waiting.expires) {
            self.outgoing_data(node, waiting, &data, Some(face));
        }
    }

    #[inline]
    fn outgoing_data(&mut self, node: u32, waiting: &Waiting, data: &Packet, arrived_on: Option<Face>) {
        let name = data.name.with_detour(waiting.detour);
        self.send(
            node,
            waiting.face,
            Packet { name, nonce: waiting.nonce, group: waiting.group, ..*data },
            arrived_on,
        );
    }

    /// Answers whoever waits for `name`, which has entered the cache by a push or over cellular.
    pub(crate) fn answer_from_store(&mut self, node: u32, name: Name) {
        let now = self.now();
        if !self.holds(node, name) {
            return;
        }
        let Some(entry) = self.nodes[node as usize].pit.take(name) else { return };
        self.abandon_transfers(node, name);
        for waiting in entry.waiting.iter().filter(|waiting| now < waiting.expires) {
            self.send(node, waiting.face, waiting.answer(Kind::Data(Source::Cache), name), None);
        }
    }
}
