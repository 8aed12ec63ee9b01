//! Interests that the strategy has [taken over](cachewave_node::Choice::take_over): the forwarder does as it is told.

use cachewave_node::strategy::{Attempt, PassOn};
use cachewave_node::{Face, Key, Nonce, Packet, Reason, Scope, Sent, Verdict, Waiting};
use smallvec::SmallVec;

use super::pending::Which;
use super::{Faces, Forwarder, Turn};
use crate::probe::Probe;

impl Forwarder {
    /// Sends the `interest` that waits on `face` on the `chosen` faces, and carries out the strategy's other orders.
    #[inline(never)]
    pub(super) fn obey_takeover(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        (face, interest): (Face, Packet),
        chosen: Vec<Face>,
    ) {
        self.has_takeovers = true;
        let (now, at) = (turn.now, turn.at);
        let Some((&mut waiting, asked)) =
            self.pits.get_mut(at, key).and_then(|entry| entry.wait_mut(face, now))
        else {
            return;
        };
        let orders = &mut self.routing.orders;
        let mut probes = std::mem::take(&mut orders.probes);
        let mut send = |next_hop: Face, nonce: Nonce, counted: u32| {
            let times = asked.last_on(next_hop).map_or(0, |before| before.times).saturating_add(counted);
            asked.record(Sent { face: next_hop, at: now, expires: waiting.expires, nonce, times });
            Self::send_chosen(turn, next_hop, Packet { nonce, ..interest }, orders);
        };
        for &next_hop in &chosen {
            send(next_hop, waiting.nonce, 1);
        }
        for next_hop in probes.drain(..) {
            self.probes = self.probes.wrapping_add(1);
            send(next_hop, waiting.nonce.of_probe(self.probes), 0);
        }
        self.routing.recycle(chosen);
        if std::mem::take(&mut self.routing.orders.is_refused) {
            self.refuse(turn, key, &waiting, Reason::NoRoute);
        }
    }

    /// No answer will come for what was sent on `face` with `nonce`.
    #[inline(never)]
    pub(super) fn refused_in_takeover(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        key: Key,
        (face, nonce): (Face, Nonce),
        verdict: Verdict,
    ) {
        let now = turn.now;
        // No Nack tells of a hop limit.
        let Some(entry) = self.pits.live(turn.at, key, now).filter(|_| verdict != Verdict::OutOfHops) else {
            return;
        };
        let Some(attempt) = entry.asked.sent_on(face).map(|sent| Attempt::new(turn.at, now, key.name, sent))
        else {
            return;
        };
        if !entry.asked.refuse((face, nonce), verdict, Scope::Everyone, now) {
            return;
        }
        let pass_on = self.routing.strategy().pass_on(&attempt, verdict.reason_for(face));
        let is_refused = |waiting: &&Waiting| match pass_on {
            PassOn::AtOnce => true,
            PassOn::WhenLast => entry.asked.pending().all(|sent| sent.face == waiting.face),
            _ => false,
        };
        let refused: SmallVec<[Waiting; 2]> =
            entry.waits(now).filter(|waiting| waiting.is_taken_over).filter(is_refused).copied().collect();
        let verdict = if pass_on == PassOn::AtOnce { verdict } else { entry.asked.verdict(nonce) };
        for waiting in refused {
            self.refuse(turn, key, &waiting, verdict.reason_for(waiting.face));
        }
        self.reconsider(turn, key, Which::Stranded);
    }
}
