//! Requests of one's own, and refusing packets: Interest flooding, and a defence against it.

use std::collections::HashMap;

use cachewave::program::{Ask, Data, Expiry, Face, Interest, Node, Program};
use cachewave::units::{Duration, Rate};
use cachewave::{App, NoParams};

/// Asks for contents that do not exist, which fills the PITs on the way.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Attacker {
    /// How often.
    rate: Rate,
    /// When the attack begins.
    from: Duration,
}

impl Program for Attacker {
    fn start(&mut self, node: &mut Node) {
        node.set_timer_in(0, self.from);
    }

    fn timer(&mut self, node: &mut Node, token: u64) {
        let catalog = &node.catalogs()[0];
        let made_up = catalog.contents + node.random().below(1_000_000_000);
        node.ask(Ask::content(catalog.name(made_up)).retries(0));
        let gap = node.random().poisson_gap(self.rate.0);
        node.set_timer_in(token, gap);
    }
}

/// A producer answers any name by default. This one ignores those that its catalog lacks.
struct StrictProducer;

impl Program for StrictProducer {
    fn interest(&mut self, node: &mut Node, interest: &mut Interest) {
        if interest.name().content() >= node.catalogs()[0].contents {
            interest.discard();
        }
    }
}

/// Admits an Interest with the probability that those from its face have lately been satisfied.
#[derive(Default)]
struct Limiter {
    satisfied: HashMap<Face, f64>,
}

impl Limiter {
    /// The weight of the newest outcome in a face's share.
    const WEIGHT: f64 = 0.05;
    /// A face with no credit gets this much, or it could never earn any again.
    const LEAST_SHARE: f64 = 0.01;

    fn learn(&mut self, face: Face, outcome: f64) {
        let share = self.satisfied.entry(face).or_insert(1.0);
        *share += Self::WEIGHT * (outcome - *share);
    }
}

impl Program for Limiter {
    fn miss(&mut self, node: &mut Node, interest: &mut Interest) {
        let Some(face) = interest.face() else { return };
        let share = self.satisfied.get(&face).map_or(1.0, |share| share.max(Self::LEAST_SHARE));
        let is_admitted = node.random().chance(share);
        node.record("admitted", f64::from(is_admitted));
        if !is_admitted {
            node.note(format_args!("only {:.0}% from this face were satisfied", 100.0 * share));
            interest.refuse();
        }
    }

    fn data(&mut self, _: &mut Node, data: &mut Data) {
        data.waiting().iter().flatten().for_each(|&face| self.learn(face, 1.0));
    }

    fn expired(&mut self, _: &mut Node, expiry: &Expiry) {
        expiry.face.into_iter().for_each(|face| self.learn(face, 0.0));
    }
}

/// cachewave with these programs.
pub fn app() -> App {
    App::new()
        .program("attacker", Attacker::clone)
        .program("strict-producer", |_: &NoParams| StrictProducer)
        .program("limiter", |_: &NoParams| Limiter::default())
}

fn main() -> std::process::ExitCode {
    app().main()
}
