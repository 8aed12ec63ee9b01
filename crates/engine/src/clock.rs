//! The calendar as one part sees it: the time, and a place for its own events and no others.

use std::hash::Hash;

use cachewave_scheduler::{Calendar, Time};

/// Schedules events of type `E`, which cannot be taken back.
pub trait Clock<E> {
    fn now(&self) -> Time;
    fn schedule(&mut self, time: Time, event: E);

    /// As [`Calendar::schedule_with`].
    #[inline(always)]
    fn schedule_with(&mut self, time: Time, make: impl FnOnce() -> E) {
        self.schedule(time, make());
    }
}

/// Sets timers of type `T`, which can be moved and cancelled.
pub trait Timers<T> {
    fn set_timer(&mut self, time: Time, timer: T);
    fn cancel_timer(&mut self, timer: T);
}

impl<E, Event: From<E> + Default, Timer: Hash + Eq> Clock<E> for Calendar<Event, Timer> {
    #[inline(always)]
    fn now(&self) -> Time {
        Calendar::now(self)
    }

    #[inline(always)]
    fn schedule(&mut self, time: Time, event: E) {
        Calendar::schedule(self, time, event.into());
    }

    #[inline(always)]
    fn schedule_with(&mut self, time: Time, make: impl FnOnce() -> E) {
        Calendar::schedule_with(
            self,
            time,
            #[inline(always)]
            || make().into(),
        );
    }
}

impl<T, Event: Default, Timer: From<T> + Hash + Eq> Timers<T> for Calendar<Event, Timer> {
    fn set_timer(&mut self, time: Time, timer: T) {
        Calendar::set_timer(self, time, timer.into());
    }

    fn cancel_timer(&mut self, timer: T) {
        self.cancel(&timer.into());
    }
}
