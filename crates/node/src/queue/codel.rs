//! Controlled delay: K. Nichols, V. Jacobson, A. McGregor and J. Iyengar, RFC 8289, 2018.

use std::collections::VecDeque;

use cachewave_scheduler::{Duration, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Load;

/// The parameters of CoDel. The defaults are those of the RFC.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CodelParams {
    /// The wait in the queue that is acceptable.
    pub target: Duration,
    /// How long waits may stay above it before the first drop.
    pub interval: Duration,
}

impl Default for CodelParams {
    fn default() -> Self {
        Self { target: Duration::from_millis(5), interval: Duration::from_millis(100) }
    }
}

impl CodelParams {
    pub(super) fn check(&self) -> Result<(), &'static str> {
        if self.interval == Duration::ZERO { Err("`interval` must be above zero") } else { Ok(()) }
    }
}

/// A packet in the queue.
pub struct Waiting<T> {
    /// The packet.
    pub item: T,
    /// Its size.
    pub bits: u64,
    /// When it came.
    pub since: Time,
}

/// A queue of `T`.
pub struct Codel<T> {
    params: CodelParams,
    queue: VecDeque<Waiting<T>>,
    bits: u64,
    /// The largest packet so far. A queue that holds no more than one of these is never too long.
    largest: u64,
    /// When the waits will have been above the target for a whole interval.
    too_long_from: Option<Time>,
    is_dropping: bool,
    next_drop: Time,
    /// What sets the pace of drops, and what it was when dropping last began.
    count: u32,
    first_count: u32,
}

impl<T> Codel<T> {
    /// An empty queue.
    pub fn new(params: CodelParams) -> Self {
        Self {
            params,
            queue: VecDeque::new(),
            bits: 0,
            largest: 0,
            too_long_from: None,
            is_dropping: false,
            next_drop: Time::ZERO,
            count: 0,
            first_count: 0,
        }
    }

    /// What waits.
    pub fn load(&self) -> Load {
        Load { packets: self.queue.len(), bits: self.bits }
    }

    /// The packets that wait.
    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.queue.iter().map(|waiting| &waiting.item)
    }

    /// Adds a packet at the tail.
    pub fn push(&mut self, now: Time, item: T, bits: u64) {
        self.bits += bits;
        self.largest = self.largest.max(bits);
        self.queue.push_back(Waiting { item, bits, since: now });
    }

    /// Takes all packets out, and starts afresh.
    pub fn clear(&mut self) -> impl Iterator<Item = T> + use<T> {
        std::mem::replace(self, Self::new(self.params)).queue.into_iter().map(|waiting| waiting.item)
    }

    /// The link is free: gives the packet to send, after handing `discard` those that are dropped.
    pub fn pop(&mut self, now: Time, mut discard: impl FnMut(Waiting<T>)) -> Option<Waiting<T>> {
        let (mut head, mut may_drop) = self.take_head(now);
        if self.is_dropping {
            while may_drop && now >= self.next_drop {
                head.into_iter().for_each(&mut discard);
                self.count = self.count.saturating_add(1);
                (head, may_drop) = self.take_head(now);
                if may_drop {
                    self.next_drop = self.next_drop + self.gap();
                }
            }
            self.is_dropping = may_drop;
        } else if may_drop {
            head.into_iter().for_each(&mut discard);
            (head, _) = self.take_head(now);
            self.begin_dropping(now);
        }
        head
    }

    /// Soon after the last spell of drops, it goes on at about the pace that ended that one.
    fn begin_dropping(&mut self, now: Time) {
        let last_drops = self.count - self.first_count;
        let is_recent = (now - self.next_drop).nanos() / 16 < self.params.interval.nanos();
        self.count = if is_recent { last_drops.max(1) } else { 1 };
        (self.is_dropping, self.first_count, self.next_drop) = (true, self.count, now + self.gap());
    }

    fn gap(&self) -> Duration {
        Duration::from_secs(self.params.interval.secs() / f64::from(self.count).sqrt())
    }

    /// The first packet, and whether waits have been too long for long enough to drop it.
    fn take_head(&mut self, now: Time) -> (Option<Waiting<T>>, bool) {
        let head = self.queue.pop_front();
        self.bits -= head.as_ref().map_or(0, |head| head.bits);
        let is_late = head.as_ref().is_some_and(|head| now - head.since >= self.params.target);
        if !is_late || self.bits <= self.largest {
            self.too_long_from = None;
            return (head, false);
        }
        let from = *self.too_long_from.get_or_insert(now + self.params.interval);
        (head, now >= from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ms(milliseconds: u64) -> Time {
        Time::ZERO + Duration::from_millis(milliseconds)
    }

    /// So many `packets` come at `start`, and one is sent every 10 ms. Gives the times of the drops.
    fn drain(codel: &mut Codel<()>, start: u64, packets: usize) -> Vec<u64> {
        (0..packets).for_each(|_| codel.push(ms(start), (), 1000));
        let (mut now, mut drops) = (start, Vec::new());
        while codel.pop(ms(now), |_| drops.push(now)).is_some() {
            now += 10;
        }
        drops
    }

    /// The wait first passes 5 ms at 10 ms. Drops are due at 110 ms, and then 100, 70.7, 57.7 and 50 ms apart. The
    /// second spell goes on from the 4 drops that followed the first: 50, 44.7 and 40.8 ms apart. The third comes more
    /// than 16 intervals later, and starts afresh.
    #[test]
    fn drops_come_ever_sooner_and_a_spell_remembers_the_one_before() {
        let mut codel = Codel::new(CodelParams::default());
        assert_eq!(drain(&mut codel, 0, 47), [110, 210, 290, 340, 390]);
        assert_eq!(drain(&mut codel, 1000, 32), [1110, 1160, 1210, 1250]);
        assert_eq!(drain(&mut codel, 5000, 30), [5110, 5210]);
    }

    #[test]
    fn one_packet_behind_the_head_is_no_standing_queue() {
        let mut codel = Codel::new(CodelParams::default());
        codel.push(ms(0), (), 1000);
        for now in (0..1000).step_by(10) {
            codel.push(ms(now), (), 1000);
            assert!(codel.pop(ms(now + 10), |_| panic!("a drop at {now} ms")).is_some());
        }
    }
}
