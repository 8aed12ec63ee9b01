//! The entries in which a wait will outlive what was sent for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cachewave_node::{Key, NodeId, Pits};
use cachewave_scheduler::Time;

use super::Faces;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Review {
    due: Time,
    /// At equal times they come in the order they were arranged.
    serial: u64,
    node: NodeId,
    key: Key,
}

/// When to look at them again. Most are answered long before, so one timer serves them all.
#[derive(Default)]
pub struct Reviews {
    ahead: BinaryHeap<Reverse<Review>>,
    arranged: u64,
}

impl Reviews {
    pub fn arrange(&mut self, due: Time, node: NodeId, key: Key, faces: &mut impl Faces) {
        if self.ahead.peek().is_none_or(|Reverse(first)| due < first.due) {
            faces.wake_at(due);
        }
        self.arranged += 1;
        self.ahead.push(Reverse(Review { due, serial: self.arranged, node, key }));
    }

    /// The next entry whose review is due. If there is none, it sets the timer for the next.
    pub fn take_due(&mut self, now: Time, pits: &mut Pits, faces: &mut impl Faces) -> Option<(NodeId, Key)> {
        while let Some(&Reverse(Review { due, node, key, .. })) = self.ahead.peek() {
            let entry = pits.get_mut(node, key).filter(|entry| entry.review == Some(due));
            if entry.is_some() && due > now {
                faces.wake_at(due);
                return None;
            }
            self.ahead.pop();
            if let Some(entry) = entry {
                entry.review = None;
                return Some((node, key));
            }
        }
        None
    }

    /// Forgets the reviews of entries that are gone, if those have piled up.
    pub fn tidy(&mut self, pits: &Pits) {
        if self.ahead.len() == self.ahead.capacity() && self.ahead.len() > 1024 {
            self.ahead.retain(|Reverse(review)| {
                pits.get(review.node, review.key).is_some_and(|entry| entry.review == Some(review.due))
            });
            self.ahead.reserve(self.ahead.len());
        }
    }
}
