//! The Data pipeline.

use cachewave_cache::Name;
use cachewave_node::{Detached, Face, Kind, Nonce, Packet, Source};

use crate::Cause;
use crate::engine::Engine;

impl Engine<'_> {
    #[inline(always)]
    pub(crate) fn incoming_data<const PLAIN: bool>(&mut self, node: u32, face: Face, mut data: Packet) {
        let now = self.now();
        let Some(entry) = self.pits.detach(node, data.name) else {
            return self.lose(node, &data, Cause::Unsolicited);
        };
        // The latest to come is nearly always the last to expire.
        if !self.pits.waiting(entry).iter().rev().any(|waiting| now < waiting.expires) {
            self.pits.release(entry);
            return self.lose(node, &data, Cause::Unsolicited);
        }
        let own_trail = self.nodes[node as usize].trail;
        if own_trail.caches > 0 {
            data.stored |= self.offer_to_cache::<PLAIN>(node, Some((face, entry)), data);
            data.trail = data.trail.plus(own_trail);
        }
        self.outgoing_data::<PLAIN>(node, entry, data, Some(face));
    }

    /// Sends `data` to every face that waits on `entry`. The face it came in on may be one of them, if
    /// its Interest crossed this Data on the way.
    #[inline(always)]
    fn outgoing_data<const PLAIN: bool>(
        &mut self,
        node: u32,
        entry: Detached,
        data: Packet,
        arrived_on: Option<Face>,
    ) {
        let mut place = 0;
        while let Some(waiting) = self.pits.waiting(entry).get(place) {
            place += 1;
            if self.now() < waiting.expires {
                let (name, nonce, group) =
                    (data.name.with_detour(waiting.detour), waiting.nonce, waiting.group);
                self.send::<PLAIN>(node, waiting.face, Packet { name, nonce, group, ..data }, arrived_on);
            }
        }
        self.pits.release(entry);
    }

    /// Answers whoever waits for `name`, which has entered the cache by a push or over cellular.
    pub(crate) fn answer_from_store(&mut self, node: u32, name: Name) {
        if self.holds(node, name)
            && let Some(entry) = self.pits.detach(node, name)
        {
            self.abandon_transfers(node, name);
            self.outgoing_data::<false>(
                node,
                entry,
                Packet::new(Kind::Data(Source::Cache), name, Nonce::NONE, 0),
                None,
            );
        }
    }
}
