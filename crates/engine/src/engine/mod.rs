//! One run: the calendar, failures and the stop rule, and handing each event to the part it is for.

mod context;
mod dispatch;
mod events;
mod failures;
mod issuing;
mod network;
mod setup;
mod stage;
mod stepper;
mod stop;
mod tidings;
mod viewer;
mod walks;
mod wiring;

use cachewave_results::Run;
use cachewave_world::World;

use crate::Observer;
use crate::observer::Watcher;
use dispatch::Dispatcher;
pub use stepper::Stepper;
pub use viewer::{Viewer, Wait};

/// Why a run stopped before its end.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum RunError {
    /// An event lay beyond the simulated time that the clock can hold.
    #[error(
        "the run needs more simulated time than the limit of 250 years; raise a rate or lower run.requests"
    )]
    TimeLimit,
    /// Something in the scenario or its files showed only while running.
    #[error("{0}")]
    Input(String),
    /// A program panicked or did what it must not, or another part [gave up](cachewave_program::Blame).
    #[error("{0}")]
    Program(String),
    /// Its [`Pulse`] said so.
    #[error("the run was interrupted")]
    Interrupted,
}

/// Is called after every thousand events or so, with the share of the run that is done where that is known. It says
/// whether to go on.
pub type Pulse<'a> = &'a mut dyn FnMut(Option<f64>) -> bool;

/// One run.
pub struct Engine<'a>(Compiled<'a>);

/// Every part is compiled twice from the same source, once for [plain](setup::is_plain) runs.
enum Compiled<'a> {
    Plain(Box<Dispatcher<'a, true>>),
    General(Box<Dispatcher<'a, false>>),
}

impl<'a> Engine<'a> {
    /// Sets up a run. With `details`, it keeps the map and the channel history too.
    pub fn new(world: World, details: bool, observers: Vec<&'a mut dyn Observer>) -> Result<Self, RunError> {
        let observers: Vec<_> = observers.into_iter().map(Watcher::Lent).collect();
        Ok(Self(if observers.is_empty() && setup::is_plain(&world) {
            Compiled::Plain(Box::new(setup::assemble(world, details, observers, None)?))
        } else {
            Compiled::General(Box::new(setup::assemble(world, details, observers, None)?))
        }))
    }

    /// Runs to the end.
    pub fn run(self, pulse: Pulse<'_>) -> Result<Run, RunError> {
        match self.0 {
            Compiled::Plain(dispatcher) => dispatcher.run(pulse),
            Compiled::General(dispatcher) => dispatcher.run(pulse),
        }
    }

    /// Runs until the observers have seen enough or `events` have fired, and says whether it got
    /// that far or to the end before the events ran out.
    pub fn replay(self, events: u64, pulse: Pulse<'_>) -> Result<bool, RunError> {
        match self.0 {
            Compiled::Plain(dispatcher) => dispatcher.replay(events, pulse),
            Compiled::General(dispatcher) => dispatcher.replay(events, pulse),
        }
    }
}
