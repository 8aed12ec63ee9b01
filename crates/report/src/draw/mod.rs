//! Numbers as SVG.

pub mod bars;
mod canvas;
pub mod channels;
mod chart;
mod layout;
pub mod map;
mod scale;
pub mod sequence;
mod style;

pub use canvas::Canvas;
pub use chart::{Chart, Series};
pub use scale::Axis;
pub use style::{Look, STYLES};
