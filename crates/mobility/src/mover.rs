//! The few legs of a path that the search for contacts needs at a time.

use cachewave_scheduler::Time;

use crate::Path;
use crate::leg::Leg;
use crate::path::Legs;
use crate::rect::Rect;

/// A window is cut short rather than hold more legs of one node than this.
const MOST_LEGS: usize = 64;

/// The instants from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub start: Time,
    pub end: Time,
    /// The same in seconds, widened to cover every moment that rounds to one of the instants.
    pub start_s: f64,
    pub end_s: f64,
}

impl Window {
    /// A window of `nanos`, but at least one instant.
    pub fn new(start: Time, nanos: u64) -> Self {
        let end = Time::from_nanos(start.nanos().saturating_add(nanos.max(1)));
        let margin_s = |time: Time| 1e-9 + time.secs() * 1e-14;
        Self { start, end, start_s: start.secs() - margin_s(start), end_s: end.secs() + margin_s(end) }
    }

    pub fn nanos(&self) -> u64 {
        (self.end - self.start).nanos()
    }
}

/// A node, read ahead to the end of a window.
#[derive(Clone, Debug)]
pub(crate) struct Mover {
    pub id: u32,
    /// In time order. The last starts after the window, unless the path has no more.
    legs: Vec<Leg>,
    rest: Legs,
}

impl Mover {
    /// Gives `None` for a node that is never present.
    pub fn new(id: u32, path: Path) -> Option<Self> {
        let mut mover = Self { id, legs: Vec::new(), rest: Legs::new(path) };
        let first = mover.rest.next_leg()?;
        mover.legs.push(first);
        Some(mover)
    }

    /// When the earliest leg held begins.
    pub fn start_s(&self) -> f64 {
        self.legs.first().map_or(f64::INFINITY, |leg| leg.start_s)
    }

    /// Forgets the legs before `window` and reads those in it, shortening it if they are too many.
    /// Returns whether the node is ever present again.
    pub fn load(&mut self, window: &mut Window) -> bool {
        let past = self.legs.iter().take_while(|leg| leg.end_s < window.start_s).count();
        if past > 0 {
            self.legs.drain(..past);
        }
        loop {
            if let Some(leg) = self.legs.get(MOST_LEGS).filter(|leg| leg.start_s < window.end_s) {
                let nanos = (Time::from_secs(leg.start_s) - window.start).nanos();
                *window = Window::new(window.start, nanos.min(window.nanos()));
            }
            if self.legs.last().is_some_and(|leg| leg.start_s > window.end_s) {
                return true;
            }
            match self.rest.next_leg() {
                Some(leg) if leg.end_s < window.start_s => {}
                Some(leg) => self.legs.push(leg),
                None => return !self.legs.is_empty(),
            }
        }
    }

    /// The legs that touch the loaded `window`.
    pub fn legs(&self, window: &Window) -> &[Leg] {
        &self.legs[..self.legs.iter().take_while(|leg| leg.start_s <= window.end_s).count()]
    }

    /// A rectangle that holds the node during `window`, with room for rounding, if it is present.
    pub fn bounds(&self, window: &Window) -> Option<Rect> {
        let around = |leg: &Leg| {
            let magnitude_m = leg.from.x.abs() + leg.from.y.abs() + leg.to.x.abs() + leg.to.y.abs();
            Rect::at(leg.position(window.start_s))
                .union(Rect::at(leg.position(window.end_s)))
                .padded(magnitude_m * 1e-13)
        };
        self.legs(window).iter().map(around).reduce(Rect::union)
    }

    /// Whether the node stands still from before `window` until after `until_s`, which may be infinite.
    pub fn rests(&self, window: &Window, until_s: f64) -> bool {
        // Every node appears when the run starts, even if its trace began earlier.
        window.start > Time::ZERO
            && self
                .legs
                .first()
                .is_some_and(|leg| leg.start_s < window.start_s && leg.end_s >= until_s && leg.is_still())
    }
}
