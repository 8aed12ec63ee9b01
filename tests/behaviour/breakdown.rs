//! The parts of a traced latency are each measured, so time that the steps do not explain is in none.

use cachewave::observe::{Happening, PacketKind, Step};
use cachewave::units::Duration;
use cachewave_flows::breakdown;

use crate::common::*;

const GAP: Duration = Duration::from_millis(7);

/// One request from node 2 to the producer, node 0.
const OVER_LINKS: &str = "run.requests=1\ntopology={kind='line', nodes=3}\nworkload.consumers=2";
const OVER_RADIOS: &str = "run.requests=1\nworkload.consumers=2\nradio={range='100 m', rate='1 Mbps'}
    topology={kind='isolated', positions=[['0 m', '0 m'], ['80 m', '0 m'], ['160 m', '0 m']]}";

fn steps_of(settings: &str) -> Vec<Step> {
    let mut steps = watch("", settings).1;
    steps.retain(|step| step.request() == Some(0));
    assert_eq!(unexplained(&steps), 0);
    steps
}

/// The steps of one request, up to its end.
fn of_request(steps: &[Step], request: u64) -> Vec<Step> {
    let mut own: Vec<Step> = steps.iter().filter(|step| step.request() == Some(request)).copied().collect();
    own.truncate(1 + own.iter().position(|step| matches!(step.event, Happening::Ended { .. })).unwrap());
    own
}

/// The nanoseconds from the first step to the last that are in no part.
fn unexplained(steps: &[Step]) -> i64 {
    let Happening::Ended { outcome, .. } = steps[steps.len() - 1].event else { panic!("it has not ended") };
    let latency = steps[steps.len() - 1].time - steps[0].time;
    latency.nanos() as i64 - breakdown(steps, outcome.is_served()).iter().sum::<u64>() as i64
}

/// The steps with a gap before the last one that `is_late`.
fn with_gap(steps: &[Step], is_late: impl Fn(&Step) -> bool) -> Vec<Step> {
    let mut steps = steps.to_vec();
    let place = steps.iter().rposition(is_late).unwrap();
    for step in &mut steps[place..] {
        step.time = step.time + GAP;
        match &mut step.event {
            Happening::Sent { link: Some(times), .. } => *times = times.map(|time| time + GAP),
            Happening::TransferStopped { since, .. } => *since = *since + GAP,
            _ => {}
        }
    }
    steps
}

#[track_caller]
fn assert_gap_is_in_no_part(steps: &[Step], is_late: impl Fn(&Step) -> bool) {
    assert_eq!(unexplained(&with_gap(steps, is_late)), GAP.nanos() as i64);
}

#[test]
fn a_late_interest_and_data_that_is_kept_back_are_in_no_part() {
    for medium in [OVER_LINKS, OVER_RADIOS] {
        for pieces in ["", "catalog={size='3 kB', chunk='1 kB'}\nworkload.window=1"] {
            let steps = steps_of(&format!("{medium}\n{pieces}"));
            assert_gap_is_in_no_part(&steps, |step| matches!(step.event, Happening::Expressed { .. }));
            assert_gap_is_in_no_part(&steps, |step| matches!(step.event, Happening::Delivered { .. }));
            // The producer and the relay each pass the Data on.
            for node in [0, 1] {
                assert_gap_is_in_no_part(&steps, |step| match step.event {
                    Happening::Sent { packet: PacketKind::Data, link: Some(_), .. } => step.node == node,
                    Happening::Offered { from, .. } => from == node,
                    _ => false,
                });
            }
        }
    }
}

#[test]
fn a_radio_hop_counts_only_the_time_of_its_transfer() {
    let steps = steps_of(OVER_RADIOS);
    assert_gap_is_in_no_part(&steps, |step| matches!(step.event, Happening::TransferStarted { .. }));
    for kind in [PacketKind::Interest, PacketKind::Data] {
        assert_gap_is_in_no_part(
            &steps,
            |step| matches!(step.event, Happening::Received { packet, .. } if packet == kind),
        );
    }
}

#[test]
fn an_arrival_that_no_sending_matches_leaves_all_before_it_unexplained() {
    let is_arrival = |step: &Step| matches!(step.event, Happening::Received { .. });
    let late = with_gap(&steps_of(OVER_LINKS), is_arrival);
    assert_eq!(breakdown(&late, true), [0; 7]);
}

#[test]
fn a_wait_ends_with_the_patience_or_the_lifetime_and_no_later() {
    let alone = "run.requests=1\ntopology={kind='isolated', nodes=2}\nmobility={kind='poisson-contacts', rate='1e-9/s'}
                 workload.patience=5 s";
    let is_end = |step: &Step| matches!(step.event, Happening::Ended { .. });
    assert_gap_is_in_no_part(&steps_of(alone), is_end);
    assert_gap_is_in_no_part(&steps_of(&format!("{OVER_LINKS}\nlinks.loss=1")), is_end);
    let over_cellular = steps_of(&format!("{alone}\ncellular.rate=1 Mbps"));
    let late = with_gap(&over_cellular, |step| matches!(step.event, Happening::FellBack { .. }));
    assert!(unexplained(&late) >= GAP.nanos() as i64);
}

#[test]
fn a_stretch_that_begins_before_the_request_is_not_cut_to_fit() {
    let mut steps = steps_of(OVER_LINKS);
    let first_try = steps.iter().position(|step| matches!(step.event, Happening::Expressed { .. })).unwrap();
    // The request now seems to come a nanosecond after its own Interest has left.
    for step in &mut steps[..first_try] {
        step.time = step.time + Duration::from_nanos(1);
    }
    assert_eq!(unexplained(&steps), -1);
}

#[test]
fn a_node_on_both_legs_of_a_detour_waits_for_data_that_returns_under_another_nonce() {
    let (_, steps) = watch(
        "topology={kind='line', nodes=5}\nlinks.rate='2 Mbps'\nforwarding={strategy='hash-routing', hold_off='0 s'}",
        "run.requests=300\ncatalog={contents=3, freshness='1 ms'}\nworkload.arrivals={kind='poisson', rate='100/s'}",
    );
    for request in 0..300 {
        assert_eq!(unexplained(&of_request(&steps, request)), 0, "request {request}");
    }
}

/// The Interest of v reaches the cache h at 15 ms, and joins that of u. The producer has u's at 30 ms, and answers both straight.
#[test]
fn an_interest_waits_where_it_has_joined_until_its_data_sets_out_elsewhere() {
    let desk = Desk::new();
    let (_, steps) = watch(
        "topology={kind='explicit', links=[['p', 'u'], ['p', 'v'], ['u', 'h'], ['v', 'h']]}
         links={rate='unlimited', delay='10 ms'}\ncache={nodes=['h'], capacity=10}\nworkload.consumers=['u', 'v']
         forwarding.strategy={kind='hash-routing', delivery='multicast'}",
        &(desk.requests("0,u,x 0.005,v,x") + "workload.arrivals=trace"),
    );
    assert_eq!(
        breakdown(&of_request(&steps, 1), true).map(|nanos| nanos / 1_000_000),
        [0, 0, 20, 15, 0, 0, 0]
    );
}

#[track_caller]
fn assert_busy_parts_add_up(delivery: &str, settings: &str) {
    let (_, steps) = watch(
        "run.requests=200\ntopology={kind='barabasi-albert', nodes=12}\nlinks={rate='2 Mbps', delay='2 ms'}
         catalog={contents=4, freshness='1 ms'}\nworkload.arrivals={kind='poisson', rate='20/s'}",
        &format!("forwarding.strategy={{kind='hash-routing', delivery='{delivery}'}}\n{settings}"),
    );
    let ends = steps.iter().filter(|step| matches!(step.event, Happening::Ended { .. }));
    for request in ends.filter_map(Step::request) {
        assert_eq!(unexplained(&of_request(&steps, request)), 0, "request {request}, {delivery}, {settings}");
    }
}

#[test]
fn the_parts_add_up_where_many_wait_for_data_that_comes_straight() {
    let hasty = "workload.lifetime=15 ms\nforwarding.hold_off=0 s";
    let chunks = "catalog.chunk=400 B\ncatalog.size=2 kB";
    for delivery in ["asymmetric", "multicast", "short-branch", "cheapest"] {
        for settings in [
            "",
            "links.loss=0.05",
            "failures=[{node=2, at='0.3 s', until='0.6 s'}, {node=5, at='0.8 s', until='0.9 s'}]",
            "workload.patience=25 ms\nlinks.queue=1",
            hasty,
            &format!("{chunks}\nlinks.discipline=codel"),
            &format!("{chunks}\nprograms=[{{kind='prefetch', ahead=2}}]\nworkload.window=1"),
        ] {
            assert_busy_parts_add_up(delivery, settings);
        }
    }
    // Here Data with a user's own nonce reaches its node for somebody else, before its own has come.
    assert_busy_parts_add_up("multicast", &format!("{hasty}\nrun.seed=97"));
}
