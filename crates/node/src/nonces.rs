//! Memory of recent Interests, to catch those that loop.

use cachewave_scheduler::Time;
use rustc_hash::FxHashMap;

use crate::{Face, Leg, Nonce};

/// A generation holds at most this many nonces, so that a very long lifetime costs bounded memory.
const GENERATION: usize = 1 << 16;

/// The nonces that one node has seen, each with its face, kept for at least its Interest's lifetime.
#[derive(Default)]
pub struct SeenNonces {
    young: Generation,
    old: Generation,
}

#[derive(Default)]
struct Generation {
    faces: FxHashMap<(Nonce, Leg), Face>,
    last_expiry: Time,
}

impl SeenNonces {
    /// Remembers a nonce until it `expires`, and says whether it had come on another face. On the same
    /// face it has not looped: the neighbour is asking again. The two legs of a detour count apart.
    pub fn has_looped(&mut self, key: (Nonce, Leg), face: Face, now: Time, expires: Time) -> bool {
        if now > self.old.last_expiry || self.young.faces.len() >= GENERATION {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.faces.clear();
            self.young.last_expiry = now;
        }
        self.young.last_expiry = self.young.last_expiry.max(expires);
        face != *self.old.faces.get(&key).unwrap_or_else(|| self.young.faces.entry(key).or_insert(face))
    }
}
