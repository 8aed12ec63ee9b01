//! A run's times under a timed trace that is replayed one request at a time.
//!
//! The simulated clock then says only how long the requests took, so a warm-up or a duration is the
//! trace's time, and becomes a count of its requests.

use cachewave_params::{Count, Duration};
use cachewave_scenario::{CountOr, Run};
use cachewave_scheduler::Time;
use cachewave_workload::Script;

/// Whether `run` gives a time that must be read on some clock.
pub fn has_times(run: &Run) -> bool {
    run.duration.is_some() || matches!(run.warmup, CountOr::Amount(time) if time > Duration::ZERO)
}

/// `run` with counts of the requests of `script` in place of its times, and a note that says so. An error is a
/// trace that could not be read on.
pub fn in_requests(run: &Run, script: Script) -> Result<(Run, String), String> {
    let mut begins = if let CountOr::Amount(time) = run.warmup { Some(Time::ZERO + time) } else { None };
    let (mut before, mut within) = (0, 0);
    for row in script {
        let time = row?.time;
        if begins.is_none() && run.warmup == CountOr::Count(before) {
            begins = Some(time);
        }
        match (begins.filter(|&begins| time >= begins), run.duration) {
            (None, _) => before += 1,
            (Some(begins), Some(duration)) if time < begins + duration => within += 1,
            (Some(_), _) => break,
        }
    }
    let mut counted = Run { warmup: CountOr::Count(before), duration: None, ..run.clone() };
    let mut note = format!(
        "the trace is replayed one request at a time, so run.warmup and run.duration follow its own clock: the \
         warm-up is {before} requests"
    );
    if run.duration.is_some() {
        if within == 0 {
            return Err("the trace has no request in this time, after its warm-up".to_owned());
        }
        counted.requests = Some(Count(run.requests.map_or(within, |limit| limit.0.min(within))));
        note += &format!(", and the duration {within}");
    }
    Ok((counted, note))
}
