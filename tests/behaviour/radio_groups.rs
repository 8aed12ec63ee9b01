//! Several kinds of radio in one scenario.

use crate::common::*;
use crate::contention::AIR;

#[test]
fn a_contact_needs_the_shorter_range_and_a_transfer_has_its_senders_rate() {
    let radios = "radio=[{nodes=[1, 2], range='300 m', rate='80 kbps'}, {range='100 m', rate='8 kbps'}]\n";
    let places = placed([(0, 0), (250, 0), (0, 90), (150, 100)]);
    let of = |settings: &str| {
        run(AIR, &format!("{places}{radios}workload.lifetime=5 s\n{settings}"))
            .all(["satisfaction", "packets"])
    };
    let around = run(AIR, &format!("{places}{radios}"));
    assert_eq!(around.all(["hops", "latency_s"]), [2.0, 0.2]);
    assert_eq!(
        run(
            AIR,
            &format!("{places}{radios}workload.lifetime=5 s\nworkload.consumers=1\ncatalog.producers=0")
        )
        .get("latency_s"),
        1.1
    );
    assert_eq!(of("workload.consumers=3"), [0.0, 0.0]);
    assert_eq!(of("forwarding.strategy=nearest-replica"), [1.0, 4.0]);
}

#[test]
fn moving_nodes_meet_within_the_shorter_range() {
    let desk = Desk::new();
    let path = desk.write("cars.csv", "time,node,x,y\n0,0,0,0\n100,0,0,0\n0,1,-500,0\n100,1,500,0\n");
    let duration = |radios: &str| {
        let moving = format!(
            "mobility={{kind='trace', path={path}, max_gap='1 h'}}\nrun={{duration='99 s'}}\nradio={radios}"
        );
        run(AIR, &moving).mean("contact_duration_s")
    };
    assert_eq!(duration("[{nodes=0, range='300 m'}, {range='50 m'}]"), Some(10.0));
    assert_eq!(duration("[{nodes=0, range='300 m'}, {range='unlimited'}]"), Some(60.0));
    assert_eq!(duration("{nodes=0, range='300 m'}"), None);
}

#[test]
fn under_contention_a_frame_reaches_as_far_as_its_sender_does() {
    let radios = "radio=[{nodes=0, range='300 m'}, {range='100 m'}]\nradio.access=csma\nprograms=[{kind='traffic', rate='20/s'}]";
    let point = run("wifi", &format!("{}{radios}", placed([(0, 0), (50, 0), (200, 0), (290, 0)])));
    let (sent, received) = (point.of_nodes("traffic_sent"), point.of_nodes("traffic_received"));
    // A frame lasts 1.4 ms, so a few in a hundred collide.
    assert_within(received[0], sent[1], 0.05);
    assert_within(received[3], sent[0] + sent[2], 0.05);
}

#[test]
fn a_node_in_no_table_has_only_its_links() {
    let mixed = "topology={kind='explicit', nodes=[0, 1, 2], links=[[1, 2]]}\nmobility={kind='random-waypoint', area=['9 m', '9 m'], speed='1 m/s'}
        radio.nodes=[0, 2]\nforwarding.strategy=flood\nrun.requests=10";
    assert_eq!(run(AIR, mixed).all(["satisfaction", "hops"]), [1.0, 2.0]);
}

#[test]
fn tables_that_clash_are_refused() {
    for (radios, reason) in [
        ("[{nodes='0-1'}, {nodes=1}]", "in an earlier [radio] table too"),
        ("[{nodes=0, draw={idle='1 W'}}, {}]", "give every table a `draw` or none"),
        ("{nodes='all'}\naccess_points.count=1", "access point `ap0` has no radio"),
    ] {
        let error = refusal(AIR, &format!("{}radio={radios}", placed([(0, 0), (10, 0)])));
        assert!(error.contains(reason), "{error}");
    }
}
