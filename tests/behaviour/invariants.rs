//! What must hold in every run, over seeded random mixes of media, strategies, contents and faults.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use cachewave::observe::{Ending, Happening, Step};
use cachewave::policy::Name;
use cachewave_flows::{Finder, Selection};
use cachewave_results::metrics::OUTCOMES;
use cachewave_runner::Job;
use cachewave_scenario::Document;

use crate::common::*;
use crate::contention::check_half_duplex;
use crate::mixes::*;

fn check_requests(steps: &[Step]) -> usize {
    let mut open = HashSet::new();
    let mut measured = 0;
    for step in steps.iter().filter(|step| !step.is_by_program()) {
        match step.event {
            Happening::Requested { .. } => assert!(open.insert(step.request())),
            Happening::Ended { .. } => {
                assert!(open.remove(&step.request()), "a request ended twice");
                measured += usize::from(step.measured);
            }
            _ => {}
        }
    }
    assert!(open.is_empty(), "a request never ended");
    measured
}

/// Every channel has one holder at a time, where none is reused.
fn check_channels(steps: &[Step]) {
    let mut holders: HashMap<u32, bool> = HashMap::new();
    for step in steps {
        match step.event {
            Happening::TransferStarted { channel: Some(channel), .. } => {
                assert!(holders.insert(channel, false).is_none(), "a channel has two holders");
            }
            Happening::TransferStopped { channel: Some(channel), .. } => {
                assert_eq!(holders.remove(&channel), Some(false))
            }
            Happening::PrimaryArrived { channel, blocked, .. } => {
                let before = holders.insert(channel, true);
                assert_eq!(before, blocked.then_some(true), "a secondary user was in a primary one's way");
            }
            Happening::PrimaryLeft { channel, .. } => assert_eq!(holders.remove(&channel), Some(true)),
            _ => {}
        }
    }
}

fn check_handoffs(steps: &[Step]) {
    // The bits that each transfer has left.
    let mut left: HashMap<_, (u64, bool)> = HashMap::new();
    for step in steps {
        match step.event {
            Happening::TransferStarted { from, bits, .. } => {
                let before = left.insert((from, step.node, step.name, step.request()), (bits, true));
                assert!(
                    before.is_none_or(|(before, is_moving)| is_moving || before == bits),
                    "a handoff lost or repeated bits"
                );
            }
            Happening::TransferStopped { from, bits, ending, .. } => {
                let key = (from, step.node, step.name, step.request());
                match (left.remove(&key), ending) {
                    (Some((before, _)), Ending::Completed) => assert_eq!(before, bits),
                    (Some((before, _)), Ending::HandedOff) => drop(left.insert(key, (before - bits, false))),
                    (before, _) => assert!(before.is_some_and(|(before, _)| bits <= before)),
                }
            }
            _ => {}
        }
    }
}

/// The most that any cache was seen to hold at once, in contents. A copy counts from when it is stored or
/// hit until it is evicted, goes stale or its node fails.
fn peak_load(steps: &[Step], mix: &Mix) -> f64 {
    let freshness = if ["", STALE].contains(&mix.freshness) { f64::INFINITY } else { 1.0 };
    let mut pieces = HashMap::new();
    let mut held: HashMap<u32, HashMap<Name, f64>> = HashMap::new();
    let mut peak = 0f64;
    for step in steps {
        let now = step.time.secs();
        let fails = FAILURES
            .iter()
            .find(|&&(node, at, _)| mix.fault == NODES_FAIL && node == step.node as usize && at >= now);
        let lost_at = fails.map_or(f64::INFINITY, |&(_, at, _)| at);
        let copies = held.entry(step.node).or_default();
        copies.retain(|_, until| now + 1e-9 < *until);
        match step.event {
            Happening::Requested { segments, one_packet: false, .. } => {
                pieces.insert(step.name.content(), if mix.pieces == LAYERS { 2 } else { segments });
            }
            Happening::Stored => assert!(copies.insert(step.name, lost_at.min(now + freshness)).is_none()),
            Happening::Hit if mix.prefill != "none" => {
                copies.entry(step.name).or_insert(lost_at.min(freshness));
            }
            Happening::Hit => {
                assert!(copies.contains_key(&step.name) || freshness.is_finite() || now >= lost_at)
            }
            Happening::Evicted { victim, .. } => drop(copies.remove(&victim)),
            _ => {}
        }
        // A pushed content's pieces are not known before somebody asks for it.
        let shares = copies
            .keys()
            .filter_map(|name| pieces.get(&name.content()))
            .map(|&pieces| 1.0 / f64::from(pieces));
        peak = peak.max(shares.sum());
    }
    peak
}

#[test]
fn time_requests_caches_and_channels_keep_their_rules() {
    let filled = Cell::new(0);
    for_mixes(Some, |mix, desk| {
        let settings = mix.settings(desk);
        let (point, steps) = watch(BASE, &settings);
        assert!(steps.is_sorted_by_key(|step| step.time), "time ran back");
        assert_eq!(check_requests(&steps) as f64, point.get("requests"));
        assert_eq!(point.all(OUTCOMES).iter().sum::<f64>(), point.get("requests"));
        let sent = steps.iter().filter(|step| matches!(step.event, Happening::Sent { .. }));
        assert_eq!(sent.count() as f64, point.get("packets"));
        if !mix.air.contains(REUSE) {
            check_channels(&steps);
        }
        check_handoffs(&steps);
        check_half_duplex(&steps);
        let room = f64::from(CAPACITY) - peak_load(&steps, mix);
        assert!(room > -1e-6, "a cache held {} contents too many", -room);
        filled.set(filled.get() + u32::from(room < 1e-6));
        assert_eq!(run(BASE, &settings), point, "watching changed the run");
    });
    assert!(filled.get() >= 20, "too few caches were seen full for the check to mean much");
}

#[test]
fn a_traced_request_ends_as_in_the_run_and_its_parts_add_up() {
    // Rare ones: a user is out of patience under `hash-routing`, or Data reaches a node before it sends something else.
    let desk = Desk::new();
    [149, 1004, 2758, 4894].into_iter().for_each(|seed| check_traces(&Mix::draw(seed), &desk));
    for_mixes(Some, check_traces);
}

fn check_traces(mix: &Mix, desk: &Desk) {
    let mut document = Document::parse("mix", BASE, ".".as_ref()).unwrap();
    for (key, value) in mix.settings(desk).lines().filter_map(|line| line.split_once('=')) {
        document.set(key, value).unwrap();
    }
    let app = app();
    let job = Job::check(document, app.parts()).unwrap();
    let run = job.run(0, 0, &mut |_| ()).unwrap();
    let mut finder = Finder::new(Selection { count: usize::MAX, ..Selection::default() });
    job.replay(0, 0, vec![&mut finder], u64::MAX).unwrap();
    for outcome in OUTCOMES {
        let found = finder.found.iter().filter(|journey| journey.outcome == outcome).count();
        assert_eq!(Some(found as f64), run.metric(outcome));
    }
    let mut of_programs =
        Finder::new(Selection { count: usize::MAX, by_program: true, ..Selection::default() });
    job.replay(0, 0, vec![&mut of_programs], u64::MAX).unwrap();
    for journey in finder.found.iter().chain(&of_programs.found) {
        assert!((journey.breakdown.values().sum::<f64>() - journey.latency_s).abs() < 1e-10, "{journey:#?}");
    }
    let served = finder.found.iter().filter(|journey| journey.outcome.starts_with("served"));
    let mean = served.clone().map(|journey| journey.latency_s).sum::<f64>() / served.count() as f64;
    assert!(run.metric("latency_s").is_none_or(|latency| (mean - latency).abs() < 1e-9));
}
