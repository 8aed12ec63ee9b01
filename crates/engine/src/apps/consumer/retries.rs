//! Time-outs, Nacks and retries.

use cachewave_node::{AppId, Reason, WantId};
use cachewave_scheduler::{Duration, Time};

use super::habits::Retries;
use super::{ConsumerEvent, Consumers, Habits, Host, Try, is_open};
use crate::Happening;
use crate::apps::arrivals::Asker;
use crate::probe::{Probe, Tally};

/// Where unlimited retries have no time to end at, they end after so many, so that the run does.
const MOST_WITHOUT_END: u32 = 100;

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
        let refusal = self.requests[want.request].seat.and_then(|_| self.paced.note(attempt.want).refusal);
        if self.survives_loss(attempt.want, refusal, host) {
            self.retry_in_turn(attempt, host);
        }
    }

    #[inline(never)]
    pub(super) fn nack_arrives(&mut self, id: WantId, reason: Reason, host: &mut impl Host) {
        let want = &self.wants[id.index()];
        host.probe()
            .step(self.requests[want.request].node, want.name, want.nonce, || Happening::Refused { reason });
        if let Some(seat) = self.requests[want.request].seat {
            self.paced.note(id).refusal = Some(reason);
            if self.paced.pacing(seat).waits_after_nack {
                return;
            }
        }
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

    /// Retries at once, unless retries wait for their turn.
    pub(super) fn retry_in_turn(&mut self, last: Try, host: &mut impl Host) {
        if !is_open(&self.wants, last) {
            return;
        }
        let key = self.wants[last.want.index()].request;
        if !self.requests[key].seat.is_some_and(|seat| self.line_up(key, seat, last, host)) {
            self.retry_or_give_up(last.want, host);
        }
    }

    /// Retries, unless the time for that has passed since the last try was lost.
    pub(super) fn retry_or_give_up(&mut self, id: WantId, host: &mut impl Host) {
        if self.may_retry(id, host) {
            return self.retry(id, host);
        }
        let seat = self.requests[self.wants[id.index()].request].seat;
        let refusal = seat.and_then(|_| self.paced.note(id).refusal);
        self.stop_retrying(id, refusal, host);
    }

    /// Takes note of a lost try, and says whether a retry is left.
    fn survives_loss(&mut self, id: WantId, refusal: Option<Reason>, host: &mut impl Host) -> bool {
        let want = &self.wants[id.index()];
        let request = &mut self.requests[want.request];
        request.window.shrink(want.name.segment().into(), request.next_segment().into());
        if let Some(flow) = request.seat.and_then(|seat| seat.flow) {
            let serial = self.paced.note(id).serial;
            self.paced.flows[flow.index()].lose(host.now(), serial);
        }
        let survives = self.may_retry(id, host);
        if !survives {
            self.stop_retrying(id, refusal, host);
        }
        survives
    }

    fn may_retry(&self, id: WantId, host: &mut impl Host) -> bool {
        let want = &self.wants[id.index()];
        let habits = self.habits(self.requests[want.request].asker);
        match (habits.retries, habits.stop.min(self.retries_end)) {
            (Retries::AtMost(retries), _) => want.tries < retries,
            (Retries::WhilePatient, _) => true,
            (Retries::Unlimited, Time::NEVER) if want.tries >= MOST_WITHOUT_END => {
                host.probe().warn(&format!(
                    "unlimited retries were ended after {MOST_WITHOUT_END}, since no time ends them; give run.duration"
                ));
                false
            }
            (Retries::Unlimited, end) => host.now() < end,
        }
    }

    /// With no retries left, the want goes to cellular or its request ends.
    fn stop_retrying(&mut self, id: WantId, refusal: Option<Reason>, host: &mut impl Host) {
        let key = self.wants[id.index()].request;
        if self.cellular_rate(key, host).is_some() {
            self.stop_asking(key, host);
        } else {
            self.give_up(key, refusal, host);
        }
    }

    fn retry(&mut self, id: WantId, host: &mut impl Host) {
        if let Some(seat) = self.requests[self.wants[id.index()].request].seat {
            self.step_up(seat, id);
        }
        let want = &mut self.wants[id.index()];
        want.tries += 1;
        (want.nonce, want.last_try) = (self.requests[want.request].next_nonce(), host.now());
        host.probe().count(Tally::Retry(want.nonce));
        self.express(id, host);
    }
}
