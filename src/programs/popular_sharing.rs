//! Spreading what is asked for often.

use std::collections::HashMap;
use std::num::NonZeroU32;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::program::{Data, Interest, Name, Node, Program};
use crate::units::Duration;

/// Counts the Interests for each name. Once there are `threshold` and the node has the Data, it suggests it to all its neighbours by
/// pushing it, and counts from 0 again. It measures `suggestions`, one for each neighbour.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How many Interests make a name popular. The node then caches it whatever its insertion policy.
    #[serde(default = "five")]
    threshold: NonZeroU32,
}

fn five() -> NonZeroU32 {
    NonZeroU32::MIN.saturating_add(4)
}

pub struct PopularSharing {
    threshold: u32,
    counts: HashMap<Name, u32>,
}

impl PopularSharing {
    pub fn new(params: &Params) -> Self {
        Self { threshold: params.threshold.get(), counts: HashMap::new() }
    }

    fn count(&mut self, name: Name) {
        let count = self.counts.entry(name).or_default();
        *count = count.saturating_add(1);
    }

    /// The node has the Data. If it is popular, it is suggested after the answer has gone, which it would otherwise hold up.
    fn has(&mut self, node: &mut Node<'_>, name: Name) -> bool {
        let is_popular = self.counts.get(&name).is_some_and(|&count| count >= self.threshold);
        if is_popular {
            self.counts.remove(&name);
            node.set_timer_in(name.id(), Duration::ZERO);
        }
        is_popular
    }
}

impl Program for PopularSharing {
    fn start(&mut self, node: &mut Node<'_>) {
        node.count("suggestions", 0.0);
    }

    fn hit(&mut self, node: &mut Node<'_>, interest: &Interest, _: &mut Data) {
        self.count(interest.name());
        self.has(node, interest.name());
    }

    fn produced(&mut self, node: &mut Node<'_>, interest: &Interest, data: &mut Data) {
        self.hit(node, interest, data);
    }

    fn miss(&mut self, _: &mut Node<'_>, interest: &mut Interest) {
        self.count(interest.name());
    }

    fn data(&mut self, node: &mut Node<'_>, data: &mut Data) {
        if !data.is_pushed() && self.has(node, data.name()) {
            data.keep(true);
        }
    }

    fn timer(&mut self, node: &mut Node<'_>, token: u64) {
        for neighbour in node.neighbours() {
            // A neighbour that has both a link and a radio gets one copy.
            if node.face_to(neighbour.node) == Some(neighbour.face) {
                node.push(neighbour.face, Name::from_id(token));
                node.count("suggestions", 1.0);
            }
        }
    }
}
