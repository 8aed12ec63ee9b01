//! Finding the pairs that overlap among many rectangles.

use std::ops::ControlFlow;

use crate::rect::Rect;

/// Cells are made just large enough that the mean rectangle covers no more than this many.
const CELLS_PER_RECT: f64 = 3.0;

/// A hashed grid, whose cost does not depend on how far apart the rectangles lie. It keeps its
/// buffers between searches.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overlaps {
    sides: Vec<f64>,
    unsorted: Vec<Entry>,
    /// Grouped by slot, and within a slot in the order of the rectangles.
    entries: Vec<Entry>,
    slot_ends: Vec<u32>,
    /// Rectangles so large that comparing them with all others is cheaper than entering them.
    oversized: Vec<usize>,
}

/// One rectangle in one cell.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    index: u32,
    column: i32,
    row: i32,
    in_first_column: bool,
    in_first_row: bool,
}

impl Overlaps {
    /// Visits each overlapping pair of indices once, until `visit` breaks. Pairs in which neither is
    /// among the first `active` rectangles are left out.
    pub fn search(
        &mut self,
        rects: &[Rect],
        active: usize,
        mut visit: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if active == 0 {
            return ControlFlow::Continue(());
        }
        self.fill(rects);
        let mut start = 0;
        for &end in &self.slot_ends {
            let mut slot = &self.entries[start..end as usize];
            start = end as usize;
            while let [one, others @ ..] = slot
                && (one.index as usize) < active
            {
                let rect = rects[one.index as usize];
                for other in others {
                    // Of the cells that two rectangles share, only the first reports them.
                    let reports = (one.column == other.column)
                        & (one.row == other.row)
                        & (one.in_first_column | other.in_first_column)
                        & (one.in_first_row | other.in_first_row);
                    if reports & rect.overlaps(&rects[other.index as usize]) {
                        visit(one.index as usize, other.index as usize)?;
                    }
                }
                slot = others;
            }
        }
        for (rank, &one) in self.oversized.iter().enumerate() {
            for other in 0..if one < active { rects.len() } else { active } {
                if rects[one].overlaps(&rects[other])
                    && self.oversized[..=rank].binary_search(&other).is_err()
                {
                    visit(one, other)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn fill(&mut self, rects: &[Rect]) {
        let most_cells = rects.len().max(16) as f64;
        let per_m = self.cells_per_metre(rects, most_cells);
        // Any non-decreasing map will do. The offset makes truncation round negative values down.
        let cell = |metres: f64| (metres * per_m + f64::from(1 << 30)) as i32;
        self.unsorted.clear();
        self.oversized.clear();
        for (index, rect) in rects.iter().enumerate() {
            if cells_covered(rect, per_m) > most_cells {
                self.oversized.push(index);
                continue;
            }
            let (left, bottom) = (cell(rect.min.x), cell(rect.min.y));
            for row in bottom..=cell(rect.max.y) {
                for column in left..=cell(rect.max.x) {
                    let (in_first_column, in_first_row) = (column == left, row == bottom);
                    self.unsorted.push(Entry {
                        index: index as u32,
                        column,
                        row,
                        in_first_column,
                        in_first_row,
                    });
                }
            }
        }

        // A counting sort. The odd stride spreads a column of cells over all slots, like a row.
        let slots = rects.len().next_power_of_two();
        let stride = slots.isqrt() | 1;
        let slot = |entry: &Entry| {
            (entry.row as usize).wrapping_mul(stride).wrapping_add(entry.column as usize) & (slots - 1)
        };
        self.slot_ends.clear();
        self.slot_ends.resize(slots, 0);
        for entry in &self.unsorted {
            self.slot_ends[slot(entry)] += 1;
        }
        let mut before = 0;
        for count in &mut self.slot_ends {
            before += std::mem::replace(count, before);
        }
        self.entries.resize(self.unsorted.len(), Entry::default());
        for entry in &self.unsorted {
            let next = &mut self.slot_ends[slot(entry)];
            self.entries[*next as usize] = *entry;
            *next += 1;
        }
    }

    fn cells_per_metre(&mut self, rects: &[Rect], most_cells: f64) -> f64 {
        // Starting from the median and capping each cost keeps one wild rectangle from setting the size.
        self.sides.clear();
        self.sides.extend(rects.iter().map(Rect::longer_side));
        let median_m = *self.sides.select_nth_unstable_by(rects.len() / 2, f64::total_cmp).1;
        let mut per_m = 1.0 / (1.5 * median_m).clamp(1e-3, 1e300);
        let cost = |per_m| rects.iter().map(|rect| cells_covered(rect, per_m).min(most_cells)).sum::<f64>();
        while per_m > 1e-300 && cost(per_m) > CELLS_PER_RECT * rects.len() as f64 + most_cells {
            per_m /= 1.5;
        }
        per_m
    }
}

/// The mean over all placements of the grid.
fn cells_covered(rect: &Rect, per_m: f64) -> f64 {
    ((rect.max.x - rect.min.x) * per_m + 1.0) * ((rect.max.y - rect.min.y) * per_m + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use cachewave_scheduler::Streams;
    use rand::RngExt;

    #[test]
    fn every_overlap_is_found_once_among_rectangles_of_all_sizes() {
        let mut rng = Streams::new(1, 0).stream("rectangles");
        let mut overlaps = Overlaps::default();
        for _ in 0..300 {
            let count = rng.random_range(1..120);
            let rects: Vec<Rect> = (0..count)
                .map(|_| {
                    let mut length = || rng.random::<f64>() * if rng.random_bool(0.01) { 1e14 } else { 30.0 };
                    let min = Point { x: 100.0 - 8.0 * length(), y: 100.0 - 8.0 * length() };
                    Rect { min, max: Point { x: min.x + length(), y: min.y + length() } }
                })
                .collect();
            let active = rng.random_range(0..=count);
            let mut found = Vec::new();
            let _ = overlaps.search(&rects, active, |a, b| {
                found.push((a.min(b), a.max(b)));
                ControlFlow::Continue(())
            });
            found.sort_unstable();
            let pairs = (0..active).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
            assert_eq!(found, pairs.filter(|&(a, b)| rects[a].overlaps(&rects[b])).collect::<Vec<_>>());
        }
    }
}
