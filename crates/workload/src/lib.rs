//! What is asked for, by whom and when: catalogs, popularity models and arrival processes.

mod arrivals;
mod catalog;
mod congestion;
mod demand;
mod generator;
mod popularity;
mod ranks;
mod round_trips;
mod script;
mod sequences;
mod shot_noise;
mod social;
mod window;

pub use arrivals::{Arrivals, Batch, Pace};
pub use catalog::{Catalog, Layer, Pieces, Sizes};
pub use congestion::Congestion;
pub use demand::Demand;
pub use generator::{Ask, Generator, Pacing, Pickup};
pub use popularity::{Popularity, SocialUsers};
pub use round_trips::RoundTrips;
pub use script::{Script, Scripted};
pub use social::SocialSpace;
pub use window::{OpenWindow, Window};
