//! What is asked for, by whom and when: catalogs, popularity models and arrival processes.

mod arrivals;
mod catalog;
mod demand;
mod generator;
mod popularity;
mod ranks;
mod shot_noise;
mod social;
mod window;

pub use arrivals::{Arrivals, Pace};
pub use catalog::{Catalog, Layer, Pieces, Sizes};
pub use demand::Demand;
pub use generator::{Ask, Generator, Pacing, Pickup, Script, Scripted};
pub use popularity::{Popularity, SocialUsers};
pub use social::SocialSpace;
pub use window::{OpenWindow, Window};
