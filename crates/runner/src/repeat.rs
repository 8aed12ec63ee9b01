//! Checking that a run comes out the same when it is made again, as `trace` and the exports count on.

use std::hash::{DefaultHasher, Hash, Hasher};

use cachewave_engine::{Directory, Observer, Step};
use cachewave_results::Run;

use crate::{Error, Job};

/// Steps are compared in blocks of so many.
const BLOCK: u64 = 64;

const ADVICE: &str = "A part must draw only on the random numbers that it is given, must not go by the order of a HashMap or \
                      by the real time, and must keep nothing from one run to the next";

/// For each block of steps, the time of its first, and a digest of all up to its last.
#[derive(Default)]
struct Digests {
    hasher: DefaultHasher,
    steps: u64,
    blocks: Vec<(f64, u64)>,
}

impl Observer for Digests {
    fn step(&mut self, step: &Step, _: &Directory<'_>) {
        (step.time, step.node, step.name, step.nonce, std::mem::discriminant(&step.event))
            .hash(&mut self.hasher);
        if self.steps.is_multiple_of(BLOCK) {
            self.blocks.push((step.time.secs(), 0));
        }
        self.steps += 1;
        self.blocks.last_mut().into_iter().for_each(|block| block.1 = self.hasher.finish());
    }
}

/// How two runs differ, if they do.
fn difference(one: &Run, other: &Run) -> Option<String> {
    let differs = |(name, _): &&(String, f64)| one.metric(name) != other.metric(name);
    match one.metrics.iter().chain(&other.metrics).find(differs) {
        Some((name, _)) => {
            let [first, second] = [one, other]
                .map(|run| run.metric(name).map_or("nothing".to_owned(), |value| value.to_string()));
            Some(format!("`{name}` was {first} and then {second}"))
        }
        None => (one != other).then(|| "the figures of nodes, links or time series differed".to_owned()),
    }
}

impl Job<'_> {
    /// Makes the first run of each point three times, once without watching it, and fails unless all are the same.
    pub fn check_repeatable(&self) -> Result<(), Error> {
        for point in 0..self.points() {
            let (mut one, mut other) = (Digests::default(), Digests::default());
            let unwatched = self.run(point, 0, &mut |_| ())?;
            let first = self.run_from(None, (point, 0), Some(&mut one), &mut |_| ())?;
            let second = self.run_from(None, (point, 0), Some(&mut other), &mut |_| ())?;
            let parting = one.blocks.iter().zip(&other.blocks).find(|(one, other)| one != other);
            let steps = parting
                .map(|(one, other)| format!("its steps differed from about {} s on", one.0.min(other.0)));
            let figures = difference(&first, &second).or_else(|| difference(&unwatched, &first));
            let found: Vec<String> = steps.into_iter().chain(figures).collect();
            if !found.is_empty() {
                let file = self.document.file();
                return Err(Error::Failed(format!(
                    "{file}: point {point} is not repeatable: {}. {ADVICE}",
                    found.join(", and ")
                )));
            }
        }
        Ok(())
    }
}
