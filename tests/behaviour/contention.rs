//! Radios that contend for the air. The peer's values are of ns-3.37, with 802.11a ad hoc at 6 Mbps and 1,000 B of payload.

use std::collections::HashMap;

use cachewave::observe::{Cause, Happening, PacketKind, Step, Time};

use crate::common::*;

/// One user and one producer, with Interests of 30 B.
pub const AIR: &str = "
    radio = { access = 'csma', rate = '6 Mbps' }
    packets = { interest_size = '30 B', data_header = '0 B' }
    catalog = { contents = 1000000000, size = '1000 B', producers = 1 }
    cache.capacity = 0
    workload = { consumers = 0, popularity = 'uniform', lifetime = '1 s', retries = 0, arrivals = { kind = 'constant', rate = '10/s' } }
    run.requests = 1
";
/// Leaves the requests to a trace.
pub const REPLAY: &str = "workload.arrivals=null\nworkload.popularity=null\ncatalog.contents=null\nrun={}";
const BY_SINR: &str = "radio.range=null\nradio.reception=sinr";

fn senders(count: usize, to: &str) -> String {
    format!("topology.nodes={}\nprograms.nodes='1-{count}'\nprograms.to={to}\nrun.duration=10 s\n", count + 1)
}

#[test]
fn saturated_senders_get_the_throughput_and_the_failures_of_ns3() {
    for (count, mbps, failures) in
        [(1, 5.099, 0.0), (2, 4.901, 0.105), (5, 4.507, 0.260), (10, 4.169, 0.368), (50, 3.229, 0.611)]
    {
        for reception in ["", BY_SINR] {
            // Within a metre, all frames arrive equally strong.
            let point =
                run("wifi", &format!("{}topology.area=['0.5 m', '0.5 m']\n{reception}", senders(count, "0")));
            assert_within(point.get("traffic_bps"), mbps * 1e6, 0.03);
            assert_near(point.get("frame_failure_probability"), failures, 0.02);
        }
    }
}

/// Bianchi's model with a limit on attempts: the chance τ to send in a slot and the chance p to collide determine each other.
fn bianchi(senders: i32) -> (f64, f64) {
    let tau = |p: f64| {
        let stages = (0..7).map(|stage| (p.powi(stage), f64::from((16 << stage) + 1) / 2.0));
        stages.clone().map(|(reached, _)| reached).sum::<f64>()
            / stages.map(|(reached, slots)| reached * slots).sum::<f64>()
    };
    let p = (0..10_000).fold(0.1, |p: f64, _| 0.9 * p + 0.1 * (1.0 - (1.0 - tau(p)).powi(senders - 1)));
    let idle = (1.0 - tau(p)).powi(senders);
    let success = f64::from(senders) * tau(p) * (1.0 - p);
    let micros = 9.0 * idle + 1502.0 * success + 1442.0 * (1.0 - idle - success);
    (8e9 * success / micros, p)
}

#[test]
fn other_numbers_of_senders_follow_bianchis_model() {
    for count in [3, 20, 35] {
        let (point, (rate, failures)) = (run("wifi", &senders(count, "0")), bianchi(count as i32));
        assert_within(point.get("traffic_bps"), rate, 0.03);
        assert_near(point.get("frame_failure_probability"), failures, 0.03);
    }
}

#[test]
fn a_listener_gets_the_share_of_broadcasts_that_it_does_in_ns3() {
    for (count, share) in [(2, 0.881), (5, 0.613), (20, 0.129)] {
        let point = run("wifi", &senders(count, "all"));
        assert_near(point.of_nodes("traffic_received")[0] / point.get("frames"), share, 0.02);
        assert_eq!(point.mean("frame_failure_probability"), None);
    }
}

#[test]
fn hidden_terminals_and_distant_pairs_get_the_throughput_of_ns3() {
    let mbps = |places: &[(i32, i32)], programs: &str| {
        run("wifi", &format!("{}{programs}", placed(places.iter().copied()))).get("traffic_bps") / 1e6
    };
    assert_within(mbps(&[(0, 0), (-80, 0), (80, 0)], "programs.nodes='1-2'"), 1.275, 0.1);
    assert_within(mbps(&[(0, 0), (-40, 0), (40, 0)], "programs.nodes='1-2'"), 4.882, 0.03);
    let pair = |from, to| format!("{{kind='traffic', nodes={from}, to={to}, rate='saturated'}}");
    let pairs = format!("programs=[{}, {}]", pair(1, 0), pair(3, 2));
    assert_within(mbps(&[(0, 0), (10, 0), (1000, 0), (1010, 0)], &pairs), 10.194, 0.03);
}

#[test]
fn by_sinr_every_frame_arrives_at_51_4_m_and_none_at_51_5() {
    let places =
        "topology={kind='isolated', positions=[['0 m', '0 m'], ['51.4 m', '0 m'], ['-51.5 m', '0 m']]}";
    let point =
        run("wifi", &format!("{places}\n{BY_SINR}\nprograms=[{{kind='traffic', nodes=0}}]\nrun.warmup=0"));
    assert!(point.get("frames") > 10.0);
    assert_eq!(point.of_nodes("traffic_received"), [0.0, point.get("frames"), 0.0]);
}

#[test]
fn a_grid_has_the_receptions_of_ns3() {
    let places = placed((0..100).map(|node| (40 * (node % 10), 40 * (node / 10))));
    let point = run("wifi", &format!("{places}{BY_SINR}\nprograms=[{{kind='traffic', rate='10/s'}}]"));
    assert_within(point.get("traffic_received") / point.get("traffic_sent"), 3.37, 0.03);
}

/// At 25 m, frames arrive 9.4 dB above the sensitivity on average, and an exponential power falls short of that with the chance
/// 1 - exp(-1 / ratio). Shadowing is drawn for each pair, and takes 9.4 dB with the chance Φ(-1) where that is its deviation.
#[test]
fn fading_and_shadowing_lose_their_shares_of_frames() {
    let ratio = (51.431_f64 / 25.0).powi(3);
    let received = |places: Vec<(i32, i32)>, settings: &str| {
        let sender = "programs=[{kind='traffic', nodes=0, rate='saturated'}]\nrun={duration='10 s'}";
        let point = run("wifi", &format!("{}{BY_SINR}\n{sender}\n{settings}", placed(places.clone())));
        point.get("traffic_received") / point.get("traffic_sent") / (places.len() - 1) as f64
    };
    assert_share(
        received(vec![(0, 0), (25, 0)], "radio.reception.fading=rayleigh"),
        (-1.0 / ratio).exp(),
        6000.0,
    );
    let crowd = [(0, 0)].into_iter().chain([(25, 0); 1000]).collect();
    let shadowing = format!("radio.reception.shadowing={}\nrun.duration=0.1 s", 10.0 * ratio.log10());
    assert_share(received(crowd, &shadowing), 0.8413, 1000.0);
}

/// Two senders that cannot hear each other, at 10 m and at 45 m from the receiver: the nearer is 19.6 dB stronger there.
#[test]
fn the_stronger_of_two_frames_that_begin_together_is_read() {
    let places = placed([(0, 0), (10, 0), (-45, 0)]);
    let asking = "catalog.producers=0\nworkload.consumers='1-2'\nworkload.arrivals={kind='batches', batches=[{at='0 s', requests=1}]}";
    let first_read = |reception: &str| {
        let (_, steps) =
            watch(AIR, &format!("{places}{asking}\nrun.requests=2\nradio.range='50 m'\n{reception}"));
        let is_read =
            |step: &&Step| matches!(step.event, Happening::Received { .. }) && step.time == micros(112);
        steps.iter().filter(is_read).map(|step| step.request().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!((first_read(BY_SINR), first_read("")), (vec![0], vec![]));
}

fn micros(count: u64) -> Time {
    Time::from_nanos(1000 * count)
}

/// The Interest goes at once and lasts 112 µs. Its ACK takes 16 + 44, and after DIFS and 0 to 15 slots the Data lasts 1,408.
#[test]
fn one_request_takes_the_time_worked_by_hand() {
    let (point, steps) = watch(AIR, &format!("{}run.requests=2000", placed([(0, 0), (10, 0)])));
    let fixed = 112 + 60 + 34 + 1408;
    for step in steps {
        if let Happening::Ended { latency, .. } = step.event {
            assert!((0..16).any(|slots| latency.nanos() == 1000 * (fixed + 9 * slots)), "{latency}");
        }
    }
    // The slots have a deviation of 4.6.
    assert_near(point.get("latency_s") * 1e6, fixed as f64 + 67.5, 4.0 * 9.0 * 4.6 / 2000f64.sqrt());
    assert_near(point.get("latency_s") - point.get("first_byte_s"), 1408e-6, 1e-12);
    assert_eq!(
        point.all(["frames", "packets", "frame_failure_probability", "collisions"]),
        [4000.0, 4000.0, 0.0, 0.0]
    );
    // Both sense all four frames of each request but the last, which comes as the measured time ends.
    assert_near(point.get("busy_air"), 10.0 * (112.0 + 44.0 + 1408.0 + 44.0) * 1e-6, 1e-9);
}

#[test]
fn a_large_packet_goes_in_fragments_and_is_lost_with_any() {
    let pair = placed([(0, 0), (25, 0)]);
    let frames = |size: &str| run(AIR, &format!("{pair}catalog.size={size}")).get("frames");
    assert_eq!(["2304 B", "2305 B", "10 kB"].map(frames), [2.0, 3.0, 6.0]);
    // As above, each frame survives its fading with the chance exp(-(25 / 51.431)³), and broadcasts are not repeated.
    let faded = "radio.reception={kind='sinr', fading='rayleigh'}\nforwarding.strategy=flood\ncatalog.size=10 kB\nrun.requests=4000";
    let point = run(AIR, &format!("{pair}{faded}"));
    assert_share(point.get("satisfaction"), (-6.0 * (25.0 / 51.431_f64).powi(3)).exp(), 4000.0);
}

#[test]
fn a_frame_for_a_node_that_is_down_is_given_up_after_seven_attempts() {
    let down = "failures=[{node=1, at='0 s'}]\nforwarding.reroute_delay=never";
    let (point, steps) = watch(AIR, &format!("{}{down}", placed([(0, 0), (10, 0)])));
    assert_eq!(
        point.all(["frames", "frames_given_up", "frame_failure_probability", "timed_out"]),
        [7.0, 1.0, 1.0, 1.0]
    );
    let frames: Vec<_> = steps
        .iter()
        .filter_map(|step| match step.event {
            Happening::FrameSent { until, slots, .. } => Some((step.time, until, u64::from(slots))),
            _ => None,
        })
        .collect();
    for (before, next) in frames.iter().zip(&frames[1..]) {
        assert_eq!((next.0 - before.1).nanos(), 1000 * (45 + 34 + 9 * next.2));
    }
    assert!(steps.iter().any(|step| matches!(step.event, Happening::Lost { cause: Cause::NoAck, .. })));
}

#[test]
fn a_full_queue_drops_what_comes() {
    let burst = "workload.arrivals={kind='batches', batches=[{at='0 s', requests=20}]}\nrun.requests=20\nradio.access.queue=5";
    let point = run(AIR, &format!("{}{burst}", placed([(0, 0), (10, 0)])));
    assert_eq!(point.all(["served_producer", "queue_drops", "timed_out"]), [6.0, 14.0, 14.0]);
}

#[test]
fn moving_nodes_hear_each_other_only_while_they_are_in_range() {
    let desk = Desk::new();
    let path = desk.write("cars.csv", "time,node,x,y\n0,0,0,0\n100,0,0,0\n0,1,-500,0\n100,1,500,0\n");
    let moving = format!(
        "topology=null\nmobility={{kind='trace', path={path}, max_gap='1 h'}}\nrun={{duration='100 s'}}"
    );
    // 200 m of the way are in range, at 10 m/s, and a lone sender gets 8,000 bits through in 1,569.5 µs.
    let point = run("wifi", &format!("{moving}\nprograms.nodes=1"));
    assert_within(point.get("traffic_bps"), 0.2 * 8000.0 / 1569.5e-6, 0.002);
}

#[test]
fn an_access_point_pushes_between_its_answers() {
    let pushing = "access_points={nodes=1, push='bulky', popular='100%'}\ncatalog={contents=1, size='50 kB', producers='none'}
        cache={nodes=2, capacity=1}\nworkload.consumers=[0, 2]\nrun={duration='5 s'}";
    let desk = Desk::new();
    // Node 2's request for the same content comes when its failure is over, and with that a new pass.
    let asked = desk.requests("0,0,a 3,2,a");
    let settings = format!(
        "{}{pushing}\nworkload.arrivals=null\nworkload.popularity=null\ncatalog.contents=null\n{asked}failures=[{{node=2, at='0.5 s', until='1 s'}}]",
        placed([(0, 0), (10, 0), (20, 0)])
    );
    let point = run(AIR, &settings);
    assert_eq!(point.all(["served_producer", "served_local", "pushed_bytes"]), [1.0, 1.0, 50_000.0]);
}

/// No radio has two frames on the air, or reads a packet whose last frame was on the air together with one of its own.
pub fn check_half_duplex(steps: &[Step]) {
    let mut last_frames: HashMap<u32, (Time, Time)> = HashMap::new();
    for step in steps {
        match step.event {
            Happening::FrameSent { until, .. } | Happening::AckSent { until, .. } => {
                let before = last_frames.insert(step.node, (step.time, until));
                assert!(before.is_none_or(|(_, end)| end <= step.time), "a radio sends two frames at once");
            }
            Happening::Received { from, by_radio: true, .. } if !last_frames.is_empty() => {
                let (began, ended) = last_frames[&from];
                assert_eq!(ended, step.time);
                assert!(
                    last_frames.get(&step.node).is_none_or(|&(_, own)| own <= began),
                    "a radio sends and receives at once"
                );
            }
            _ => {}
        }
    }
}

#[test]
fn a_trace_shows_back_off_and_collisions_and_the_report_busy_air() {
    let desk = Desk::new();
    desk.write("s.toml", AIR);
    let places =
        "--set \"topology={kind='isolated', positions=[['0 m','0 m'],['80 m','0 m'],['160 m','0 m']]}\"";
    let asking = "--set 'workload.consumers=[0, 2]' --set \"workload.arrivals={kind='batches', batches=[{at='0 s', requests=1}]}\"";
    desk.ok(&format!("run s.toml -o out {places} {asking} --set run={{duration=\\'1s\\'}} --export pcap,ndnsim,chrome,jsonl"));
    let trace = desk.ok("trace out --request 0");
    for words in [
        "Interest waits for the air",
        "Interest from 0 is lost in a collision",
        "attempt 2, 112 us on the air, after a back-off of",
        "ACK to 0",
    ] {
        assert!(trace.contains(words), "{words}: {trace}");
    }
    assert!(desk.read("out/report.html").contains("Busy air"));
    assert!(
        desk.read("out/flows/rate-trace.txt")
            .contains("netdev://[ff:ff:ff:ff:ff:ff]\tInData\t0.8\t0.78125\t1\t0.976562")
    );
}

#[test]
fn what_cannot_contend_is_refused_with_the_reason() {
    let (desk, pair) = (Desk::new(), placed([(0, 0), (10, 0)]));
    for (settings, reason) in [
        ("spectrum.channels=2", "[spectrum] gives each transfer its own"),
        ("mobility={kind='poisson-contacts', rate='1/s'}", "contacts alone do not say who disturbs whom"),
        (&desk.contacts(&["0 1 0 10"]), "contacts alone"),
        ("radio.rate={kind='shannon', power='1 mW'}", "802.11 sends at a fixed rate"),
        ("radio.reception=sinr\nradio.range='50 m'", "the range follows from the power"),
        ("radio.reception=sinr\nradio.access=ideal", "an ideal radio has no interference"),
        (
            "radio.access=ideal\ncache.capacity=1\ncache.overheard=true",
            "only radios that share the air overhear",
        ),
        ("radio=[{nodes=0, access='csma'}, {}]", "the same `access`"),
    ] {
        let error = refusal(AIR, &format!("{pair}{settings}"));
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn interests_and_nacks_for_one_neighbour_are_frames_too() {
    let full = "catalog.producers=2\nforwarding.pit_size=1\nworkload.consumers=[0, 1]\nrun.requests=2
        workload.arrivals={kind='batches', batches=[{at='0 s', requests=1}]}\nprograms=[{kind='black-hole', nodes=2}]";
    let (point, steps) = watch(AIR, &format!("{}{full}", placed([(0, 0), (80, 0), (160, 0)])));
    let is_nack =
        |step: &Step| matches!(step.event, Happening::FrameSent { packet: Some(PacketKind::Nack(_)), .. });
    assert!(steps.iter().any(is_nack));
    assert_eq!(point.get("blocked_pit_full"), 1.0);
}

#[test]
fn a_radio_that_has_failed_senses_nothing_and_draws_nothing() {
    let settings = "topology.nodes=3\nprograms.nodes=1\nrun={duration='2 s'}\nradio.draw={receive='1 W'}
        failures=[{node=2, at='0.5003 s', until='1.5003 s'}]";
    let point = run("wifi", settings);
    let (busy, joules) = (point.of_nodes("busy_air"), point.of_nodes("energy_j"));
    assert_within(busy[2], busy[0] / 2.0, 0.01);
    assert_near(joules[2], 2.0 * busy[2], 0.002);
}
