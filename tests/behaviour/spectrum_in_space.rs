//! Channels that are reused at a distance, primary users with places, and sensing errors.

use crate::common::*;

/// Transfers of 1 s from node 1 to node 0.
const LOAD: &str = "
    radio = { range = '100 m', rate = '1 Mbps' }
    spectrum.channels = 1
    packets.data_header = '0 B'
    catalog = { contents = 1000000000, size = '1 Mbit', producers = 1 }
    cache.capacity = 0
    workload = { consumers = 0, popularity = 'uniform', lifetime = '1 h', retries = 0, arrivals = { kind = 'poisson', rate = '1/s' } }
    run.requests = 60000
";
/// Neighbouring requests are correlated, so they count as a quarter as many.
const TRIALS: f64 = 60_000.0 / 4.0;

fn pair() -> String {
    placed([(0, 0), (50, 0)])
}

/// The second pair begins 950 m from the first.
fn two_pairs() -> String {
    placed([(0, 0), (50, 0), (1000, 0), (1050, 0)]) + "catalog.producers=[1, 3]\nworkload.consumers=[0, 2]\n"
}

#[test]
fn two_distant_clusters_each_follow_erlang_b_and_near_ones_share_it() {
    let served = |reuse: &str| {
        let point =
            run(LOAD, &format!("{}spectrum.channels=3\nworkload.arrivals.rate=3/s\n{reuse}", two_pairs()));
        [0, 2].map(|node| point.of_nodes("satisfaction")[node])
    };
    // B(3, 3) = 4.5 / 13, and B(3, 6) = 36 / 61.
    for (reuse, blocking) in [
        ("spectrum.reuse_distance=949 m", 4.5 / 13.0),
        ("spectrum.reuse_distance=950 m", 36.0 / 61.0),
        ("", 36.0 / 61.0),
    ] {
        served(reuse).into_iter().for_each(|share| assert_share(share, 1.0 - blocking, TRIALS / 2.0));
    }
}

#[test]
fn false_alarms_block_as_the_formula_says() {
    for (load, alarms) in [(1.0, 0.1), (0.3, 0.5)] {
        let point = run(
            LOAD,
            &format!("{}workload.arrivals.rate={load}/s\nspectrum.sensing.false_alarm={alarms}", pair()),
        );
        assert_share(
            point.get("blocking_probability"),
            1.0 - (1.0 - alarms) / (1.0 + load * (1.0 - alarms)),
            TRIALS,
        );
    }
    // With next to no load, each of three channels must raise one.
    let point = run(
        LOAD,
        &format!("{}spectrum.channels=3\ncatalog.size=1 bit\nspectrum.sensing.false_alarm=0.5", pair()),
    );
    assert_share(point.get("blocking_probability"), 0.125, 4.0 * TRIALS);
}

/// Primary users hold the channel for half the time, and transfers are too short to meet each other or be preempted.
#[test]
fn a_missed_detection_loses_the_transfer_and_counts_as_interference() {
    let primary = "catalog.size=1 bit\nspectrum.primary={rate='1/s', holding='1 s'}\nspectrum.sensing.missed_detection=0.2";
    let point = run(LOAD, &format!("{}{primary}", pair()));
    assert_share(point.get("drop_probability"), 0.1, TRIALS);
    assert_share(point.get("blocking_probability"), 0.4, TRIALS);
    assert_share(point.get("pu_interference_probability"), 0.1 / 0.6, TRIALS);
}

#[test]
fn a_primary_user_with_a_place_holds_its_channel_only_there() {
    let primary = "catalog.size=1 bit\nspectrum.primary={rate='1/s', holding='1 s', range='200 m', positions=[['240 m', '0 m']]}";
    let served =
        |settings: &str| run(LOAD, &format!("{}{primary}\n{settings}", two_pairs())).of_nodes("satisfaction");
    let near_one = served("");
    assert_share(near_one[0], 0.5, TRIALS / 2.0);
    assert!(near_one[2] > 0.9999);
    // Each place has half the arrivals, and so is busy for 0.5 / 1.5 of the time.
    let near_each = served("spectrum.primary.positions=[['0 m', '0 m'], ['1 km', '0 m']]");
    [0, 2].into_iter().for_each(|node| assert_share(near_each[node], 2.0 / 3.0, TRIALS / 2.0));
}

#[test]
fn what_needs_places_or_a_moment_to_err_is_refused_without() {
    let primary = "spectrum.primary={rate='1/s', holding='1 s'}";
    for (settings, reason) in [
        (
            "topology={kind='isolated', nodes=2}\nradio.range=unlimited\nspectrum.reuse_distance=1 m"
                .to_owned(),
            "no places",
        ),
        (format!("{primary}\nspectrum.primary.range=1 m"), "need `positions`"),
        (format!("{primary}\nspectrum.primary.positions=[['0 m', '0 m']]"), "need a `range`"),
        (
            "spectrum.sensing.false_alarm=0.1\naccess_points={nodes=1, push='random'}".to_owned(),
            "a push waits",
        ),
    ] {
        let error = refusal(LOAD, &format!("{}{settings}", pair()));
        assert!(error.contains(reason), "{error}");
    }
}
