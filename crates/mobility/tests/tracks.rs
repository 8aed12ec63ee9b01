//! Where a recorded node is, and when it is absent.

use cachewave_mobility::{Limits, Point, Removed, Track};
use cachewave_scheduler::Streams;
use rand::RngExt;

const LIMITS: Limits = Limits { max_gap_s: 600.0, max_speed_mps: 50.0 };

fn on_axis(fixes: &[(f64, f64)]) -> impl Iterator<Item = (f64, Point)> {
    fixes.iter().map(|&(t_s, x)| (t_s, Point { x, y: 0.0 }))
}

fn x_at<const N: usize>(track: &Track, times: [f64; N]) -> [Option<f64>; N] {
    times.map(|t_s| track.position(t_s).map(|point| point.x))
}

#[test]
fn a_node_is_absent_outside_its_trace_and_across_gaps_and_jumps() {
    let fixes = [(10.0, 0.0), (20.0, 100.0), (720.0, 200.0), (730.0, 900.0), (740.0, 1000.0)];
    let (track, removed) = Track::from_fixes(on_axis(&fixes), LIMITS);
    assert_eq!(removed, Removed { gaps: 1, jumps: 1, seconds: 710.0 });
    assert_eq!(x_at(&track, [9.0, 21.0, 725.0, 741.0]), [None; 4]);
    assert_eq!(x_at(&track, [12.5, 735.0]), [Some(25.0), Some(950.0)]);
    assert_eq!(x_at(&track, fixes.map(|fix| fix.0)), fixes.map(|fix| Some(fix.1)));
}

#[test]
fn a_step_exactly_at_the_limits_is_kept() {
    let (_, removed) = Track::from_fixes(on_axis(&[(0.0, 0.0), (600.0, 30_000.0)]), LIMITS);
    assert_eq!(removed, Removed::default());
}

#[test]
fn fixes_may_be_unordered_repeated_or_broken() {
    let fixes = [(20.0, 10.0), (10.0, 5.0), (5.0, f64::NAN), (10.0, 8.0), (0.0, 0.0), (20.0, 10.0)];
    let (track, removed) = Track::from_fixes(on_axis(&fixes), LIMITS);
    assert_eq!(removed, Removed { gaps: 0, jumps: 1, seconds: 0.0 });
    assert_eq!((track.fixes(), track.fix(1).x), (5, 5.0));
    assert_eq!(x_at(&track, [5.0, 10.0, 15.0]), [2.5, 8.0, 9.0].map(Some));
}

#[test]
fn exact_waypoints_are_always_present() {
    let track = Track::resting_at_ends(on_axis(&[(10.0, 1.0), (10_010.0, 10_001.0)]));
    assert_eq!(x_at(&track, [-1.0, 0.0, 110.0, 1e9]), [1.0, 1.0, 101.0, 10_001.0].map(Some));
    assert_eq!(x_at(&Track::fixed(Point { x: 3.0, y: 4.0 }), [-1.0, 0.0, 1e9]), [Some(3.0); 3]);
    assert_eq!(Track::resting_at_ends([]).position(0.0), None);
}

#[test]
fn unevenly_spaced_fixes_are_interpolated() {
    let mut rng = Streams::new(1, 0).stream("fixes");
    let mut t_s = 0.0;
    let mut fix = |_| {
        t_s += 10f64.powf(rng.random_range(-2.0..3.0));
        (t_s, rng.random::<f64>())
    };
    let fixes: Vec<(f64, f64)> = (0..2_000).map(&mut fix).collect();
    let track = Track::resting_at_ends(on_axis(&fixes));
    for &[(start_s, from), (end_s, to)] in fixes.array_windows() {
        let [at_start, halfway] = x_at(&track, [start_s, start_s.midpoint(end_s)]);
        assert_eq!(at_start, Some(from));
        assert!((halfway.unwrap() - from.midpoint(to)).abs() < 1e-7);
    }
}
