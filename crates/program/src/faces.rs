//! Neighbours and places.

use cachewave_node::{Face, NodeId};
use cachewave_params::BitRate;
use cachewave_scheduler::Duration;

/// A node next door, and the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its number.
    pub node: u32,
    /// The face that leads to it.
    pub face: Face,
}

impl Neighbour {
    #[doc(hidden)]
    pub fn new(node: NodeId, face: Face) -> Self {
        Self { node: node.0, face }
    }
}

/// The medium behind a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaceKind {
    /// A link.
    Link,
    /// The radio.
    Radio,
}

/// What is behind a face at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceInfo {
    /// The number of the node at the other end.
    pub neighbour: u32,
    /// The medium.
    pub kind: FaceKind,
    /// Its rate, which is infinite for instant encounters. `None` under a Shannon model, where each transfer has its own.
    pub rate: Option<BitRate>,
    /// The propagation delay, which radios do not have.
    pub delay: Duration,
    /// How many packets and messages of this node wait to go out on it, not counting one that is being sent.
    pub queue: usize,
}

impl FaceInfo {
    #[doc(hidden)]
    pub fn new(neighbour: NodeId, kind: FaceKind, rate: Option<f64>, delay: Duration, queue: usize) -> Self {
        Self { neighbour: neighbour.0, kind, rate: rate.map(BitRate), delay, queue }
    }
}

/// A position or a velocity on the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector {
    /// Toward the east.
    pub x: f64,
    /// Toward the north.
    pub y: f64,
}

impl Vector {
    /// The straight-line distance to `other`.
    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }
}
