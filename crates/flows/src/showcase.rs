//! Choosing a typical, a slow and a failed request for the report.

use cachewave_engine::{Directory, Happening, Observer, Outcome, Step};
use cachewave_results::{Journey, Showcase};

use crate::ledger::{Account, Ledger};

/// More would not fit a diagram.
const MOST_STEPS: usize = 200;
/// A typical request is chosen among this many measured ones.
const CANDIDATES: u64 = 500;

/// Watches a replay for the requests to show. Measured requests come before those of the warm-up.
pub struct Curator {
    median_s: f64,
    /// The number of the run's slowest request, if the replay is sure to reach it.
    slowest: Option<u64>,
    has_failures: bool,
    ledger: Ledger,
    issued: u64,
    measured: u64,
    chosen: Showcase,
}

impl Curator {
    /// For a run with this median latency, in which some measured request failed or none did.
    pub fn new(median_s: f64, slowest: Option<u64>, has_failures: bool) -> Self {
        Self {
            median_s,
            slowest,
            has_failures,
            ledger: Ledger::default(),
            issued: 0,
            measured: 0,
            chosen: Showcase::default(),
        }
    }

    /// What it chose. `is_whole` says whether the replay went as far as needed.
    pub fn showcase(self, is_whole: bool) -> Showcase {
        Showcase { among_first: (!is_whole).then_some(self.issued), ..self.chosen }
    }
}

/// Puts `account` in the place of `chosen` if it has the higher `score`, or is the first measured one.
fn prefer(
    chosen: &mut Option<Journey>,
    account: &Account,
    names: &Directory<'_>,
    score: impl Fn(f64) -> f64,
) {
    if chosen.as_ref().is_none_or(|old| {
        (account.measured, score(account.latency.secs())) > (old.measured, score(old.latency_s))
    }) {
        *chosen = Some(account.journey(names, MOST_STEPS));
    }
}

impl Observer for Curator {
    fn step(&mut self, step: &Step, names: &Directory<'_>) {
        if matches!(step.event, Happening::Requested { .. }) {
            if step.is_by_program() {
                return;
            }
            self.issued += 1;
            self.measured += u64::from(step.measured);
        }
        let wants_failure =
            self.has_failures && !self.chosen.failed.as_ref().is_some_and(|failed| failed.measured);
        let wants_typical = self.measured <= CANDIDATES && (step.measured || self.slowest.is_none())
            || self.chosen.typical.is_none();
        let follow = |request: u64| {
            wants_failure || wants_typical || self.slowest.is_none_or(|slowest| slowest == request)
        };
        let Some(account) = self.ledger.record(step, follow) else { return };
        if !account.outcome.is_served() {
            return if self.has_failures {
                prefer(&mut self.chosen.failed, &account, names, |_| 0.0)
            };
        }
        prefer(&mut self.chosen.slowest, &account, names, |latency| latency);
        if account.outcome != Outcome::ServedLocal && !account.joined_another() {
            prefer(&mut self.chosen.typical, &account, names, |latency| -(latency - self.median_s).abs());
        }
    }

    fn has_seen_enough(&self) -> bool {
        let Showcase { typical, slowest, failed, .. } = &self.chosen;
        self.measured > CANDIDATES
            && typical.as_ref().is_some_and(|typical| typical.measured)
            && slowest.as_ref().is_some_and(|slowest| Some(slowest.request) == self.slowest)
            && (!self.has_failures || failed.as_ref().is_some_and(|failed| failed.measured))
    }
}
