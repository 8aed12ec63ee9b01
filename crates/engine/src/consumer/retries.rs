//! Time-outs, Nacks and retries.

use cachewave_node::{Nonce, Reason};
use cachewave_scheduler::Duration;

use crate::Happening;
use crate::engine::{Engine, Event};

impl Engine<'_> {
    /// Starts the lifetime of the Interest just expressed, unless it has been answered already.
    #[inline]
    pub(super) fn watch_lifetime(&mut self, number: u8, want: u32, nonce: Nonce) {
        let due = self.now() + self.consumers.lifetime(number);
        let (group, wants) = (&mut self.consumers.groups[usize::from(number)], &self.consumers.wants);
        let is_pending = |want: u32, nonce: Nonce| {
            wants.get(want as usize).is_some_and(|want| want.nonce == nonce && !want.is_settled)
        };
        // A patient Interest is offered anew at each contact. Only links can lose it silently.
        if !is_pending(want, nonce) || group.is_patient && self.wired.ports.is_empty() {
            return;
        }
        while group.timeouts.front().is_some_and(|&(_, want, nonce)| !is_pending(want, nonce)) {
            group.timeouts.pop_front();
        }
        if group.timeouts.len() > 4 * wants.len() + 64 {
            group.timeouts.retain(|&(_, want, nonce)| is_pending(want, nonce));
        }
        group.timeouts.push_back((due, want, nonce));
        if !std::mem::replace(&mut group.timeout_is_scheduled, true) {
            self.calendar.schedule(due, Event::Lifetimes { group: number });
        }
    }

    pub(crate) fn check_lifetimes(&mut self, group: u8) {
        let now = self.now();
        while let Some(&(due, number, nonce)) = self.consumers.groups[usize::from(group)].timeouts.front() {
            let pending = self
                .consumers
                .current(number, nonce)
                .filter(|want| !want.is_settled)
                .map(|want| (want.request, want.name));
            if pending.is_some() && due > now {
                return self.calendar.schedule(due, Event::Lifetimes { group });
            }
            self.consumers.groups[usize::from(group)].timeouts.pop_front();
            if let Some((request, name)) = pending {
                self.note(self.consumers.requests[request].node, name, nonce, || Happening::TimedOut);
                if self.may_retry(number, None) {
                    self.retry(number);
                }
            }
        }
        self.consumers.groups[usize::from(group)].timeout_is_scheduled = false;
    }

    pub(crate) fn nack_for_user(&mut self, number: u32, nonce: Nonce, reason: Reason) {
        let Some(want) = self.consumers.current(number, nonce).filter(|want| !want.is_settled) else {
            return;
        };
        let (key, name, tries) = (want.request, want.name, want.tries);
        let request = &self.consumers.requests[key];
        let (node, group) = (request.node, usize::from(request.group));
        self.note(node, name, nonce, || Happening::Refused { reason });
        if !self.may_retry(number, Some(reason)) {
            return;
        }
        let given = &self.world.groups[group].given;
        let doubled = Duration::from_nanos(given.retry_delay.nanos().saturating_mul(1 << tries.min(32)));
        let pause = doubled.min(given.lifetime.max(given.retry_delay));
        let mut nonce = nonce;
        if !self.consumers.groups[group].is_patient {
            // A nonce that is never sent, which voids the lifetime of this try.
            let request = &mut self.consumers.requests[key];
            nonce = Nonce::new(request.number, request.serial);
            request.serial = request.serial.wrapping_add(1);
            self.consumers.wants[number as usize].nonce = nonce;
        }
        self.calendar.schedule(self.now() + pause, Event::Retry { want: number, nonce });
    }

    pub(crate) fn retry_after_pause(&mut self, number: u32, nonce: Nonce) {
        if self.consumers.current(number, nonce).is_some_and(|want| !want.is_settled) {
            self.retry(number);
        }
    }

    /// Takes note of a lost try. With no retries left, the want goes to cellular or its request ends.
    fn may_retry(&mut self, number: u32, reason: Option<Reason>) -> bool {
        let want = &self.consumers.wants[number as usize];
        let (key, request) = (want.request, &mut self.consumers.requests[want.request]);
        request.window.shrink(want.name.segment(), request.next_segment);
        if want.tries < self.consumers.groups[usize::from(request.group)].retries {
            return true;
        }
        if self.has_cellular(self.consumers.requests[key].node) {
            self.stop_asking(key)
        } else {
            self.give_up(key, reason)
        }
        false
    }

    fn retry(&mut self, number: u32) {
        let want = &mut self.consumers.wants[number as usize];
        want.tries += 1;
        self.measures.retries += u64::from(self.measures.counts(want.nonce));
        self.express(number);
    }
}
