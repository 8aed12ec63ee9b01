//! Ending a run from within a policy, a strategy or an observer, whose methods have no way to return an error.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use cachewave_scheduler::Time;

/// A part that cannot go on.
pub struct Blame {
    /// Which: "the eviction policy `Lru`".
    pub part: String,
    /// The number of the node that it was called for, if there is one.
    pub node: Option<u32>,
    /// Why, to follow `part` in a sentence.
    pub cause: String,
}

impl Blame {
    /// Leaves the call, and ends the run. Unlike a panic, this prints nothing.
    #[cold]
    pub fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }

    /// What `act` gives, or the blame that was raised in it. A panic goes on.
    #[inline]
    pub fn catch<T>(act: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(act))
            .map_err(|unwound| *unwound.downcast().unwrap_or_else(|other| resume_unwind(other)))
    }

    /// The run's error, given the time and a way to name nodes.
    pub fn message(&self, now: Time, name: impl FnOnce(u32) -> String) -> String {
        let place = self.node.map_or_else(String::new, |node| format!(" at node `{}`", name(node)));
        format!("at {} s, {}{place} {}", now.secs(), self.part, self.cause)
    }
}
