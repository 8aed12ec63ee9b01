//! The moments at which moving nodes come within range and leave it.
//!
//! Time is searched one window after another. Nodes whose bounding rectangles come within range in a
//! window are compared leg by leg. The roots for two legs are worked out from the whole legs and then
//! rounded to nanoseconds, and a window reports those that fall in it. So the events do not depend on
//! the windows, whose length is free to follow the work, and no table of open contacts is needed.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};

use cachewave_scheduler::Time;

use crate::Path;
use crate::leg::{Leg, RANGE_TOLERANCE};
use crate::mover::{Mover, Window};
use crate::overlaps::Overlaps;
use crate::rect::Rect;

/// Windows aim at this many nearby pairs for each node. Shorter ones index every node too often, and
/// longer ones compare many that never meet.
const PAIRS_PER_NODE: usize = 2;
/// Windows stop growing at this many legs for each node.
const LEGS_PER_NODE: usize = 4;

/// The start or end of a contact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContactEvent {
    /// When it happens.
    pub time: Time,
    /// The lower of the two nodes' indices.
    pub a: u32,
    /// The higher index.
    pub b: u32,
    /// Whether the contact starts.
    pub up: bool,
}

/// The contacts among a set of paths, worked out as they are asked for.
///
/// Two nodes are in contact while both are present and at most the shorter of their ranges apart. Events come in time
/// order; at one instant ends come before starts, each ordered by `a` and then `b`. Every pair
/// alternates up and down at strictly rising times: a contact or a break of no length is not reported.
///
/// The iterator ends once the nodes have stopped or left, and contacts open then get no end. Endless
/// paths that never meet can keep `next` searching, so prefer [`next_before`](Self::next_before).
#[derive(Clone, Debug)]
pub struct Contacts {
    /// Each node's range, and the longest.
    ranges_m: Vec<f64>,
    range_m: f64,
    /// Nodes yet to appear, the latest first.
    waiting: Vec<Mover>,
    movers: Vec<Mover>,
    /// All events before this have been found.
    searched: Time,
    window_nanos: u64,
    /// Events found and not yet handed out, the latest first.
    events: Vec<ContactEvent>,
    /// For each node present in the window, the area within half the range of it and who it is.
    /// Those that rest throughout come last.
    rects: Vec<Rect>,
    owners: Vec<Owner>,
    /// The window's legs, copied together because pairs read them in no useful order.
    legs: Vec<Leg>,
    overlaps: Overlaps,
}

/// A node and its part of the window's legs.
#[derive(Clone, Debug)]
struct Owner {
    id: u32,
    legs: Range<usize>,
}

/// How the nodes move within a window.
#[derive(Default)]
struct Survey {
    /// Nodes that move, appear or leave.
    active: usize,
    /// The mean extent of the active nodes' movement.
    travel_m: f64,
}

impl Contacts {
    /// The contacts of nodes that are numbered by their place in `paths`. `range_m` may be infinite.
    ///
    /// # Panics
    /// If the range is negative or not a number, or there are over 2^32 paths.
    pub fn new(paths: Vec<Path>, range_m: f64) -> Self {
        let ranges_m = vec![range_m; paths.len()];
        Self::with_ranges(paths, ranges_m)
    }

    /// The same, with a range for each path.
    pub fn with_ranges(mut paths: Vec<Path>, mut ranges_m: Vec<f64>) -> Self {
        assert!(ranges_m.iter().all(|range_m| *range_m >= 0.0), "a range is negative or not a number");
        let world = paths.iter().filter_map(Path::bounds).reduce(Rect::union).unwrap_or_default();
        let across_m = world.min.distance(world.max);
        if ranges_m.iter().all(|&range_m| across_m <= range_m) {
            // Nobody can get out of range, so only presence matters and endless movement can be dropped.
            paths = paths.iter().map(Path::presence).collect();
            ranges_m.fill(1.0);
        } else {
            ranges_m.iter_mut().for_each(|range_m| *range_m = range_m.min(2.0 * across_m));
        }
        let mover = |(index, path)| Mover::new(u32::try_from(index).expect("node indices fit 32 bits"), path);
        let mut waiting: Vec<Mover> = paths.into_iter().enumerate().filter_map(mover).collect();
        waiting.sort_by(|a, b| b.start_s().total_cmp(&a.start_s()));
        Self {
            range_m: ranges_m.iter().copied().fold(0.0, f64::max),
            ranges_m,
            waiting,
            movers: Vec::new(),
            searched: Time::ZERO,
            window_nanos: 1_000_000_000,
            events: Vec::new(),
            rects: Vec::new(),
            owners: Vec::new(),
            legs: Vec::new(),
            overlaps: Overlaps::default(),
        }
    }

    /// The next event if it is strictly before `limit`. Later ones are kept for later calls.
    ///
    /// No window is opened at or after the limit, so the call ends whatever the paths do.
    pub fn next_before(&mut self, limit: Time) -> Option<ContactEvent> {
        while self.events.is_empty() && self.searched < limit {
            self.search_next_window();
        }
        self.events.pop_if(|event| event.time < limit)
    }

    fn search_next_window(&mut self) {
        let mut window = Window::new(self.searched, self.window_nanos);
        while let Some(mover) = self.waiting.pop_if(|mover| mover.start_s() <= window.end_s) {
            self.movers.push(mover);
        }
        self.movers.retain_mut(|mover| mover.load(&mut window));
        if self.waiting.is_empty()
            && (self.movers.len() < 2 || self.movers.iter().all(|mover| mover.rests(&window, f64::INFINITY)))
        {
            self.searched = Time::NEVER;
            return;
        }

        let survey = self.survey(&window);
        let wanted_pairs = PAIRS_PER_NODE * self.rects.len();
        // Once nodes move less than the range, a shorter window has hardly fewer pairs.
        let can_shrink = survey.travel_m > self.range_m && window.nanos() > 1;
        let mut pairs = 0;
        let outcome = self.overlaps.search(&self.rects, survey.active, |one, other| {
            pairs += 1;
            if can_shrink && pairs > 8 * wanted_pairs {
                return ControlFlow::Break(());
            }
            let (one, other) = (&self.owners[one], &self.owners[other]);
            let (one, other) = if one.id < other.id { (one, other) } else { (other, one) };
            let legs = |owner: &Owner| &self.legs[owner.legs.clone()];
            let range_m = self.ranges_m[one.id as usize].min(self.ranges_m[other.id as usize]);
            pair_events(legs(one), legs(other), range_m, |time, up| {
                if (window.start..window.end).contains(&time) {
                    self.events.push(ContactEvent { time, a: one.id, b: other.id, up });
                }
            });
            ControlFlow::Continue(())
        });
        let nanos = window.nanos();
        if outcome.is_break() {
            // The window grew during a lull and is far too long for what followed.
            self.events.clear();
            self.window_nanos = nanos / 4;
            return;
        }

        self.events.sort_unstable_by_key(|event| Reverse((event.time, event.up, event.a, event.b)));
        self.searched = window.end;
        let crowded =
            (can_shrink && pairs > wanted_pairs) || self.legs.len() > LEGS_PER_NODE * self.rects.len();
        self.window_nanos = if crowded { nanos - nanos / 5 } else { nanos.saturating_add(nanos / 4 + 1) };
    }

    /// Fills `rects`, `owners` and `legs`.
    fn survey(&mut self, window: &Window) -> Survey {
        let mut survey = Survey::default();
        self.rects.clear();
        self.owners.clear();
        self.legs.clear();
        for mover in &self.movers {
            let Some(bounds) = mover.bounds(window) else { continue };
            self.rects.push(bounds.padded(self.ranges_m[mover.id as usize] * (0.5 + RANGE_TOLERANCE)));
            let first = self.legs.len();
            self.legs.extend_from_slice(mover.legs(window));
            self.owners.push(Owner { id: mover.id, legs: first..self.legs.len() });
            if !mover.rests(window, window.end_s) {
                let last = self.rects.len() - 1;
                self.rects.swap(survey.active, last);
                self.owners.swap(survey.active, last);
                survey.active += 1;
                survey.travel_m += bounds.longer_side();
            }
        }
        survey.travel_m /= survey.active.max(1) as f64;
        survey
    }
}

impl Iterator for Contacts {
    type Item = ContactEvent;

    fn next(&mut self) -> Option<ContactEvent> {
        self.next_before(Time::NEVER)
    }
}

/// Emits (time, up) for each contact between two runs of legs, taking the nodes to be absent outside them.
fn pair_events(mut ones: &[Leg], mut others: &[Leg], range_m: f64, mut emit: impl FnMut(Time, bool)) {
    // An end is held back until it is known that the next legs do not carry the contact on.
    let mut held_end = None;
    while let ([one, later_ones @ ..], [other, later_others @ ..]) = (ones, others) {
        if let Some((start_s, end_s)) = one.in_range(other, range_m) {
            let (start, end) = (Time::from_secs(start_s), Time::from_secs(end_s));
            if start < end {
                match held_end.replace(end) {
                    Some(previous) if previous == start => {}
                    Some(previous) => {
                        emit(previous, false);
                        emit(start, true);
                    }
                    None => emit(start, true),
                }
            }
        }
        if one.end_s <= other.end_s {
            ones = later_ones;
        } else {
            others = later_others;
        }
    }
    if let Some(end) = held_end {
        emit(end, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Limits, Point, Track};
    use cachewave_scheduler::Streams;
    use rand::RngExt;

    #[test]
    fn events_do_not_depend_on_the_windows() {
        // On a lattice in space and time, roots, fixes and the ends of windows keep coinciding.
        for case in 0..40 {
            let mut rng = Streams::new(1, case).stream("lattice");
            let mut path = || {
                let mut whole = |below: u32| f64::from(rng.random_range(0..below));
                let fixes: Vec<_> =
                    (0..40).map(|_| (whole(100), Point { x: whole(6), y: whole(3) })).collect();
                Path::from(Track::from_fixes(fixes, Limits { max_gap_s: 5.0, max_speed_mps: 4.0 }).0)
            };
            let contacts = Contacts::new((0..8).map(|_| path()).collect(), 2.0);
            let expected: Vec<_> = contacts.clone().collect();
            assert!(expected.len() > 100);
            for nanos in [250_000_000, 1_000_000_000, 1_000_000_001, 7_000_000_000] {
                let (mut contacts, mut found) = (contacts.clone(), Vec::new());
                while contacts.searched < Time::NEVER {
                    contacts.window_nanos = nanos;
                    contacts.search_next_window();
                    found.extend(contacts.events.drain(..).rev());
                }
                assert_eq!(found, expected);
            }
        }
    }
}
