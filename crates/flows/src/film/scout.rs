//! Finding where a film should begin.

use cachewave_engine::{Directory, Observer, Step};
use cachewave_scheduler::Time;
use cachewave_world::World;

/// Looks for the first failure after the warm-up, or else for the first thing that is measured.
pub struct Scout {
    until: Time,
    /// When something fails, in order.
    failures: Vec<Time>,
    first_measured: Option<Time>,
    latest: Time,
}

impl Scout {
    /// One for a run of `world`, and a film that ends at `until` if that is given.
    pub fn new(world: &World, until: Option<Time>) -> Self {
        let until = until.unwrap_or(Time::NEVER);
        let mut failures: Vec<Time> =
            world.outages.iter().map(|outage| outage.at).filter(|&at| at < until).collect();
        failures.sort_unstable();
        Self { until, failures, first_measured: None, latest: Time::ZERO }
    }

    /// What it has found.
    pub fn opening(&self) -> Time {
        let reached = self.failure().filter(|&failure| failure <= self.latest);
        reached.or(self.first_measured).unwrap_or(Time::ZERO)
    }

    fn failure(&self) -> Option<Time> {
        let first = self.first_measured?;
        self.failures.iter().copied().find(|&failure| failure >= first)
    }
}

impl Observer for Scout {
    fn step(&mut self, step: &Step, _: &Directory<'_>) {
        self.latest = step.time;
        if step.measured && step.time < self.until {
            self.first_measured.get_or_insert(step.time);
        }
    }

    fn has_seen_enough(&self) -> bool {
        self.latest >= self.until
            || self.first_measured.is_some() && self.failure().is_none_or(|failure| failure <= self.latest)
    }
}
