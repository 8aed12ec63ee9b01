//! What programs tell each other.

use std::any::Any;
use std::rc::Rc;

use cachewave_params::Bits;

use crate::host::fail;

/// A value of any type on its way to a neighbour. Clones share it.
#[derive(Clone)]
pub struct Message {
    body: Rc<dyn Any>,
    size: Bits,
    #[doc(hidden)]
    pub counts: Vec<(&'static str, f64)>,
}

impl Message {
    /// `size` is all that it takes on the medium. No header is added, and the size of `body` in memory does not matter.
    pub fn new<T: Any>(body: T, size: Bits) -> Self {
        if size > Bits::MAX {
            fail(format!("made a message larger than the limit of {}", Bits::MAX));
        }
        Self { body: Rc::new(body), size, counts: Vec::new() }
    }

    /// The same message, which adds `amount` to a metric at each node that it reaches, even one with no program. The
    /// metric is a sum, unless it has been [counted per second](crate::Node::count_per_second) before.
    #[must_use]
    pub fn counting(mut self, metric: &'static str, amount: f64) -> Self {
        self.counts.push((metric, amount));
        self
    }

    /// Its body, if that is a `T`.
    pub fn body<T: Any>(&self) -> Option<&T> {
        self.body.downcast_ref()
    }

    /// Its size.
    pub fn size(&self) -> Bits {
        self.size
    }
}

/// How a message's time at its sender ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Departure {
    /// Its last bit has left, for at least one neighbour. A link may still lose it.
    Left,
    /// It found a full queue, no idle channel or no neighbour, or it was cut off.
    Dropped,
}
