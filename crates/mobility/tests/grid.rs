//! The grid answers as a scan of all points would.

use cachewave_mobility::{Grid, Point};
use cachewave_scheduler::Streams;
use rand::RngExt;
use rand::seq::IndexedRandom;

#[test]
fn queries_match_a_scan_at_any_scale() {
    let mut rng = Streams::new(1, 0).stream("grid");
    for _ in 0..2_000 {
        // Whole multiples of a unit make ties, and points exactly on the radius, common.
        let units = [0.0, 1e-9, 0.1, 1.0, 1.0, 1.0, 1e12, 1e307];
        let (unit_x, unit_y) = (*units.choose(&mut rng).unwrap(), *units.choose(&mut rng).unwrap());
        let count = *[0, 1, 2, 30, 300].choose(&mut rng).unwrap();
        let mut point = |reach: i32| Point {
            x: f64::from(rng.random_range(-reach..=reach)) * unit_x,
            y: f64::from(rng.random_range(-reach..=reach)) * unit_y,
        };
        let points: Vec<Point> = (0..count).map(|_| point(10)).collect();
        let center = point(15);
        let grid = Grid::new(&points, *[0.0, 1e-300, 1.0, 3.0, f64::INFINITY].choose(&mut rng).unwrap());
        let distance = |index: u32| points[index as usize].distance(center);
        for radius_m in [-1.0, 0.0, unit_x, 5.0 * unit_y, 12.0, f64::INFINITY] {
            let expected: Vec<u32> = (0..count).filter(|&index| distance(index) <= radius_m).collect();
            let mut found = Vec::new();
            grid.within(center, radius_m, |index| found.push(index));
            found.sort_unstable();
            assert_eq!(found, expected);
            for every in [1, 7, 1_000] {
                let accept = |index: u32| (index + 1).is_multiple_of(every);
                let accepted = expected.iter().copied().filter(|&index| accept(index));
                let nearest = accepted.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
                assert_eq!(
                    grid.nearest(center, radius_m, |index, _| accept(index).then_some(index)),
                    nearest
                );
            }
        }
    }
}

#[test]
fn nearest_asks_about_few_points_when_many_are_accepted() {
    let points: Vec<Point> =
        (0..10_000).map(|i| Point { x: f64::from(i % 100), y: f64::from(i / 100) }).collect();
    let mut asked = 0;
    let nearest =
        Grid::new(&points, f64::INFINITY).nearest(Point { x: 70.2, y: 80.1 }, f64::INFINITY, |index, _| {
            asked += 1;
            Some(index)
        });
    assert_eq!(nearest, Some(8_070));
    assert!(asked < 30, "{asked}");
}
