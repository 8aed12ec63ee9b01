//! Where a node that moves at random goes next. The rules on streets are those of The ONE.

use std::ops::Range;
use std::sync::Arc;

use cachewave_scheduler::Stream;
use rand::RngExt;

use crate::rect::Rect;
use crate::{Point, Streets};

/// How many edges a wandering trip has.
const WANDER_EDGES: Range<u32> = 10..100;

/// How a trip on streets is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The shortest way to a uniform vertex.
    Shortest,
    /// Random turns, and never straight back unless at a dead end.
    Wander,
}

/// The ground that a node roams, and the rest of its trip there.
#[derive(Clone, Debug)]
pub(crate) enum Roaming {
    Area { corner: Point, size: Point, goal: Option<Point> },
    Streets(Box<Walk>),
}

#[derive(Clone, Debug)]
pub(crate) struct Walk {
    streets: Arc<Streets>,
    route: Route,
    /// Where the next trip begins, and the vertices of this one that are still ahead, the last first.
    from: u32,
    ahead: Vec<u32>,
}

fn point_in(corner: Point, size: Point, stream: &mut Stream) -> Point {
    Point { x: corner.x + size.x * stream.random::<f64>(), y: corner.y + size.y * stream.random::<f64>() }
}

impl Roaming {
    /// An open area, and a uniform place in it.
    pub fn in_area(corner: Point, size: Point, stream: &mut Stream) -> (Self, Point) {
        (Self::Area { corner, size, goal: None }, point_in(corner, size, stream))
    }

    /// Streets, and a uniform place between a uniform vertex and one of its neighbours.
    pub fn on_streets(streets: Arc<Streets>, route: Route, stream: &mut Stream) -> (Self, Point) {
        let vertex = stream.random_range(0..streets.points().len() as u32);
        let neighbour = streets.exits(vertex)[stream.random_range(0..streets.exits(vertex).len())].to;
        let (start, step) = (streets.point(vertex), streets.point(neighbour).minus(streets.point(vertex)));
        let share: f64 = stream.random();
        // The first trip begins back at the vertex, unless that is the wrong way.
        let from =
            if streets.exits(neighbour).iter().any(|exit| exit.to == vertex) { vertex } else { neighbour };
        let walk = Walk { streets, route, from, ahead: Vec::new() };
        (Self::Streets(Box::new(walk)), Point { x: start.x + share * step.x, y: start.y + share * step.y })
    }

    pub fn bounds(&self) -> Rect {
        match self {
            Self::Area { corner, size, .. } => {
                Rect { min: *corner, max: Point { x: corner.x + size.x, y: corner.y + size.y } }
            }
            Self::Streets(walk) => walk.streets.bounds(),
        }
    }

    /// Chooses the next trip, which has at least one corner.
    pub fn plan(&mut self, stream: &mut Stream) {
        match self {
            Self::Area { corner, size, goal } => *goal = Some(point_in(*corner, *size, stream)),
            Self::Streets(walk) => walk.plan(stream),
        }
    }

    /// Where the trip next turns or ends; `None` once it is over.
    pub fn next_corner(&mut self) -> Option<Point> {
        match self {
            Self::Area { goal, .. } => goal.take(),
            Self::Streets(walk) => walk.ahead.pop().map(|vertex| walk.streets.point(vertex)),
        }
    }
}

impl Walk {
    fn plan(&mut self, stream: &mut Stream) {
        let Self { streets, route, from, ahead } = self;
        match route {
            Route::Shortest => {
                streets.shortest_way(*from, stream.random_range(0..streets.points().len() as u32), ahead)
            }
            Route::Wander => {
                let (mut before, mut here) = (*from, *from);
                for _ in 0..stream.random_range(WANDER_EDGES) {
                    let mut onward = streets.exits(here).iter().filter(|exit| exit.to != before);
                    let turn = stream.random_range(0..onward.clone().count().max(1));
                    (before, here) = (here, onward.nth(turn).map_or(before, |exit| exit.to));
                    ahead.push(here);
                }
                ahead.reverse();
            }
        }
        // Only before its first trip is the node not there yet.
        ahead.push(*from);
        *from = ahead[0];
    }
}
