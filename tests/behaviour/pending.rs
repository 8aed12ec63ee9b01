//! A waiting Interest is alive or it is gone: no request waits for an answer that cannot come.

use std::collections::HashSet;

use cachewave::observe::{Happening, PacketKind};

use crate::common::*;

const STRATEGIES: &str = "sweep.forwarding.strategy=['best-route', 'multicast', 'flood']\n";

#[test]
fn duplicates_on_radios_leave_no_dead_entry_for_later_requests_to_join() {
    let grid = placed((0..25).map(|node| (node / 5 * 80, node % 5 * 80)));
    for point in sweep("run.requests=3000\nradio={}\ncache.capacity=0", &(grid + STRATEGIES)) {
        assert_eq!(point.all(["satisfaction", "retries"]), [1.0, 0.0]);
        assert!(point.get("latency_s") < 0.02);
    }
    // Node 3's Interest reaches the producer by way of both 1 and 2. Each of those then asks for itself.
    let desk = Desk::new();
    let diamond = placed([(0, 0), (80, 0), (0, 80), (80, 80)]) + &desk.requests("0,3,x 1,2,x 2,1,x");
    let point = run(BARE, &format!("{diamond}radio={{}}\nforwarding.strategy=multicast"));
    assert_eq!(point.all(["served_producer", "retries"]), [3.0, 0.0]);
}

#[test]
fn a_healthy_ring_refuses_nobody() {
    let ring = "topology={kind='ring', nodes=6}\nlinks.delay=5 ms\ncatalog.contents=1\nrun.requests=5000
        workload={retries=0, arrivals={kind='poisson', rate='10/s'}}\n";
    for point in sweep(BARE, &format!("{ring}{STRATEGIES}")) {
        assert_eq!(point.get("satisfaction"), 1.0);
    }
}

#[test]
fn a_pit_limit_that_is_never_reached_changes_nothing_under_loss() {
    let lossy = "topology={kind='tree', branching=4, depth=3}\nlinks.loss=0.1\ncatalog.contents=100\nrun.requests=20000";
    let free = run(BARE, lossy);
    assert!(free.get("timed_out") > 0.0);
    assert_eq!(free.metrics, run(BARE, &format!("{lossy}\nforwarding.pit_size=1000000")).metrics);
}

#[test]
fn a_patient_request_outlives_the_impatient_one_that_it_joined() {
    // 1 MB takes 4/3 s a hop, so node 2 gives up before its Data has left node 1.
    let users = "workload=[{consumers=2, patience='1 s', arrivals={kind='constant', rate='1/h'}}, \
        {consumers=3, patience='1 h', arrivals={kind='constant', rate='1/h'}}]";
    let line = placed((0..4).map(|node| (80 * node, 0)));
    let point = run(
        BARE,
        &format!(
            "{line}{users}\nradio={{}}\ncellular.rate=1 Mbps\ncatalog={{contents=1, size='1 MB'}}\nrun.requests=2"
        ),
    );
    assert_eq!(point.all(["served_cellular", "served_producer"]), [1.0, 1.0]);
    assert!(point.of_nodes("latency_s")[3] <= 5.0);
}

#[test]
fn a_relay_that_carries_a_spent_interest_still_asks_for_its_own_user() {
    let desk = Desk::new();
    let settings = desk.contacts(&["a r 0 2", "a p 3 4", "r p 10 1000"]) + &desk.requests("1,a,x 20,r,x");
    let rest = "catalog.producers=p\nworkload.patience=500 s\nsweep.forwarding.strategy=['one-hop', 'flood']";
    for point in sweep("", &(settings + rest)) {
        assert_eq!(point.get("satisfaction"), 1.0);
        assert!(point.get("latency_max_s") < 2.1);
    }
}

#[test]
fn a_neighbour_that_gains_a_content_offers_it_whatever_links_strangers_have() {
    let desk = Desk::new();
    let settings = desk.contacts(&["1 2 0 1000", "0 1 10 20"]) + &desk.requests("1,2,x 2,1,x");
    let rest = "topology={kind='explicit', nodes=[0, 1, 2, 3, 4]}\nworkload.patience=500 s\nradio.rate=8 kbps
        sweep={'forwarding.strategy'=['one-hop', 'nearest-replica'], 'topology.links'=[[], [[3, 4]]]}";
    for point in sweep("", &(settings + rest)) {
        // Node 1 has it a second after meeting the producer, and node 2 a second after that.
        assert_eq!(point.of_nodes("latency_s")[1..3], [9.0, 11.0]);
    }
}

#[test]
fn a_request_with_hops_to_spare_does_not_die_with_the_one_that_it_joined() {
    let desk = Desk::new();
    let settings = "topology={kind='line', nodes=5}\nforwarding.hop_limit=3\nworkload.retries=0\n";
    let point = run(BARE, &(desk.requests("0,4,x 0.0015,3,x") + settings));
    assert_eq!(point.of_nodes("satisfaction")[3], 1.0);
    assert!(point.of_nodes("latency_s")[3] < 0.01);
}

#[test]
fn a_relay_that_finds_no_channel_does_not_end_a_request_whose_own_transfer_is_under_way() {
    // Node 1 is in reach of the holder 0, and of node 2, which asks the other holder.
    let line = placed((0..4).map(|node| (80 * node, 0)));
    let settings =
        "radio={}\nspectrum.channels=1\ncatalog.producers=[0, 3]\nforwarding.strategy=flood\nrun.requests=5
        workload={consumers=1, retries=0, arrivals={kind='constant', rate='1/s'}}";
    assert_eq!(
        run(BARE, &(line + settings)).all(["satisfaction", "channel_blocking_probability"]),
        [1.0, 0.5]
    );
}

#[test]
fn a_loop_is_caught_however_much_longer_it_takes_than_the_lifetime() {
    let links = "[[0, 1], [1, 2], {between=[2, 3], delay='40 ms'}, {between=[3, 4], delay='70 ms'}, [4, 2], [3, 1], [4, 1]]";
    let settings = format!(
        "topology={{kind='explicit', links={links}}}\nforwarding.strategy=flood\nrun.requests=2000
        catalog={{producers='none', contents=1000000}}
        workload={{consumers=0, popularity='uniform', lifetime='5 ms', retries=0, arrivals={{kind='constant', rate='100/s'}}}}"
    );
    let (_, steps) = watch(BARE, &settings);
    let mut crossings = HashSet::new();
    for step in steps {
        if let Happening::Sent { packet: PacketKind::Interest, to, .. } = step.event {
            assert!(crossings.insert((step.nonce, step.node, to)), "{step:?} has come round");
        }
    }
    assert!(crossings.len() > 8 * 1900);
}

#[test]
fn a_relay_that_keeps_the_data_it_carried_for_passes_it_on_as_the_producers() {
    let desk = Desk::new();
    let settings = desk.contacts(&["a r 0 1000", "r p 10 20"]) + &desk.requests("1,a,x");
    let point =
        run("", &(settings + "catalog.producers=p\nworkload.patience=500 s\nforwarding.strategy=flood"));
    assert_eq!(point.all(["served_producer", "hops"]), [1.0, 2.0]);
}

#[test]
fn a_relay_that_gains_a_content_offers_it_to_a_relay_that_it_refused_as_a_duplicate() {
    // Both relays have the Interest from the user, who has left the one that meets the producer.
    let desk = Desk::new();
    let contacts = ["a near 0 1000", "a far 0 5", "near far 0 1000", "far p 10 20"];
    let settings = desk.contacts(&contacts) + &desk.requests("1,a,x");
    let rest = "catalog.producers=p\nworkload.patience=500 s\nforwarding.strategy=flood\nradio.rate=8 kbps";
    // Three hops of a second each, from the meeting on.
    assert_eq!(run("", &(settings + rest)).get("latency_s"), 12.0);
}

/// The latency of one patient request by `a` at 1 s, which is flooded toward `p` with no caches on the way.
/// A radio hop takes a second.
fn flooded(contacts: &[&str], links: &str) -> f64 {
    let desk = Desk::new();
    let network = format!("topology={{kind='explicit', nodes=['p', 'r', 's', 'x', 'a'], links=[{links}]}}\n");
    let rest = "catalog.producers=p\nworkload.patience=500 s\nforwarding.strategy=flood\nradio.rate=8 kbps";
    run(BARE, &(desk.contacts(contacts) + &desk.requests("1,a,x") + &network + rest)).get("latency_s")
}

#[test]
fn a_cut_transfer_goes_on_through_another_gateway() {
    for (links, round_trip) in
        [("['r', 'p'], ['s', 'p']", 0.002), ("['r', 'x'], ['s', 'x'], ['x', 'p']", 0.004)]
    {
        // The user leaves the first gateway half a second after asking, and meets the other before or after.
        let rest = 0.5 + 2.0 * round_trip;
        assert_near(flooded(&["a r 0 1.5", "a s 20 200"], links), 19.0 + rest, 1e-9);
        assert_near(flooded(&["a r 0 1.5", "a s 1.2 200"], links), 0.5 + rest, 1e-9);
    }
}

#[test]
fn a_relay_that_cannot_reach_the_user_does_not_keep_out_a_way_that_can() {
    // The relay and the user meet the producer at the same instant.
    assert_eq!(flooded(&["a r 0 5", "r p 10 200", "a p 10 200"], ""), 10.0);
    assert_eq!(flooded(&["a r 0 5", "a s 0 200", "r p 10 200", "s p 10 200"], ""), 11.0);
    // The relay has fetched the Data and lost it, and is then asked by way of another.
    assert_eq!(flooded(&["a r 0 5", "r p 10 200", "a s 20 200", "s r 20 200"], ""), 22.0);
}
