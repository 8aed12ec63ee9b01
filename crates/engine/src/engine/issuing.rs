//! Issuing requests under the stop rule, and what follows when one ends.

use cachewave_node::NodeId;
use cachewave_program::News;
use cachewave_scheduler::Time;
use cachewave_workload::Ask;

use super::RunError;
use super::dispatch::Dispatcher;
use super::events::{Event, Timer};
use super::network::Network;
use crate::apps::arrivals::Asker;

impl<const PLAIN: bool> Dispatcher<'_, PLAIN> {
    /// Whether a user may make one more request now. If that ends the warm-up or the issuing, it does so.
    #[inline(always)]
    fn may_issue(&mut self) -> bool {
        if self.stop.is_warm_after(self.consumers.issued_by_users()) {
            self.begin_measuring();
        }
        if self.stop.has_stopped() || self.stop.is_time_up(self.now()) {
            self.stop_issuing();
            return false;
        }
        true
    }

    #[inline(never)]
    pub(super) fn issue_order(&mut self, number: usize) {
        let Some(programs) = &mut self.network.programs else { return };
        let order = programs.state.orders.remove(number);
        let is_for_user = order.ask.is_for_user;
        if self.is_over || is_for_user && !self.may_issue() {
            return;
        }
        let has_radios = self.network.wiring.radio().is_some();
        let request =
            self.consumers.issue_order(order, self.stop.has_stopped(), has_radios, &mut self.network);
        if is_for_user && self.stop.has_enough(self.consumers.issued_by_users()) {
            self.stop_issuing();
        }
        self.consumers.begin(request, &mut self.network);
    }

    pub(super) fn ask(&mut self, asker: Asker) -> Result<(), RunError> {
        if !self.may_issue() {
            return Ok(());
        }
        if !PLAIN && let Some(programs) = &mut self.network.programs {
            programs.state.watchdog.start_afresh();
        }
        let Some(mut ask) = self.draw(asker)? else { return Ok(()) };
        if PLAIN && self.walks.is_some() {
            let Some(left) = self.walk_on(asker, ask)? else { return Ok(()) };
            ask = left;
        }
        let request = self.consumers.issue(asker, &ask, &mut self.network);
        if self.stop.has_enough(self.consumers.issued_by_users()) {
            self.stop_issuing();
        } else {
            self.arrivals.issued(asker, &mut self.network.wiring.calendar);
            self.stop_if_dry();
        }
        self.consumers.begin(request, &mut self.network);
        Ok(())
    }

    /// The request of `asker` that is due, unless it has none after all.
    #[inline(always)]
    pub(super) fn draw(&mut self, asker: Asker) -> Result<Option<Ask>, RunError> {
        let is_taken = self.arrivals.has_slots(asker) && self.offer_slot(asker);
        let drawn =
            if is_taken { None } else { self.arrivals.draw(self.now(), asker).map_err(RunError::Input)? };
        if drawn.is_none() {
            self.arrivals.passed(
                asker,
                self.consumers.has_requests(asker.app),
                &mut self.network.wiring.calendar,
            );
            self.stop_if_dry();
        }
        Ok(drawn)
    }

    /// Lets a retry have the slot that is due. True if no new request may have it.
    #[inline(never)]
    fn offer_slot(&mut self, asker: Asker) -> bool {
        let node = self.arrivals.user_of_slot(asker);
        let is_taken =
            self.consumers.use_slot(asker.app, node, &mut self.network) || self.arrivals.is_spent(asker);
        if is_taken {
            self.arrivals.skip(asker);
        }
        is_taken
    }

    #[inline]
    pub(super) fn request_ended(&mut self, node: NodeId, asker: Asker, issued_at: Time) {
        let is_errand = !PLAIN && self.consumers.is_errand(asker);
        if is_errand && let Some((owner, reply)) = self.consumers.take_reply(asker) {
            self.network.with_programs(|stage| stage.tell_owner(owner, Some(node), &mut News::Reply(&reply)));
        }
        if self.stop.has_stopped() {
            self.end_if_drained();
        } else if !is_errand {
            if self.awaits_copy() && self.arrivals.takes_turns(asker) {
                self.held_back.push((asker, issued_at));
            } else {
                self.ask_after(asker, issued_at);
            }
        }
        self.with_pushers(|pushers, host| pushers.begin_again(node, host));
    }

    /// Lets `asker` go on, now that the request that it `issued_at` is over.
    #[inline(always)]
    fn ask_after(&mut self, asker: Asker, issued_at: Time) {
        let Network { wiring, meter, .. } = &mut self.network;
        self.arrivals.ended(asker, issued_at, self.stop.is_counting(), &mut wiring.calendar, meter);
        if self.arrivals.has_slots(asker) && !self.consumers.has_requests(asker.app) {
            self.arrivals.close_slots_if_spent(asker);
        }
        self.stop_if_dry();
    }

    /// Whether a copy of some request's Data is still on its way to a cache. If so, `copy_is_over` will follow.
    #[inline(always)]
    fn awaits_copy(&mut self) -> bool {
        let Network { forwarder, wiring, .. } = &mut self.network;
        let given_up = if PLAIN { None } else { forwarder.copy_under_way(wiring.calendar.now()) };
        given_up.inspect(|&time| wiring.calendar.set_timer(time, Timer::Copy)).is_some()
    }

    #[inline(never)]
    pub(super) fn copy_is_over(&mut self) {
        self.network.wiring.calendar.cancel(&Timer::Copy);
        if self.stop.has_stopped() {
            self.end_if_drained();
        } else if !self.held_back.is_empty() && !self.awaits_copy() {
            for (asker, issued_at) in std::mem::take(&mut self.held_back) {
                self.ask_after(asker, issued_at);
            }
        }
    }

    fn end_if_drained(&mut self) {
        self.is_over |= self.consumers.are_all_done() && !self.awaits_copy();
    }

    pub(super) fn begin_measuring(&mut self) {
        if !self.stop.is_warming_up() {
            return;
        }
        let (now, issued) = (self.now(), self.consumers.issued());
        let Network { wiring, meter, .. } = &mut self.network;
        if issued > 0 || now > Time::ZERO {
            wiring.links.reset_stats();
        }
        meter.begin(now, issued, wiring.links.ports());
        if let Some(due) = self.stop.begin(now, self.consumers.issued_by_users()) {
            wiring.calendar.schedule(due, Event::StopIssuing);
            self.consumers.end_retries_at(due);
        }
    }

    #[inline]
    pub(super) fn stop_if_dry(&mut self) {
        if self.arrivals.is_dry() && self.stop.stops_when_dry() {
            self.network.meter.await_late_data(self.now());
            self.stop_issuing();
        }
    }

    pub fn stop_issuing(&mut self) {
        if !self.stop.has_stopped() {
            self.stop.stop(self.consumers.issued_by_users());
            self.network.meter.stop(self.now(), self.consumers.issued(), self.network.wiring.links.ports());
            self.consumers.end_slots(&mut self.network);
        }
        self.end_if_drained();
    }
}
