//! Memory of recent Interests, to catch those that loop.

use cachewave_scheduler::{Duration, Time};
use rustc_hash::FxHashSet;

use crate::{Leg, Nonce};

/// A generation holds at most this many nonces, so that a very long lifetime costs bounded memory.
const GENERATION: usize = 1 << 16;

/// The nonces that one node has seen, kept for at least an Interest's lifetime.
#[derive(Default)]
pub struct SeenNonces {
    young: FxHashSet<(Nonce, Leg)>,
    old: FxHashSet<(Nonce, Leg)>,
    born: Time,
}

impl SeenNonces {
    /// Remembers a nonce, and says whether it had been seen. The two legs of a detour count apart.
    pub fn is_repeat(&mut self, key: (Nonce, Leg), now: Time, lifetime: Duration) -> bool {
        if now - self.born > lifetime || self.young.len() >= GENERATION {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.clear();
            self.born = now;
        }
        self.old.contains(&key) || !self.young.insert(key)
    }
}
