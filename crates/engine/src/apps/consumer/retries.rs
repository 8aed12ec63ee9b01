//! Time-outs, Nacks and retries.

use cachewave_node::{AppId, Reason, WantId};
use cachewave_scheduler::Duration;

use super::{ConsumerEvent, Consumers, Host, Try, is_open};
use crate::Happening;
use crate::probe::{Probe, Tally};

impl Consumers {
    /// Starts the lifetime of the Interest just expressed, unless it has been answered already.
    #[inline]
    pub(super) fn watch_lifetime(&mut self, id: AppId, attempt: Try, host: &mut impl Host) {
        let (app, wants) = (&mut self.apps[id.index()], &self.wants);
        if !is_open(wants, attempt) {
            return;
        }
        while app.timeouts.front().is_some_and(|&(_, oldest)| !is_open(wants, oldest)) {
            app.timeouts.pop_front();
        }
        if app.timeouts.len() > 4 * wants.len() + 64 {
            app.timeouts.retain(|&(_, other)| is_open(wants, other));
        }
        let due = host.now() + app.habits.lifetime;
        app.timeouts.push_back((due, attempt));
        if !std::mem::replace(&mut app.timeout_is_scheduled, true) {
            host.schedule(due, ConsumerEvent::Lifetimes(id));
        }
    }

    pub(super) fn check_lifetimes(&mut self, app: AppId, host: &mut impl Host) {
        while let Some(&(due, attempt)) = self.apps[app.index()].timeouts.front() {
            let is_unanswered = is_open(&self.wants, attempt);
            if is_unanswered && due > host.now() {
                return host.schedule(due, ConsumerEvent::Lifetimes(app));
            }
            self.apps[app.index()].timeouts.pop_front();
            if is_unanswered {
                let want = &self.wants[attempt.want.index()];
                host.probe()
                    .step(self.requests[want.request].node, want.name, want.nonce, || Happening::TimedOut);
                if self.survives_loss(attempt.want, None, host) {
                    self.retry(attempt.want, host);
                }
            }
        }
        self.apps[app.index()].timeout_is_scheduled = false;
    }

    #[inline(never)]
    pub(super) fn nack_arrives(&mut self, id: WantId, reason: Reason, host: &mut impl Host) {
        let want = &self.wants[id.index()];
        host.probe()
            .step(self.requests[want.request].node, want.name, want.nonce, || Happening::Refused { reason });
        if !self.survives_loss(id, Some(reason), host) {
            return;
        }
        let want = &mut self.wants[id.index()];
        let request = &mut self.requests[want.request];
        let habits = &self.apps[request.asker.app.index()].habits;
        let doubled =
            Duration::from_nanos(habits.retry_delay.nanos().saturating_mul(1 << want.tries.min(32)));
        let pause = doubled.min(habits.lifetime.max(habits.retry_delay));
        if !habits.may_be_carried {
            // A nonce that is never sent, which voids the lifetime of this try.
            want.nonce = request.next_nonce();
        }
        host.schedule(host.now() + pause, ConsumerEvent::Retry(Try { want: id, nonce: want.nonce }));
    }

    pub(super) fn retry_if_open(&mut self, last: Try, host: &mut impl Host) {
        if is_open(&self.wants, last) {
            self.retry(last.want, host);
        }
    }

    /// Takes note of a lost try. With no retries left, the want goes to cellular or its request ends.
    fn survives_loss(&mut self, id: WantId, refusal: Option<Reason>, host: &mut impl Host) -> bool {
        let want = &self.wants[id.index()];
        let (key, request) = (want.request, &mut self.requests[want.request]);
        request.window.shrink(want.name.segment(), request.next_segment);
        if self.apps[request.asker.app.index()].habits.retries.is_none_or(|retries| want.tries < retries) {
            return true;
        }
        if self.cellular_rate(self.requests[key].node, host).is_some() {
            self.stop_asking(key, host);
        } else {
            self.give_up(key, refusal, host);
        }
        false
    }

    fn retry(&mut self, id: WantId, host: &mut impl Host) {
        let want = &mut self.wants[id.index()];
        want.tries += 1;
        (want.nonce, want.last_try) = (self.requests[want.request].next_nonce(), host.now());
        host.probe().count(Tally::Retry(want.nonce));
        self.express(id, host);
    }
}
