//! How the users of one workload ask.

use cachewave_node::Flags;
use cachewave_scenario::{OnNack, Patience, Timeout, Workload};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::Window;

pub struct Habits {
    pub window: Window,
    pub lifetime: Duration,
    pub retries: Retries,
    pub retry_delay: Duration,
    pub patience: Option<Patience>,
    /// Whether their Interests stay pending for their patience, as they do where there are radios.
    pub may_be_carried: bool,
    /// What their Interests set out with.
    pub flags: Flags,
    /// When they make no more requests.
    pub stop: Time,
    pub pacing: Option<Pacing>,
}

/// How often an Interest is sent again.
#[derive(Clone, Copy)]
pub enum Retries {
    AtMost(u32),
    /// Until its request's patience runs out.
    WhilePatient,
    /// Until its workload or the run comes to its time to stop.
    Unlimited,
}

/// What makes users *paced*: what they send, and when, then depends on how their other Interests have fared.
#[derive(Clone, Copy)]
pub struct Pacing {
    /// Whether time-outs follow from round trips.
    pub estimates_timeouts: bool,
    /// Whether one window spans all of a user's requests.
    pub has_window: bool,
    /// Whether retries wait for room in a window.
    pub retries_wait: bool,
    /// Whether those that have no window wait for a slot of the arrivals.
    pub has_slots: bool,
    /// Whether a Nack leaves an Interest to time out.
    pub waits_after_nack: bool,
}

impl Habits {
    pub fn of(given: &Workload, has_radios: bool) -> Self {
        Self {
            window: given.window.clone(),
            lifetime: given.lifetime,
            retries: match (given.patience, given.retries.0) {
                (Some(_), _) => Retries::WhilePatient,
                (None, Some(retries)) => Retries::AtMost(retries.0 as u32),
                (None, None) => Retries::Unlimited,
            },
            retry_delay: given.retry_delay,
            patience: given.patience,
            may_be_carried: given.patience.is_some() && has_radios,
            flags: Flags::default().with(Flags::HINTED, given.hint.is_some()),
            stop: given.stop.map_or(Time::NEVER, |stop| Time::ZERO + stop),
            pacing: None,
        }
    }

    /// The same with the pacing, if any, that `given` asks for under these `arrivals`.
    pub fn paced(self, given: &Workload, arrivals: &cachewave_workload::Pacing) -> Self {
        let pacing = Pacing {
            estimates_timeouts: given.timeout == Timeout::Rto,
            has_window: matches!(arrivals, cachewave_workload::Pacing::Window),
            retries_wait: given.retries_take_slots,
            has_slots: given.retries_take_slots && arrivals.has_slots(),
            // A carried Interest may have no time-out to wait for.
            waits_after_nack: given.on_nack == OnNack::Wait && !self.may_be_carried,
        };
        let Pacing { estimates_timeouts, has_window, retries_wait, waits_after_nack, .. } = pacing;
        let is_paced = estimates_timeouts
            || has_window
            || retries_wait
            || waits_after_nack
            || given.window.is_elaborate();
        Self { pacing: is_paced.then_some(pacing), ..self }
    }
}
