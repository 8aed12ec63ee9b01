//! Contacts that can be worked out on paper.

use cachewave_mobility::{Contacts, Gait, Limits, Path, Point, Track, Waypoint};
use cachewave_scheduler::{Streams, Time};

fn fixed(x: f64, y: f64) -> Path {
    Track::fixed(Point { x, y }).into()
}

/// A trace of (seconds, x) along the x axis, with gaps over 600 s.
fn trace(fixes: &[(f64, f64)]) -> Path {
    let limits = Limits { max_gap_s: 600.0, max_speed_mps: f64::INFINITY };
    Track::from_fixes(fixes.iter().map(|&(t_s, x)| (t_s, Point { x, y: 0.0 })), limits).0.into()
}

fn wanderer(index: u64, side_m: f64, speed_mps: f64) -> Path {
    let gait = Gait { speed_mps: (speed_mps, speed_mps), pause_s: (0.0, 0.0) };
    Path::Waypoint(Waypoint::in_area(
        Point::default(),
        Point { x: side_m, y: side_m },
        gait,
        Streams::new(1, 0).indexed("movement", index),
    ))
}

/// The times of one pair's events, which must alternate from up.
fn times(one: Path, other: Path, range_m: f64) -> Vec<f64> {
    let events = Contacts::new(vec![one, other], range_m).zip([true, false].into_iter().cycle());
    events.inspect(|(event, up)| assert_eq!(event.up, *up)).map(|(event, _)| event.time.secs()).collect()
}

#[test]
fn a_pass_is_in_range_along_its_chord() {
    let pass = || trace(&[(0.0, -500.0), (100.0, 500.0)]);
    assert_eq!(times(pass(), fixed(0.0, 60.0), 100.0), [42.0, 58.0]);
    assert_eq!(times(pass(), trace(&[(0.0, 500.0), (100.0, -500.0)]), 100.0), [45.0, 55.0]);
    // Half the chord is √(100² - 99.999999²) = 0.0141421356 m.
    assert_eq!(times(pass(), fixed(0.0, 99.999_999), 100.0), [49.998_585_786, 50.001_414_214]);
    assert!(times(pass(), fixed(0.0, 100.0), 100.0).is_empty());
}

#[test]
fn the_edge_of_the_range_is_in_range_but_touching_it_is_no_contact() {
    let stay = trace(&[(0.0, 200.0), (10.0, 100.0), (20.0, 100.0), (30.0, 200.0)]);
    assert_eq!(times(stay, fixed(0.0, 0.0), 100.0), [10.0, 20.0]);
    assert!(times(trace(&[(0.0, 200.0), (10.0, 100.0), (20.0, 200.0)]), fixed(0.0, 0.0), 100.0).is_empty());
    assert_eq!(times(trace(&[(0.0, 0.0), (10.0, 100.0), (20.0, 0.0)]), fixed(0.0, 0.0), 100.0), [0.0, 20.0]);
}

#[test]
fn a_convoy_exactly_the_range_apart_has_one_contact() {
    let car = |steps: u32, ahead_m: f64| {
        let times = (0..=steps).map(|step| 900.0 * f64::from(step) / f64::from(steps));
        trace(&times.map(|t_s| (t_s, ahead_m + 13.7 * t_s)).collect::<Vec<_>>())
    };
    assert_eq!(times(car(701, 0.1), car(997, 100.1), 100.0), [0.0, 900.0]);
}

#[test]
fn absence_ends_a_contact_at_any_range() {
    for range_m in [100.0, f64::INFINITY] {
        let fixes =
            [(5.0, 0.0), (8.0, 9.0), (10.0, 0.0), (1e3, 500.0), (2e3, 0.0), (2010.0, 0.0), (3e3, 0.0)];
        assert_eq!(times(trace(&fixes), fixed(0.0, 0.0), range_m), [5.0, 10.0, 2000.0, 2010.0]);
    }
}

#[test]
fn a_leap_in_no_time_matters_only_if_it_crosses_the_range() {
    let fixes = [(0.0, 0.0), (5.0, 0.0), (5.0, 50.0), (9.0, 50.0), (9.0, 500.0), (20.0, 500.0)];
    assert_eq!(times(trace(&fixes), fixed(0.0, 0.0), 100.0), [0.0, 9.0]);
}

#[test]
fn traces_may_start_before_the_run_or_years_into_it() {
    let parked = || trace(&[(-60.0, 500.0), (-50.0, 0.0), (50.0, 0.0)]);
    assert_eq!(times(parked(), parked(), 100.0), [0.0, 50.0]);
    let early = trace(&[(-90.0, 0.0), (-50.0, 900.0), (-10.0, -100.0), (30.0, 300.0)]);
    assert_eq!(times(early, fixed(0.0, 0.0), 100.0), [0.0, 10.0]);
    assert_eq!(
        times(trace(&[(1e8, -200.0), (1e8 + 4.0, 200.0)]), fixed(0.0, 0.0), 100.0),
        [1e8 + 1.0, 1e8 + 3.0]
    );
}

#[test]
fn ties_put_ends_first_and_then_go_by_index() {
    let paths = vec![
        trace(&[(5.0, 0.0), (9.0, 0.0)]),
        fixed(0.0, 1.0),
        fixed(0.0, 2.0),
        trace(&[(0.0, 0.0), (5.0, 0.0)]),
    ];
    let events: Vec<_> =
        Contacts::new(paths, 2.0).map(|event| (event.time.secs(), event.a, event.b, event.up)).collect();
    let starts = [(0.0, 1, 2, true), (0.0, 1, 3, true), (0.0, 2, 3, true)];
    let handover = [(5.0, 1, 3, false), (5.0, 2, 3, false), (5.0, 0, 1, true), (5.0, 0, 2, true)];
    assert_eq!(events, [&starts[..], &handover, &[(9.0, 0, 1, false), (9.0, 0, 2, false)]].concat());
}

#[test]
fn the_events_end_when_nothing_can_change() {
    assert_eq!(Contacts::new(Vec::new(), 1.0).next(), None);
    assert_eq!(Contacts::new(vec![wanderer(0, 100.0, 1.0)], 1.0).next(), None);
    assert_eq!(times(fixed(0.0, 0.0), fixed(3.0, 4.0), 5.0), [0.0]);
    assert!(times(fixed(0.0, 0.0), fixed(3.0, 4.0), 4.9).is_empty());
    assert!(times(trace(&[]), fixed(0.0, 0.0), f64::INFINITY).is_empty());
    assert_eq!(times(wanderer(0, 100.0, 1.0), wanderer(1, 100.0, 1.0), f64::INFINITY), [0.0]);
    assert_eq!(times(wanderer(0, 100.0, 1.0), wanderer(1, 100.0, 1.0), 142.0), [0.0]);
    assert!(times(wanderer(0, 100.0, 0.0), wanderer(1, 0.0, 1.0), 1e-3).is_empty());
}

#[test]
fn a_limit_stops_the_search_and_loses_nothing() {
    let mut apart = Contacts::new(vec![wanderer(0, 100.0, 1.0), fixed(1e4, 0.0)], 10.0);
    assert_eq!(apart.next_before(Time::from_secs(1e5)), None);

    let mut pass = Contacts::new(vec![trace(&[(0.0, -500.0), (100.0, 500.0)]), fixed(0.0, 0.0)], 100.0);
    let found = [0.0, 40.0, 41.0, 41.0, 1e3, 1e3].map(|limit_s| pass.next_before(Time::from_secs(limit_s)));
    assert_eq!(found.map(|event| Some(event?.time.secs())), [None, None, Some(40.0), None, Some(60.0), None]);
}

#[test]
fn the_solver_can_move_to_another_thread() {
    let contacts = Contacts::new(vec![fixed(0.0, 0.0), fixed(1.0, 0.0)], 2.0);
    assert_eq!(std::thread::spawn(|| contacts.count()).join().unwrap(), 1);
}
