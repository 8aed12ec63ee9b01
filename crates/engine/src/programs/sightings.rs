//! What programs have been told about faces. Several may change at one instant, and are announced one by one.

use cachewave_node::{Face, NodeId};
use cachewave_scheduler::Time;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Sightings {
    /// The lasting faces that are down, and the contacts that are up.
    unusual: FxHashSet<(NodeId, Face)>,
    /// The faces that went down at `instant`.
    just_gone: FxHashSet<(NodeId, Face)>,
    instant: Time,
}

impl Sightings {
    /// Takes note of whether a face works `now`, and says whether that is news. One that `is_lasting` did at the start.
    pub fn see(&mut self, now: Time, face: (NodeId, Face), is_lasting: bool, works: bool) -> bool {
        let is_news =
            if works == is_lasting { self.unusual.remove(&face) } else { self.unusual.insert(face) };
        if is_news && !works {
            if std::mem::replace(&mut self.instant, now) != now {
                self.just_gone.clear();
            }
            self.just_gone.insert(face);
        }
        is_news
    }

    /// Whether a program may take a face for working: it has not been told otherwise before this instant.
    pub fn is_believed_in(&self, now: Time, face: (NodeId, Face), is_lasting: bool) -> bool {
        is_lasting != self.unusual.contains(&face) || now == self.instant && self.just_gone.contains(&face)
    }
}
