//! Why many of a run's requests went unserved. Latency and hops leave those out, and the hit ratio does not.

use cachewave_node::Port;

use super::Subject;
use super::counts::{Counts, FrameCounts};
use crate::Outcome;

/// The share of unserved requests that is worth a warning.
const NOTABLE_SHARE: f64 = 0.05;

/// The warning, if there is cause for one.
pub fn warning(counts: &Counts, ports: &[Port], subject: &Subject) -> Option<String> {
    let requests = &counts.requests;
    let count = |outcome: Outcome| requests.outcomes[outcome as usize];
    let failures = [
        (count(Outcome::TimedOut), why_timed_out(ports, &counts.frames, subject)),
        (count(Outcome::Unreachable), why_unreachable(subject)),
        (
            requests.blocked_no_holder,
            "most found nobody in reach who holds the content; name catalog.producers, or give them workload.patience \
             or [cellular]",
        ),
        (
            requests.blocked_no_channel,
            "most found no idle channel; raise spectrum.channels or workload.retries",
        ),
        (requests.blocked_by_program, "most were refused by a program"),
        (requests.blocked_pit_full, "most met a full PIT; raise forwarding.pit_size"),
        (
            count(Outcome::Dropped),
            "most lost their channel to a primary user; look at spectrum.on_preemption and spectrum.sensing, or raise \
             workload.retries",
        ),
    ];
    let unserved: u64 = failures.iter().map(|(count, _)| count).sum();
    let share = unserved as f64 / requests.outcomes.iter().sum::<u64>() as f64;
    let (most, cause) = failures.into_iter().max_by_key(|&(count, _)| count)?;
    let or_else = if subject.has_programs && requests.blocked_by_program < most {
        ". A program may be the cause instead, which `cachewave trace` would show"
    } else {
        ""
    };
    (share >= NOTABLE_SHARE)
        .then(|| format!("{:.0}% of the requests went unserved: {cause}{or_else}", 100.0 * share))
}

fn why_unreachable(subject: &Subject) -> &'static str {
    if subject.has_usual_routes {
        "most found no way to a producer; look at catalog.producers, the failures and the radios' range, or give them \
         workload.patience"
    } else {
        "most found no way to a producer; look at the failures, at any hint, and at what `cachewave routes` prints"
    }
}

fn why_timed_out(ports: &[Port], frames: &FrameCounts, subject: &Subject) -> &'static str {
    let drops: u64 = ports.iter().map(|port| port.stats.queue_drops).sum();
    let losses: u64 = ports.iter().map(|port| port.stats.losses).sum();
    if subject.has_unlimited_retries {
        "they were still being retried when their retries ended, since queues overflowed, links lost their packets or nobody answered"
    } else if frames.queue_drops > drops {
        "the radios' queues overflowed, since the air cannot carry this load"
    } else if subject.has_contention && drops + losses == 0 {
        "their frames collided, met a failure or a hop limit, or reached nobody who could answer, and no Nack tells of \
         that; look at `collisions` and `frames_given_up`, or raise workload.retries"
    } else if drops > losses && subject.replays_times {
        "queues overflowed, as they do when a trace's coarse times put many requests at one instant; set \
         workload.arrivals = \"sequential\", or raise links.queue and links.rate"
    } else if drops > losses {
        "queues overflowed; lower the load, or raise links.rate or links.queue"
    } else if losses > 0 {
        "links lost their packets, by links.loss or a failure; raise workload.retries"
    } else if subject.has_hop_limit {
        "most timed out, perhaps at forwarding.hop_limit; raise that, or workload.lifetime"
    } else if subject.has_contacts {
        "most met no holder in time; raise workload.patience, or give them [cellular]"
    } else if subject.replays_times {
        "most timed out, as they do when a trace asks faster than the network delivers; set workload.arrivals = \
         \"sequential\", or raise workload.lifetime"
    } else {
        "most timed out before their Data came; raise workload.lifetime or the rates, set catalog.chunk, or choose a \
         strategy that relays"
    }
}
