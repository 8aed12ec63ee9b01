//! Where nodes are, and when they are in range of each other.
//!
//! A node follows a [`Path`]: a recorded [`Track`] or endless random [`Waypoint`] movement, in the open or on [`Streets`]. Both are
//! straight legs at constant speed, so [`Contacts`] solves for the moments at which two nodes come
//! within range and leave it, with no time step. A [`Grid`] finds neighbours among points that stand
//! still. Lengths are in metres and times in seconds.
//!
//! ```
//! use cachewave_mobility::{Contacts, Path, Point, Track};
//!
//! let at = |x| Point { x, y: 0.0 };
//! let kiosk = Track::fixed(at(500.0));
//! let bus = Track::resting_at_ends([(0.0, at(0.0)), (100.0, at(1000.0))]);
//! let contacts = Contacts::new(vec![Path::from(kiosk), Path::from(bus)], 100.0);
//! let events: Vec<_> = contacts.map(|event| (event.time.secs(), event.up)).collect();
//! assert_eq!(events, [(40.0, true), (60.0, false)]);
//! ```

mod contacts;
mod grid;
mod leg;
mod mover;
mod overlaps;
mod path;
mod point;
mod rect;
mod roaming;
mod streets;
mod track;
mod waypoint;

pub use contacts::{ContactEvent, Contacts};
pub use grid::Grid;
pub use path::Path;
pub use point::Point;
pub use roaming::Route;
pub use streets::Streets;
pub use track::{Limits, Removed, Track};
pub use waypoint::{Gait, Waypoint};
