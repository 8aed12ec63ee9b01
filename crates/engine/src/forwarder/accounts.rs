//! Telling how each PIT entry and each of its records ends, for the observers that keep accounts.
//!
//! A PIT lets entries lapse unnoticed. So for such observers, and only for them, every wait's end is listed.

use std::collections::BTreeSet;

use cachewave_cache::Name;
use cachewave_node::{Behind, Entry, Face, Key, Kind, NodeId, Nonce, Packet, Source, Waiting};
use cachewave_scheduler::Time;

use super::{Faces, Forwarder, Turn};
use crate::probe::Probe;
use crate::{Account, Closing, Side};

/// When entries may lapse.
#[derive(Default)]
pub struct Accounts(BTreeSet<(Time, NodeId, Key)>);

impl Accounts {
    #[cold]
    pub fn expect_expiry(&mut self, time: Time, node: NodeId, key: Key) {
        self.0.insert((time, node, key));
    }
}

impl Forwarder {
    /// Tells of the entries that have lapsed by `now`. It must come before anything else that happens then.
    pub fn account_for_expiries(&mut self, now: Time, faces: &mut impl Faces, probe: &mut impl Probe) {
        while let Some(&(time, at, key)) = self.accounts.0.first().filter(|first| first.0 <= now) {
            self.accounts.0.pop_first();
            if let Some(entry) =
                self.pits.get(at, key).filter(|entry| entry.has_lasted_until(time) && !entry.is_alive(time))
            {
                close(&mut Turn { now: time, at, faces, probe }, key.name, entry, Closing::Unsatisfied);
            }
        }
    }
}

fn tell(turn: &mut Turn<'_, impl Faces, impl Probe>, name: Name, nonce: Nonce, account: Account) {
    turn.probe.account(turn.now, turn.at, (name, Some(nonce)), account);
}

fn side(faces: &impl Faces, face: Face) -> Side {
    match face.behind() {
        Behind::App(_) => Side::App,
        Behind::Radio(_) | Behind::Broadcast => Side::Radio,
        Behind::Link(_) => Side::Link(faces.peer(face).0),
    }
}

/// `entry` ends, with all its records.
#[cold]
pub(super) fn close(
    turn: &mut Turn<'_, impl Faces, impl Probe>,
    name: Name,
    entry: &Entry,
    closing: Closing,
) {
    close_with(turn, name, entry, None, closing);
}

/// The same, since the last `face` that waits on it is leaving.
#[cold]
pub(super) fn close_deserted(
    turn: &mut Turn<'_, impl Faces, impl Probe>,
    name: Name,
    entry: &Entry,
    face: Face,
    closing: Closing,
) {
    close_with(turn, name, entry, Some(face), closing);
}

fn close_with(
    turn: &mut Turn<'_, impl Faces, impl Probe>,
    name: Name,
    entry: &Entry,
    left: Option<Face>,
    closing: Closing,
) {
    if let Some(first) = entry.all_waits().next() {
        tell(turn, name, first.nonce, Account::Entry(closing));
    }
    for waiting in entry.all_waits().filter(|waiting| Some(waiting.face) != left) {
        close_wait(turn, name, waiting, closing);
    }
    for sent in entry.asked.pending().chain(entry.asked.refused()) {
        tell(turn, name, sent.nonce, Account::Outgoing(side(turn.faces, sent.face), closing));
    }
}

/// One face's wait ends.
#[cold]
pub(super) fn close_wait(
    turn: &mut Turn<'_, impl Faces, impl Probe>,
    name: Name,
    waiting: &Waiting,
    closing: Closing,
) {
    tell(turn, name, waiting.nonce, Account::Incoming(side(turn.faces, waiting.face), closing));
}

/// In NFD a hit satisfies an entry that has no records yet, and a producer is an application behind a face.
#[cold]
pub(super) fn answered_at_once(turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face, answer: &Packet) {
    let Kind::Data(source) = answer.kind else { return };
    tell(turn, answer.name, answer.nonce, Account::Entry(Closing::Satisfied));
    if source != Source::Cache {
        tell(turn, answer.name, answer.nonce, Account::Incoming(side(turn.faces, face), Closing::Satisfied));
        tell(turn, answer.name, answer.nonce, Account::Outgoing(Side::App, Closing::Satisfied));
    }
}
