//! What parts are handed to read and to change a run with. Each works only during the call that it was made for.

mod around;
mod cache;
mod choice;
pub mod loan;
mod node;
mod packets;
mod setting;
mod view;

pub use around::{Around, Needs};
pub use cache::Cache;
pub use choice::{Choice, Takeover};
pub use node::{Network, Node, neighbour};
pub use packets::{Data, Interest, Nack};
pub use setting::Setting;
pub use view::{Lender, View};
