//! Fetching chunks before they are asked for.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::program::{Ask, Data, Interest, Name, Node, Program, Reply, Setting};
use crate::units::Duration;

/// On an Interest for a chunk, asks for those of the next chunks that the node's cache lacks, and stores them whatever its insertion
/// policy. Its requests are in `program_requests` and `program_fetched_bytes`.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Params {
    /// How many chunks to look ahead.
    ahead: u32,
}

impl Default for Params {
    fn default() -> Self {
        Self { ahead: 4 }
    }
}

pub struct Prefetch {
    ahead: u32,
    /// What it has asked for and has had no reply to.
    asked: HashSet<Name>,
}

impl Prefetch {
    pub fn new(params: &Params) -> Self {
        Self { ahead: params.ahead, asked: HashSet::new() }
    }
}

impl Program for Prefetch {
    fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
        if setting.catalogs().iter().any(|catalog| catalog.has_chunks) {
            Ok(())
        } else {
            Err("no content has chunks to fetch ahead; set `catalog.chunk`".to_owned())
        }
    }

    fn interest(&mut self, node: &mut Node<'_>, interest: &mut Interest) {
        let name = interest.name();
        if interest.is_from_program()
            || interest.lifetime() == Duration::ZERO
            || node.capacity() == 0.0
            || node.produces(name.catalog())
        {
            return;
        }
        let last = (node.packets(name).len() as u32 - 1).min(name.segment().saturating_add(self.ahead));
        for next in (name.segment() + 1..=last).map(|chunk| name.with_segment(chunk)) {
            if !node.holds(next) && self.asked.insert(next) {
                node.ask(Ask::packet(next).retries(0).lifetime(interest.lifetime()));
            }
        }
    }

    fn data(&mut self, _: &mut Node<'_>, data: &mut Data) {
        if self.asked.contains(&data.name()) {
            data.keep(true);
        }
    }

    fn reply(&mut self, _: &mut Node<'_>, reply: &Reply) {
        self.asked.remove(&reply.name);
    }
}
