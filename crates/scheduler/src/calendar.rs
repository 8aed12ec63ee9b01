//! The event calendar.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::hash::Hash;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Time;

/// Time in the high half and a sequence number in the low half: one comparison orders events by
/// time, and first in, first out at equal times.
type Order = u128;

const LAST: Order = Order::MAX;

struct Entry<E> {
    order: Order,
    event: E,
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.order == other.order
    }
}

impl<E> Eq for Entry<E> {}

impl<E> PartialOrd for Entry<E> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        other.order < self.order
    }

    #[inline]
    fn le(&self, other: &Self) -> bool {
        other.order <= self.order
    }

    #[inline]
    fn ge(&self, other: &Self) -> bool {
        other.order >= self.order
    }
}

impl<E> Ord for Entry<E> {
    /// Reversed, since `BinaryHeap` gives its greatest entry first.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.order.cmp(&self.order)
    }
}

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
/// *Events* cannot be taken back and sit in a plain binary heap, which is the fastest. *Timers* can
/// be moved or cancelled and sit in an indexed heap. Both share one order.
pub struct Calendar<E, T> {
    now: Time,
    sequence: u64,
    fired: u64,
    events: BinaryHeap<Entry<E>>,
    /// The top of `events` has fired. Most events schedule a successor, and writing it over the
    /// top costs one pass through the heap where a pop and a push cost two.
    top_is_spent: bool,
    timers: PriorityQueue<T, Reverse<Order>, FxBuildHasher>,
    first_timer: Order,
}

impl<E: Copy, T: Hash + Eq> Default for Calendar<E, T> {
    fn default() -> Self {
        Self {
            now: Time::ZERO,
            sequence: 0,
            fired: 0,
            events: BinaryHeap::new(),
            top_is_spent: false,
            timers: PriorityQueue::with_default_hasher(),
            first_timer: LAST,
        }
    }
}

impl<E: Copy, T: Hash + Eq> Calendar<E, T> {
    /// The time of the last thing that fired.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// How many events and timers have fired.
    pub fn fired(&self) -> u64 {
        self.fired
    }

    /// Schedules `event` for `time`, which must not be in the past.
    #[inline]
    pub fn schedule(&mut self, time: Time, event: E) {
        let entry = Entry { order: self.order(time), event };
        if std::mem::take(&mut self.top_is_spent)
            && let Some(mut top) = self.events.peek_mut()
        {
            *top = entry;
            return;
        }
        self.events.push(entry);
    }

    /// Sets `timer` to fire at `time`, moving it if it is already set.
    pub fn set_timer(&mut self, time: Time, timer: T) {
        let order = self.order(time);
        self.timers.push(timer, Reverse(order));
        self.find_first_timer();
    }

    /// Cancels `timer` if it is set.
    pub fn cancel(&mut self, timer: &T) {
        self.timers.remove(timer);
        self.find_first_timer();
    }

    /// Advances the clock to the next event or timer and hands it out.
    #[inline]
    pub fn pop(&mut self) -> Option<Due<E, T>> {
        if std::mem::take(&mut self.top_is_spent) {
            self.events.pop();
        }
        let (order, due) = match self.events.peek() {
            Some(top) if top.order < self.first_timer => {
                self.top_is_spent = true;
                (top.order, Due::Event(top.event))
            }
            _ => {
                let (timer, Reverse(order)) = self.timers.pop()?;
                self.find_first_timer();
                (order, Due::Timer(timer))
            }
        };
        self.now = Time::from_nanos((order >> 64) as u64);
        self.fired += 1;
        Some(due)
    }

    #[inline]
    fn order(&mut self, time: Time) -> Order {
        assert!(time >= self.now, "an event was scheduled in the past");
        self.sequence += 1;
        Order::from(time.nanos()) << 64 | Order::from(self.sequence)
    }

    fn find_first_timer(&mut self) {
        self.first_timer = self.timers.peek().map_or(LAST, |(_, order)| order.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Duration;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn fires_as_a_stably_sorted_list_would(steps in prop::collection::vec((0..5u8, 0..4u64, 0..6u8), 0..200)) {
            let mut calendar = Calendar::<usize, u8>::default();
            let mut list: Vec<(Time, Due<usize, u8>)> = Vec::new();
            let drain = std::iter::repeat_n((4, 0, 0), 201);
            for (i, (action, delay, timer)) in steps.into_iter().chain(drain).enumerate() {
                let before = calendar.now();
                let time = before + Duration::from_nanos(delay);
                match action {
                    0 | 1 => {
                        calendar.schedule(time, i);
                        list.push((time, Due::Event(i)));
                    }
                    2 => {
                        calendar.set_timer(time, timer);
                        list.retain(|entry| entry.1 != Due::Timer(timer));
                        list.push((time, Due::Timer(timer)));
                    }
                    3 => {
                        calendar.cancel(&timer);
                        list.retain(|entry| entry.1 != Due::Timer(timer));
                    }
                    _ => {
                        list.sort_by_key(|entry| entry.0);
                        let expected = (!list.is_empty()).then(|| list.remove(0));
                        prop_assert_eq!(calendar.pop().map(|due| (calendar.now(), due)), expected);
                        prop_assert!(calendar.now() >= before);
                    }
                }
            }
        }
    }
}
