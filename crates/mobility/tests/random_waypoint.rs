//! Random waypoint movement keeps to its parameters and agrees with The ONE.

use std::collections::HashMap;

use cachewave_mobility::{Contacts, Gait, Path, Point, Waypoint};
use cachewave_scheduler::{Streams, Time};

fn node((size, gait): (Point, Gait), index: u64) -> Waypoint {
    Waypoint::in_area(Point::default(), size, gait, Streams::new(1, 0).indexed("movement", index))
}

#[test]
fn contacts_agree_with_the_one() {
    // Two seeds of The ONE gave 69,993 and 70,957 contacts, lasting 131.0 and 130.4 s on average.
    let (peer_contacts, peer_duration_s) = (70_475.0, 130.7);
    let params = (Point { x: 5e3, y: 5e3 }, Gait { speed_mps: (0.5, 1.5), pause_s: (0.0, 120.0) });
    let mut contacts =
        Contacts::new((0..500).map(|index| Path::Waypoint(node(params, index))).collect(), 100.0);
    let (mut open, mut ended, mut total_s) = (HashMap::new(), 0.0, 0.0);
    while let Some(event) = contacts.next_before(Time::from_secs(43_200.0)) {
        if event.up {
            assert_eq!(open.insert((event.a, event.b), event.time), None);
        } else {
            total_s += (event.time - open.remove(&(event.a, event.b)).unwrap()).secs();
            ended += 1.0;
        }
    }
    let (begun, duration_s) = (ended + open.len() as f64, total_s / ended);
    assert!((begun / peer_contacts - 1.0).abs() < 0.04, "{begun} contacts");
    assert!((duration_s / peer_duration_s - 1.0).abs() < 0.03, "{duration_s} s");
}

#[test]
fn nodes_start_uniformly_with_a_pause_and_keep_to_the_area_and_speed() {
    let params = (Point { x: 400.0, y: 100.0 }, Gait { speed_mps: (2.0, 3.0), pause_s: (5.0, 9.0) });
    let mut quarters = [0u32; 4];
    for index in 0..2_000 {
        let mut node = node(params, index);
        let start = node.position(0.0);
        quarters[(start.x / 100.0) as usize] += 1;
        assert_eq!(node.position(5.0), start);
        assert_ne!(node.position(9.0), start);
        let mut last = node.position(9.0);
        for t_s in 10..300 {
            let here = node.position(f64::from(t_s));
            assert!((0.0..=400.0).contains(&here.x) && (0.0..=100.0).contains(&here.y));
            assert!(here.distance(last) <= 3.0);
            last = here;
        }
    }
    // Four standard deviations of a binomial count.
    assert!(quarters.iter().all(|count| count.abs_diff(500) < 78), "{quarters:?}");
}
