//! Straight movement at constant speed, and when two such movements are in range.

use crate::Point;

/// The share by which a squared distance may exceed the squared range at the end of a leg and still
/// be in range. Without it, rounding would make nodes that keep exactly the range apart flicker.
pub(crate) const RANGE_TOLERANCE: f64 = 1e-9;

/// A stretch of a path. Only a leg that stands still may be endless.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub start_s: f64,
    pub end_s: f64,
    pub from: Point,
    pub to: Point,
    pub velocity: Point,
}

impl Leg {
    pub fn new(start_s: f64, end_s: f64, from: Point, to: Point) -> Self {
        let (step, span_s) = (to.minus(from), end_s - start_s);
        let velocity =
            if span_s > 0.0 { Point { x: step.x / span_s, y: step.y / span_s } } else { Point::default() };
        Self { start_s, end_s, from, to, velocity }
    }

    pub fn still(start_s: f64, end_s: f64, at: Point) -> Self {
        Self { start_s, end_s, from: at, to: at, velocity: Point::default() }
    }

    pub fn is_still(&self) -> bool {
        self.from == self.to
    }

    /// The position at `t_s`, or at the nearer end. Ends are exact, so that adjoining legs agree.
    #[inline]
    pub fn position(&self, t_s: f64) -> Point {
        if t_s >= self.end_s {
            return self.to;
        }
        let elapsed_s = greater(t_s - self.start_s, 0.0);
        Point { x: self.from.x + self.velocity.x * elapsed_s, y: self.from.y + self.velocity.y * elapsed_s }
    }

    /// The first and last moment, of those both legs cover, at which they are within `range_m`.
    #[inline]
    pub fn in_range(&self, other: &Self, range_m: f64) -> Option<(f64, f64)> {
        let (start_s, end_s) = (greater(self.start_s, other.start_s), lesser(self.end_s, other.end_s));
        if start_s >= end_s {
            return None;
        }
        let first = self.position(start_s).minus(other.position(start_s));
        let last = self.position(end_s).minus(other.position(end_s));
        // The ends are judged by position, not by roots, so the next legs reach the same verdict.
        let reach = range_m * range_m * (1.0 + RANGE_TOLERANCE);
        let (starts_inside, ends_inside) = (first.dot(first) <= reach, last.dot(last) <= reach);
        if starts_inside && ends_inside {
            return Some((start_s, end_s));
        }

        // |first + u × step| = range at u = (nearest ± √discriminant) / length.
        let step = last.minus(first);
        let (length, nearest) = (step.dot(step), -first.dot(step));
        let cross = first.x * step.y - first.y * step.x;
        let discriminant = range_m * range_m * length - cross * cross;
        let dips_inside = (discriminant > 0.0) & (nearest > 0.0) & (nearest < length);
        if !(starts_inside | ends_inside | dips_inside) {
            return None;
        }
        let root = greater(discriminant, 0.0).sqrt();
        let moment =
            |scaled: f64| lesser(greater(start_s + scaled / length * (end_s - start_s), start_s), end_s);
        Some((
            if starts_inside { start_s } else { moment(nearest - root) },
            if ends_inside { end_s } else { moment(nearest + root) },
        ))
    }
}

/// As `f64::max` for a `bound` that is a number, in one instruction where that takes five.
#[inline(always)]
fn greater(value: f64, bound: f64) -> f64 {
    if value > bound { value } else { bound }
}

/// The same for `f64::min`.
#[inline(always)]
fn lesser(value: f64, bound: f64) -> f64 {
    if value < bound { value } else { bound }
}
