//! When a radio may send, under 802.11's distributed coordination function.
//!
//! Nothing ticks. The count stands still while the air is busy, and the slots that have passed are worked out when
//! it next turns busy.

use cachewave_scheduler::{Duration, Stream, Time};
use rand::RngExt;

use crate::Timing;

const LEAST_WINDOW: u16 = 15;
const GREATEST_WINDOW: u16 = 1023;

/// One radio's back-off.
#[derive(Clone, Copy, Debug, Default)]
pub struct Backoff {
    /// The slots that were left at `counts_from`; `None` once they have run out.
    slots: Option<u16>,
    drawn: u16,
    /// When the air will have been idle for long enough; never, while it is busy.
    counts_from: Time,
    /// The count runs no sooner than these, for the sake of others' ACKs.
    after_nav: Time,
    after_garble: Time,
}

impl Backoff {
    /// Draws the slots for a frame that has failed so many times.
    pub fn draw(&mut self, failures: u8, rng: &mut Stream) {
        let window = (((LEAST_WINDOW + 1) << failures.min(6)) - 1).min(GREATEST_WINDOW);
        self.drawn = rng.random_range(0..=window);
        self.slots = Some(self.drawn);
    }

    /// A radio with nothing to send has got a frame. If its last back-off is over and the air has been idle for long
    /// enough, it may send at once.
    pub fn get_ready(&mut self, now: Time, timing: &Timing, rng: &mut Stream) {
        if self.slots.is_none() && now < self.counts_from {
            self.draw(0, rng);
        } else if self.due(timing).is_some_and(|due| due < now) {
            (self.drawn, self.slots) = (0, None);
        }
    }

    /// How many slots it has had to wait for the frame that is due.
    pub fn drawn(&self) -> u16 {
        self.drawn
    }

    /// When the count runs out, or did; `None` while the air is busy.
    #[inline]
    pub fn due(&self, timing: &Timing) -> Option<Time> {
        let left = Duration::from_nanos(u64::from(self.slots.unwrap_or(0)) * timing.slot.nanos());
        (self.counts_from < Time::NEVER).then(|| self.counts_from + left)
    }

    /// The air has turned busy.
    #[inline]
    pub fn freeze(&mut self, now: Time, timing: &Timing) {
        if let Some(slots) = self.slots.filter(|_| now >= self.counts_from) {
            let passed = (now - self.counts_from).nanos() / timing.slot.nanos();
            self.slots = (passed < slots.into()).then(|| slots - passed as u16);
        }
        self.counts_from = Time::NEVER;
    }

    /// The air has turned idle, or the radio has stopped waiting for an ACK.
    #[inline]
    pub fn thaw(&mut self, now: Time, timing: &Timing) {
        self.counts_from = (now + timing.difs).max(self.after_nav).max(self.after_garble);
    }

    /// It has read a frame, which reserves the air `until` then.
    #[inline]
    pub fn note_read(&mut self, until: Time, timing: &Timing) {
        self.after_nav = self.after_nav.max(until + timing.difs);
        self.after_garble = Time::ZERO;
    }

    /// A frame that it had locked on to has ended `now`, and could not be read.
    #[inline]
    pub fn note_garbled(&mut self, now: Time, timing: &Timing) {
        self.after_garble = now + timing.eifs;
    }
}

#[cfg(test)]
mod tests {
    use cachewave_scheduler::Streams;

    use super::*;
    use crate::Standard;

    fn micros(count: u64) -> Time {
        Time::from_nanos(1000 * count)
    }

    #[test]
    fn only_whole_idle_slots_count() {
        let timing = &Standard::A.timing();
        let mut backoff = Backoff { slots: Some(10), ..Backoff::default() };
        backoff.thaw(micros(100), timing);
        assert_eq!(backoff.due(timing), Some(micros(100 + 34 + 90)));
        backoff.freeze(micros(100 + 34 + 26), timing);
        assert_eq!(backoff.due(timing), None);
        backoff.note_garbled(micros(500), timing);
        backoff.thaw(micros(500), timing);
        assert_eq!(backoff.due(timing), Some(micros(500 + 94 + 72)));
        backoff.freeze(micros(520), timing);
        backoff.note_read(micros(560), timing);
        backoff.thaw(micros(550), timing);
        assert_eq!(backoff.due(timing), Some(micros(560 + 34 + 72)));
    }

    #[test]
    fn the_window_doubles_with_each_failure() {
        let (rng, mut backoff) = (&mut Streams::new(1, 0).stream("back-off"), Backoff::default());
        let mut greatest = |failures| {
            let draw = |_| {
                backoff.draw(failures, rng);
                backoff.drawn()
            };
            (0..20_000).map(draw).max().unwrap()
        };
        assert_eq!([0, 1, 5, 6].map(&mut greatest), [15, 31, 511, 1023]);
    }
}
