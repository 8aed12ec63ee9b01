//! One run that its user moves on, looks into and changes.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::rc::Rc;

use cachewave_program::Instance;
use cachewave_results::label;
use cachewave_runner::{Error, Parts, Stepping};
use cachewave_scenario::Document;
use cachewave_world::ProgramTable;
use serde_json::Value;

use crate::cli::{report, summary};
use crate::observe::{Directory, Happening, Observer, PacketKind, Step};
use crate::program::{Ask, Controller, Name, Network, Reply, Time};
use crate::units::Duration;

/// What users' requests have come to in a step, and by the changes just before it. Programs' own are left out.
#[derive(Default)]
pub struct Heard {
    /// The names in the Interests that have reached each node, from its own user or from a neighbour.
    pub requests: HashMap<u32, Vec<Name>>,
    /// How many requests have ended.
    pub ended: u64,
    /// How many of those a cache has served.
    pub hits: u64,
    is_closed: bool,
}

struct Listener(Rc<RefCell<Heard>>);

impl Observer for Listener {
    fn step(&mut self, step: &Step, _: &Directory<'_>) {
        let mut heard = self.0.borrow_mut();
        match step.event {
            _ if heard.is_closed || step.is_by_program() => {}
            Happening::Expressed { .. } | Happening::Received { packet: PacketKind::Interest, .. } => {
                heard.requests.entry(step.node).or_default().push(step.name);
            }
            Happening::Ended { outcome, .. } => {
                heard.ended += 1;
                heard.hits += u64::from(outcome.is_hit());
            }
            _ => {}
        }
    }
}

/// The packets that nodes have asked for in order to cache them.
type Fetches = Rc<RefCell<BTreeSet<(u32, Name)>>>;

/// Stores what has been fetched.
struct Driver(Fetches);

impl Controller for Driver {
    fn reply(&mut self, network: &mut Network<'_>, at: u32, reply: &Reply) {
        let is_wanted = self.0.borrow_mut().remove(&(at, reply.name));
        if is_wanted && reply.outcome.is_served() {
            network.node(at).store(reply.name);
        }
    }
}

/// The first run of a scenario, a step at a time.
pub struct Simulation {
    stepping: Stepping<'static>,
    /// In the last step, and since then.
    heard: Heard,
    hearing: Rc<RefCell<Heard>>,
    fetches: Fetches,
}

/// Leaves `document` with its first run alone.
fn keep_first_run(document: &mut Document) -> Result<(), Error> {
    let (points, swept) = document.sweep().map(|sweep| (sweep.points(), sweep.params(0)))?;
    if points > 1 {
        let values: Vec<_> = swept.iter().map(|(key, value)| format!("{key} = {}", label(value))).collect();
        tracing::warn!(
            "{} sweeps {points} points, and a simulation is one run; it takes the first, with {}",
            document.file(),
            values.join(", ")
        );
    }
    let mut swept: Vec<_> = swept.into_iter().collect();
    // A table first, and then the keys inside it.
    swept.sort_by_key(|(key, _)| key.matches('.').count());
    let whole_sweep = ["sweep", "results.baseline", "run.precision", "run.replications"];
    let mut settings = whole_sweep.map(|key| (key.to_owned(), Value::Null)).into_iter().chain(swept);
    settings.try_for_each(|(key, value)| super::set(document, &key, &value))
}

impl Simulation {
    /// Starts it. Inputs in the folder `carried` are kept with the results.
    pub fn new((mut document, carried): (Document, Option<&Path>), parts: Parts) -> Result<Self, Error> {
        keep_first_run(&mut document)?;
        let (hearing, fetches) = (Rc::<RefCell<Heard>>::default(), Fetches::default());
        let shared = Rc::clone(&fetches);
        let make = Box::new(move || Ok(Instance::Controller(Box::new(Driver(Rc::clone(&shared))))));
        let driver = ProgramTable { kind: "Simulation".to_owned(), nodes: Vec::new(), make };
        let job = super::prepare(document, Cow::Owned(parts), carried)?;
        let stepping = Stepping::start(job, driver, Box::new(Listener(Rc::clone(&hearing))))?;
        Ok(Self { stepping, heard: Heard::default(), hearing, fetches })
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.stepping.run().now()
    }

    /// Whether nothing more will happen.
    pub fn is_over(&self) -> bool {
        self.stepping.run().is_over()
    }

    /// The names of its nodes and contents.
    pub fn directory(&self) -> Directory<'_> {
        self.stepping.run().directory()
    }

    /// What has happened in the last step.
    pub fn heard(&self) -> &Heard {
        &self.heard
    }

    /// Takes a step of so much `time`.
    pub fn run_for(&mut self, time: Duration) -> Result<(), Error> {
        let result = self.stepping.follow(|run, pulse| run.run_for(time, pulse));
        self.heard = self.hearing.take();
        result
    }

    /// Runs to the end, without listening.
    pub fn run_out(&mut self) -> Result<(), Error> {
        self.hearing.borrow_mut().is_closed = true;
        self.stepping.follow(|run, pulse| run.run_for(Duration::FOREVER, pulse))
    }

    /// Has users issue no more requests.
    pub fn stop(&mut self) -> Result<(), Error> {
        self.stepping.steer(|run| run.stop_issuing())
    }

    /// Lets `look` read what a controller can. It must change nothing.
    pub fn read<T>(&mut self, look: impl FnOnce(&mut Network<'_>) -> T) -> Result<T, Error> {
        self.stepping.follow(|run, _| run.act(look))
    }

    /// Lets `act` do what a controller can.
    pub fn change<T>(&mut self, act: impl FnOnce(&mut Network<'_>) -> T) -> Result<T, Error> {
        self.stepping.steer(|run| run.act(act))
    }

    /// Has the node `at` ask for `name` and store it when it comes, unless it holds it or is at it already.
    pub fn fetch(&mut self, at: u32, name: Name) -> Result<(), Error> {
        let fetches = &self.fetches;
        self.stepping.steer(|run| {
            run.count_programs();
            run.act(|network| {
                let mut node = network.node(at);
                if !node.holds(name) && fetches.borrow_mut().insert((at, name)) {
                    node.ask(Ask::packet(name));
                }
            })
        })
    }

    /// What the node `at` is fetching.
    pub fn fetching(&self, at: u32) -> Vec<Name> {
        let all = (at, Name::from_id(0))..=(at, Name::from_id(u64::MAX));
        self.fetches.borrow().range(all).map(|&(_, name)| name).collect()
    }

    /// If the node `at` is fetching `name`, it will not store it after all.
    pub fn cancel_fetch(&mut self, at: u32, name: Name) {
        self.fetches.borrow_mut().remove(&(at, name));
    }

    /// Ends the run where it stands, and writes its results into the folder `out`.
    pub fn publish(self, out: &Path) -> Result<(), Error> {
        let published = self.stepping.publish(out, &report::write)?;
        published.outcome.iter().for_each(|outcome| summary::warn(&outcome.results));
        Ok(())
    }
}
