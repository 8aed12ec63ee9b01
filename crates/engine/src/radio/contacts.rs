//! Faces that come and go.

use cachewave_cache::Name;
use cachewave_mobility::ContactEvent;
use cachewave_node::{Face, Nonce};
use cachewave_scheduler::{Duration, Time};
use cachewave_world::ContactFeed;

use super::radio;
use crate::Happening;
use crate::engine::{Engine, Event};

/// The source of contacts, and the one event that has been taken from it ahead of time.
pub struct Feed {
    source: Box<dyn ContactFeed>,
    next: Option<ContactEvent>,
    pending: Vec<(Nonce, Name)>,
}

impl Feed {
    pub fn new(source: Box<dyn ContactFeed>) -> Self {
        Self { source, next: None, pending: Vec::new() }
    }

    /// When to look again. The search goes no further ahead than the run has come, so that nodes
    /// which never meet cost a bounded share of the work.
    fn look_ahead(&mut self, now: Time) -> Option<Time> {
        let limit = now + Duration::from_nanos(now.nanos()).max(Duration::from_millis(60_000));
        self.next = self.next.or_else(|| self.source.next(limit));
        self.next.map(|event| event.time.max(now)).or((!self.source.is_finite()).then_some(limit))
    }
}

impl Engine<'_> {
    pub(super) fn schedule_contacts(&mut self) {
        let now = self.now();
        if let Some(time) = radio!(self).feed.as_mut().and_then(|feed| feed.look_ahead(now)) {
            self.calendar.schedule(time, Event::Contacts);
        }
    }

    pub(crate) fn contacts_change(&mut self) {
        let now = self.now();
        while let Some(feed) = &mut radio!(self).feed
            && feed.look_ahead(now) == Some(now)
            && let Some(ContactEvent { a, b, up, .. }) = feed.next.take()
        {
            if up { self.contact_begins(a, b) } else { self.contact_ends(a, b) }
        }
        self.schedule_contacts();
    }

    fn contact_begins(&mut self, a: u32, b: u32) {
        let now = self.now();
        if !radio!(self).reach.meet(a, b, now) {
            return;
        }
        self.measures.contacts.begun += u64::from(self.measures.is_open());
        self.note(a, Name::default(), Nonce::NONE, || Happening::Contact { peer: b, up: true });
        for (node, peer) in [(a, b), (b, a)] {
            self.each_pending(node, |engine, name| engine.reconsider(node, name, true));
            self.open_push(node, peer);
        }
    }

    fn contact_ends(&mut self, a: u32, b: u32) {
        let radio = radio!(self);
        let (Some(since), is_instant) = (radio.reach.part(a, b), radio.rate.is_none()) else { return };
        if self.measures.is_open() {
            self.measures.contacts.ended += 1;
            self.measures.contacts.seconds += if is_instant { 0.0 } else { (self.now() - since).secs() };
        }
        self.note(a, Name::default(), Nonce::NONE, || Happening::Contact { peer: b, up: false });
        for (node, peer) in [(a, b), (b, a)] {
            self.close_push(node, peer);
            self.lose_neighbour(node, peer);
        }
    }

    /// `node` can no longer hear `peer`: what it asked of it can be asked of another.
    pub(super) fn lose_neighbour(&mut self, node: u32, peer: u32) {
        let now = self.now();
        self.cut_transfers(node, peer);
        self.each_pending(node, |engine, name| {
            let Some(entry) = engine.pits.live(node, name, now) else { return };
            let before = entry.sent.len();
            entry.sent.retain(|sent| sent.face != Face::radio(peer));
            if entry.sent.len() < before {
                engine.reconsider(node, name, false);
            }
        });
        self.receive_next(node);
    }

    fn each_pending(&mut self, node: u32, mut visit: impl FnMut(&mut Self, Name)) {
        let now = self.now();
        let mut names =
            radio!(self).feed.as_mut().map(|feed| std::mem::take(&mut feed.pending)).unwrap_or_default();
        self.pits.pending(node, now, &mut names);
        names.drain(..).for_each(|(_, name)| visit(self, name));
        radio!(self).feed.iter_mut().for_each(|feed| feed.pending = std::mem::take(&mut names));
    }

    /// A failed node neither sends nor receives.
    pub(crate) fn radio_fails(&mut self, node: u32) {
        let Some(radio) = &self.radio else { return };
        let involved =
            radio.transfers.values().filter(|transfer| transfer.from == node || transfer.to == node);
        let pairs: Vec<(u32, u32)> = involved.map(|transfer| (transfer.to, transfer.from)).collect();
        pairs.into_iter().for_each(|(to, from)| self.lose_neighbour(to, from));
    }
}
