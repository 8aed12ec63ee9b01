//! Interests for all in reach, and those that wait to be broadcast in case another node does it first.

use cachewave_node::{Flags, Key, NodeId, Nonce, Packet};
use cachewave_scheduler::{Duration, Time};
use rustc_hash::FxHashMap;

use super::csma::{Load, Outgoing};
use super::{Air, Radio, RadioEvent};
use crate::probe::Probe;
use crate::{Cause, EVERYONE, Happening};

/// The Interests that wait, each with its time.
pub type Deferred = FxHashMap<(NodeId, Key), (Time, Packet)>;

impl Radio {
    /// Broadcasts `interest` after `wait`. Unless that is zero, it can be [called off](Self::call_off) until it is on the air.
    pub fn broadcast(&mut self, from: NodeId, interest: Packet, wait: Duration, air: &mut impl Air) {
        let (now, key) = (air.now(), interest.key());
        if wait == Duration::ZERO {
            return self.broadcast_now(from, interest, false, air);
        }
        // A newer Interest for the name takes the turn of one that waits.
        let waiting = self.deferred.entry((from, key)).or_insert_with(|| {
            air.schedule(now + wait, RadioEvent::Relay(from, key));
            (now + wait, interest)
        });
        waiting.1 = interest;
        air.probe().step(from, key.name, interest.nonce, || Happening::Deferred { until: waiting.0 });
    }

    /// A wait is over, unless it was called off.
    pub(super) fn relay(&mut self, from: NodeId, key: Key, air: &mut impl Air) {
        if let Some(&(_, interest)) = self.deferred.get(&(from, key)).filter(|(due, _)| *due == air.now()) {
            self.deferred.remove(&(from, key));
            self.broadcast_now(from, interest, true, air);
        }
    }

    fn broadcast_now(&mut self, from: NodeId, interest: Packet, may_be_called_off: bool, air: &mut impl Air) {
        let (now, bits) = (air.now(), self.sizes.of(&interest));
        if let Some(csma) = &mut self.csma {
            let mut outgoing = Outgoing::new(Load::Packet(interest), None, bits, now);
            outgoing.may_be_called_off = may_be_called_off;
            return csma.send(from, outgoing, air);
        }
        if self.outages[from] > 0 {
            return air.probe().lost(from, &interest, Cause::Failure);
        }
        air.probe().sent(now, [from, NodeId(EVERYONE)], &interest, bits, None);
        let heard = Packet {
            hops: interest.hops + 1,
            flags: interest.flags.with(Flags::BROADCAST, true),
            ..interest
        };
        for to in self.reach.neighbours(from).into_iter().filter(|&to| self.outages[to] == 0) {
            self.signals.push_back(([from, to], heard));
            air.schedule(now, RadioEvent::Signal);
        }
    }

    /// Takes back the Interest for `key` that waits at `node`, if it has `nonce` or that is `None`, and gives its nonce.
    pub fn call_off(
        &mut self,
        node: NodeId,
        key: Key,
        nonce: Option<Nonce>,
        probe: &mut impl Probe,
    ) -> Option<Nonce> {
        let waiting = self.deferred.get(&(node, key)).map(|&(_, interest)| interest);
        let interest = match waiting.filter(|interest| nonce.is_none_or(|nonce| nonce == interest.nonce)) {
            Some(_) => self.deferred.remove(&(node, key))?.1,
            None => self.csma.as_mut()?.call_off(node, key, nonce)?,
        };
        probe.lost(node, &interest, Cause::CalledOff);
        Some(interest.nonce)
    }
}
