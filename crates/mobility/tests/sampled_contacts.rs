//! Solved contacts agree with the positions, sampled by brute force.

use std::sync::Arc;

use cachewave_mobility::{
    ContactEvent, Contacts, Gait, Limits, Path, Point, Route, Streets, Track, Waypoint,
};
use cachewave_scheduler::{Stream, Streams, Time};
use rand::{RngExt, SeedableRng};

const SIDE_M: f64 = 300.0;
const END_S: f64 = 400.0;
/// Distances this close to the range may count either way.
const DOUBT_M: f64 = 1e-6;

const GAIT: Gait = Gait { speed_mps: (1.0, 20.0), pause_s: (0.0, 30.0) };

/// A ring road, one-way in places, with short cuts and dead ends.
fn random_streets(rng: &mut Stream) -> Arc<Streets> {
    let (ring, dead_ends) = (rng.random_range(2..20), rng.random_range(0..5));
    let point = |_| Point { x: rng.random_range(0.0..SIDE_M), y: rng.random_range(0.0..SIDE_M) };
    let points = (0..ring + dead_ends).map(point).collect();
    let mut edges: Vec<_> = (0..ring).map(|from| ([from, (from + 1) % ring], rng.random_bool(0.3))).collect();
    edges.extend((2..ring).map(|from| ([from, rng.random_range(0..from)], false)));
    edges.extend((ring..ring + dead_ends).map(|end| ([rng.random_range(0..end), end], false)));
    Arc::new(Streets::new(points, edges))
}

fn on_streets(streets: &Arc<Streets>, rng: &mut Stream) -> Path {
    let route = if rng.random_bool(0.5) { Route::Shortest } else { Route::Wander };
    Path::Waypoint(Waypoint::on_streets(Arc::clone(streets), route, GAIT, Stream::from_rng(rng)))
}

fn random_path(rng: &mut Stream, streets: &Arc<Streets>, range_m: f64) -> Path {
    let point =
        |rng: &mut Stream| Point { x: rng.random_range(0.0..SIDE_M), y: rng.random_range(0.0..SIDE_M) };
    let kind = rng.random_range(0..8);
    if kind == 0 {
        return Track::fixed(point(rng)).into();
    }
    if kind == 1 {
        let size = Point { x: SIDE_M, y: SIDE_M };
        return Path::Waypoint(Waypoint::in_area(Point::default(), size, GAIT, Stream::from_rng(rng)));
    }
    if kind >= 6 {
        return on_streets(streets, rng);
    }
    if kind == 2 && range_m.is_finite() {
        // Grazes the node at the origin, just inside or outside its range, at a whole second.
        let (y, t_s) = (range_m + rng.random_range(-1e-3..1e-3), f64::from(rng.random_range(1..300)));
        let fixes = [(t_s - 9.0, Point { x: -90.0, y }), (t_s + 20.0, Point { x: 200.0, y })];
        return Track::resting_at_ends(fixes).into();
    }
    let (mut t_s, mut at, mut fixes) = (rng.random_range(-100.0..100.0), point(rng), Vec::new());
    for _ in 0..rng.random_range(0..30) {
        fixes.push((t_s, at));
        t_s += rng.random_range(0.0..40.0);
        if rng.random_bool(0.7) {
            at = point(rng);
        }
    }
    match kind {
        3 => Track::resting_at_ends(fixes).into(),
        _ => Track::from_fixes(fixes, Limits { max_gap_s: 35.0, max_speed_mps: 30.0 }).0.into(),
    }
}

/// Whether two positions are in contact, unless it is too close to call.
fn in_contact(one: Option<Point>, other: Option<Point>, range_m: f64) -> Option<bool> {
    let Some(distance) = one.zip(other).map(|(one, other)| one.distance(other)) else { return Some(false) };
    ((distance - range_m).abs() > DOUBT_M).then_some(distance < range_m)
}

#[test]
fn every_sample_and_every_event_agree() {
    let (mut total, mut at_start, mut grazes) = (0, 0, 0);
    for case in 0..120 {
        let mut rng = Streams::new(1, case).stream("paths");
        let range_m = [3.0, 40.0, 150.0, f64::INFINITY][case as usize % 4];
        let mut paths = vec![Path::from(Track::fixed(Point::default()))];
        let streets = random_streets(&mut rng);
        paths.extend((0..rng.random_range(1..40)).map(|_| random_path(&mut rng, &streets, range_m)));
        let mut contacts = Contacts::new(paths.clone(), range_m);
        let events: Vec<ContactEvent> =
            std::iter::from_fn(|| contacts.next_before(Time::from_secs(END_S))).collect();
        assert!(events.is_sorted_by_key(|event| (event.time, event.up, event.a, event.b)));
        total += events.len();

        // Each event is a change, a microsecond either side of it.
        for event in &events {
            let state = |offset_s: f64| {
                let position =
                    |node: u32| paths[node as usize].clone().position(event.time.secs() + offset_s);
                in_contact(position(event.a), position(event.b), range_m)
            };
            assert_ne!(state(1e-6), Some(!event.up), "case {case}: {event:?}");
            assert!(event.time == Time::ZERO || state(-1e-6) != Some(event.up), "case {case}: {event:?}");
            at_start += usize::from(event.time == Time::ZERO);
            grazes += usize::from(state(1e-6).is_none());
        }

        // No change is missing.
        let mut up = vec![vec![false; paths.len()]; paths.len()];
        let mut events = events.iter().peekable();
        for t_s in (0..END_S as u32 * 4).map(|step| f64::from(step) / 4.0) {
            while let Some(event) = events.next_if(|event| event.time.secs() <= t_s) {
                let was_up = std::mem::replace(&mut up[event.b as usize][event.a as usize], event.up);
                assert!(event.a < event.b && was_up != event.up, "case {case}: {event:?}");
            }
            let positions: Vec<_> = paths.iter_mut().map(|path| path.position(t_s)).collect();
            for (b, &one) in positions.iter().enumerate() {
                for (a, &other) in positions[..b].iter().enumerate() {
                    assert_ne!(
                        in_contact(one, other, range_m),
                        Some(!up[b][a]),
                        "case {case}: {a}, {b} at {t_s} s"
                    );
                }
            }
        }
    }
    assert!(total > 10_000 && at_start > 100 && grazes > 100, "{total}, {at_start}, {grazes}");
}

#[test]
fn a_crowd_that_sets_off_after_a_long_rest_meets_as_if_it_had_not_rested() {
    let events = |rest_s: f64| {
        let mut rng = Streams::new(1, 0).stream("crowd");
        let mut path = |_| {
            let mut point = || Point { x: rng.random_range(0.0..1e3), y: rng.random_range(0.0..1e3) };
            Path::from(Track::resting_at_ends((0..100).map(|step| (rest_s + f64::from(step), point()))))
        };
        let mut events: Vec<_> = Contacts::new((0..60).map(&mut path).collect(), 10.0).collect();
        events.sort_by_key(|event| (event.a, event.b));
        events
    };
    let (prompt, late) = (events(0.0), events(1e5));
    assert!(prompt.len() > 1_000);
    assert_eq!(prompt.len(), late.len());
    for (prompt, late) in prompt.into_iter().zip(late) {
        let shift = if prompt.time == Time::ZERO { 0 } else { 100_000_000_000_000 };
        assert_eq!((prompt.a, prompt.b, prompt.up), (late.a, late.b, late.up));
        assert!(late.time.nanos().abs_diff(prompt.time.nanos() + shift) <= 1);
    }
}

#[test]
fn no_node_leaves_the_streets_or_exceeds_its_speed() {
    let mut moved_m = 0.0;
    for case in 0..200 {
        let mut rng = Streams::new(1, case).stream("streets");
        let streets = random_streets(&mut rng);
        // A point is on an edge if it is no detour between the edge's ends.
        let is_on_an_edge =
            |points: [Point; 2]| {
                streets.edges().iter().map(|ends| ends.map(|end| streets.points()[end as usize])).any(
                    |[a, b]| points.iter().all(|&at| a.distance(at) + at.distance(b) - a.distance(b) < 1e-9),
                )
            };
        let mut path = on_streets(&streets, &mut rng);
        let mut last = (0.0, path.position(0.0).unwrap());
        for [from, to] in path.clone().stretches(0.0).take(300) {
            assert_eq!(from.0, last.0, "case {case}");
            assert!(from.1.distance(last.1) < 1e-9 && is_on_an_edge([from.1, to.1]), "case {case}: {to:?}");
            let (length_m, middle) = (from.1.distance(to.1), path.position(from.0.midpoint(to.0)).unwrap());
            assert!((middle.distance(to.1) - length_m / 2.0).abs() < 1e-6, "case {case}: {middle:?}");
            let allowed_m = [GAIT.speed_mps.0, GAIT.speed_mps.1].map(|speed| speed * (to.0 - from.0));
            assert!(length_m == 0.0 || (allowed_m[0] - 1e-6..allowed_m[1] + 1e-6).contains(&length_m));
            (last, moved_m) = (to, moved_m + length_m);
        }
    }
    assert!(moved_m > 1e6, "{moved_m} m");
}
