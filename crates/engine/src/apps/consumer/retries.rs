//! Time-outs, Nacks and retries.

use cachewave_node::{AppId, Reason, WantId};
use cachewave_scheduler::Duration;

use super::{ConsumerEvent, Consumers, Habits, Host, Try, is_open};
use crate::Happening;
use crate::apps::arrivals::Asker;
use crate::probe::{Probe, Tally};

impl Consumers {
    /// Starts the lifetime of the Interest just expressed, unless it has been answered already.
    #[inline]
    pub(super) fn watch_lifetime(&mut self, asker: Asker, attempt: Try, host: &mut impl Host) {
        let (id, wants) = (asker.app, &self.wants);
        if !is_open(wants, attempt) {
            return;
        }
        let Some(app) = self.apps.get_mut(id.index()) else {
            return host.schedule(host.now() + self.habits(asker).lifetime, ConsumerEvent::Lifetime(attempt));
        };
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
            if due > host.now() && is_open(&self.wants, attempt) {
                return host.schedule(due, ConsumerEvent::Lifetimes(app));
            }
            self.apps[app.index()].timeouts.pop_front();
            self.time_out_if_open(attempt, host);
        }
        self.apps[app.index()].timeout_is_scheduled = false;
    }

    pub(super) fn time_out_if_open(&mut self, attempt: Try, host: &mut impl Host) {
        if !is_open(&self.wants, attempt) {
            return;
        }
        let want = &self.wants[attempt.want.index()];
        host.probe().step(self.requests[want.request].node, want.name, want.nonce, || Happening::TimedOut);
        if self.survives_loss(attempt.want, None, host) {
            self.retry(attempt.want, host);
        }
    }

    #[inline(never)]
    pub(super) fn nack_arrives(&mut self, id: WantId, reason: Reason, host: &mut impl Host) {
        let want = &self.wants[id.index()];
        host.probe()
            .step(self.requests[want.request].node, want.name, want.nonce, || Happening::Refused { reason });
        if !self.survives_loss(id, Some(reason), host) {
            return;
        }
        let key = self.wants[id.index()].request;
        let &Habits { retry_delay, lifetime, may_be_carried, .. } = self.habits(self.requests[key].asker);
        let want = &mut self.wants[id.index()];
        let doubled = Duration::from_nanos(retry_delay.nanos().saturating_mul(1 << want.tries.min(32)));
        let pause = doubled.min(lifetime.max(retry_delay));
        if !may_be_carried {
            // A nonce that is never sent, which voids the lifetime of this try.
            want.nonce = self.requests[key].next_nonce();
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
        request.window.shrink(want.name.segment(), request.next_segment());
        if self.habits(self.requests[key].asker).retries.is_none_or(|retries| want.tries < retries) {
            return true;
        }
        if self.cellular_rate(key, host).is_some() {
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
