//! One radio that contends for the air.

use std::collections::VecDeque;

use cachewave_channel::{Backoff, Timing};
use cachewave_node::{NodeId, Nonce};
use cachewave_scheduler::{Duration, Time};

use crate::probe::{Activity, Device, Probe, Tally};

#[derive(Default)]
pub struct Station {
    pub backoff: Backoff,
    /// What it has to send, by keys of `Csma::outgoing`. A push goes on only while nothing else waits.
    pub current: Option<usize>,
    pub queue: VecDeque<usize>,
    pub pushes: VecDeque<usize>,
    /// Whether a frame of its own is on the air, or waits for its ACK.
    pub is_exchanging: bool,
    /// The race that it is in, and when its back-off runs out.
    pub race: Option<(u32, Time)>,
    /// How many pushes are on their way to it.
    pub awaited_pushes: u32,
    /// How long the last Data took to come, from its first bit.
    pub last_reception: Duration,
    pub is_down: bool,
    /// Since when it has been sending, or else hearing.
    since: Time,
}

/// One station as a frame begins or ends, with what it needs to take note of that.
pub struct Turn<'a, P> {
    pub node: NodeId,
    pub station: &'a mut Station,
    pub now: Time,
    pub timing: &'a Timing,
    /// Of the frame.
    pub nonce: Option<Nonce>,
    pub probe: &'a mut P,
}

impl Station {
    /// Whether it has a frame that waits only for the air.
    #[inline]
    pub fn wants_air(&self) -> bool {
        !self.is_exchanging && (self.current.is_some() || !self.queue.is_empty() || !self.pushes.is_empty())
    }

    /// What its next frame is of.
    pub fn take_next(&mut self) -> Option<usize> {
        self.current = self.current.or_else(|| self.queue.pop_front()).or_else(|| self.pushes.pop_front());
        self.current
    }
}

impl<P: Probe> Turn<'_, P> {
    /// Another's frame has made its air busy. If its back-off runs out at this very instant, it cannot know yet.
    #[inline]
    pub fn senses(&mut self) {
        if self.station.race.is_none_or(|(_, due)| due > self.now) {
            self.freeze();
        }
        self.mark_air(true);
    }

    /// The last of the others' frames has ended.
    #[inline]
    pub fn stops_sensing(&mut self) {
        self.spend(Activity::Receive);
        self.turns_idle();
    }

    pub fn begins_sending(&mut self, was_sensing: bool) {
        self.freeze();
        if was_sensing { self.spend(Activity::Receive) } else { self.mark_air(true) }
    }

    pub fn stops_sending(&mut self, is_sensing: bool) {
        self.spend(Activity::Transmit);
        if !is_sensing {
            self.turns_idle();
        }
    }

    /// It fails or works again in the middle of this `activity`, which counts only while it works.
    pub fn switches(&mut self, is_down: bool, activity: Option<Activity>) {
        if let Some(activity) = activity.filter(|_| is_down != self.station.is_down) {
            self.spend(activity);
            self.probe.count(Tally::AirBusy { now: self.now, node: self.node, is_on: !is_down });
        }
        self.station.is_down = is_down;
    }

    #[inline]
    fn freeze(&mut self) {
        self.station.backoff.freeze(self.now, self.timing);
        self.station.race = None;
    }

    #[inline]
    fn turns_idle(&mut self) {
        self.station.backoff.thaw(self.now, self.timing);
        self.mark_air(false);
    }

    #[inline]
    fn mark_air(&mut self, is_on: bool) {
        let (now, node) = (self.now, self.node);
        self.station.since = now;
        if !self.station.is_down {
            self.probe.count(Tally::AirBusy { now, node, is_on });
        }
        self.probe.count(Tally::Active { now, node, device: Device::Radio, is_on });
    }

    /// Counts the time since it last changed what it does.
    #[inline]
    fn spend(&mut self, activity: Activity) {
        let since = std::mem::replace(&mut self.station.since, self.now);
        if !self.station.is_down {
            self.probe.count(Tally::Spent {
                node: self.node,
                activity,
                nonce: self.nonce,
                since,
                until: self.now,
            });
        }
    }
}
