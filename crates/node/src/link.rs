//! One direction of a link: a drop-tail queue, serialisation and propagation.
//!
//! The queue is first in, first out at a fixed rate, so a packet's times are known the moment it
//! is handed over, and crossing a link costs one calendar event.

use std::collections::VecDeque;

use cachewave_scheduler::{Duration, Time};

use crate::NodeId;

/// How much may wait, not counting the packet being sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QueueLimit {
    /// So many packets.
    Packets(u64),
    /// So many bits.
    Bits(u64),
}

impl QueueLimit {
    /// Whether a packet of `bits` may join what waits.
    #[inline]
    pub fn admits(self, waiting: Load, bits: u64) -> bool {
        let fits = match self {
            Self::Packets(limit) => (waiting.packets as u64) < limit,
            Self::Bits(limit) => waiting.bits + bits <= limit,
        };
        fits && waiting.bits <= u64::MAX / 2
    }
}

/// What waits in a queue, not counting the packet being sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// How many packets.
    pub packets: usize,
    /// Their size.
    pub bits: u64,
}

/// The times of a packet that a port has taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Departure {
    /// When its first bit leaves.
    pub start: Time,
    /// When its last bit leaves.
    pub end: Time,
    /// When its last bit arrives.
    pub arrival: Time,
}

/// What a port has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct PortStats {
    /// Packets taken.
    pub packets: u64,
    /// Their size.
    pub bits: u128,
    /// Their total wait in the queue, in nanoseconds.
    pub queueing: f64,
    /// Packets dropped by the queue.
    pub queue_drops: u64,
    /// Packets that the queue marked.
    pub marks: u64,
    /// Packets lost at random or in a failure.
    pub losses: u64,
}

/// The sending end of one direction of a link.
pub struct Port {
    /// The node at the far end.
    pub to: NodeId,
    /// How many failures hold the link down.
    pub outages: u16,
    /// Counts failures, wrapping. A packet sent in an earlier epoch was lost with the link.
    pub epoch: u16,
    /// From so many waiting bits on, its queue may mark packets, or drop them before it is full.
    pub managed_from: u64,
    /// The chance that a packet is lost.
    pub loss: f64,
    /// What it has done since the warm-up.
    pub stats: PortStats,
    nanos_per_bit: f64,
    delay: Duration,
    limit: QueueLimit,
    /// Times are rounded from the start of the busy period, so that rounding does not add up.
    period_start: Time,
    period_bits: f64,
    idle_at: Time,
    /// The size and the sending time of the last packet to find it idle. The next is mostly the same.
    last_alone: (u64, Duration),
    /// Nanoseconds of sending in earlier busy periods.
    busy: u64,
    /// The start time and size of each packet that had to wait.
    waiting: VecDeque<(Time, u64)>,
    waiting_bits: u64,
}

impl Port {
    /// An idle port toward node `to`.
    pub fn new(to: NodeId, bits_per_second: f64, delay: Duration, limit: QueueLimit, loss: f64) -> Self {
        Self {
            to,
            outages: 0,
            epoch: 0,
            managed_from: u64::MAX,
            loss,
            stats: PortStats::default(),
            nanos_per_bit: 1e9 / bits_per_second,
            delay,
            limit,
            period_start: Time::ZERO,
            period_bits: 0.0,
            idle_at: Time::ZERO,
            last_alone: (0, Duration::ZERO),
            busy: 0,
            waiting: VecDeque::new(),
            waiting_bits: 0,
        }
    }

    /// How long `bits` take to send.
    #[inline]
    pub fn serialisation(&self, bits: f64) -> Duration {
        // Through i64, which the processor converts in one step. It saturates at 292 years.
        Duration::from_nanos((bits * self.nanos_per_bit + 0.5) as i64 as u64)
    }

    /// The bits it sends in a second.
    pub fn rate(&self) -> f64 {
        1e9 / self.nanos_per_bit
    }

    /// The propagation delay.
    pub fn delay(&self) -> Duration {
        self.delay
    }

    /// Takes a packet, or refuses it if the queue is full.
    #[inline(always)]
    pub fn send(&mut self, now: Time, bits: u64) -> Option<Departure> {
        let start = if now >= self.idle_at {
            self.begin_period(now, bits);
            now
        } else {
            self.enqueue(now, bits)?
        };
        Some(self.count(bits, start, self.idle_at))
    }

    /// Takes a packet on a side channel of the same rate, where it neither waits nor delays others.
    pub fn send_out_of_band(&mut self, now: Time, bits: u64) -> Departure {
        self.count(bits, now, now + self.serialisation(bits as f64))
    }

    /// How many packets wait at `now`.
    pub fn queue_length(&self, now: Time) -> usize {
        self.waiting.len() - self.waiting.partition_point(|&(start, _)| start <= now)
    }

    /// Whether as much waited as `managed_from` says, when a packet last came to the queue.
    #[inline(always)]
    pub fn is_managed(&self) -> bool {
        self.waiting_bits >= self.managed_from
    }

    /// The queue's limit.
    pub fn limit(&self) -> QueueLimit {
        self.limit
    }

    /// When it has sent all that it has taken.
    pub fn idle_at(&self) -> Time {
        self.idle_at
    }

    /// What waits at `now`. The packets that have begun to leave are taken out of the queue.
    #[inline]
    pub fn load(&mut self, now: Time) -> Load {
        while let Some(&(start, bits)) = self.waiting.front()
            && start <= now
        {
            self.waiting.pop_front();
            self.waiting_bits -= bits;
        }
        Load { packets: self.waiting.len(), bits: self.waiting_bits }
    }

    /// The time spent sending up to `now`.
    pub fn busy_time(&self, now: Time) -> Duration {
        Duration::from_nanos(self.busy) + (self.idle_at.min(now) - self.period_start)
    }

    /// The link fails, and loses what it carries.
    pub fn fail(&mut self, now: Time) {
        self.outages += 1;
        self.epoch = self.epoch.wrapping_add(1);
        self.idle_at = self.idle_at.min(now);
        self.waiting.clear();
        self.waiting_bits = 0;
    }

    #[inline(always)]
    fn begin_period(&mut self, now: Time, bits: u64) {
        if self.last_alone.0 != bits {
            self.last_alone = (bits, self.serialisation(bits as i64 as f64));
        }
        self.busy += self.idle_at.nanos() - self.period_start.nanos();
        (self.period_start, self.period_bits) = (now, bits as i64 as f64);
        self.idle_at = now + self.last_alone.1;
    }

    /// Gives the time at which it will begin to leave, unless the queue is full.
    #[inline(never)]
    fn enqueue(&mut self, now: Time, bits: u64) -> Option<Time> {
        if !self.limit.admits(self.load(now), bits) {
            self.stats.queue_drops += 1;
            return None;
        }
        let start = self.idle_at;
        self.waiting.push_back((start, bits));
        self.waiting_bits += bits;
        self.stats.queueing += (self.idle_at - now).nanos() as f64;
        self.period_bits += bits as i64 as f64;
        self.idle_at = self.period_start + self.serialisation(self.period_bits);
        Some(start)
    }

    #[inline(always)]
    fn count(&mut self, bits: u64, start: Time, end: Time) -> Departure {
        self.stats.packets += 1;
        self.stats.bits += u128::from(bits);
        Departure { start, end, arrival: end + self.delay }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_does_not_add_up_over_a_busy_period() {
        // 8 bits at 3 Gbps take 2.67 ns.
        let mut port = Port::new(NodeId(0), 3e9, Duration::ZERO, QueueLimit::Packets(u64::MAX), 0.0);
        let last = (0..3_000_000).map(|_| port.send(Time::ZERO, 8).unwrap()).last().unwrap();
        assert_eq!(last.end, Time::from_nanos(8_000_000));
    }

    #[test]
    fn the_limit_counts_what_waits_and_not_what_is_being_sent() {
        for limit in [QueueLimit::Packets(2), QueueLimit::Bits(2500)] {
            let mut port = Port::new(NodeId(0), 1e9, Duration::from_nanos(7), limit, 0.0);
            let mut arrival = |now| port.send(Time::from_nanos(now), 1000).map(|sent| sent.arrival.nanos());
            assert_eq!(
                [0, 0, 0, 999, 1000].map(&mut arrival),
                [Some(1007), Some(2007), Some(3007), None, Some(4007)]
            );
            assert_eq!(arrival(9000), Some(10_007));
            assert_eq!(port.busy_time(Time::from_nanos(9500)).nanos(), 4500);
        }
    }
}
