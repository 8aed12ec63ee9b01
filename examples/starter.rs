//! A program to start from: a cache that keeps a content only once it has missed it often enough.
//!
//! This file is all of cachewave with one more program, so it has every command. Try `run`, `trace` and `explain`.
//! `cargo doc --open` describes each hook of `Program`, and all that a `Node` can do.

use std::collections::HashMap;

use cachewave::App;
use cachewave::program::{Data, Interest, Name, Node, Program};

/// Caches a content only once it has missed often enough.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Params {
    /// How many misses that takes.
    misses: u32,
}

/// What one node knows. Each node has its own.
struct Scheme {
    params: Params,
    misses: HashMap<Name, u32>,
}

impl Scheme {
    fn new(params: &Params) -> Self {
        Self { params: params.clone(), misses: HashMap::new() }
    }
}

impl Program for Scheme {
    fn miss(&mut self, _: &mut Node, interest: &mut Interest) {
        *self.misses.entry(interest.name()).or_default() += 1;
    }

    fn data(&mut self, node: &mut Node, data: &mut Data) {
        let misses = self.misses.get(&data.name()).copied().unwrap_or(0);
        let is_kept = misses >= self.params.misses;
        data.keep(is_kept);
        if is_kept {
            self.misses.remove(&data.name());
        }
        // A metric of your own, and a step that `trace` shows.
        node.sample("kept_share", f64::from(is_kept));
        node.note(format_args!("misses so far: {misses}"));
    }
}

fn app() -> App {
    App::new().program("starter", Scheme::new)
}

fn main() -> std::process::ExitCode {
    app().main()
}

#[test]
fn a_content_is_kept_after_its_second_miss() {
    use cachewave::testing::{Bench, Sent};

    // One node. Requests come from neighbour 3, and the route leads to neighbour 1.
    let (mut bench, name) = (Bench::program(Scheme::new(&Params { misses: 2 }), &[]), Name::new(0, 7, 0));
    for _ in 0..2 {
        assert_eq!(bench.interest(3, name), [Sent::Interest(1, name)]);
        assert_eq!(bench.data(1, name), [Sent::Data(3, name)]);
    }
    assert_eq!(bench.interest(3, name), [Sent::Data(3, name)]);
}

#[test]
fn the_scenario_gives_the_same_run_each_time() -> Result<(), cachewave::Error> {
    let mut scenario = cachewave::Scenario::parse(include_str!("starter.toml"))?;
    scenario.set("run", "{ requests = 500 }")?;
    app().check_repeatable(&scenario)
}
