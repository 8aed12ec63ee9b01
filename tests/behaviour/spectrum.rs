//! Radios that stand still, and the channels that they borrow.

use cachewave::observe::{Ending, Happening};

use crate::common::*;
use crate::sampling::{Reference, assert_agrees};

const PAIR: &str = "
    topology = { kind = 'isolated', positions = [['0 m', '0 m'], ['150 m', '0 m']] }
    radio = { range = 'unlimited', rate = { kind = 'shannon', power = '0.523 mW', noise = '1.6e-19 W/Hz' } }
    spectrum = { channels = 1, first_frequency = '700 MHz', bandwidth = '2 MHz' }
    catalog = { contents = 1000000000, size = '25 Mbit' }
    cache.capacity = 0
    workload = { popularity = 'uniform', lifetime = '1 h', retries = 0 }
    run.requests = 1
";

#[test]
fn a_transfer_at_a_known_distance_takes_its_shannon_time() {
    // Gain (c / (4π × 700e6 × 150))² = 5.16231e-8; SNR 84.37147; 2e6 × log2(85.37147) = 12.831364 Mbit/s.
    assert_near(run(PAIR, "").get("latency_s"), 1.948_351, 1e-6);
}

#[test]
fn with_no_primary_users_blocking_follows_erlang_b_whatever_the_sizes() {
    // B(1, 1) = 1/2; B(3, 3) = 4.5/13; B(10, 10) = 0.214582.
    for (channels, expected) in [(1, 0.5), (3, 4.5 / 13.0), (10, 0.214_582)] {
        let model = Desk::new().json(&format!("model erlang --channels {channels} --load {channels} --json"));
        assert_near(model["blocking_probability"].as_f64().unwrap(), expected, 1e-6);
        for size in ["1 Mbit", "{kind='exponential', mean='1 Mbit'}"] {
            let load = format!(
                "spectrum.channels={channels}\nworkload.arrivals={{kind='poisson', rate='{channels}/s'}}"
            );
            let point =
                run(PAIR, &format!("radio.rate=1 Mbps\nrun.requests=250000\ncatalog.size={size}\n{load}"));
            assert_near(point.get("blocking_probability"), expected, 0.007);
            assert_near(point.get("channel_utilisation_su"), 1.0 - expected, 0.007);
            assert_eq!(point.get("blocked"), point.get("blocked_no_channel"));
        }
    }
}

const PRIMARIES: &str = "radio.rate=1 Mbps\ncatalog.size=1 Mbit\nspectrum.channels=4\nspectrum.primary={rate='2/s', holding={kind='exponential', mean='1 s'}}\n";

#[test]
fn primary_blocking_is_rho_over_one_plus_rho_whatever_the_secondary_load() {
    let blocking = |rate: &str| {
        let point = run(
            PAIR,
            &format!(
                "{PRIMARIES}run={{duration='80000 s'}}\nworkload.arrivals={{kind='poisson', rate='{rate}'}}"
            ),
        );
        point.all(["pu_blocking_probability", "channel_utilisation_pu"])
    };
    let quiet = blocking("0.01/s");
    quiet.into_iter().for_each(|share| assert_near(share, 0.5 / 1.5, 0.007));
    assert_eq!(quiet, blocking("3/s"));
}

#[test]
fn a_transfer_is_dropped_when_a_primary_user_comes_within_its_time() {
    let point = run(
        PAIR,
        &format!("{PRIMARIES}run.requests=40000\nworkload.arrivals={{kind='poisson', rate='0.1/s'}}"),
    );
    assert_near(point.get("transfer_drop_probability"), 1.0 - (-0.5f64).exp(), 0.01);
    assert_eq!(
        point.get("dropped"),
        (point.get("transfer_drop_probability") * point.get("transfers")).round()
    );
}

#[test]
fn a_handoff_at_a_fixed_rate_costs_no_time_and_a_dropped_transfer_starts_again() {
    let point = run(PAIR, &format!("{PRIMARIES}run.requests=2000\nspectrum.on_preemption=handoff"));
    assert!(point.get("handoffs") > 500.0);
    assert_near(point.get("latency_max_s"), 1.0, 1e-5);
    let (point, steps) = watch(PAIR, &format!("{PRIMARIES}run.requests=300\nworkload.retries=50"));
    assert_eq!(point.get("satisfaction"), 1.0);
    assert!(
        steps.iter().all(|step| !matches!(step.event, Happening::TransferStarted { bits: ..1_000_000, .. }))
    );
}

#[test]
fn the_enhancement_follows_its_base_on_the_same_channel() {
    let (_, steps) = watch(
        PAIR,
        "run.requests=50\nspectrum.channels=50\ncatalog={layers=[{size='1 Mbit'}, {size='1 Mbit'}]}",
    );
    let mut channels = std::collections::BTreeMap::<_, Vec<_>>::new();
    for step in steps {
        if let Happening::TransferStopped { channel, ending: Ending::Completed, .. } = step.event {
            channels.entry(step.request()).or_default().push(channel);
        }
    }
    assert!(channels.len() == 50 && channels.values().all(|used| used.len() == 2 && used[0] == used[1]));
}

#[test]
fn three_radios_in_a_row_relay_from_end_to_end() {
    let row = "topology.positions=[['0 m', '0 m'], ['80 m', '0 m'], ['160 m', '0 m']]\nradio={range='100 m', rate='25 Mbps'}\nworkload.consumers=2\n";
    for spectrum in ["", "spectrum=null"] {
        for strategy in ["flood", "best-route", "multicast", "nearest-replica"] {
            let point = run(PAIR, &format!("{row}{spectrum}\nforwarding.strategy={strategy}"));
            assert_eq!(point.all(["served_producer", "hops", "latency_s"]), [1.0, 2.0, 2.0], "{strategy}");
        }
    }
    assert_eq!(run(PAIR, &format!("{row}forwarding.strategy=one-hop")).get("timed_out"), 1.0);
}

#[test]
fn nearest_replica_on_a_radio_goes_by_distance() {
    let places = "topology.positions=[['0 m', '0 m'], ['50 m', '0 m'], ['-20 m', '0 m'], ['30 m', '0 m']]";
    let caches = "catalog={contents=1, producers='none'}\ncache={nodes='1-3', prefill='most-popular'}";
    let point =
        run(PAIR, &format!("{places}\n{caches}\nworkload.consumers=0\nforwarding.strategy=nearest-replica"));
    assert_eq!(point.of_nodes("hits"), [0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn a_disc_that_happens_to_hold_one_node_or_none_gives_an_ordinary_result() {
    for point in sweep("spectrum", "topology.density=0.000003\nrun={replications=20, duration='50 s'}") {
        let (nodes, hit_ratio) = (point.metrics["nodes"], point.metrics["hit_ratio"]);
        assert!(nodes.mean < 2.0 && (1..nodes.n).contains(&hit_ratio.n));
    }
}

/// The values are from a separate small program, over 250 runs.
#[test]
#[ignore = "takes half a minute"]
fn layered_video_gives_the_independent_figures_and_differences_between_policies() {
    let expected = [
        [0.609, 0.595, 0.597, 0.785, 0.371],
        [0.615, 0.590, 0.591, 0.747, 0.325],
        [0.615, 0.590, 0.591, 0.747, 0.325],
        [0.628, 0.575, 0.574, 0.717, 0.365],
    ];
    let metrics = [
        "latency_s",
        "local_hit_sq_base",
        "local_hit_hq_base",
        "local_hit_enh_given_local",
        "local_hit_enh_given_d2d",
    ];
    let independent = |value| Reference::to_three_decimals(value, 250.0);
    for (point, row) in sweep("spectrum", "").iter().zip(expected) {
        let what = |metric: &str| format!("{metric} at {:?}", point.params);
        for (metric, value) in [("pu_blocking_probability", 0.164), ("transfer_drop_probability", 0.078)] {
            assert_agrees(&what(metric), point.metrics[metric], independent(value));
        }
        for (column, metric) in metrics.into_iter().enumerate() {
            let reference = independent(row[column]);
            assert_agrees(&what(metric), point.metrics[metric], reference);
            // Runs differ by more than policies do, so only paired differences tell the policies apart.
            let Some(baseline) = point.baseline else { continue };
            // That program's policies need not have met the same requests. Other requests in the same
            // world would double the spread of a difference, as a quarter of the runs would.
            let gap =
                Reference { runs: 250.0 / 4.0, ..reference.less(independent(expected[baseline][column])) };
            let ours = point.differences[metric];
            assert_agrees(&format!("the difference in {}", what(metric)), ours, gap);
            assert!(
                ours.mean * gap.value.signum() > ours.ci95.unwrap(),
                "no clear difference in {}",
                what(metric)
            );
        }
    }
}

#[test]
fn a_patient_request_goes_on_when_a_failed_node_recovers() {
    for node in [0, 1] {
        let failure = format!("failures=[{{node={node}, at='0.5 s', until='5 s'}}]");
        let point = run(
            PAIR,
            &format!("radio.rate=25 Mbps\nworkload.arrivals=sequential\nworkload.patience=100 s\n{failure}"),
        );
        // A consumer that fails loses the half that it had.
        assert_near(point.get("latency_s"), if node == 0 { 5.55 } else { 6.05 }, 1e-9);
    }
}

#[test]
fn the_chunks_of_one_content_take_one_channel_in_turn() {
    for channels in [1, 4] {
        let point = run(
            PAIR,
            &format!(
                "radio.rate=25 Mbps\ncatalog.chunk=5 Mbit\nworkload.window=4\nspectrum.channels={channels}"
            ),
        );
        assert_eq!(point.all(["served_producer", "latency_s"]), [1.0, 1.0]);
    }
}

#[test]
fn a_request_that_joins_a_transfer_under_way_has_its_first_byte_at_once() {
    let twice = "radio.rate=25 Mbps\ncatalog.contents=1\nrun.requests=2\nworkload.arrivals={kind='constant', rate='2/s'}";
    assert_eq!(run(PAIR, twice).all(["first_byte_s", "latency_s"]), [0.0, 0.75]);
}
