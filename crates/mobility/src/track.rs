//! Recorded movement.

use std::ops::AddAssign;

use crate::Point;
use crate::leg::Leg;
use crate::rect::Rect;

const FIXES_PER_SLICE: usize = 4;

/// When two successive fixes are not believed to be joined by a straight line. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// A longer time between fixes is a gap.
    pub max_gap_s: f64,
    /// A higher speed between fixes is a jump.
    pub max_speed_mps: f64,
}

/// What [`Limits`] took out of a trace.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Removed {
    /// Steps that took too long.
    pub gaps: u64,
    /// Steps that were too fast, and are not also gaps.
    pub jumps: u64,
    /// The time that gaps and jumps span together.
    pub seconds: f64,
}

impl AddAssign for Removed {
    fn add_assign(&mut self, other: Self) {
        self.gaps += other.gaps;
        self.jumps += other.jumps;
        self.seconds += other.seconds;
    }
}

/// Timed positions (fixes) joined by straight lines. It takes 26 bytes a fix.
///
/// Fixes may be given in any order and are numbered in time order. Of several at one time, the last
/// given is where the node is then. Those with a value that is not finite are left out.
#[derive(Clone, Debug)]
pub struct Track {
    fixes: Vec<(f64, Point)>,
    /// Whether the node is present between each fix and the next.
    joined: Vec<bool>,
    /// Whether it is present before the first fix and after the last.
    rests: bool,
    /// If this is given, it does not move between fixes: it stands at each for so long, and is then absent.
    stay_s: Option<f64>,
    /// The number of fixes before each of many equal slices of time, which spares a long search.
    slices: Vec<u32>,
    slices_per_s: f64,
}

impl Track {
    /// A measured trace of (seconds, position). The node is absent before the first fix, after the
    /// last, and strictly between two that break `limits`.
    pub fn from_fixes(fixes: impl IntoIterator<Item = (f64, Point)>, limits: Limits) -> (Self, Removed) {
        let mut track = Self { rests: false, ..Self::resting_at_ends(fixes) };
        let mut removed = Removed::default();
        for (joined, &[(start_s, from), (end_s, to)]) in
            track.joined.iter_mut().zip(track.fixes.array_windows())
        {
            let span_s = end_s - start_s;
            if span_s > limits.max_gap_s {
                removed.gaps += 1;
            } else if from.distance(to) / span_s > limits.max_speed_mps {
                removed.jumps += 1;
            } else {
                continue;
            }
            removed.seconds += span_s;
            *joined = false;
        }
        (track, removed)
    }

    /// A measured trace that says nothing of the time between its fixes. The node stands at each for `stay_s`, or
    /// until the next if that is sooner, and is otherwise absent.
    pub fn staying(fixes: impl IntoIterator<Item = (f64, Point)>, stay_s: f64) -> Self {
        Self { rests: false, stay_s: Some(stay_s), ..Self::resting_at_ends(fixes) }
    }

    /// Exact waypoints of (seconds, position). The node waits at the first until its time and stays
    /// at the last. With no waypoints it is never present.
    pub fn resting_at_ends(fixes: impl IntoIterator<Item = (f64, Point)>) -> Self {
        let mut fixes: Vec<_> = fixes.into_iter().collect();
        fixes.retain(|(t_s, at)| t_s.is_finite() && at.x.is_finite() && at.y.is_finite());
        fixes.sort_by(|a, b| a.0.total_cmp(&b.0));
        fixes.shrink_to_fit();
        let joined = vec![true; fixes.len().saturating_sub(1)];
        let mut track =
            Self { fixes, joined, rests: true, stay_s: None, slices: Vec::new(), slices_per_s: 0.0 };
        track.index_slices();
        track
    }

    /// The same track, but absent from each fix at one of `times_s` until the next fix.
    #[must_use]
    pub fn leaving_at(mut self, times_s: &[f64]) -> Self {
        for &t_s in times_s {
            let passed = self.fixes.partition_point(|fix| fix.0 <= t_s);
            if let Some(joined) = self.joined.get_mut(passed.wrapping_sub(1)) {
                *joined = false;
            }
        }
        self
    }

    /// A node that is always at `point`.
    pub fn fixed(point: Point) -> Self {
        Self::resting_at_ends([(0.0, point)])
    }

    /// The number of fixes.
    pub fn fixes(&self) -> usize {
        self.fixes.len()
    }

    /// The position of fix number `index`.
    ///
    /// # Panics
    /// If there is no such fix.
    pub fn fix(&self, index: usize) -> Point {
        self.fixes[index].1
    }

    /// Where the node is at `t_s`, or `None` if it is absent. Times may come in any order.
    pub fn position(&self, t_s: f64) -> Option<Point> {
        if self.fixes.is_empty() {
            return None;
        }
        let passed = self.passed(t_s);
        match self.fixes[..passed].last() {
            Some(&(fix_s, at)) if fix_s == t_s => Some(at),
            // The end of a contact is rounded to a nanosecond.
            _ => self.leg(passed).filter(|leg| t_s <= leg.end_s + 1e-9).map(|leg| leg.position(t_s)),
        }
    }

    /// Its metres a second toward the east and the north at `t_s`, or `None` if it is absent.
    pub fn velocity(&self, t_s: f64) -> Option<Point> {
        self.position(t_s)?;
        Some(self.leg(self.passed(t_s)).map_or_else(Point::default, |leg| leg.velocity))
    }

    /// How many fixes are no later than `t_s`. There must be some in all.
    #[inline]
    fn passed(&self, t_s: f64) -> usize {
        let slice = self.slice(t_s);
        let (low, high) = (self.slices[slice] as usize, self.slices[slice + 1] as usize);
        low + self.fixes[low..high].partition_point(|fix| fix.0 <= t_s)
    }

    /// The leg that follows the first `passed` fixes, if the node is present on it.
    pub(crate) fn leg(&self, passed: usize) -> Option<Leg> {
        if let Some(stay_s) = self.stay_s {
            let &(start_s, at) = self.fixes.get(passed.wrapping_sub(1))?;
            let next_s = self.fixes.get(passed).map_or(f64::INFINITY, |fix| fix.0);
            return Some(Leg::still(start_s, next_s.min(start_s + stay_s), at));
        }
        match (self.fixes.get(passed.wrapping_sub(1)), self.fixes.get(passed)) {
            (Some(&(start_s, from)), Some(&(end_s, to))) => {
                self.joined[passed - 1].then(|| Leg::new(start_s, end_s, from, to))
            }
            (None, Some(&(end_s, at))) if self.rests => Some(Leg::still(end_s.min(0.0), end_s, at)),
            (Some(&(start_s, at)), None) if self.rests => Some(Leg::still(start_s, f64::INFINITY, at)),
            _ => None,
        }
    }

    /// The lower left and the upper right corner of a rectangle that it never leaves, unless it is nowhere.
    pub fn corners(&self) -> Option<[Point; 2]> {
        self.bounds().map(|bounds| [bounds.min, bounds.max])
    }

    pub(crate) fn bounds(&self) -> Option<Rect> {
        Rect::around(self.fixes.iter().map(|fix| fix.1))
    }

    /// A track that is present at the same times, but stays at the origin with no needless fixes.
    pub(crate) fn presence(&self) -> Self {
        let origin = Point::default();
        if self.rests && !self.fixes.is_empty() {
            return Self::fixed(origin);
        }
        if self.stay_s.is_some() {
            return Self { fixes: self.fixes.iter().map(|fix| (fix.0, origin)).collect(), ..self.clone() };
        }
        let joined_after = |index: usize| self.joined.get(index) == Some(&true);
        let turns =
            (0..self.fixes.len()).filter(|&index| joined_after(index.wrapping_sub(1)) != joined_after(index));
        let track = Self::resting_at_ends(turns.map(|index| (self.fixes[index].0, origin)));
        // Appearances and disappearances alternate.
        Self { joined: (0..track.joined.len()).map(|index| index % 2 == 0).collect(), rests: false, ..track }
    }

    fn index_slices(&mut self) {
        let (Some(first), Some(last)) = (self.fixes.first(), self.fixes.last()) else { return };
        assert!(u32::try_from(self.fixes.len()).is_ok(), "a track holds under 2^32 fixes");
        let count = self.fixes.len().div_ceil(FIXES_PER_SLICE);
        self.slices_per_s = count as f64 / (last.0 - first.0);
        self.slices = vec![0; count + 1];
        for index in 0..self.fixes.len() {
            let slice = self.slice(self.fixes[index].0);
            self.slices[slice + 1] += 1;
        }
        for slice in 0..count {
            self.slices[slice + 1] += self.slices[slice];
        }
    }

    fn slice(&self, t_s: f64) -> usize {
        (((t_s - self.fixes[0].0) * self.slices_per_s) as usize).min(self.slices.len() - 2)
    }
}
