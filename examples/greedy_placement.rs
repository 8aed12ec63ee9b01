//! A controller: every epoch, each cache gets the contents that it has been asked for most.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cachewave::App;
use cachewave::program::{Controller, Interest, Name, Network, Node};
use cachewave::units::Duration;

/// Fills each cache with what it has been asked for most. Use it with `cache.insertion = "none"`.
#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Params {
    /// The time between two placements.
    epoch: Duration,
}

struct Greedy {
    epoch: Duration,
    /// For each node, the Interests for each name so far.
    counts: BTreeMap<u32, BTreeMap<Name, u64>>,
}

/// Makes the cache hold the most asked for of `counts` that fit, and nothing else.
fn place(node: &mut Node, counts: &BTreeMap<Name, u64>) {
    let mut ranked: Vec<Name> = counts.keys().copied().collect();
    ranked.sort_by_key(|name| Reverse(counts[name]));
    let mut room = node.capacity();
    ranked.retain(|&name| {
        let fits = node.weight(name) <= room;
        room -= if fits { node.weight(name) } else { 0.0 };
        fits
    });
    for copy in node.copies().into_iter().filter(|copy| !ranked.contains(&copy.name)) {
        node.evict(copy.name);
    }
    for name in ranked {
        if !node.holds(name) && node.store(name) {
            // Storing costs nothing, so count what a real system would have had to send.
            node.count("placed_bytes", node.size(name).0 as f64 / 8.0);
        }
    }
}

impl Controller for Greedy {
    fn start(&mut self, network: &mut Network) {
        network.count("placed_bytes", 0.0);
        network.set_timer_in(0, self.epoch);
    }

    fn interest(&mut self, _: &mut Network, at: u32, interest: &mut Interest) {
        *self.counts.entry(at).or_default().entry(interest.name()).or_default() += 1;
    }

    fn timer(&mut self, network: &mut Network, token: u64) {
        for (&at, counts) in &self.counts {
            place(&mut network.node(at), counts);
        }
        network.set_timer_in(token, self.epoch);
    }
}

/// cachewave with this controller.
pub fn app() -> App {
    App::new().controller("greedy", |params: &Params| Greedy { epoch: params.epoch, counts: BTreeMap::new() })
}

fn main() -> std::process::ExitCode {
    app().main()
}
