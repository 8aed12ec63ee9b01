//! Finding the waits that run out.
//!
//! A PIT lets its waits lapse unnoticed, and nearly all are answered long before. So only those are listed that run out
//! by a *horizon*. When that is reached, the PITs are searched for the waits that are left, and the last of them sets the
//! next horizon. With one lifetime for all, a new wait then costs one comparison.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cachewave_node::{Face, Key, NodeId, Nonce, Pits};
use cachewave_scheduler::Time;
use rustc_hash::FxHashSet;

/// One wait. Those that run out together come in the order of their requests.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Watched {
    pub expires: Time,
    pub nonce: Nonce,
    pub node: NodeId,
    pub key: Key,
    pub face: Face,
}

impl Watched {
    fn is_unanswered(&self, pits: &Pits) -> bool {
        pits.get(self.node, self.key)
            .is_some_and(|entry| entry.wait_ending(self.face, self.expires).is_some())
    }
}

pub struct Expiries {
    listed: BinaryHeap<Reverse<Watched>>,
    /// `NEVER` while nothing waits.
    horizon: Time,
    next: Time,
    /// How often the timer has fired. That is no event of the simulated network.
    pub alarms: u64,
}

impl Default for Expiries {
    fn default() -> Self {
        Self { listed: BinaryHeap::new(), horizon: Time::NEVER, next: Time::NEVER, alarms: 0 }
    }
}

impl Expiries {
    /// When to [take](Self::take_due) those that are due.
    #[inline(always)]
    pub fn next(&self) -> Time {
        self.next
    }

    /// Whether a new wait that `expires` then must be [watched](Self::watch). Later ones are found at the horizon.
    #[inline(always)]
    pub fn is_near(&self, expires: Time) -> bool {
        expires <= self.horizon
    }

    /// Lists a new wait, and says whether [`next`](Self::next) has changed.
    pub fn watch(&mut self, wait: Watched) -> bool {
        if wait.expires > Time::LIMIT {
            return false;
        }
        self.listed.push(Reverse(wait));
        if self.horizon == Time::NEVER {
            self.horizon = wait.expires;
        }
        let is_sooner = wait.expires < self.next;
        self.next = self.next.min(wait.expires);
        is_sooner
    }

    /// The waits that run out `now`, at the nodes that are `watched`.
    pub fn take_due(&mut self, now: Time, pits: &Pits, is_watched: impl Fn(NodeId) -> bool) -> Vec<Watched> {
        let (mut due, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(&Reverse(wait)) = self.listed.peek() {
            let is_unanswered = wait.is_unanswered(pits);
            if is_unanswered && wait.expires > now {
                break;
            }
            self.listed.pop();
            if is_unanswered && seen.insert((wait.node, wait.key, wait.face)) {
                due.push(wait);
            }
        }
        if now >= self.horizon {
            let entries = pits.entries().filter(|&(node, ..)| is_watched(node));
            let waits = entries.flat_map(|(node, key, entry)| {
                entry.waits(now).map(move |wait| Watched {
                    expires: wait.expires,
                    nonce: wait.nonce,
                    node,
                    key,
                    face: wait.face,
                })
            });
            self.listed = waits.filter(|wait| wait.expires <= Time::LIMIT).map(Reverse).collect();
            self.horizon = self.listed.iter().map(|wait| wait.0.expires).max().unwrap_or(Time::NEVER);
        }
        self.next = self.listed.peek().map_or(self.horizon, |first| first.0.expires.min(self.horizon));
        due
    }
}
