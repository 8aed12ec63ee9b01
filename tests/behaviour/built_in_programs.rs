//! The built-in programs, against closed forms and cases worked by hand.

use cachewave::program::Name;
use cachewave::testing::{Bench, Sent};

use crate::common::*;

/// Here they can reach nothing but the public interface.
#[allow(dead_code, reason = "they are only compiled, or used on the bench")]
#[path = "../../src/programs"]
mod outside {
    pub mod black_hole;
    pub mod popular_sharing;
    pub mod prefetch;
    pub mod traffic;
    pub mod video_player;
}

/// A message or a Data packet takes 10 ms to send, from node 0 to node 1.
const LINK: &str = "
    topology = { kind = 'line', nodes = 2 }
    links = { rate = '1 Mbps', delay = '1 ms', queue = 'unlimited' }
    packets = { interest_size = '0 B', data_header = '0 B' }
    catalog = { contents = 100000000, size = '1250 B' }
    cache.nodes = 'none'
    workload = { consumers = 'none', popularity = 'uniform' }
    run.duration = '10 s'
    programs = [{ kind = 'traffic', nodes = 0, to = 1, size = '1250 B', rate = 'saturated' }]
";
const RADIOS: &str = "topology={kind='isolated', nodes=4}\nradio={range='unlimited', rate='1 Mbps'}\n";

#[test]
fn traffic_beside_a_workload_gives_the_delay_of_their_joint_load() {
    // M/D/1 at a load of 0.3 + 0.4: the wait is 0.7 × 10 / (2 × 0.3) ms. Alone, the workload would wait 2.1 ms.
    let load =
        "run={warmup='20 s', duration='400 s', replications=10}\nprograms.rate=40/s\nworkload.consumers=1
        workload.arrivals={kind='poisson', rate='30/s'}\nforwarding.strategy=best-route";
    for (medium, flight_s) in [("", 0.002), (RADIOS, 0.0)] {
        let point = run(LINK, &format!("{medium}{load}"));
        let found = point.metrics["latency_s"];
        assert!(found.ci95.unwrap() < 0.001);
        assert_near(found.mean, 0.01 + 0.007 / 0.6 + flight_s, 2.0 * found.ci95.unwrap());
        assert_near(point.get("traffic_bps"), 400_000.0, 2.0 * point.metrics["traffic_bps"].ci95.unwrap());
    }
}

#[test]
fn saturated_traffic_fills_a_link_and_each_receiver_of_a_broadcast_counts() {
    // The thousandth message leaves just as the run ends.
    let metrics = ["traffic_sent", "traffic_received", "traffic_bps", "program_sent_bytes"];
    let point = run(LINK, "");
    assert_eq!(point.all(metrics), [999.0, 999.0, 999_000.0, 999.0 * 1250.0]);
    assert_eq!(
        (point.of_link("0", "1", "utilisation"), point.of_nodes("traffic_received")),
        (1.0, vec![0.0, 999.0])
    );
    assert_eq!(
        run(LINK, &format!("{RADIOS}programs.to=all")).all(metrics),
        [999.0, 2997.0, 2_997_000.0, 2997.0 * 1250.0]
    );
    // An ideal radio receives one thing at a time, so three senders share what one would have.
    assert_eq!(
        run(LINK, &format!("{RADIOS}programs.nodes=all")).of_nodes("traffic_sent"),
        [333.0, 0.0, 333.0, 333.0]
    );
}

#[test]
fn traffic_is_lost_on_a_lossy_link_and_waits_out_a_failure_and_a_missing_contact() {
    let lossy = run(LINK, "links.loss=0.2");
    assert_share(lossy.get("traffic_received") / lossy.get("traffic_sent"), 0.8, 999.0);
    // 200 leave before the failure, which cuts the next, and 500 after it.
    assert_eq!(
        run(LINK, "failures=[{link=[0, 1], at='2.005 s', until='4.995 s'}]").get("traffic_sent"),
        700.0
    );
    let desk = Desk::new();
    let meeting = format!("{RADIOS}{}", desk.contacts(&["2 3 0 10", "0 1 1 2.005", "0 1 5 7.005"]));
    assert_eq!(run(LINK, &meeting).all(["traffic_sent", "traffic_received"]), [300.0, 300.0]);
}

#[test]
fn traffic_on_licensed_channels_is_blocked_as_erlang_says() {
    // Forty pairs offer 2 erlangs to two channels, and B(2, 2) = 0.4. A pair's own messages queue, which at 0.05 erlangs
    // each puts the answer between that and the 0.391 of Engset's formula for forty sources.
    let pairs: Vec<String> = (0..40)
        .map(|pair| {
            format!("{{kind='traffic', nodes={}, to={}, size='1250 B', rate='5/s'}}", 2 * pair, 2 * pair + 1)
        })
        .collect();
    let point = run(
        LINK,
        &format!(
            "{RADIOS}topology.nodes=80\nspectrum.channels=2\nrun.duration=300 s\nprograms=[{}]",
            pairs.join(", ")
        ),
    );
    let error = 4.0 * (0.24f64 / 60_000.0).sqrt();
    assert!(
        (0.391 - error..0.4 + error).contains(&point.get("channel_blocking_probability")),
        "{}",
        point.get("channel_blocking_probability")
    );
}

#[test]
fn a_broadcast_favours_no_neighbour_for_the_one_idle_channel() {
    let point = run(LINK, &format!("{RADIOS}programs.to=all\nspectrum.channels=1"));
    for received in &point.of_nodes("traffic_received")[1..] {
        assert_share(received / point.get("traffic_received"), 1.0 / 3.0, 999.0);
    }
}

#[test]
fn traffic_that_cannot_work_is_refused_with_the_reason() {
    for (settings, words) in [
        ("topology.nodes=3\nprograms.to=2", "`2` is no neighbour of node `0`"),
        ("programs.to=7", "programs.0"),
        ("programs.rate=saturate", "or \"saturated\""),
        ("programs.sise=1 kB", "did you mean `size`?"),
        ("run={requests=10}", "give `run.duration`"),
        ("run.warmup=10", "give a time"),
        (
            "topology={kind='isolated', nodes=2}\nmobility={kind='poisson-contacts', rate='1/s'}",
            "messages take no time here",
        ),
    ] {
        let refusal = refusal(LINK, settings);
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn popular_sharing_suggests_a_content_at_its_threshold_and_the_neighbours_then_hit() {
    // Node 1 lies between the producer and two leaves. Leaf 2 asks three times, which makes node 1 keep the content and push it
    // to its three neighbours, so leaf 3 then finds it at home.
    let desk = Desk::new();
    let star = "topology={kind='explicit', links=[[0, 1], [1, 2], [1, 3]]}\ncache.insertion='none'\nprograms=[{kind='popular-sharing', nodes=1}]";
    let asks = desk.requests("0,2,a 1,2,a 2,2,a 3,3,a 4,3,b");
    let with = |threshold| {
        run(star, &format!("{asks}programs.threshold={threshold}")).all([
            "served_local",
            "served_producer",
            "suggestions",
        ])
    };
    assert_eq!([with(3), with(4), with(5)], [[1.0, 4.0, 3.0], [0.0, 5.0, 3.0], [0.0, 5.0, 0.0]]);
}

#[test]
fn prefetch_asks_for_the_next_chunks_that_it_lacks_and_keeps_them() {
    let params = serde_json::from_str(r#"{"ahead": 2}"#).unwrap();
    let settings = [("catalog.size", "4 kB"), ("catalog.chunk", "1 kB"), ("cache.insertion", "none")];
    let mut bench = Bench::program(outside::prefetch::Prefetch::new(&params), &settings);
    let chunk = |number| Name::new(0, 5, number);
    assert_eq!(bench.interest(3, chunk(0)), [0, 1, 2].map(|number| Sent::Interest(1, chunk(number))));
    assert_eq!([0, 1].map(|number| bench.data(1, chunk(number))), [vec![Sent::Data(3, chunk(0))], vec![]]);
    assert_eq!(bench.interest(3, chunk(1)), [Sent::Data(3, chunk(1)), Sent::Interest(1, chunk(3))]);
    assert_eq!(bench.node(|node| node.copies().len()), 1);
}

#[test]
fn prefetch_hides_the_long_link_and_its_requests_are_counted_apart() {
    // Ten chunks in turn, over 1 ms to the cache and 50 ms beyond: 1,020 ms alone. With all fetched at the first, 102 + 9 × 2 ms.
    let line = "topology={kind='explicit', links=[{between=[0, 1], delay='50 ms'}, [1, 2]]}\nrun.requests=1\nworkload.consumers=2
        links={rate='1000000 Tbps', delay='1 ms'}\ncatalog={size='10 kB', chunk='1 kB'}\ncache.nodes=1";
    assert_eq!(run(line, "").get("latency_s"), 1.02);
    let point = run(line, "programs=[{kind='prefetch', nodes=1, ahead=9}]");
    assert_eq!(
        point.all(["latency_s", "requests", "served_cache", "lookup_hit_ratio"]),
        [0.12, 1.0, 1.0, 0.9]
    );
    let timed = run(
        line,
        "programs=[{kind='prefetch', nodes=1, ahead=9}]\nrun={duration='1 s'}\nworkload.arrivals={kind='constant', rate='0.1/s'}",
    );
    assert_eq!(
        timed.all(["program_requests", "program_fetched_bytes", "program_latency_s"]),
        [9.0, 9000.0, 0.1]
    );
    assert_eq!(timed.of_nodes("produced")[0], 10.0);
}

/// Ten segments of 2 s at 0.5, 1 and 4 Mbps, over a link with no delay.
const VIDEO: &str = "
    topology = { kind = 'line', nodes = 2 }
    links = { rate = '2 Mbps', delay = '0 s' }
    packets = { interest_size = '0 B', data_header = '0 B' }
    catalog = [
        { prefix = '/high', contents = 10, size = '1 MB' },
        { prefix = '/low', contents = 10, size = '125 kB' },
        { prefix = '/medium', contents = 10, size = '250 kB' },
    ]
    cache.nodes = 'none'
    workload.consumers = 'none'
    run.duration = '100 s'
    programs = [{ kind = 'video-player', lifetime = '10 s' }]
";
const PLAYED: [&str; 6] =
    ["requests", "video_startup_s", "video_stalls", "video_stall_s", "video_bitrate_bps", "video_switches"];

#[test]
fn a_player_takes_the_highest_rate_that_fits_and_stalls_where_none_does() {
    // The first segment is low and takes 0.5 s. Then medium fits.
    assert_eq!(run(VIDEO, "").all(PLAYED), [10.0, 0.5, 0.0, 0.0, 950_000.0, 1.0]);
    // At 0.4 Mbps a low one takes 2.5 s, so each after the first is 0.5 s late.
    assert_eq!(run(VIDEO, "links.rate=400 kbps").all(PLAYED), [10.0, 2.5, 9.0, 4.5, 500_000.0, 0.0]);
    // The measured time ends 0.2 s into the second stall.
    assert_near(run(VIDEO, "links.rate=400 kbps\nrun.duration=7.2 s").get("video_stall_s"), 0.7, 1e-9);
}

#[test]
fn a_player_that_goes_by_its_buffer_climbs_as_that_fills() {
    // The steps are at 2 and 4 s. The levels at each fetch are 0, 2, 3, 4, 2, 3, 4, 2, 3, 4 s: a medium segment adds 1 s,
    // and a high one takes 2 away. So there are one low, six medium and three high, and the buffer just lasts.
    let point = run(VIDEO, "programs.choose_by=buffer\nprograms.buffer=8 s");
    assert_eq!(point.all(PLAYED), [10.0, 0.5, 0.0, 0.0, 1_850_000.0, 6.0]);
}

#[test]
fn a_players_requests_end_a_counted_run() {
    assert_eq!(
        run(VIDEO, "programs.repeat=true\nrun.requests=25").all(["requests", "program_requests"]),
        [25.0, 0.0]
    );
}
