//! Places on the plane.

/// A place on the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// Metres east of the origin.
    pub x: f64,
    /// Metres north of the origin.
    pub y: f64,
}

impl Point {
    /// The straight-line distance to `other` in metres.
    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        let offset = self.minus(other);
        let squared = offset.dot(offset);
        // `hypot` is slow, and needed only where the square overflows.
        if squared.is_finite() { squared.sqrt() } else { offset.x.hypot(offset.y) }
    }

    #[inline]
    pub(crate) fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }
}
