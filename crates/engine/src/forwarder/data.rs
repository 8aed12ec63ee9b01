//! The Data pipeline.

use cachewave_cache::Name;
use cachewave_node::{Detached, Face, Flags, Key, Kind, Leg, NodeId, Nonce, Packet, Source, Waiting};
use cachewave_scheduler::Duration;
use smallvec::SmallVec;

use super::stores::{Admission, Waiters};
use super::{Echo, Faces, Forwarder, Turn, Vicinity, accounts};
use crate::Closing;
use crate::probe::{Probe, Tally};

impl Forwarder {
    #[inline(always)]
    pub(super) fn incoming_data<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        mut data: Packet,
        admission: Admission,
    ) {
        let (now, at) = (turn.now, turn.at);
        let key = Key { name: data.name, leg: if F::PLAIN { Leg::DIRECT } else { data.leg } };
        if !F::PLAIN && turn.faces.has_broadcast() {
            self.data_is_heard(turn, &{ data });
        }
        let Some(entry) = self.pits.detach(at, key) else {
            if !F::PLAIN {
                self.unsolicited(turn, face, &{ data });
            }
            return;
        };
        if !self.pits.detached(entry).is_alive(now) {
            self.pits.release(entry);
            if !F::PLAIN {
                self.unsolicited(turn, face, &{ data });
            }
            return;
        }
        let waiters = Waiters::Of(self.pits.detached(entry));
        if self.stores.pass(turn, &self.routing, (face, waiters), &mut data, admission) && !F::PLAIN {
            self.tell_neighbours(turn, key.name, Some(entry));
        }
        self.outgoing_data(turn, entry, data, face);
    }

    /// Sends `data` to every face that waits on `entry`. The face it came in on may be one of them, if
    /// its Interest crossed this Data on the way. NFD's strategies leave that one out.
    #[inline(always)]
    fn outgoing_data<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        entry: Detached,
        data: Packet,
        arrived_on: Face,
    ) {
        if turn.probe.keeps_accounts() {
            accounts::close(turn, data.name, self.pits.detached(entry), Closing::Satisfied);
        }
        for waiting in self.pits.detached(entry).waits(turn.now) {
            let &Waiting { face, nonce, leg, may_be_carried, .. } = waiting;
            if waiting.is_taken_over && face == arrived_on {
                continue;
            }
            let flags = data.flags.with(Flags::BROADCAST, !F::PLAIN && waiting.flags.has(Flags::BROADCAST));
            let copy = Packet { nonce, leg, may_be_carried, flags, lifetime: Duration::ZERO, ..data };
            turn.answer(face, F::tidy(copy), Some(arrived_on));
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
        if !self.stores.holds(turn.at, name, turn.now) {
            return;
        }
        let key = self.routing.key_at_cache(turn.at, name);
        if self.stores.is_private(turn.at) {
            return self.answer_own_user(turn, key);
        }
        let entry = self.pits.detach(turn.at, key);
        self.tell_neighbours(turn, name, entry);
        if let Some(entry) = entry {
            self.answer_unasked(turn, (key, entry), Kind::Data(Source::Cache), 0);
        }
    }

    /// Data that a neighbour's program has pushed. Those who wait for it get it from that neighbour, and not from this
    /// node's cache, or every push that overtook a reply would count as a local hit.
    pub(super) fn incoming_pushed_data(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        data: Packet,
        is_kept: bool,
    ) {
        let (key, item) =
            (self.routing.key_at_cache(turn.at, data.name), self.stores.item(turn.at, data.name));
        let is_stored = is_kept && self.stores.get(turn.at).is_some() && self.stores.store(turn, &item, None);
        let entry = self.pits.detach(turn.at, key);
        if is_stored {
            self.tell_neighbours(turn, data.name, entry);
        }
        if let Some(entry) = entry {
            // A sender that did not hold it has acted as its producer.
            let oldest = self.pits.detached(entry).waits(turn.now).next();
            if let (Kind::Data(Source::Producer), Some(waiting)) = (data.kind, oldest) {
                turn.probe.count(Tally::Produced(turn.faces.peer(face), waiting.nonce));
            }
            self.answer_unasked(turn, (key, entry), data.kind, data.hops);
        }
    }

    /// Answers all who wait on `entry` with Data that has come so many `hops` other than for their Interests.
    fn answer_unasked(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        (key, entry): (Key, Detached),
        data: Kind,
        hops: u32,
    ) {
        turn.faces.cancel(turn.at, key, turn.probe);
        if turn.probe.keeps_accounts() && self.pits.detached(entry).is_alive(turn.now) {
            accounts::close(turn, key.name, self.pits.detached(entry), Closing::Satisfied);
        }
        for waiting in self.pits.detached(entry).waits(turn.now) {
            turn.answer(waiting.face, Packet { hops, ..waiting.answer(data, key) }, None);
        }
        self.pits.release(entry);
    }

    /// The same for a cache that serves no other node: their Interests stay pending.
    fn answer_own_user(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key) {
        let waits = self.pits.get(turn.at, key).into_iter().flat_map(|entry| entry.waits(turn.now));
        let own: SmallVec<[Waiting; 2]> = waits.filter(|waiting| waiting.face.is_app()).copied().collect();
        for waiting in own {
            self.withdraw(turn, waiting.face, key.name, Closing::Satisfied);
            turn.answer(waiting.face, waiting.answer(Kind::Data(Source::Cache), key), None);
        }
    }

    /// The node has gained `name`: the neighbours that still wait for it ask again, unless they are about
    /// to be `answered`. They can be left waiting with no answer to come only where Interests are ignored
    /// or carried.
    #[inline(always)]
    pub(super) fn tell_neighbours(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        name: Name,
        answered: Option<Detached>,
    ) {
        if (!self.routing.relays() || self.has_carried) && !self.stores.is_private(turn.at) {
            self.find_neighbours_waiting(turn, name, answered);
        }
    }

    #[inline(never)]
    fn find_neighbours_waiting(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        name: Name,
        answered: Option<Detached>,
    ) {
        let ignores_interests = !self.routing.relays();
        let (now, at, key) = (turn.now, turn.at, Key::direct(name));
        let is_left_waiting = |waiting: &Waiting| ignores_interests || waiting.may_be_carried;
        let mut wanting = SmallVec::<[(Nonce, NodeId, Face); 4]>::new();
        let mut tell = |node: NodeId, face: Face| {
            let is_answered =
                || answered.is_some_and(|entry| self.pits.detached(entry).wait(face, now).is_some());
            let waits = self.pits.get(node, key).into_iter().flat_map(|entry| entry.waits(now));
            let mut for_others = waits.filter(|waiting| waiting.face != face.reverse(at));
            if let Some(oldest) =
                for_others.find(|waiting| is_left_waiting(waiting)).filter(|_| !is_answered())
            {
                wanting.push((oldest.nonce, node, face.reverse(at)));
            }
        };
        for edge in self.routing.graph().edges(at).iter().filter(|edge| self.routing.outages().allows(edge)) {
            tell(edge.peer, edge.face);
        }
        if let Some(vicinity) = turn.faces.vicinity() {
            vicinity.visit_unrouted(at, tell);
        }
        // The oldest request is first, whatever its node's number.
        wanting.sort_by_key(|&(nonce, ..)| nonce);
        self.echoes.extend(wanting.into_iter().map(|(_, node, face)| Echo::Gained { node, key, face }));
    }
}
