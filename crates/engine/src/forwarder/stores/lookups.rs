//! An Interest looks in a node's cache.

use cachewave_cache::{Asking, ContentStore, Lookup, Name, Slot};
use cachewave_node::{Face, NodeId, Packet};
use cachewave_program::Removal;
use cachewave_scenario::Refresh;

use super::{CachePolicy, Following, NodeCache, Stores};
use crate::Happening;
use crate::forwarder::repeats::Novelty;
use crate::forwarder::{Faces, Knowledge, Turn};
use crate::probe::{Probe, Tally};

impl Stores {
    /// Whether the cache can answer an Interest that came in on `face`.
    #[inline(always)]
    pub(in crate::forwarder) fn look_up<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        interest: &Packet,
        novelty: Novelty,
    ) -> bool {
        if !F::PLAIN && !self.answers(turn.at, face) {
            return false;
        }
        let is_hit = self.look_in_store(turn, face, interest, novelty);
        if !F::PLAIN && self.nodes[turn.at].informs_insertion {
            self.inform_insertion(turn, &{ *interest }, novelty, is_hit);
        }
        is_hit
    }

    #[inline(never)]
    fn inform_insertion(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        &Packet { name, nonce, trail, .. }: &Packet,
        novelty: Novelty,
        is_hit: bool,
    ) {
        let cache = &self.nodes[turn.at];
        let CachePolicy { insertion, unit, .. } = &mut self.policies[usize::from(cache.policy)];
        if novelty.is_new_lookup {
            let contents =
                unit.in_contents(cache.store.as_ref().map_or(0, ContentStore::capacity), self.means);
            let packets = (contents * self.means.packets).round() as u64;
            insertion.asked(&Asking { node: turn.at.0, name, request: nonce.request().0, is_hit, packets });
        }
        let is_pinned =
            cache.store.as_ref().and_then(|store| store.record(name)).is_some_and(|copy| copy.is_pinned);
        if is_hit && trail.caches > 0 && insertion.hands_copies_down() && !is_pinned {
            self.displace(turn, name, name, Removal::Displaced);
        }
    }

    #[inline(always)]
    fn look_in_store<F: Faces>(
        &mut self,
        turn: &mut Turn<'_, F, impl Probe>,
        face: Face,
        &Packet { name, nonce, app, .. }: &Packet,
        novelty: Novelty,
    ) -> bool {
        let (now, at) = (turn.now, turn.at);
        let NodeCache { store: Some(store), policy, .. } = &mut self.nodes[at] else { return false };
        if novelty.is_new_lookup {
            turn.probe.count(Tally::Lookup(at, name, nonce));
        }
        if !F::PLAIN {
            self.knowledge.future.pass(at, nonce.request());
        }
        let found = if F::PLAIN || self.accepts_stale.is_empty() {
            store.lookup(name, now)
        } else {
            let is_lenient = self.accepts_stale.get(app.index()) == Some(&true);
            store
                .find(name)
                .filter(|&(_, stale_at)| is_lenient || now < stale_at)
                .map_or(Lookup::Miss, |(slot, _)| Lookup::Hit(slot))
        };
        let Lookup::Hit(slot) = found else {
            if novelty.is_new_lookup {
                if store.hears_misses() {
                    store.missed(name, &mut self.knowledge.around(turn));
                }
                turn.probe.step(at, name, nonce, || Happening::Miss);
            }
            if !F::PLAIN && found == Lookup::Stale {
                self.note_removed(at, name, Removal::Stale);
            }
            return false;
        };
        turn.probe.step(at, name, nonce, || Happening::Hit);
        if novelty.is_new_use {
            if !F::PLAIN && self.following != Following::Not {
                store.note_used(slot, now);
            }
            turn.probe.count(Tally::Hit { node: at, name, nonce, is_local: face.is_app() });
            let policy = &self.policies[usize::from(*policy)];
            if face.is_app() || policy.refresh == Refresh::All {
                self.touch(turn, slot, name);
            }
        }
        true
    }

    /// Tells the node's eviction policy that `name`, in `slot`, was used.
    #[inline(always)]
    pub(super) fn touch<F: Faces>(&mut self, turn: &mut Turn<'_, F, impl Probe>, slot: Slot, name: Name) {
        if !F::PLAIN && self.knowledge.providers.is_some() {
            self.find_provider(turn, name);
        }
        self.evicted.clear();
        if let Some(store) = &mut self.nodes[turn.at].store {
            store.touch(slot, &mut self.knowledge.around(turn), &mut self.evicted);
        }
        if !F::PLAIN {
            self.knowledge.provider_hops = None;
            if !self.evicted.is_empty() {
                self.announce_evicted(turn.at, turn.probe);
            }
        }
    }

    /// Tells of the victims that have made room for no newcomer.
    #[inline(never)]
    pub(super) fn announce_evicted(&mut self, node: NodeId, probe: &mut impl Probe) {
        for place in 0..self.evicted.len() {
            let victim = self.evicted[place];
            self.note_removed(node, victim, Removal::Displaced);
            probe.step(node, victim, None, || Happening::Evicted { victim });
        }
    }

    /// A policy cannot look into other caches while its own is being changed, so this comes first.
    #[inline(never)]
    fn find_provider(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, name: Name) {
        let (now, Knowledge { graph, providers, provider_hops, .. }) = (turn.now, &mut self.knowledge);
        let offers = |node: NodeId| {
            let cache = &self.nodes[node];
            !cache.is_private && cache.store.as_ref().is_some_and(|store| store.peek(name, now))
        };
        let vicinity = turn.faces.vicinity();
        *provider_hops = providers
            .as_mut()
            .and_then(|providers| providers.hops((graph, vicinity.as_deref()), turn.at, name, offers));
    }
}
