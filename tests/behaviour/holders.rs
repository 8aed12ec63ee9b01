//! Which of several holders serves, and where the bytes are counted.

use cachewave::observe::Happening;

use crate::common::*;

#[test]
fn the_nearest_holder_serves_whatever_its_number() {
    let settings = "radio.rate={kind='shannon', power='0.01 mW', frequency='2.4 GHz', bandwidth='1 MHz'}\nrun.requests=10
        catalog={producers='none', contents=1}\ncache={nodes='1-2', prefill='most-popular'}\nworkload={consumers=0, arrivals='sequential'}
        sweep.forwarding.strategy=['one-hop', 'flood', 'nearest-replica']";
    // Friis at 2 m, into Shannon's formula.
    let received = 1e-5 * (299_792_458.0 / (4.0 * std::f64::consts::PI * 2.4e9 * 2.0)).powi(2);
    let seconds = 8000.0 / (1e6 * (1.0 + received / (4e-21 * 1e6)).log2());
    for places in [[(0, 0), (2, 0), (99, 0)], [(0, 0), (99, 0), (2, 0)]] {
        for point in sweep("", &(placed(places) + settings)) {
            assert_near(point.get("latency_s"), seconds, 1e-9);
        }
    }
}

#[test]
fn at_unknown_distance_a_copy_serves_before_a_producer_and_copies_share_the_load() {
    for (producer, caches) in [(0, "'2-3'"), (3, "[0, 2]")] {
        for strategy in ["one-hop", "nearest-replica"] {
            let (point, steps) = watch(
                "topology={kind='isolated', nodes=4}\nradio.range='unlimited'\nrun.requests=2000",
                &format!("catalog={{producers={producer}, contents=1}}\ncache={{nodes={caches}, prefill='most-popular'}}
                workload={{consumers=1, arrivals='sequential'}}\nforwarding.strategy={strategy}"),
            );
            assert_eq!(point.get("hit_ratio"), 1.0);
            let by_node_2 =
                steps.iter().filter(|step| matches!(step.event, Happening::TransferStarted { from: 2, .. }));
            assert_share(by_node_2.count() as f64 / 2000.0, 0.5, 2000.0);
        }
    }
}

#[test]
fn a_blocked_request_counts_once_however_many_hold_its_content() {
    let settings =
        "topology={kind='isolated', nodes=11}\nradio={range='unlimited', rate='8 Mbps'}\nspectrum.channels=3
        catalog={contents=5000, size='1 MB', producers='none'}\ncache={capacity=5000, prefill='most-popular'}
        workload={consumers=0, popularity='uniform', retries=0, arrivals={kind='poisson', rate='1.5/s'}}
        forwarding.strategy=one-hop\nrun={requests=2000, replications=10}\nsweep.cache.nodes=['1', '1-10']";
    for point in sweep("", settings) {
        // Erlang B for 1.5 Erlang on three channels.
        let blocking = point.metrics["channel_blocking_probability"];
        assert_near(blocking.mean, 9.0 / 67.0, 2.0 * blocking.ci95.unwrap());
    }
}

#[test]
fn a_push_that_found_no_channel_goes_on_when_one_is_free() {
    let desk = Desk::new();
    let settings = desk.contacts(&["ap a 0 5", "ap b 10 1000", "ap c 10 1000", "a b 2000 2001"])
        + &desk.requests("1,a,x 1500,b,x 1501,c,x");
    let rest =
        "access_points={nodes='ap', push='random', popular=1.0}\ncatalog={producers='none', size='750 kB'}
        workload.patience=10 s\nforwarding.strategy=one-hop\nspectrum.channels=1";
    assert_eq!(run("", &(settings + rest)).get("served_local"), 2.0);
}

#[test]
fn a_request_takes_the_channel_of_a_push_to_another_node() {
    // The push to b is cut half way. When c has been served, it gets a whole one.
    let desk = Desk::new();
    let settings = desk.contacts(&["ap a 0 5", "ap b 10 1000", "ap c 10.5 1000"])
        + &desk.requests("1,a,x 10.4,c,y 20,a,x");
    let rest =
        "access_points={nodes='ap', push='random', popular=1.0}\ncatalog={producers='none', size='750 kB'}
        workload.patience=10 s\nforwarding.strategy=one-hop\nspectrum.channels=1";
    let point = run("", &(settings + rest));
    assert_eq!(
        point.all(["channel_blocking_probability", "retries", "pushed_bytes"]),
        [0.0, 0.0, 375e3 + 750e3]
    );
    assert_near(point.get("latency_max_s"), 1.1, 1e-9);
}

#[test]
fn bytes_are_counted_by_their_source_whole_or_in_chunks() {
    let desk = Desk::new();
    let settings = "radio.rate=8 Mbps\ncellular.rate=8 Mbps\nrun.requests=1\nforwarding.strategy=one-hop
        topology={kind='isolated', nodes=3}\ncatalog={contents=1, size='10 MB', producers=2}\ncache={nodes=1, prefill='most-popular'}
        workload={consumers=0, patience='20 s', arrivals={kind='constant', rate='1/s'}}\nsweep.catalog.chunk=['10 MB', '100 kB', '700 kB']\n";
    let figures = ["byte_hit_ratio", "cellular_bytes", "served_cellular", "served_cache"];
    for (contacts, expected) in [
        (["0 1 0 9", "0 1 100 101"], [0.9, 1e6, 1.0, 0.0]),
        (["0 1 0 6", "0 2 10 101"], [0.6, 0.0, 0.0, 1.0]),
    ] {
        for point in sweep("", &(desk.contacts(&contacts) + settings)) {
            assert_eq!(point.all(figures), expected);
        }
    }
}
