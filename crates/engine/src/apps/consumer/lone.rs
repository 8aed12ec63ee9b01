//! A request for one packet that is answered before anything else happens, so that nothing need be kept about it.

use cachewave_node::{Kind, NodeId, Packet};
use cachewave_scheduler::Time;
use cachewave_workload::Ask;

use super::requests::main_source;
use super::{Consumers, Host};
use crate::apps::arrivals::Asker;
use crate::probe::{Ended, Probe, Tally};

impl Consumers {
    /// Whether a look at the lifetimes of the Interests of `asker` is scheduled, so that one more would schedule nothing.
    #[inline]
    pub fn watches_lifetimes(&self, asker: Asker) -> bool {
        self.apps[asker.app.index()].timeout_is_scheduled
    }

    /// Issues such a request, and gives its Interest.
    #[inline(always)]
    pub fn lone_interest(&mut self, asker: Asker, ask: &Ask) -> Packet {
        Packet { app: asker.app, ..Packet::new(Kind::Interest, ask.name, self.next_request()) }
    }

    /// Its `data` has come, from `first_bit` until now.
    #[inline(always)]
    pub fn end_lone_request(
        &mut self,
        (node, issued_at): (NodeId, Time),
        (data, first_bit): (&Packet, Time),
        host: &mut impl Host,
    ) {
        let (now, &Packet { name, nonce, hops, .. }) = (host.now(), data);
        let (bits, latency) = (self.bits_by_source(data), now - issued_at);
        host.probe().count(Tally::Delivered {
            now,
            node,
            nonce,
            bits: bits.total(),
            round_trip: Some(latency),
        });
        let outcome = main_source(&bits);
        host.probe().count(Tally::Request(&Ended {
            nonce,
            node,
            name,
            is_one_packet: false,
            issued_at,
            outcome,
            refusal: None,
            latency,
            first_byte: first_bit.max(issued_at),
            segments: 1,
            delivered: 1,
            hops: hops.into(),
            bits,
            first_sources: [Some(outcome), None],
        }));
    }
}
