//! Patience, and the cellular network that takes over when it runs out.

use cachewave_node::{NodeBits, NodeId, Nonce, Source, WantId};
use cachewave_scheduler::Duration;

use super::{ConsumerEvent, Consumers, Host, Request, RequestKey, Try, Want, current};
use crate::Happening;
use crate::probe::{Activity, BitsBySource, Device, Probe, Tally};

impl Consumers {
    /// The tries of the Interests of `nodes` that may be carried, oldest first.
    fn carried(&self, nodes: &NodeBits) -> Vec<Try> {
        let is_carried =
            |request: &&Request| self.habits(request.asker).may_be_carried && nodes.contains(request.node);
        let wants = self.requests.values().filter(is_carried).flat_map(|request| &request.wants);
        let mut tries: Vec<Try> =
            wants.map(|&want| Try { want, nonce: self.wants[want.index()].nonce }).collect();
        tries.sort_unstable();
        tries
    }

    /// Routing has learnt of a failure or a recovery. Carried Interests have no lifetime to run out, and
    /// a failed node has lost its PIT, so those of the `nodes` concerned are expressed again.
    pub fn ask_again(&mut self, nodes: &NodeBits, host: &mut impl Host) {
        for attempt in self.carried(nodes) {
            self.retry_if_open(attempt, host);
        }
    }

    /// `node` has failed, which ends its downloads over cellular.
    pub fn cut_downloads(&mut self, node: NodeId, host: &mut impl Host) {
        let now = host.now();
        let is_cut = |request: &Request| request.node == node && request.cellular_idle_at > now;
        let mut cut: Vec<(Nonce, RequestKey)> = self
            .requests
            .iter()
            .filter(|(_, request)| is_cut(request))
            .map(|(key, request)| (request.first_nonce(), key))
            .collect();
        cut.sort_unstable_by_key(|&(nonce, _)| nonce);
        for (nonce, key) in cut {
            let until = self.requests[key].cellular_idle_at;
            host.probe().count(Tally::DownloadCut { node, nonce, since: now, until });
            self.give_up(key, None, host);
        }
    }

    pub fn patience_runs_out(&mut self, key: RequestKey, host: &mut impl Host) {
        let request = &self.requests[key];
        host.probe().step(request.node, request.name, request.first_nonce(), || Happening::PatienceRanOut);
        self.stop_asking(key, host);
    }

    /// The bits a second that a request can have over cellular, if any. That is only for users.
    pub(super) fn cellular_rate(&self, key: RequestKey, host: &impl Host) -> Option<f64> {
        let Request { node, nonce, .. } = self.requests[key];
        self.cellular
            .as_ref()
            .filter(|cellular| cellular.nodes[node.index()] && !nonce.is_apart() && host.is_up(node))
            .map(|cellular| cellular.rate)
    }

    /// Whatever the request still lacks comes from the own cache, over cellular, or not at all.
    pub(super) fn stop_asking(&mut self, key: RequestKey, host: &mut impl Host) {
        let request = &mut self.requests[key];
        request.is_out_of_patience = true;
        for id in request.wants.clone() {
            if self.requests.contains_key(key) && !self.wants[id.index()].is_settled {
                self.fall_back(id, host);
            }
        }
    }

    #[inline(never)]
    pub(super) fn fall_back(&mut self, id: WantId, host: &mut impl Host) {
        let Want { request: key, name, nonce, .. } = self.wants[id.index()];
        let node = self.requests[key].node;
        let Some(rate) = self.cellular_rate(key, host) else { return self.give_up(key, None, host) };
        let received = host.received(node, name);
        let bits = self.catalogs.bits(name) - received.total();
        host.withdraw(node, id, name);
        self.wants[id.index()].is_settled = true;
        let request = &mut self.requests[key];
        request.has_fallen_back = true;
        let start = request.cellular_idle_at.max(host.now());
        request.cellular_idle_at = start + Duration::from_secs(bits as f64 / rate);
        request.first_byte_arrives(start);
        host.schedule(
            request.cellular_idle_at,
            ConsumerEvent::Downloaded(
                node,
                Try { want: id, nonce },
                BitsBySource { cellular: bits, ..received },
            ),
        );
        let (now, until) = (host.now(), request.cellular_idle_at);
        host.probe().count(Tally::Active { now, node, device: Device::Cellular, is_on: true });
        host.probe().count(Tally::Spent {
            node,
            activity: Activity::Download,
            nonce: Some(nonce),
            since: start,
            until,
        });
        host.probe().step(node, name, nonce, || Happening::FellBack { bits });
    }

    pub(super) fn downloaded(&mut self, node: NodeId, done: Try, bits: BitsBySource, host: &mut impl Host) {
        let now = host.now();
        host.probe().count(Tally::Active { now, node, device: Device::Cellular, is_on: false });
        let Some(want) = current(&self.wants, done) else { return };
        host.offer(node, want.name, done.nonce);
        self.deliver(done.want, (Source::Cellular, bits), (1, false), now, host);
    }
}
