//! Neighbour queries among points that stand still.

use crate::Point;
use crate::rect::Rect;

/// Relative room for rounding, wherever whole cells are ruled out.
const SLACK: f64 = 1e-6;

/// A spatial index of points with finite coordinates, which are known by their place in the slice given.
#[derive(Clone, Debug)]
pub struct Grid {
    origin: Point,
    cell_m: f64,
    columns: usize,
    rows: usize,
    /// Where each cell begins in `points`, row by row, and where the last ends.
    starts: Vec<u32>,
    points: Vec<(Point, u32)>,
}

impl Grid {
    /// Indexes `points`. `cell_m` is best near the usual radius of a query. It affects only speed and
    /// the order of visits, and is adjusted to keep the number of cells near the number of points.
    ///
    /// # Panics
    /// If there are 2^32 points or more.
    pub fn new(points: &[Point], cell_m: f64) -> Self {
        let count = u32::try_from(points.len()).expect("point indices fit 32 bits");
        let Rect { min: origin, max } = Rect::around(points.iter().copied()).unwrap_or_default();
        let (width_m, height_m) = ((max.x - origin.x).min(f64::MAX), (max.y - origin.y).min(f64::MAX));
        // The side that gives about one point a cell, also when the points lie on a line.
        let n = f64::from(count.max(1));
        let spacing_m = ((width_m / n).sqrt() * height_m.sqrt()).max(width_m.max(height_m) / n);
        let cell_m = cell_m.max(spacing_m / 2.0).min(spacing_m * 4.0).clamp(1e-100, f64::MAX);
        let (columns, rows) = ((width_m / cell_m) as usize + 1, (height_m / cell_m) as usize + 1);

        let mut grid =
            Self { origin, cell_m, columns, rows, starts: vec![0; columns * rows + 1], points: Vec::new() };
        let cells: Vec<usize> =
            points.iter().map(|point| grid.row(point.y) * columns + grid.column(point.x)).collect();
        grid.points = points.iter().copied().zip(0..count).collect();
        grid.points.sort_by_key(|&(_, index)| cells[index as usize]);
        for cell in cells {
            grid.starts[cell + 1] += 1;
        }
        for cell in 0..columns * rows {
            grid.starts[cell + 1] += grid.starts[cell];
        }
        grid
    }

    /// Visits every point at most `radius_m` from `center`, in an order that is the same on every run.
    pub fn within(&self, center: Point, radius_m: f64, mut visit: impl FnMut(u32)) {
        let Rect { min, max } = Rect::at(center).padded(radius_m.max(0.0) * (1.0 + SLACK));
        let (left, right) = (self.column(min.x), self.column(max.x));
        for row in self.row(min.y)..=self.row(max.y) {
            for &(point, index) in self.cells(row, left, right) {
                if point.distance(center) <= radius_m {
                    visit(index);
                }
            }
        }
    }

    /// The nearest point at most `radius_m` from `center` that `rank` gives a rank, and of those equally
    /// near the one of least rank. `rank` is told the distance, and asked about no point that is further
    /// than the best so far.
    pub fn nearest<R: PartialOrd>(
        &self,
        center: Point,
        radius_m: f64,
        mut rank: impl FnMut(u32, f64) -> Option<R>,
    ) -> Option<u32> {
        let (column, row) = (self.column(center.x), self.row(center.y));
        let (mut within_m, mut best): (f64, Option<(R, u32)>) = (radius_m, None);
        let last_ring = column.max(self.columns - 1 - column).max(row).max(self.rows - 1 - row);
        for ring in 0..=last_ring {
            // Whole cells of the inner rings lie between the centre and this ring.
            if (ring as f64 - 1.0 - SLACK) * self.cell_m > within_m {
                break;
            }
            let mut search = |row, left, right| {
                for &(point, index) in self.cells(row, left, right) {
                    // Most are ruled out without a square root.
                    let offset = point.minus(center);
                    if offset.dot(offset) > within_m * within_m * (1.0 + SLACK) {
                        continue;
                    }
                    let distance = point.distance(center);
                    if distance <= within_m
                        && let Some(rank) = rank(index, distance)
                        && (distance < within_m || best.as_ref().is_none_or(|(least, _)| rank < *least))
                    {
                        (within_m, best) = (distance, Some((rank, index)));
                    }
                }
            };
            let sides = |middle: usize, count: usize| {
                let after = Some(middle + ring).filter(|&side| ring > 0 && side < count);
                middle.checked_sub(ring).into_iter().chain(after)
            };
            for row in sides(row, self.rows) {
                search(row, column.saturating_sub(ring), (column + ring).min(self.columns - 1));
            }
            for column in sides(column, self.columns) {
                for row in (row + 1).saturating_sub(ring)..(row + ring).min(self.rows) {
                    search(row, column, column);
                }
            }
        }
        best.map(|(_, index)| index)
    }

    fn column(&self, x: f64) -> usize {
        (((x - self.origin.x) / self.cell_m) as usize).min(self.columns - 1)
    }

    fn row(&self, y: f64) -> usize {
        (((y - self.origin.y) / self.cell_m) as usize).min(self.rows - 1)
    }

    /// The points of one row, from column `left` to column `right` inclusive.
    fn cells(&self, row: usize, left: usize, right: usize) -> &[(Point, u32)] {
        let first = row * self.columns;
        &self.points[self.starts[first + left] as usize..self.starts[first + right + 1] as usize]
    }
}
