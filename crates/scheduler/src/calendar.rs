//! The event calendar.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Time;
use crate::wheel::{Order, Place, Wheel};

const LAST: Order = (u64::MAX, u64::MAX);

/// What the calendar hands out next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due<E, T> {
    /// An event from [`Calendar::schedule`].
    Event(E),
    /// A timer from [`Calendar::set_timer`].
    Timer(T),
}

/// Future events in order of time, first in, first out at equal times.
///
/// *Events* cannot be taken back. Most sit in a timing wheel, and the rest in a heap. *Timers* can be moved or cancelled,
/// and sit in an indexed heap. All share one order.
pub struct Calendar<E, T> {
    now: Time,
    sequence: u64,
    fired: u64,
    wheel: Wheel<E>,
    /// The events that the wheel has no bucket for.
    spilled: BinaryHeap<Reverse<(Order, Place)>>,
    timers: PriorityQueue<T, Reverse<Order>, FxBuildHasher>,
    /// The first of those two.
    first_other: Order,
}

impl<E, T: Hash + Eq> Default for Calendar<E, T> {
    fn default() -> Self {
        Self {
            now: Time::ZERO,
            sequence: 0,
            fired: 0,
            wheel: Wheel::default(),
            spilled: BinaryHeap::new(),
            timers: PriorityQueue::with_default_hasher(),
            first_other: LAST,
        }
    }
}

impl<E: Default, T: Hash + Eq> Calendar<E, T> {
    /// The time of the last thing that fired, or that was waited for.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// How many events and timers have fired.
    pub fn fired(&self) -> u64 {
        self.fired
    }

    /// The events that have yet to fire, in no particular order.
    pub fn ahead(&self) -> impl Iterator<Item = &E> {
        let spilled = self.spilled.iter().map(|&Reverse((_, place))| place);
        self.wheel.places().chain(spilled).map(|place| self.wheel.event(place))
    }

    /// Schedules `event` for `time`, which must not be in the past.
    #[inline(always)]
    pub fn schedule(&mut self, time: Time, event: E) {
        self.schedule_with(
            time,
            #[inline(always)]
            || event,
        );
    }

    /// The same for a large event, which `make` writes straight into its place. Copying one that was just changed stalls
    /// the processor.
    #[inline(always)]
    pub fn schedule_with(&mut self, time: Time, make: impl FnOnce() -> E) {
        let order = self.order(time);
        if let Some(place) = self.wheel.add(order, make) {
            self.fit(place);
        }
    }

    #[inline(never)]
    fn fit(&mut self, place: Place) {
        if !self.wheel.fit(place) {
            self.spill(place);
        }
        self.review_if_due();
    }

    fn spill(&mut self, place: Place) {
        let order = self.wheel.order(place);
        self.spilled.push(Reverse((order, place)));
        self.first_other = self.first_other.min(order);
    }

    #[inline(always)]
    fn review_if_due(&mut self) {
        if self.wheel.wants_review() {
            self.wheel.review(self.now.nanos()).into_iter().for_each(|place| self.spill(place));
        }
    }

    /// Sets `timer` to fire at `time`, moving it if it is already set.
    pub fn set_timer(&mut self, time: Time, timer: T) {
        let order = self.order(time);
        self.timers.push(timer, Reverse(order));
        self.find_first_other();
    }

    /// Cancels `timer` if it is set.
    pub fn cancel(&mut self, timer: &T) {
        self.timers.remove(timer);
        self.find_first_other();
    }

    /// Advances the clock to the next event or timer and hands it out.
    #[inline]
    pub fn pop(&mut self) -> Option<Due<&E, T>> {
        self.review_if_due();
        let other = self.first_other;
        self.wheel.turn(other.0);
        let first = self.wheel.take_if(|order| order < other).map(|(time, place, _)| (time, place));
        let Some((time, place)) = first.or_else(|| self.take_spilled()) else {
            return self.pop_timer().map(Due::Timer);
        };
        self.advance(time);
        Some(Due::Event(self.wheel.event(place)))
    }

    /// The same in fewer steps, for most events. `None` says only that it takes [`pop`](Self::pop) this time.
    #[inline(always)]
    pub fn pop_soon(&mut self) -> Option<&E> {
        let (time, _, event) = self.wheel.take_if(|order| order.0 < self.first_other.0)?;
        self.now = Time::from_nanos(time);
        self.fired += 1;
        Some(event)
    }

    fn take_spilled(&mut self) -> Option<(u64, Place)> {
        let &Reverse((order, place)) = self.spilled.peek().filter(|first| first.0.0 == self.first_other)?;
        self.spilled.pop();
        self.wheel.release(place);
        self.find_first_other();
        Some((order.0, place))
    }

    #[inline(never)]
    fn pop_timer(&mut self) -> Option<T> {
        let (timer, Reverse((time, _))) = self.timers.pop()?;
        self.find_first_other();
        self.advance(time);
        Some(timer)
    }

    /// When the next event or timer is due, if that is no later than `limit`.
    #[inline]
    pub fn next_time(&self, limit: Time) -> Option<Time> {
        let other = Some(self.first_other).filter(|&other| other != LAST && other.0 <= limit.nanos());
        let other = other.map(|(time, _)| time);
        self.wheel.first_time(other.unwrap_or(limit.nanos())).or(other).map(Time::from_nanos)
    }

    /// Advances the clock to `time`, until when nothing may be due. So many `events` count as fired, which the caller has
    /// handled without scheduling them.
    #[inline]
    pub fn pass(&mut self, time: Time, events: u64) {
        debug_assert!(self.now <= time && self.next_time(time).is_none(), "the clock passed an event");
        self.now = time;
        self.fired += events;
    }

    #[inline(always)]
    fn advance(&mut self, time: u64) {
        self.now = Time::from_nanos(time);
        self.fired += 1;
    }

    #[inline(always)]
    fn order(&mut self, time: Time) -> Order {
        assert!(time >= self.now, "an event was scheduled in the past");
        self.sequence += 1;
        (time.nanos(), self.sequence)
    }

    fn find_first_other(&mut self) {
        let timer = self.timers.peek().map_or(LAST, |(_, order)| order.0);
        self.first_other = self.spilled.peek().map_or(timer, |first| first.0.0.min(timer));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::RngExt;

    use super::*;
    use crate::{Duration, Streams};

    /// Each stretch has delays of another scale and another number of events ahead, so that buckets are crowded, events
    /// are out of reach, and the wheel is rebuilt both ways while it is full.
    #[test]
    fn fires_as_a_stably_sorted_list_would() {
        let mut rng = Streams::new(1, 0).stream("calendar");
        let mut calendar = Calendar::<u64, u8>::default();
        let mut list: BTreeMap<(Time, u64), Due<u64, u8>> = BTreeMap::new();
        let mut timers: BTreeMap<u8, (Time, u64)> = BTreeMap::new();
        for stretch in 0..60 {
            let (scale, most) = (rng.random_range(0..36), [1, 5, 100, 1000][rng.random_range(0..4)]);
            for step in (0..10_000).map(|step| 10_000 * stretch + step) {
                let bits = if rng.random_bool(0.05) { rng.random_range(0..44) } else { scale };
                let time = calendar.now() + Duration::from_nanos(rng.random_range(0..1 << bits));
                let timer = rng.random_range(0..6);
                match rng.random_range(0..20) {
                    action @ 0..2 => {
                        timers.remove(&timer).map(|order| list.remove(&order));
                        if action == 0 {
                            calendar.cancel(&timer);
                        } else {
                            calendar.set_timer(time, timer);
                            timers.insert(timer, (time, step));
                            list.insert((time, step), Due::Timer(timer));
                        }
                    }
                    2 => {
                        let first = list.keys().next().map(|order| order.0).filter(|&first| first <= time);
                        assert_eq!(calendar.next_time(time), first);
                        if first.is_none() {
                            calendar.pass(time, 0);
                        }
                    }
                    3..14 if list.len() < most => {
                        calendar.schedule(time, step);
                        list.insert((time, step), Due::Event(step));
                    }
                    _ => {
                        let due = calendar.pop_soon().copied().map(Due::Event).or_else(|| {
                            calendar.pop().map(|due| match due {
                                Due::Event(event) => Due::Event(*event),
                                Due::Timer(timer) => Due::Timer(timer),
                            })
                        });
                        let expected = list.pop_first().map(|((time, _), due)| (time, due));
                        assert_eq!(due.map(|due| (calendar.now(), due)), expected);
                    }
                }
            }
            let mut ahead: Vec<u64> = calendar.ahead().copied().collect();
            let mut events: Vec<u64> = list
                .iter()
                .filter(|(_, due)| matches!(due, Due::Event(_)))
                .map(|(order, _)| order.1)
                .collect();
            ahead.sort_unstable();
            events.sort_unstable();
            assert_eq!(ahead, events);
        }
    }

    #[test]
    fn an_event_at_the_end_of_time_fires_last() {
        let mut calendar = Calendar::<u8, u8>::default();
        calendar.schedule(Time::NEVER, 1);
        calendar.set_timer(Time::NEVER, 2);
        calendar.schedule(Time::ZERO, 0);
        assert_eq!(calendar.pop(), Some(Due::Event(&0)));
        assert_eq!(calendar.pop(), Some(Due::Event(&1)));
        calendar.schedule(Time::NEVER, 3);
        assert_eq!(calendar.pop(), Some(Due::Timer(2)));
        assert_eq!(calendar.pop(), Some(Due::Event(&3)));
        assert_eq!(calendar.pop(), None);
    }
}
