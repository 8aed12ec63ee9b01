//! The random waypoint model.

use cachewave_scheduler::Stream;
use rand::RngExt;

use crate::Point;
use crate::leg::Leg;
use crate::rect::Rect;

/// The area and habits of a random waypoint node. All values are finite and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WaypointParams {
    /// The area runs from x = 0 to this.
    pub width_m: f64,
    /// The area runs from y = 0 to this.
    pub height_m: f64,
    /// The least and greatest speed, drawn uniformly for each trip. At speed 0 the node stays put.
    pub speed_mps: (f64, f64),
    /// The shortest and longest pause, drawn uniformly before each trip.
    pub pause_s: (f64, f64),
}

/// A node that pauses, travels straight to a uniformly random point, and repeats for ever.
///
/// As in The ONE, it starts at a uniformly random point with a pause. That is not the model's steady
/// state: over the first few trips nodes gather toward the centre and their mean speed falls.
/// A clone makes the same moves.
#[derive(Clone, Debug)]
pub struct Waypoint {
    params: WaypointParams,
    stream: Stream,
    leg: Leg,
    pausing: bool,
}

impl Waypoint {
    /// A node that draws its moves from `stream`.
    ///
    /// # Panics
    /// If a parameter is negative or not finite.
    pub fn new(params: WaypointParams, stream: Stream) -> Self {
        let WaypointParams { width_m, height_m, speed_mps, pause_s } = params;
        let values = [width_m, height_m, speed_mps.0, speed_mps.1, pause_s.0, pause_s.1];
        assert!(values.iter().all(|value| (0.0..f64::INFINITY).contains(value)), "out of range: {params:?}");
        let mut node = Self { params, stream, leg: Leg::still(0.0, 0.0, Point::default()), pausing: true };
        let start = node.random_point();
        let has_room = width_m > 0.0 || height_m > 0.0;
        node.leg = Leg::still(0.0, if has_room { node.uniform(pause_s) } else { f64::INFINITY }, start);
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
        Rect { min: Point::default(), max: Point { x: self.params.width_m, y: self.params.height_m } }
    }

    fn advance(&mut self) {
        let Leg { end_s: now_s, to: here, .. } = self.leg;
        self.pausing = !self.pausing;
        self.leg = if self.pausing {
            Leg::still(now_s, now_s + self.uniform(self.params.pause_s), here)
        } else {
            let there = self.random_point();
            let end_s = now_s + here.distance(there) / self.uniform(self.params.speed_mps);
            if end_s.is_finite() {
                Leg::new(now_s, end_s, here, there)
            } else {
                Leg::still(now_s, f64::INFINITY, here)
            }
        };
    }

    fn random_point(&mut self) -> Point {
        Point { x: self.uniform((0.0, self.params.width_m)), y: self.uniform((0.0, self.params.height_m)) }
    }

    fn uniform(&mut self, (low, high): (f64, f64)) -> f64 {
        low + (high - low) * self.stream.random::<f64>()
    }
}
