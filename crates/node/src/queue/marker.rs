//! Congestion marks, by the rule of NFD's link service.

use cachewave_scheduler::{Duration, Time};

/// 65,536 bytes.
const THRESHOLD_BITS: u64 = 8 << 16;
const INTERVAL: Duration = Duration::from_millis(100);

/// Decides which of the packets that come to one queue are marked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marker {
    /// When the next mark is due; `None` unless the queue was over the threshold for the last packet.
    due: Option<Time>,
    /// The marks since it went over.
    marks: u32,
}

impl Marker {
    /// It need not hear of a packet if fewer bits than this have waited since the one before came.
    pub const HEEDS_FROM: u64 = THRESHOLD_BITS + 1;

    /// Whether to mark a packet that finds so many bits waiting.
    #[inline]
    pub fn marks(&mut self, now: Time, waiting_bits: u64) -> bool {
        if waiting_bits <= THRESHOLD_BITS {
            *self = Self::default();
            return false;
        }
        let due = *self.due.get_or_insert(now + INTERVAL);
        if now >= due {
            self.marks = self.marks.saturating_add(1);
            self.due =
                Some(due + Duration::from_secs(INTERVAL.secs() / (f64::from(self.marks) + 1.0).sqrt()));
        }
        now >= due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The marks are due at 100 ms, and then 70.7, 57.7 and 50 ms apart.
    #[test]
    fn marks_come_ever_sooner_until_the_queue_falls_below_the_threshold() {
        let mut marker = Marker::default();
        let waiting = |ms: u64| if ms == 300 { THRESHOLD_BITS } else { THRESHOLD_BITS + 1 };
        let marked = (0..480).filter(|&ms| marker.marks(Time::ZERO + Duration::from_millis(ms), waiting(ms)));
        assert_eq!(marked.collect::<Vec<_>>(), [100, 171, 229, 279, 401, 472]);
    }
}
