//! A node that swallows Interests.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::program::{Interest, Node, Program};

/// Discards every Interest that its cache cannot answer, without a Nack, and counts them as `swallowed`. On a producer
/// that is every Interest for what it produces.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct BlackHole {}

impl Program for BlackHole {
    fn start(&mut self, node: &mut Node) {
        node.count("swallowed", 0.0);
    }

    fn interest(&mut self, node: &mut Node, interest: &mut Interest) {
        if node.produces(interest.name().catalog()) {
            self.miss(node, interest);
        }
    }

    fn miss(&mut self, node: &mut Node, interest: &mut Interest) {
        node.count("swallowed", 1.0);
        interest.discard();
    }
}
