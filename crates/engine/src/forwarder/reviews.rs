//! The entries in which a wait will outlive what was sent for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cachewave_node::{Key, NodeId, Pits};
use cachewave_scheduler::Time;

use super::Faces;

/// When to look at them again. Most are answered long before, so one timer serves them all.
#[derive(Default)]
pub struct Reviews(BinaryHeap<Reverse<(Time, NodeId, Key)>>);

impl Reviews {
    pub fn arrange(&mut self, due: Time, node: NodeId, key: Key, faces: &mut impl Faces) {
        if self.0.peek().is_none_or(|&Reverse((first, ..))| due < first) {
            faces.wake_at(due);
        }
        self.0.push(Reverse((due, node, key)));
    }

    /// The next entry whose review is due. If there is none, it sets the timer for the next.
    pub fn take_due(&mut self, now: Time, pits: &mut Pits, faces: &mut impl Faces) -> Option<(NodeId, Key)> {
        while let Some(&Reverse((due, node, key))) = self.0.peek() {
            let entry = pits.get_mut(node, key).filter(|entry| entry.review == Some(due));
            if entry.is_some() && due > now {
                faces.wake_at(due);
                return None;
            }
            self.0.pop();
            if let Some(entry) = entry {
                entry.review = None;
                return Some((node, key));
            }
        }
        None
    }

    /// Forgets the reviews of entries that are gone, if those have piled up.
    pub fn tidy(&mut self, pits: &Pits) {
        if self.0.len() == self.0.capacity() && self.0.len() > 1024 {
            self.0.retain(|&Reverse((due, node, key))| {
                pits.get(node, key).is_some_and(|entry| entry.review == Some(due))
            });
            self.0.reserve(self.0.len());
        }
    }
}
