//! What must hold in every run, over seeded random mixes of media, strategies, contents and faults.

use std::collections::{HashMap, HashSet};

use cachewave::observe::{Ending, Happening, PacketKind, Step};
use cachewave_flows::{Finder, Selection};
use cachewave_results::metrics::OUTCOMES;
use cachewave_runner::{Job, Parts};
use cachewave_scenario::Document;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::common::*;

const CAPACITY: usize = 3;

fn mixes() -> impl Strategy<Value = String> {
    let choices: [&[&str]; 8] = [
        &[
            "",
            "forwarding.strategy=multicast",
            "forwarding.strategy=flood",
            "forwarding.strategy=nearest-replica",
            "forwarding.strategy=one-hop",
            "forwarding.strategy=hash-routing",
        ],
        &[
            "",
            "catalog.chunk=1 kB\nworkload.window=3",
            "catalog.chunk=700 B\nworkload.window=aimd",
            "catalog.size=null\ncatalog.layers=[{size='2 kB', local_latency='0.1 s'}, {size='1 kB', probability=0.7}]",
        ],
        &[
            "",
            "links.loss=0.1",
            "failures=[{node=3, at='2 s', until='6 s'}, {node=0, at='8 s', until='10 s'}, {node=7, at='9 s'}]",
        ],
        &["", "forwarding.pit_size=2", "forwarding.hop_limit=2", "catalog.freshness=1 s"],
        &[
            "",
            "workload.arrivals=closed-loop",
            "workload.arrivals=sequential",
            "workload.retries=0",
            "workload.patience=1 s",
            "cellular.rate=50 kbps",
        ],
        &[
            "",
            "catalog.producers=none\ncache.prefill=random",
            "catalog.producers=[0, 11]\ncache.prefill=popularity",
        ],
        &[
            "",
            "cache.eviction=neighbour-weight",
            "cache.eviction=arc\ncache.insertion=leave-copy-down",
            "cache.insertion=none",
        ],
        &["", "run.warmup=30", "run.warmup=2 s"],
    ];
    (select(&MEDIA[..]), choices.map(select), 0..1000u32)
        .prop_filter("hash routing needs lasting paths", |((_, medium), choices, _)| {
            !(medium.contains("mobility") && choices[0].contains("hash"))
        })
        .prop_map(|((_, medium), choices, seed)| {
            format!("{medium}\n{}\nrun.seed={seed}\ncache.capacity={CAPACITY}", choices.join("\n"))
        })
}

fn check_requests(steps: &[Step]) -> usize {
    let mut open = HashSet::new();
    let mut measured = 0;
    for step in steps {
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

fn check_channels(steps: &[Step]) {
    let mut holders: HashMap<u32, bool> = HashMap::new();
    // The bits that each transfer has left.
    let mut left: HashMap<_, (u64, bool)> = HashMap::new();
    for step in steps {
        match step.event {
            Happening::TransferStarted { from, channel, bits, .. } => {
                assert!(
                    channel.is_none_or(|channel| holders.insert(channel, false).is_none()),
                    "a channel has two holders"
                );
                let before = left.insert((from, step.node, step.name, step.request()), (bits, true));
                assert!(
                    before.is_none_or(|(before, is_moving)| is_moving || before == bits),
                    "a handoff lost or repeated bits"
                );
            }
            Happening::TransferStopped { from, channel, bits, ending, .. } => {
                assert!(channel.is_none_or(|channel| holders.remove(&channel) == Some(false)));
                let key = (from, step.node, step.name, step.request());
                match (left.remove(&key), ending) {
                    (Some((before, _)), Ending::Completed) => assert_eq!(before, bits),
                    (Some((before, _)), Ending::HandedOff) => drop(left.insert(key, (before - bits, false))),
                    (before, _) => assert!(before.is_some_and(|(before, _)| bits <= before)),
                }
            }
            Happening::PrimaryArrived { channel, blocked, .. } => {
                assert_eq!(
                    holders.insert(channel, true),
                    blocked.then_some(true),
                    "a secondary user was in a primary one's way"
                );
            }
            Happening::PrimaryLeft { channel, .. } => assert_eq!(holders.remove(&channel), Some(true)),
            _ => {}
        }
    }
}

/// With whole contents and no way to lose one unseen, the steps tell what each cache holds.
fn check_capacity(steps: &[Step]) {
    let mut held: HashMap<u32, HashSet<_>> = HashMap::new();
    for step in steps {
        let names = held.entry(step.node).or_default();
        match step.event {
            Happening::Stored => assert!(names.insert(step.name) && names.len() <= CAPACITY),
            Happening::Evicted { victim, .. } => assert!(names.remove(&victim)),
            Happening::Hit => assert!(names.contains(&step.name)),
            _ => {}
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 400, max_shrink_iters: 60, failure_persistence: None, ..Default::default() })]

    #[test]
    fn time_requests_caches_and_channels_keep_their_rules(settings in mixes()) {
        let (point, steps) = watch(ON_ANY_MEDIUM, &settings);
        prop_assert!(steps.is_sorted_by_key(|step| step.time), "time ran back");
        prop_assert_eq!(check_requests(&steps) as f64, point.get("requests"));
        prop_assert_eq!(point.all(OUTCOMES).iter().sum::<f64>(), point.get("requests"));
        let sent = steps.iter().filter(|step| matches!(step.event, Happening::Sent { packet: PacketKind::Interest | PacketKind::Data | PacketKind::Nack(_), .. }));
        prop_assert_eq!(sent.count() as f64, point.get("packets"));
        check_channels(&steps);
        if !["chunk", "layers", "failures", "freshness", "prefill"].iter().any(|word| settings.contains(word)) {
            check_capacity(&steps);
        }
        prop_assert_eq!(run(ON_ANY_MEDIUM, &settings), point, "watching changed the run");
    }

    #[test]
    fn a_traced_request_ends_as_in_the_run_and_its_parts_add_up(settings in mixes()) {
        let mut document = Document::parse("mix", ON_ANY_MEDIUM, ".".as_ref()).unwrap();
        settings.lines().filter_map(|line| line.split_once('=')).for_each(|(key, value)| document.set(key, value).unwrap());
        let parts = Parts::default();
        let job = Job::check(document, &parts).unwrap();
        let (run, mut finder) = (job.run(0, 0, &mut |_| ()).unwrap(), Finder::new(Selection { count: usize::MAX, ..Selection::default() }));
        job.replay(0, 0, vec![&mut finder], u64::MAX).unwrap();
        for outcome in OUTCOMES {
            prop_assert_eq!(Some(finder.found.iter().filter(|journey| journey.outcome == outcome).count() as f64), run.metric(outcome));
        }
        for journey in &finder.found {
            prop_assert!((journey.breakdown.values().sum::<f64>() - journey.latency_s).abs() < 1e-10, "{journey:#?}");
        }
        let served: Vec<f64> = finder.found.iter().filter(|journey| journey.outcome.starts_with("served")).map(|journey| journey.latency_s).collect();
        prop_assert!(run.metric("latency_s").is_none_or(|mean| (served.iter().sum::<f64>() / served.len() as f64 - mean).abs() < 1e-9));
    }
}
