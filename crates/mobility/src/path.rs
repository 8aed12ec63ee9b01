//! The movement of one node, of whichever kind.

use std::sync::Arc;

use crate::leg::Leg;
use crate::rect::Rect;
use crate::{Point, Track, Waypoint};

/// The movement of one node. Clones are cheap and make the same moves.
#[derive(Clone, Debug)]
pub enum Path {
    /// Recorded movement, or none.
    Track(Arc<Track>),
    /// Endless random movement.
    Waypoint(Waypoint),
}

impl Path {
    /// Where the node is at `t_s`, or `None` if it is absent. Times must be finite and must not decrease.
    pub fn position(&mut self, t_s: f64) -> Option<Point> {
        match self {
            Self::Track(track) => track.position(t_s),
            Self::Waypoint(waypoint) => Some(waypoint.position(t_s)),
        }
    }

    /// Its metres a second toward the east and the north, under the same terms.
    pub fn velocity(&mut self, t_s: f64) -> Option<Point> {
        match self {
            Self::Track(track) => track.velocity(t_s),
            Self::Waypoint(waypoint) => Some(waypoint.velocity(t_s)),
        }
    }

    /// The straight stretches that it is present for from `t_s` on, each as its first and its last time and place. Only
    /// one that stands still may be endless. The path must not have been asked about a later time.
    pub fn stretches(self, t_s: f64) -> impl Iterator<Item = [(f64, Point); 2]> {
        let mut legs = Legs::new(self);
        let ahead = std::iter::from_fn(move || legs.next_leg()).filter(move |leg| leg.end_s > t_s);
        ahead.map(move |leg| [(leg.start_s.max(t_s), leg.position(t_s)), (leg.end_s, leg.to)])
    }

    /// The lower left and the upper right corner of an area that the node never leaves, unless it is nowhere.
    pub fn corners(&self) -> Option<[Point; 2]> {
        self.bounds().map(|Rect { min, max }| [min, max])
    }

    /// A rectangle that the node never leaves, unless it is nowhere.
    pub(crate) fn bounds(&self) -> Option<Rect> {
        match self {
            Self::Track(track) => track.bounds(),
            Self::Waypoint(waypoint) => Some(waypoint.bounds()),
        }
    }

    /// A path that is present at the same times but stays at the origin.
    pub(crate) fn presence(&self) -> Self {
        match self {
            Self::Track(track) => track.presence().into(),
            Self::Waypoint(_) => Track::fixed(Point::default()).into(),
        }
    }
}

/// Reads a path leg by leg.
#[derive(Clone, Debug)]
pub(crate) struct Legs {
    /// What is left to read, with the number of fixes passed if it is a track.
    rest: Option<(Path, usize)>,
}

impl Legs {
    pub fn new(path: Path) -> Self {
        Self { rest: Some((path, 0)) }
    }

    /// The next leg that takes any time.
    pub fn next_leg(&mut self) -> Option<Leg> {
        let lasts = |leg: &Leg| leg.start_s < leg.end_s;
        let leg = match self.rest.as_mut()? {
            (Path::Waypoint(waypoint), _) => std::iter::from_fn(|| waypoint.next_leg()).find(lasts),
            (Path::Track(track), passed) => (*passed..=track.fixes()).find_map(|index| {
                *passed = index + 1;
                track.leg(index).filter(lasts)
            }),
        };
        if leg.is_none() {
            self.rest = None;
        }
        leg
    }
}

impl From<Track> for Path {
    fn from(track: Track) -> Self {
        Self::Track(Arc::new(track))
    }
}
