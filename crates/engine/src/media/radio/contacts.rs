//! Faces that come and go.

use cachewave_cache::Name;
use cachewave_mobility::ContactEvent;
use cachewave_node::NodeId;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::ContactFeed;

use super::{Air, Notice, Radio, RadioEvent, Wishes};
use crate::Happening;
use crate::probe::{Probe, Tally};

/// The source of contacts, and the one event that has been taken from it ahead of time.
pub struct Feed {
    source: Box<dyn ContactFeed>,
    next: Option<ContactEvent>,
}

impl Feed {
    pub fn new(source: Box<dyn ContactFeed>) -> Self {
        Self { source, next: None }
    }

    /// When to look again. The search goes no further ahead than the run has come, so that nodes
    /// which never meet cost a bounded share of the work.
    fn look_ahead(&mut self, now: Time) -> Option<Time> {
        let limit = now + Duration::from_nanos(now.nanos()).max(Duration::from_millis(60_000));
        self.next = self.next.or_else(|| self.source.next(limit));
        self.next.map(|event| event.time.max(now)).or((!self.source.is_finite()).then_some(limit))
    }

    fn take_due(&mut self, now: Time) -> Option<ContactEvent> {
        if self.look_ahead(now) == Some(now) { self.next.take() } else { None }
    }
}

impl Radio {
    pub(super) fn schedule_contacts(&mut self, air: &mut impl Air) {
        if let Some(time) = self.feed.as_mut().and_then(|feed| feed.look_ahead(air.now())) {
            air.schedule(time, RadioEvent::Contacts);
        }
    }

    /// Makes all the changes of this instant before any node acts, so that their order decides nothing.
    pub(super) fn contacts_change(&mut self, wishes: &impl Wishes, air: &mut impl Air) {
        while let Some(ContactEvent { a, b, up, .. }) =
            self.feed.as_mut().and_then(|feed| feed.take_due(air.now()))
        {
            if up {
                self.contact_begins(NodeId(a), NodeId(b), air);
            } else {
                self.contact_ends(NodeId(a), NodeId(b), wishes, air);
            }
        }
        self.schedule_contacts(air);
    }

    fn contact_begins(&mut self, a: NodeId, b: NodeId, air: &mut impl Air) {
        if !self.reach.meet(a, b, air.now()) {
            return;
        }
        air.probe().count(Tally::ContactBegan);
        air.probe().step(a, Name::default(), None, || Happening::Contact { peer: b.0, up: true });
        for (node, peer) in [(a, b), (b, a)] {
            air.post(Notice::Met { node, peer });
        }
    }

    fn contact_ends(&mut self, a: NodeId, b: NodeId, wishes: &impl Wishes, air: &mut impl Air) {
        let Some(since) = self.reach.part(a, b) else { return };
        let length = if self.rates.is_instant() { Duration::ZERO } else { air.now() - since };
        air.probe().count(Tally::ContactEnded { length });
        air.probe().step(a, Name::default(), None, || Happening::Contact { peer: b.0, up: false });
        for (node, peer) in [(a, b), (b, a)] {
            self.cut_transfers([peer, node], wishes, air);
            self.with_csma(air, |csma, air| csma.part([peer, node], air));
            air.post(Notice::Parted { node, peer });
        }
    }
}
