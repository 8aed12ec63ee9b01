//! Under Poisson contacts each user meets others at its own rate, whatever the groups.

use cachewave::observe::Happening;

use crate::common::*;

#[test]
fn a_busy_producer_is_met_as_often_as_its_rate_says() {
    let point = run(
        "run = { duration = '1000 h', replications = 5 }
         topology = { kind = 'isolated', nodes = 101 }
         mobility = { kind = 'poisson-contacts', rate = '1/h', groups = [{ nodes = 0, rate = '50/h' }] }
         catalog = { contents = 1000000, producers = 0 }
         cache.capacity = 0
         workload = { popularity = 'uniform', patience = '100 h', arrivals = { kind = 'poisson', rate = '0.2/h' } }
         forwarding.strategy = 'one-hop'",
        "",
    );
    // Each of 100 users meets it every 7,200 s. One run's standard deviation is about 75 s.
    assert_near(point.get("latency_s"), 7200.0, 4.0 * 75.0 / 5f64.sqrt());
}

/// Users with the `stated` rates a second must meet at the `expected` ones, within four standard deviations.
#[track_caller]
fn assert_meet_at(stated: &[f64], expected: &[f64]) {
    const SECONDS: f64 = 4000.0;
    let groups: Vec<String> =
        stated.iter().enumerate().map(|(node, rate)| format!("{{nodes={node}, rate='{rate}/s'}}")).collect();
    let settings = format!(
        "run.duration={SECONDS} s
         topology={{kind='isolated', nodes={}}}
         mobility={{kind='poisson-contacts', rate='1/s', groups=[{}]}}
         workload={{patience='1 s', arrivals={{kind='poisson', total_rate='0.01/s'}}}}",
        stated.len(),
        groups.join(", ")
    );
    let mut counts = vec![0.0; stated.len()];
    for step in watch("", &settings).1.iter().filter(|step| step.time.secs() < SECONDS) {
        if let Happening::Contact { peer, up: true, .. } = step.event {
            counts[step.node as usize] += 1.0;
            counts[peer as usize] += 1.0;
        }
    }
    for (count, rate) in counts.into_iter().zip(expected) {
        assert_near(count, rate * SECONDS, 4.0 * (rate * SECONDS).sqrt());
    }
}

#[test]
fn users_of_several_groups_each_meet_at_their_own_rate() {
    let cases: [&[f64]; 4] = [
        &[0.5, 0.5, 0.0, 2.0, 2.0, 6.0, 0.1, 9.0],
        &[1.0, 1.0, 3.99, 1.0, 1.0],
        &[10.0, 0.2, 10.0],
        &[1.0, 0.0, 1.0, 1.0],
    ];
    for rates in cases {
        assert_meet_at(rates, rates);
    }
}

#[test]
fn a_rate_above_the_sum_of_the_others_is_cut_to_that_sum() {
    assert_meet_at(&[1.0, 1e9, 2.0], &[1.0, 3.0, 2.0]);
    assert_meet_at(&[5.0, 1.0], &[1.0, 1.0]);
    assert_meet_at(&[5.0, 0.0], &[0.0, 0.0]);
}
