//! The steps of the requests under way.

use cachewave_engine::{Directory, Happening, Outcome, Step};
use cachewave_results::Journey;
use cachewave_results::metrics::BREAKDOWN;
use cachewave_scheduler::Duration;
use rustc_hash::FxHashMap;

use crate::breakdown::breakdown;
use crate::describe;

/// Room for a request over a few hops.
const USUAL_STEPS: usize = 16;

/// Keeps each request's steps until it ends, so its memory follows the requests under way.
#[derive(Default)]
pub struct Ledger(FxHashMap<u64, Vec<Step>>);

/// A request that has ended.
pub struct Account {
    pub request: u64,
    pub outcome: Outcome,
    pub latency: Duration,
    pub measured: bool,
    steps: Vec<Step>,
}

impl Ledger {
    /// Files `step`, if its request was one to `follow`, and gives the request when it ends.
    #[inline]
    pub fn record(&mut self, step: &Step, follow: impl FnOnce(u64) -> bool) -> Option<Account> {
        let request = step.request()?;
        if matches!(step.event, Happening::Requested { .. }) && follow(request) {
            self.0.insert(request, Vec::with_capacity(USUAL_STEPS));
        }
        self.0.get_mut(&request)?.push(*step);
        let Happening::Ended { outcome, latency, .. } = step.event else { return None };
        Some(Account { request, outcome, latency, measured: step.measured, steps: self.0.remove(&request)? })
    }
}

impl Account {
    /// Its first step.
    pub fn first(&self) -> &Step {
        &self.steps[0]
    }

    /// Whether its first Interest went no further than the PIT of its own node.
    pub fn joined_another(&self) -> bool {
        self.steps
            .iter()
            .filter(|step| !matches!(step.event, Happening::Admitted { .. }))
            .take(4)
            .any(|step| matches!(step.event, Happening::Joined { .. }))
    }

    /// The request as users see it, with at most `most_steps` from its start and its end.
    pub fn journey(&self, names: &Directory<'_>, most_steps: usize) -> Journey {
        let omitted = self.steps.len().saturating_sub(most_steps);
        let head = if omitted > 0 { most_steps * 3 / 4 } else { 0 };
        let mut steps = Vec::new();
        for step in self.steps[..head].iter().chain(&self.steps[head + omitted..]) {
            describe(step, names, |step| {
                steps.push(cachewave_results::JourneyStep { request: None, ..step })
            });
        }
        let parts = breakdown(&self.steps, self.outcome.is_served());
        Journey {
            request: self.request,
            node: names.node(self.steps[0].node),
            content: match self.steps[0].event {
                Happening::Requested { one_packet: true, .. } => names.name(self.steps[0].name),
                _ => names.content(self.steps[0].name),
            },
            measured: self.measured,
            by_program: self.steps[0].is_by_program(),
            outcome: self.outcome.name().to_owned(),
            latency_s: self.latency.secs(),
            steps,
            steps_omitted: omitted as u64,
            breakdown: BREAKDOWN
                .iter()
                .zip(parts)
                .map(|(part, nanos)| (part.name.to_owned(), nanos as f64 / 1e9))
                .collect(),
        }
    }
}
