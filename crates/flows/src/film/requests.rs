//! The requests of a film, with their steps.

use cachewave_engine::{Directory, Step};
use cachewave_results::film::Request;

use super::reel::Reel;
use crate::ledger::{Account, Ledger};

const MOST_REQUESTS: usize = 40_000;
/// The steps of all requests together.
const MOST_STEPS: usize = 150_000;
/// Those of one, and of the one that the film follows.
const MOST_STEPS_OF_ONE: usize = 600;
const MOST_STEPS_FOLLOWED: usize = 20_000;

#[derive(Default)]
pub struct Requests {
    ledger: Ledger,
    /// Those that began before the stretch's end, and have not ended.
    under_way: u64,
    steps: usize,
    without_steps: u64,
    left_out: u64,
}

impl Requests {
    pub fn note(&mut self, steps: &[Step], names: &Directory<'_>, reel: &mut Reel) {
        for step in steps {
            let follow = |_| {
                let is_in_time = step.time <= reel.until;
                self.under_way += u64::from(is_in_time);
                is_in_time
            };
            if let Some(account) = self.ledger.record(step, follow) {
                self.under_way -= 1;
                if let Some(span) = reel.span(account.first().time, step.time) {
                    self.add(&account, span, names, reel);
                }
            }
        }
    }

    /// Whether the run must go on to tell how some have ended.
    pub fn are_awaited(&self) -> bool {
        self.under_way > 0
    }

    fn add(&mut self, account: &Account, (start, end): (i64, i64), names: &Directory<'_>, reel: &mut Reel) {
        let most_steps = if reel.film.follow == Some(account.request) {
            reel.share(MOST_STEPS_FOLLOWED)
        } else if reel.film.requests.len() >= reel.share(MOST_REQUESTS) {
            self.left_out += 1;
            return;
        } else if self.steps >= reel.share(MOST_STEPS) {
            self.without_steps += 1;
            0
        } else {
            MOST_STEPS_OF_ONE
        };
        let journey = account.journey(names, most_steps);
        self.steps += journey.steps.len();
        let from = reel.film.from as i64;
        let steps = journey.steps.iter().map(|step| {
            (
                step.time_ns as i64 - from,
                reel.text(&step.node),
                reel.text(&step.event),
                reel.text(&step.detail),
            )
        });
        let request = Request {
            steps: steps.collect(),
            start,
            end,
            node: reel.node(account.first().node),
            request: account.request,
            content: reel.text(&journey.content),
            outcome: reel.text(&journey.outcome),
            omitted: journey.steps_omitted,
        };
        reel.film.requests.push(request);
    }

    /// Says what was left out.
    pub fn finish(self, reel: &mut Reel) {
        reel.film.requests.sort_unstable_by_key(|request| request.request);
        let notes = [(self.without_steps, "the steps of "), (self.left_out, "")];
        for (count, what) in notes.into_iter().filter(|&(count, _)| count > 0) {
            reel.film
                .notes
                .push(format!("It leaves out {what}{count} requests; the trace command has them."));
        }
    }
}
