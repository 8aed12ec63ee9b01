//! Queues that warn of congestion before they are full, by marking packets or by dropping some.

mod codel;
mod marker;
mod red;

use cachewave_params::part;

pub use codel::{Codel, CodelParams};
pub use marker::Marker;
pub use red::{Red, RedParams};

part! {
    /// Which packets a queue drops. Whatever it is, a full queue drops the packet that arrives.
    pub enum Discipline {
        /// No others.
        DropTail {},
        /// Random early detection (Floyd and Jacobson, 1993): arrivals, the more often the longer the queue is on average.
        Red(RedParams),
        /// Controlled delay (RFC 8289): packets at the head, ever more often for as long as they have waited too long.
        Codel(CodelParams),
    }
}

impl Discipline {
    /// Says what is wrong with its parameters, if anything is.
    pub fn check(&self) -> Result<(), &'static str> {
        match self {
            Self::DropTail {} => Ok(()),
            Self::Red(params) => params.check(),
            Self::Codel(params) => params.check(),
        }
    }
}
