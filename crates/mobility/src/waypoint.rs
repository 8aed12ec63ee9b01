//! Endless random movement: pauses and trips in turn, in an open area or on streets.

use std::sync::Arc;

use cachewave_scheduler::Stream;
use rand::RngExt;

use crate::leg::Leg;
use crate::rect::Rect;
use crate::roaming::Roaming;
use crate::{Point, Route, Streets};

/// The habits of a node that moves at random. All values are finite and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gait {
    /// The least and greatest speed, drawn uniformly for each trip. At speed 0 the node stays put.
    pub speed_mps: (f64, f64),
    /// The shortest and longest pause, drawn uniformly before each trip.
    pub pause_s: (f64, f64),
}

/// A node that pauses, makes a trip, and repeats for ever.
///
/// As in The ONE, it starts at a random point with a pause. That is not the model's steady
/// state: over the first few trips nodes gather toward the centre and their mean speed falls.
/// A clone makes the same moves.
#[derive(Clone, Debug)]
pub struct Waypoint {
    gait: Gait,
    roaming: Roaming,
    stream: Stream,
    leg: Leg,
    /// That of its trip; `None` while it pauses.
    speed_mps: Option<f64>,
}

impl Waypoint {
    /// A node whose trips go straight to a uniform point of the area that has this lower left `corner` and `size`. It
    /// draws its moves from `stream`.
    ///
    /// # Panics
    /// If the size or the gait is negative or not finite.
    pub fn in_area(corner: Point, size: Point, gait: Gait, mut stream: Stream) -> Self {
        assert!(
            [size.x, size.y].iter().all(|side| (0.0..f64::INFINITY).contains(side)),
            "out of range: {size:?}"
        );
        Self::new(Roaming::in_area(corner, size, &mut stream), gait, stream)
    }

    /// One whose trips follow `streets`, which must have an edge.
    pub fn on_streets(streets: Arc<Streets>, route: Route, gait: Gait, mut stream: Stream) -> Self {
        Self::new(Roaming::on_streets(streets, route, &mut stream), gait, stream)
    }

    fn new((roaming, start): (Roaming, Point), gait: Gait, stream: Stream) -> Self {
        let values = [gait.speed_mps.0, gait.speed_mps.1, gait.pause_s.0, gait.pause_s.1];
        assert!(values.iter().all(|value| (0.0..f64::INFINITY).contains(value)), "out of range: {gait:?}");
        let has_room = roaming.bounds().longer_side() > 0.0;
        let mut node =
            Self { gait, roaming, stream, leg: Leg::still(0.0, f64::INFINITY, start), speed_mps: None };
        if has_room {
            node.leg.end_s = node.uniform(gait.pause_s);
        }
        node
    }

    /// Where the node is at `t_s`. Times must be finite and must not decrease.
    pub fn position(&mut self, t_s: f64) -> Point {
        while self.leg.end_s < t_s {
            self.advance();
        }
        self.leg.position(t_s)
    }

    /// Its metres a second toward the east and the north, under the same terms.
    pub fn velocity(&mut self, t_s: f64) -> Point {
        // At the very end of a leg, that of the next. Moving on to it here would change no position.
        while self.leg.end_s <= t_s {
            self.advance();
        }
        self.leg.velocity
    }

    /// Hands over the current leg and moves on, until one has been endless.
    pub(crate) fn next_leg(&mut self) -> Option<Leg> {
        let leg = self.leg;
        leg.start_s.is_finite().then(|| {
            self.advance();
            leg
        })
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.roaming.bounds()
    }

    fn advance(&mut self) {
        let Leg { end_s: now_s, to: here, .. } = self.leg;
        if self.speed_mps.is_none() {
            self.roaming.plan(&mut self.stream);
            self.speed_mps = Some(self.uniform(self.gait.speed_mps));
        }
        let Some((there, speed_mps)) = self.roaming.next_corner().zip(self.speed_mps) else {
            self.speed_mps = None;
            self.leg = Leg::still(now_s, now_s + self.uniform(self.gait.pause_s), here);
            return;
        };
        let end_s = now_s + here.distance(there) / speed_mps;
        self.leg = if end_s.is_finite() {
            Leg::new(now_s, end_s, here, there)
        } else {
            Leg::still(now_s, f64::INFINITY, here)
        };
    }

    fn uniform(&mut self, (low, high): (f64, f64)) -> f64 {
        low + (high - low) * self.stream.random::<f64>()
    }
}
