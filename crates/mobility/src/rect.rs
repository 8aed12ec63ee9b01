//! Bounding rectangles.

use crate::Point;

/// A closed rectangle with sides along the axes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    pub fn at(point: Point) -> Self {
        Self { min: point, max: point }
    }

    /// The least rectangle that holds all of `points`, if there are any.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(Self::at).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: Point { x: self.min.x.min(other.min.x), y: self.min.y.min(other.min.y) },
            max: Point { x: self.max.x.max(other.max.x), y: self.max.y.max(other.max.y) },
        }
    }

    pub fn padded(self, margin_m: f64) -> Self {
        Self {
            min: Point { x: self.min.x - margin_m, y: self.min.y - margin_m },
            max: Point { x: self.max.x + margin_m, y: self.max.y + margin_m },
        }
    }

    pub fn longer_side(&self) -> f64 {
        (self.max.x - self.min.x).max(self.max.y - self.min.y)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        // No short circuit: each comparison alone is unpredictable.
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }
}
