//! The movement of one node, of whichever kind.

use std::sync::Arc;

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

impl From<Track> for Path {
    fn from(track: Track) -> Self {
        Self::Track(Arc::new(track))
    }
}
