//! The broadcast face, the `broadcast` strategy and overheard Data.

use cachewave::observe::{Cause, EVERYONE, Happening, PacketKind, Step};

use crate::common::*;
use crate::contention::{AIR, REPLAY};

/// A user, a producer two hops off, and two relays between them that hear each other, 50 m and 90 m from the user.
fn diamond() -> String {
    placed([(0, 0), (140, 0), (50, 0), (90, 0)])
}

fn senders(steps: &[Step], kind: PacketKind) -> Vec<u32> {
    let is_sent = |step: &&Step| matches!(step.event, Happening::Sent { packet, .. } if packet == kind);
    steps.iter().filter(is_sent).map(|step| step.node).collect()
}

#[test]
fn a_flood_is_one_frame_from_each_node_and_has_no_nacks() {
    let line = placed([(0, 0), (240, 0), (80, 0), (160, 0), (-80, 0)]);
    let (point, steps) = watch(AIR, &format!("{line}forwarding.strategy=flood\nrun={{duration='0.05 s'}}"));
    let mut relays = senders(&steps, PacketKind::Interest);
    relays.sort_unstable();
    assert_eq!((relays, senders(&steps, PacketKind::Data)), (vec![0, 2, 3, 4], vec![1, 3, 2]));
    assert_eq!(point.all(["frames", "hops", "satisfaction"]), [7.0, 3.0, 1.0]);
    assert!(steps.iter().all(|step| !matches!(step.event, Happening::Sent { to, .. } if to != EVERYONE)));
}

#[test]
fn the_relay_that_is_further_goes_first_and_the_other_stays_silent() {
    for access in ["csma", "ideal"] {
        let settings = format!(
            "{}forwarding.strategy={{kind='broadcast', by='distance'}}\nradio.access={access}",
            diamond()
        );
        let (point, steps) = watch(AIR, &settings);
        assert_eq!(
            (senders(&steps, PacketKind::Interest), senders(&steps, PacketKind::Data)),
            (vec![0, 3], vec![1, 3])
        );
        let waits = steps.iter().filter_map(|step| match step.event {
            Happening::Deferred { until, .. } => Some((step.node, (until - step.time).secs())),
            _ => None,
        });
        for (node, wait) in waits {
            assert_near(wait, if node == 3 { 0.0014 } else { 0.005 }, 0.0005);
        }
        let called_off =
            steps.iter().filter(|step| matches!(step.event, Happening::Lost { cause: Cause::CalledOff, .. }));
        assert_eq!(called_off.map(|step| step.node).collect::<Vec<_>>(), [2]);
        assert_eq!(point.get("satisfaction"), 1.0);
    }
}

#[test]
fn with_random_waits_either_relay_goes_first_equally_often() {
    let (_, steps) = watch(
        AIR,
        &format!("{}forwarding.strategy=broadcast\nradio.access=ideal\nrun.requests=2000", diamond()),
    );
    let relays = senders(&steps, PacketKind::Interest);
    assert_eq!(relays.len(), 4000);
    assert_share(relays.iter().filter(|&&node| node == 2).count() as f64 / 2000.0, 0.5, 2000.0);
}

#[test]
fn a_relay_that_overhears_the_data_sends_neither_the_interest_nor_the_data() {
    for replies in ["broadcast", "unicast"] {
        // The relay is beside the user, and so waits nearly the whole second.
        let slow = format!(
            "forwarding.strategy={{kind='broadcast', by='distance', wait='1 s'}}\nradio.access.replies={replies}"
        );
        let (_, steps) = watch(
            AIR,
            &format!(
                "{}{slow}\nrun={{duration='0.09 s'}}\nworkload.lifetime=5 s",
                placed([(0, 0), (50, 0), (1, 0)])
            ),
        );
        assert_eq!(
            (senders(&steps, PacketKind::Interest), senders(&steps, PacketKind::Data)),
            (vec![0], vec![1])
        );
        assert!(
            steps.iter().any(|step| matches!(step.event, Happening::Lost { cause: Cause::CalledOff, .. }))
        );
    }
}

#[test]
fn one_broadcast_of_data_answers_all_who_wait() {
    // Both users wait at node 2, which has a slow link to the producer.
    let desk = Desk::new();
    let gateway = "topology={kind='explicit', nodes=[0, 1, 2, 3], links=[{between=[1, 2], delay='50 ms'}]}\nradio.nodes=[0, 2, 3]
        mobility={kind='random-waypoint', area=['9 m', '9 m'], speed='1 m/s'}\nforwarding.strategy=flood";
    let base = format!("{gateway}\n{}{REPLAY}\nworkload.consumers=[0, 3]", desk.requests("0,0,a 0.02,3,a"));
    for (replies, copies) in [("broadcast", 1), ("unicast", 2)] {
        let (point, steps) = watch(AIR, &format!("{base}\nradio.access.replies={replies}"));
        assert_eq!(point.get("served_producer"), 2.0);
        let handed_over =
            |step: &&Step| matches!(step.event, Happening::Contends { packet: Some(PacketKind::Data), .. });
        assert_eq!(steps.iter().filter(handed_over).filter(|step| step.node == 2).count(), copies);
    }
}

#[test]
fn a_cache_keeps_what_it_overhears_only_if_told_to_and_its_policy_agrees() {
    let desk = Desk::new();
    let asked = desk.requests("0,0,a 1,2,a");
    let base = format!(
        "{}{asked}{REPLAY}\nworkload.consumers=[0, 2]\ncache={{nodes=2, capacity=5}}",
        placed([(0, 0), (10, 0), (20, 0)])
    );
    for strategy in ["best-route", "one-hop"] {
        let local = |settings| {
            run(AIR, &format!("{base}\nforwarding.strategy={strategy}\n{settings}")).get("served_local")
        };
        let cases = [
            "",
            "cache.overheard=true",
            "cache.overheard=true\ncatalog.size=9 kB",
            "cache.overheard=true\ncache.insertion=requester",
        ];
        assert_eq!(cases.map(local), [0.0, 1.0, 1.0, 0.0]);
    }
}

#[test]
fn a_patient_interest_is_broadcast_again_to_a_neighbour_met_later() {
    let desk = Desk::new();
    let path = desk.write("cars.csv", "time,node,x,y\n0,0,0,0\n100,0,0,0\n0,1,-500,0\n100,1,500,0\n");
    for access in ["csma", "ideal"] {
        let moving = format!("mobility={{kind='trace', path={path}, max_gap='1 h'}}\nradio.access={access}");
        let point = run(
            AIR,
            &format!(
                "{moving}\nforwarding.strategy=broadcast\nworkload.patience=60 s\nworkload.lifetime=7 s"
            ),
        );
        assert_near(point.get("latency_s"), 40.0, 0.01);
    }
}

#[test]
fn past_some_density_flooding_serves_fewer_than_broadcast_but_never_on_the_ideal_radio() {
    let served = |access: &str, strategy: &str| {
        let settings = format!("radio.access={access}\nforwarding.strategy={strategy}");
        sweep("mesh", &settings).iter().map(|point| point.get("satisfaction")).collect::<Vec<_>>()
    };
    let (flood, broadcast) = (served("ideal", "flood"), served("ideal", "broadcast"));
    assert!(
        flood.iter().zip(&broadcast).all(|(flood, broadcast)| flood >= broadcast),
        "{flood:?} {broadcast:?}"
    );
    let (flood, broadcast) = (served("csma", "flood"), served("csma", "broadcast"));
    assert!(flood[3] < broadcast[3] - 0.2 && flood[3] < flood[0], "{flood:?} {broadcast:?}");
}
