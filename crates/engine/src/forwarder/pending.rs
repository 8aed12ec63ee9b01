//! When a waiting Interest is sent, and when it is refused.
//!
//! A wait is alive while something that is pending can answer it. Whenever that may have changed, it is
//! [reconsidered](Forwarder::forward_or_refuse): sent where the strategy says, and if no answer can come
//! even so, refused, or shelved if it may be carried. A wait that the strategy has [taken over](super::takeover) is exempt.

use cachewave_cache::Name;
use cachewave_node::{Face, Key, Kind, Nonce, Packet, Reason, Scope, Sent, Verdict, Waiting};
use smallvec::SmallVec;

use super::{Echo, FaceKind, Faces, Forwarder, Turn, accounts, knots};
use crate::Closing;
use crate::probe::Probe;

/// Which waits of an entry to reconsider.
#[derive(Clone, Copy)]
pub(super) enum Which {
    /// Those that nothing is pending for, the oldest first.
    Stranded,
    /// Also others, until one has gone out on this face.
    StrandedOrFor(Face),
    /// All of them. The newest has the longest to wait, so it goes first and speaks for the others.
    All,
}

impl Forwarder {
    #[inline(never)]
    pub(super) fn incoming_nack(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        nack: Packet,
        reason: Reason,
    ) {
        let (key, sent, verdict) = (nack.key(), (face, nack.nonce), Verdict::of(reason));
        // Whoever shelves an Interest says nothing about others, which may wait longer or not at all.
        if verdict == Verdict::Duplicate || verdict == Verdict::NoRoute && nack.may_be_carried {
            return self.refused(turn, key, sent, verdict, Scope::ThatNonce);
        }
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        // The node's own transfer has failed, or the last one that it counted on. No other face is tried.
        let is_last_hope = entry.asked.pending().map(|pending| (pending.face, pending.nonce)).eq([sent]);
        if !(reason.is_final() && (nack.hops == 1 || is_last_hope)) {
            return self.refused(turn, key, sent, verdict, Scope::Everyone);
        }
        entry.asked.forget_all();
        for waiting in entry.waits(turn.now).copied().collect::<SmallVec<[Waiting; 2]>>() {
            self.refuse(turn, key, &waiting, reason);
        }
    }

    /// No answer will come for what was `sent`.
    #[inline(always)]
    pub(super) fn refused(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        sent: (Face, Nonce),
        verdict: Verdict,
        scope: Scope,
    ) {
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        if self.has_takeovers && entry.waits(turn.now).any(|waiting| waiting.is_taken_over) {
            return self.refused_in_takeover(turn, key, sent, verdict);
        }
        let until = entry.last_expiry();
        if entry.asked.refuse(sent, verdict, scope, until) {
            self.reconsider(
                turn,
                key,
                if scope == Scope::ThatNonce { Which::StrandedOrFor(sent.0) } else { Which::Stranded },
            );
        }
    }

    pub(super) fn face_up(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face) {
        let is_known_down = self.routing.outages().has_node(turn.faces.peer(face));
        self.each_entry(turn, |forwarder, turn, key| {
            if let Some(entry) = forwarder.pits.live(turn.at, key, turn.now).filter(|_| !is_known_down) {
                entry.asked.face_up(face);
                // The newcomer has not heard the broadcast, and a carried Interest must reach it.
                if turn.faces.has_broadcast() && entry.waits(turn.now).any(|waiting| waiting.may_be_carried) {
                    entry.asked.face_down(Face::BROADCAST);
                }
                forwarder.reconsider(turn, key, Which::All);
            }
        });
    }

    /// What was asked of a neighbour that is gone can be asked of another.
    pub(super) fn face_down(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face) {
        self.each_entry(turn, |forwarder, turn, key| {
            let Some(entry) = forwarder.pits.live(turn.at, key, turn.now) else { return };
            if entry.asked.face_down(face) {
                // A carried Interest is not retried, and the others may have refused it only for going this way too.
                let carried = entry.waits(turn.now).filter(|waiting| waiting.may_be_carried);
                for nonce in carried.map(|waiting| waiting.nonce).collect::<SmallVec<[Nonce; 2]>>() {
                    entry.asked.forget_refusals_of(nonce);
                }
                forwarder.reconsider(turn, key, Which::Stranded);
            }
        });
    }

    /// The node's next hops have changed, so those who found no way may now have one.
    pub(super) fn routes_changed(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>) {
        self.each_entry(turn, |forwarder, turn, key| forwarder.reconsider(turn, key, Which::Stranded));
    }

    fn each_entry<F: Faces, P: Probe>(
        &mut self,
        turn: &mut Turn<'_, F, P>,
        visit: impl Fn(&mut Self, &mut Turn<'_, F, P>, Key),
    ) {
        let mut keys = std::mem::take(&mut self.keys);
        self.pits.pending(turn.at, turn.now, &mut keys);
        for (_, key) in keys.drain(..) {
            visit(self, turn, key);
        }
        self.keys = keys;
    }

    /// The neighbour on `face` has gained what is waited for, so whatever it said before is out of date.
    pub(super) fn ask_anew(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key, face: Face) {
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        // A neighbour that relays has our Interest in its PIT, and answers that by itself.
        if !(self.routing.relays() && entry.asked.is_pending_on(face)) {
            entry.asked.face_down(face);
            entry.asked.face_up(face);
            // Where broadcasts can be lost, users repeat them anyway.
            if turn.faces.has_broadcast() && turn.faces.kind(face) == FaceKind::Instant {
                entry.asked.face_down(Face::BROADCAST);
            }
            self.reconsider(turn, key, Which::All);
        }
    }

    /// `closing` says whether the application has what it waited for.
    pub(super) fn withdraw(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        face: Face,
        name: Name,
        closing: Closing,
    ) {
        for key in self.keys_of_user(turn.at, name) {
            if turn.probe.keeps_accounts()
                && let Some(waiting) =
                    self.pits.get(turn.at, key).and_then(|entry| entry.wait(face, turn.now))
            {
                accounts::close_wait(turn, name, waiting, closing);
            }
            if self.stop_waiting(turn, key, face, closing) {
                turn.faces.cancel(turn.at, key, turn.probe);
            }
        }
    }

    pub(super) fn reconsider(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key, which: Which) {
        let (now, at) = (turn.now, turn.at);
        let Some(entry) = self.pits.live(at, key, now) else { return };
        let mut faces = SmallVec::<[Face; 8]>::new();
        if !(matches!(which, Which::Stranded) && entry.asked.is_pending_for_all()) {
            faces.extend(
                entry.waits(now).filter(|waiting| !waiting.is_taken_over).map(|waiting| waiting.face),
            );
        }
        if let Which::All = which {
            faces.reverse();
        }
        for face in faces {
            let Some(entry) = self.pits.live(at, key, now) else { return };
            let Some(candidate) = entry.wait(face, now).map(|waiting| waiting.candidate(key)) else {
                continue;
            };
            let is_due = match which {
                Which::All => true,
                Which::StrandedOrFor(free) if entry.asked.can_use(free, candidate) => true,
                Which::Stranded | Which::StrandedOrFor(_) => !entry.asked.is_pending_for(candidate),
            };
            if is_due {
                self.forward_or_refuse(turn, key, face);
            }
        }
        self.keep_watch(turn, key);
    }

    /// Sends the Interest that waits on `face` where the strategy says, and refuses it if no answer can come.
    #[inline(never)]
    pub(super) fn forward_or_refuse(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        face: Face,
    ) {
        let now = turn.now;
        let Some((waiting, asked)) =
            self.pits.live(turn.at, key, now).and_then(|entry| entry.wait_mut(face, now))
        else {
            return;
        };
        let chosen = self.routing.choose(turn, key, (waiting, asked), &mut self.stores);
        let mut interest = waiting.interest(key, now);
        if (!chosen.is_empty() || waiting.is_taken_over) && self.routing.may_cache(turn.at, key) {
            interest.trail = interest.trail.plus(self.stores.trail(turn.at));
        }
        if waiting.is_taken_over {
            return self.obey_takeover(turn, key, (face, interest), chosen);
        }
        for &next_hop in &chosen {
            // No user retries a carried Interest for its relays, so they repeat what may have been lost.
            let may_need_repeating =
                waiting.may_be_carried && !face.is_app() && turn.faces.kind(next_hop) == FaceKind::Lossy;
            let expires = if may_need_repeating {
                waiting.expires.min(now + waiting.lifetime)
            } else {
                waiting.expires
            };
            asked.record(Sent { face: next_hop, at: now, expires, nonce: waiting.nonce, times: 1 });
            Self::send_chosen(turn, next_hop, interest, &mut self.routing.orders);
        }
        self.routing.recycle(chosen);
        if asked.is_pending_for(waiting.candidate(key)) {
            waiting.is_shelved = false;
            return;
        }
        let verdict = asked.verdict(waiting.nonce);
        let is_kept =
            verdict == Verdict::OutOfHops || waiting.may_be_carried && verdict <= Verdict::Duplicate;
        let was_shelved = std::mem::replace(&mut waiting.is_shelved, is_kept);
        let waiting = *waiting;
        match verdict {
            _ if is_kept && (was_shelved || face.is_app()) => {}
            Verdict::OutOfHops => {
                self.echoes.push_back(Echo::out_of_hops(turn, face, &waiting.answer(Kind::Interest, key)))
            }
            _ if is_kept => turn.answer(face, waiting.answer(Kind::Nack(Reason::NoRoute), key), None),
            _ => self.refuse(turn, key, &waiting, verdict.reason_for(face)),
        }
    }

    /// Sees to it that an entry which has just changed does not go on waiting for an answer that cannot
    /// come: because what it sent will expire, or because it is caught in a [knot](knots).
    pub(super) fn keep_watch(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, key: Key) {
        let Some(entry) = self.pits.live(turn.at, key, turn.now) else { return };
        let due = entry.asked.first_expiry();
        if due < entry.last_expiry() && entry.review.is_none_or(|arranged| due < arranged) {
            entry.review = Some(due);
            self.reviews.arrange(due, turn.at, key, turn.faces);
        }
        let may_be_knotted = entry.is_relied_on && entry.asked.pending().next().is_some();
        self.reviews.tidy(&self.pits);
        if may_be_knotted {
            for node in knots::find(&mut self.pits, (turn.at, key), turn.now, turn.faces) {
                if self.pits.live(node, key, turn.now).is_some_and(|entry| entry.asked.make_strict()) {
                    self.echoes.push_back(Echo::Untie { node, key });
                }
            }
        }
    }

    pub(super) fn refuse(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        waiting: &Waiting,
        reason: Reason,
    ) {
        // An application's carried Interest stays even so, which keeps the bits received so far.
        if !(waiting.may_be_carried && waiting.face.is_app()) {
            self.stop_waiting(turn, key, waiting.face, Closing::Unsatisfied);
        }
        // A failed transfer that is passed on has come a hop already, which tells it from the neighbour's own.
        let nack = Packet { hops: reason.is_final().into(), ..waiting.answer(Kind::Nack(reason), key) };
        turn.answer(waiting.face, nack, None);
    }

    /// Takes `face` off the entry for `key`, and says whether nobody waits on it now.
    #[inline(always)]
    pub(super) fn stop_waiting(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        face: Face,
        closing: Closing,
    ) -> bool {
        let Some(entry) = self.pits.get_mut(turn.at, key) else { return true };
        if turn.probe.keeps_accounts() && entry.waits(turn.now).map(|waiting| waiting.face).eq([face]) {
            accounts::close_deserted(turn, key.name, entry, face, closing);
        }
        entry.leave(face);
        let is_deserted = !entry.has_lasted_until(turn.now);
        if is_deserted {
            self.pits.remove(turn.at, key);
        }
        is_deserted
    }
}
