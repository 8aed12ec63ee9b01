//! What each of the scenarios for ndnSIM's examples shows. The values are worked by hand unless they say otherwise.

use std::collections::BTreeMap;

use crate::common::*;
use crate::routes::next_hops;

/// There and back over a link of 1 Mbps and 10 ms, with 34 and 1,068 bytes.
const SLOW_HOP_S: f64 = 0.02 + 1102.0 * 8.0 / 1e6;
/// The same at 10 Mbps and 1 ms.
const FAST_HOP_S: f64 = 0.002 + 1102.0 * 8.0 / 1e7;

/// The rows of one of ndnSIM's tables.
fn table(scenario: &str, name: &str, flags: &str) -> Vec<BTreeMap<String, String>> {
    let desk = Desk::new();
    desk.ok(&format!("run {scenario} -o out --export ndnsim {flags}"));
    let mut reader = csv::ReaderBuilder::new();
    let mut reader =
        reader.delimiter(b'\t').from_path(desk.path(&format!("out/flows/{name}-trace.txt"))).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn column(rows: &[BTreeMap<String, String>], name: &str, cells: &[(&str, &str)]) -> Vec<f64> {
    let rows = rows.iter().filter(|row| cells.iter().all(|(key, value)| row[*key] == *value));
    rows.map(|row| row[name].parse().unwrap()).collect()
}

#[track_caller]
fn assert_all_served(scenario: &str, requests: f64, latency_s: f64) {
    let point = run(scenario, "");
    assert_eq!(point.all(["requests", "served_producer", "retries"]), [requests, requests, 0.0]);
    assert_near(point.get("latency_s"), latency_s, 1e-9);
}

#[test]
fn simple() {
    assert_all_served("ndn-simple", 200.0, 2.0 * SLOW_HOP_S);
}

#[test]
fn grid() {
    assert_all_served("ndn-grid", 2000.0, 4.0 * SLOW_HOP_S);
}

#[test]
fn grid_topo_plugin() {
    assert_all_served("ndn-grid-topo-plugin", 2000.0, 4.0 * SLOW_HOP_S);
}

/// A try needs both its packets to cross the bad link, and each of the 2,000 slots has one.
#[test]
fn grid_topo_plugin_loss() {
    let point = run("ndn-grid-topo-plugin-loss", "run.replications=10");
    assert_eq!(point.of_link("Node0", "Node1", "packets"), 2000.0);
    assert_share(point.of_link("Node1", "Node0", "packets") / 2000.0, 0.1, 20_000.0);
    assert_share(point.get("satisfaction") * point.get("requests") / 2000.0, 0.01, 20_000.0);
}

/// At 150 requests a second a drop-tail queue stays full, while RED's average stays below 15 packets.
#[test]
fn grid_topo_plugin_red_queues() {
    assert_all_served("ndn-grid-topo-plugin-red-queues", 2000.0, 4.0 * SLOW_HOP_S);
    let waiting = |more: &str| {
        let point = run(
            "ndn-grid-topo-plugin-red-queues",
            &format!("run.warmup=20 s\nworkload.arrivals.rate=150/s\nworkload.retries=0\n{more}"),
        );
        point.of_link("Node8", "Node5", "queueing_s") / (1068.0 * 8.0 / 1e6)
    };
    assert!(waiting("") < 17.0 && waiting("links.discipline=drop-tail") > 24.0);
}

/// With one route to the one producer there is nothing to multicast on. With all routes, the last row does.
#[test]
fn grid_multiple_strategies() {
    assert_all_served("ndn-grid-multiple-strategies", 2000.0, 4.0 * SLOW_HOP_S);
    let ways = |node: u32| {
        let point = run(
            "ndn-grid-multiple-strategies",
            &format!("run.duration=1 s\nforwarding.routes=all\nworkload.consumers={node}"),
        );
        let used = point
            .links
            .iter()
            .filter(|link| link.from == node.to_string() && link.metrics["packets"].mean >= 100.0);
        used.count()
    };
    assert_eq!([ways(0), ways(6)], [1, 2]);
}

#[test]
fn different_strategy_per_prefix() {
    let point = run("ndn-different-strategy-per-prefix", "forwarding.routes=all\nworkload.arrivals.rate=1/s");
    assert_eq!(
        [point.of_link("0", "1", "packets"), point.of_link("0", "3", "packets")].map(|sent| sent >= 20.0),
        [true; 2]
    );
    let as_given = run("ndn-different-strategy-per-prefix", "workload.arrivals.rate=1/s");
    assert_eq!(as_given.all(["served_producer", "packets"]), [40.0, 320.0]);
}

/// Peer: ndnSIM 2.8.
#[test]
fn congestion_topo_plugin() {
    let point = run("ndn-congestion-topo-plugin", "");
    assert_eq!(["Src1", "Src2"].map(|user| point.of_link(user, "Rtr1", "packets")), [2000.0; 2]);
    assert_within(point.get("goodput_bps") * 20.0 / 8192.0, 2334.0, 0.02);
    assert_within(point.get("queue_drops"), 1636.0, 0.02);
}

#[test]
fn congestion_alt_topo_plugin() {
    let point = run("ndn-congestion-alt-topo-plugin", "");
    assert_eq!(
        [1, 2, 3, 4].map(|k| point.of_link("n2", &format!("p{k}"), "packets")),
        [190.0, 170.0, 150.0, 130.0]
    );
    assert_eq!(point.of_link("n1", "n12", "packets"), 0.0);
    let overloaded = run("ndn-congestion-alt-topo-plugin", "workload.arrivals.rate=50/s");
    assert!(overloaded.of_link("n1", "n12", "packets") > 0.0, "repeats take the second way");
}

#[test]
fn load_balancer() {
    assert_all_served("ndn-load-balancer", 100.0, 3.0 * SLOW_HOP_S);
    assert_share(
        run("ndn-load-balancer", "run.duration=20 s").of_link("UCLA-HUB", "UCLA-1", "packets") / 2000.0,
        0.5,
        2000.0,
    );
}

/// Every content fits, so only the first request for each misses. The chance of that adds up over the ranks.
#[test]
fn zipf_mandelbrot() {
    let weights: Vec<f64> = (1..=100).map(|rank| (f64::from(rank) + 0.7).powf(-0.7)).collect();
    let total: f64 = weights.iter().sum();
    let distinct: f64 = weights.iter().map(|weight| 1.0 - (1.0 - weight / total).powi(100)).sum();
    let point =
        run("ndn-zipf-mandelbrot", "run.replications=100\nworkload.arrivals.rate=10/s\nrun.duration=10 s");
    assert_near(point.get("served_producer"), distinct, 2.0 * point.metrics["served_producer"].ci95.unwrap());
    assert_eq!(run("ndn-zipf-mandelbrot", "").all(["requests", "satisfaction"]), [100.0, 1.0]);
}

#[test]
fn triangle_calculate_routes() {
    assert_eq!(next_hops("ndn-triangle-calculate-routes", "A1"), ["C1 50"]);
    assert_eq!(next_hops("ndn-triangle-calculate-routes", "A2"), ["B2 51"]);
    assert_all_served("ndn-triangle-calculate-routes", 40.0, 1.5 * FAST_HOP_S);
}

/// Router 0 reaches the producer for 71 + 16 or for 20 + 54 + 43.
#[test]
fn lfid() {
    let of = |point: u32, node: &str| next_hops(&format!("ndn-lfid --point {point}"), node);
    assert_eq!(of(0, "router0"), ["router1 87", "router2 117"]);
    assert_eq!(of(1, "router0"), ["router1 87"]);
    let total = |point| (0..10).map(|router| of(point, &format!("router{router}")).len()).sum::<usize>();
    assert!(total(1) == 10 && total(1) < total(0) && total(0) < total(2));
    assert_all_served("ndn-lfid", 3000.0, 2.0 * (0.01 + 1102.0 * 8.0 / 1e8));
}

#[test]
fn custom_apps() {
    let (point, steps) = watch("ndn-custom-apps", "");
    assert_eq!(point.all(["timed_out", "swallowed"]), [1.0, 1.0]);
    assert_eq!(times_ms(&steps, |_| true).last(), Some(&2000));
}

#[test]
fn cxx_simple() {
    assert_all_served("ndn-cxx-simple", 1.0, 0.0);
    assert!(times_ms(&watch("ndn-cxx-simple", "").1, |_| true).iter().all(|&at| at == 8500));
}

#[test]
fn simple_mpi() {
    assert_all_served("ndn-simple-mpi", 80_000.0, 0.002 + 1102.0 * 8.0 / 1e9);
}

#[test]
fn simple_for_nrt_helper() {
    let point = run("ndn-simple-for-nrt-helper", "");
    let ways = [("router", "u1"), ("u1", "u0"), ("router", "u0")]
        .map(|(from, to)| point.of_link(from, to, "packets"));
    assert_eq!((ways, point.get("served_producer")), ([2.0, 2.0, 1.0], 3.0));
}

#[test]
fn simple_with_content_freshness() {
    let (point, steps) = watch("ndn-simple-with-content-freshness", "");
    assert_eq!(times_ms(&steps, |step| step.event == cachewave::observe::Happening::Hit), [10_000]);
    assert_eq!(point.get("served_producer"), 3.0);
}

/// The 50 Interests of the 5 s are lost, and as many later slots go to their retries.
#[test]
fn simple_with_link_failure() {
    let point = run("ndn-simple-with-link-failure", "");
    assert_eq!(point.all(["losses", "retries", "requests", "satisfaction"]), [50.0, 50.0, 150.0, 1.0]);
}

#[test]
fn simple_with_pcap() {
    let desk = Desk::new();
    desk.ok("run ndn-simple-with-pcap -o out --export pcap");
    let bytes = std::fs::read(desk.path("out/flows/packets.pcap")).unwrap();
    assert_eq!(bytes.windows(8).filter(|part| part == b"\x08\x06prefix").count(), 200 * 4);
}

#[test]
fn tree_tracers() {
    let rows = table("ndn-tree-tracers", "rate", "--export-period 0.5s");
    let of_root =
        column(&rows, "PacketRaw", &[("Node", "root"), ("FaceId", "256"), ("Type", "OutInterests")]);
    assert_eq!(of_root, [200.0; 40]);
}

/// The first leaf fills its router's cache for the second, and the third for the fourth.
#[test]
fn tree_cs_tracers() {
    let rows = table("ndn-tree-cs-tracers", "cs", "");
    for kind in ["CacheHits", "CacheMisses"] {
        assert_eq!(column(&rows, "Packets", &[("Node", "rtr-2"), ("Type", kind)]), [10.0; 20]);
    }
}

/// The request of 1 s is tried again at 2, 4 and 8 s. The sample at 10 s cuts its time-out short, so it is served then.
#[test]
fn tree_app_delay_tracer() {
    let rows = table("ndn-tree-app-delay-tracer", "app-delays", "");
    let full = |name| column(&rows, name, &[("Type", "FullDelay")]);
    assert_eq!([full("RetxCount"), full("HopCount")], [[1.0, 5.0, 1.0, 1.0], [2.0, 2.0, 1.0, 2.0]]);
    assert_near(full("DelayS")[1], 9.05 + 2.0 * FAST_HOP_S, 1e-9);
}

/// Three flows of 1,000 Data a second meet a link that sends 1,170, so only the routers beside the producers drop much.
#[test]
fn tree_with_l2tracer() {
    let rows = table("ndn-tree-with-l2tracer", "drop", "--set run.duration=3s --export-period 0.5s");
    let drops = |node| column(&rows, "PacketsRaw", &[("Node", node)]);
    for router in ["Rtr4", "Rtr5", "Rtr6"] {
        assert_near(
            drops(router)[1..5].iter().sum::<f64>() / 2.0,
            3000.0 - 1e7 / (1068.0 * 8.0),
            4.0 * 1500f64.sqrt(),
        );
    }
    assert_eq!(drops("Src1").iter().sum::<f64>(), 0.0);
}

/// Each try needs two broadcasts to survive their fading. At 10 m they arrive at -60.7 dBm on average, 21.3 dB above the
/// sensitivity.
#[test]
fn simple_wifi() {
    let point = run("ndn-simple-wifi", "run.replications=30");
    assert_share(point.get("retries") / 300.0, 1.0 - (-2.0 * 10f64.powf(-2.13)).exp(), 9000.0);
    assert_near(point.get("round_trip_s"), (48.0 + 34.0 + 67.5 + 448.0) * 1e-6, 3e-6);
}
