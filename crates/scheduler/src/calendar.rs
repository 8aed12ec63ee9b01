//! The event calendar.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::hash::Hash;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Time;
use crate::heap::Heap;

/// From the top: 64 bits of time, 32 of a sequence number, and 32 that say where an event's payload
/// is. One comparison orders events by time, and first in, first out at equal times, and the heap
/// moves 16 bytes however large an event is.
type Order = u128;

const LAST: Order = Order::MAX;

/// What the calendar hands out next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due<E, T> {
    /// An event from [`Calendar::schedule`].
    Event(E),
    /// A timer from [`Calendar::set_timer`].
    Timer(T),
}

/// Events that fire in the order in which they were scheduled, so that only the first need be in the heap.
#[derive(Default)]
struct Lane {
    /// Whether there is a first.
    is_busy: bool,
    behind: VecDeque<Order>,
}

/// Future events in order of time, first in, first out at equal times.
///
/// *Events* cannot be taken back and sit in a plain binary heap, which is the fastest. *Timers* can
/// be moved or cancelled and sit in an indexed heap. Both share one order.
pub struct Calendar<E, T> {
    now: Time,
    sequence: u32,
    fired: u64,
    events: Heap,
    payloads: Vec<E>,
    free: Vec<u32>,
    /// The payload of the top of `events`, if that has fired. Most events schedule a successor, and
    /// writing it over the top costs one pass through the heap where a pop and a push cost two.
    spent: Option<u32>,
    lanes: Vec<Lane>,
    timers: PriorityQueue<T, Reverse<Order>, FxBuildHasher>,
    first_timer: Order,
}

impl<E: Default, T: Hash + Eq> Default for Calendar<E, T> {
    fn default() -> Self {
        Self {
            now: Time::ZERO,
            sequence: 0,
            fired: 0,
            events: Heap::default(),
            payloads: Vec::new(),
            free: Vec::new(),
            spent: None,
            lanes: Vec::new(),
            timers: PriorityQueue::with_default_hasher(),
            first_timer: LAST,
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
        let places = self
            .events
            .keys()
            .chain(self.lanes.iter().flat_map(|lane| &lane.behind).copied())
            .map(|order| order as u32);
        places.filter(|&place| Some(place) != self.spent).map(|place| &self.payloads[place as usize])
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
        // The payload goes first, so that its fields do not take up registers while the heap is sifted.
        let place = self.spent.unwrap_or_else(|| self.free_place());
        let payload = &mut self.payloads[place as usize];
        *payload = make();
        let order = self.order(time) | Order::from(place);
        match self.spent.take() {
            Some(_) => self.events.replace_least(order),
            None => self.push(order),
        }
    }

    /// The same for an event that is due no sooner than any other in `lane`. It fires just when it would have, but the heap
    /// stays small. As soon as it has fired, call [`move_up`](Self::move_up).
    #[inline(always)]
    pub fn schedule_in_lane(&mut self, lane: usize, time: Time, make: impl FnOnce() -> E) {
        let place = self.free.pop().unwrap_or_else(|| self.free_place());
        let payload = &mut self.payloads[place as usize];
        *payload = make();
        let order = self.order(time) | Order::from(place);
        match self.lanes.get_mut(lane).filter(|lane| lane.is_busy) {
            Some(lane) => lane.behind.push_back(order),
            None => self.open_lane(lane, order),
        }
    }

    #[inline(never)]
    fn open_lane(&mut self, lane: usize, first: Order) {
        if lane >= self.lanes.len() {
            self.lanes.resize_with(lane + 1, Lane::default);
        }
        self.lanes[lane].is_busy = true;
        self.enter(first);
    }

    /// The first event of `lane` has fired, and the next takes its place.
    #[inline(always)]
    pub fn move_up(&mut self, lane: usize) {
        let lane = &mut self.lanes[lane];
        match lane.behind.pop_front() {
            Some(next) => self.enter(next),
            None => lane.is_busy = false,
        }
    }

    /// Puts an event whose payload is in place into the heap.
    #[inline(always)]
    fn enter(&mut self, order: Order) {
        match self.spent.take() {
            Some(place) => {
                self.free.push(place);
                self.events.replace_least(order);
            }
            None => self.push(order),
        }
    }

    #[inline(never)]
    fn free_place(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.payloads.push(E::default());
            self.payloads.len() as u32 - 1
        })
    }

    #[inline(never)]
    fn push(&mut self, order: Order) {
        self.events.push(order);
    }

    #[inline(never)]
    fn drop_top(&mut self) {
        self.free.extend(self.spent.take());
        self.events.pop();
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
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Due<&E, T>> {
        if self.spent.is_some() {
            self.drop_top();
        }
        match self.events.least() {
            Some(order) if order < self.first_timer => {
                self.spent = Some(order as u32);
                self.advance(order);
                Some(Due::Event(&self.payloads[order as u32 as usize]))
            }
            _ => self.pop_timer().map(Due::Timer),
        }
    }

    /// When the next event or timer is due, if there is one.
    pub fn next_time(&mut self) -> Option<Time> {
        if self.spent.is_some() {
            self.drop_top();
        }
        let next = self.events.least().unwrap_or(LAST).min(self.first_timer);
        (next != LAST).then(|| Time::from_nanos((next >> 64) as u64))
    }

    /// Advances the clock to `time`, before which nothing may be due.
    pub fn wait_until(&mut self, time: Time) {
        assert!(
            self.now <= time && self.next_time().is_none_or(|next| time <= next),
            "the clock passed an event"
        );
        self.now = time;
    }

    #[inline(never)]
    fn pop_timer(&mut self) -> Option<T> {
        let (timer, Reverse(order)) = self.timers.pop()?;
        self.find_first_timer();
        self.advance(order);
        Some(timer)
    }

    #[inline(always)]
    fn advance(&mut self, order: Order) {
        self.now = Time::from_nanos((order >> 64) as u64);
        self.fired += 1;
    }

    #[inline(always)]
    fn order(&mut self, time: Time) -> Order {
        assert!(time >= self.now, "an event was scheduled in the past");
        if self.sequence == u32::MAX - 1 {
            self.renumber();
        }
        self.sequence += 1;
        Order::from(time.nanos()) << 64 | Order::from(self.sequence) << 32
    }

    /// The sequence numbers have run out: those in use start again from 0, in the same order.
    #[cold]
    fn renumber(&mut self) {
        const SEQUENCE: Order = (u32::MAX as Order) << 32;
        let mut timers: Vec<(T, Reverse<Order>)> = std::mem::take(&mut self.timers).into_iter().collect();
        let mut orders: Vec<&mut Order> = self
            .events
            .keys_mut()
            .chain(self.lanes.iter_mut().flat_map(|lane| &mut lane.behind))
            .chain(timers.iter_mut().map(|(_, order)| &mut order.0))
            .collect();
        orders.sort_unstable();
        self.sequence = orders.len() as u32;
        for (sequence, order) in (0..).zip(orders) {
            *order = *order & !SEQUENCE | sequence << 32;
        }
        self.timers.extend(timers);
        self.find_first_timer();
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
            let mut calendar = Calendar::<usize, u8> { sequence: u32::MAX - 50, ..Calendar::default() };
            let mut list: Vec<(Time, Due<usize, u8>)> = Vec::new();
            // The latest time in each lane, and the lane of each event that has one.
            let (mut latest, mut lanes) = ([Time::ZERO; 2], std::collections::HashMap::new());
            let drain = std::iter::repeat_n((4, 0, 0), 201);
            for (i, (action, delay, timer)) in steps.into_iter().chain(drain).enumerate() {
                let before = calendar.now();
                let time = before + Duration::from_nanos(delay);
                let lane = usize::from(timer % 2);
                match action {
                    1 if time >= latest[lane] => {
                        calendar.schedule_in_lane(lane, time, || i);
                        latest[lane] = time;
                        lanes.insert(i, lane);
                        list.push((time, Due::Event(i)));
                    }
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
                        if delay == 0 {
                            prop_assert_eq!(calendar.next_time(), expected.map(|(time, _)| time));
                        }
                        let due = calendar.pop().map(|due| match due {
                            Due::Event(event) => Due::Event(*event),
                            Due::Timer(timer) => Due::Timer(timer),
                        });
                        prop_assert_eq!(due.map(|due| (calendar.now(), due)), expected);
                        prop_assert!(calendar.now() >= before);
                        if let Some(Due::Event(event)) = due && let Some(&lane) = lanes.get(&event) {
                            calendar.move_up(lane);
                        }
                        let events = list.iter().filter(|entry| matches!(entry.1, Due::Event(_)));
                        prop_assert_eq!(calendar.ahead().count(), events.count());
                    }
                }
            }
        }
    }
}
