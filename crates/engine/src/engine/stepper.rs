//! A run that is driven from outside, a step at a time.

use cachewave_cache::Name;
use cachewave_node::{Face, Key, Kind, NodeId, Packet};
use cachewave_program::{Fields, Network};
use cachewave_results::Run;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::{ProgramTable, World};

use super::dispatch::{Dispatcher, EVENTS_PER_BEAT};
use super::{Pulse, RunError, setup};
use crate::forwarder::Input;
use crate::observer::Watcher;
use crate::{Directory, Observer};

/// A run of a world whose last `[[programs]]` table is a controller. Whoever drives it acts as that controller.
pub struct Stepper(Box<Dispatcher<'static, false>>);

impl Stepper {
    /// Sets up the run, and starts its programs.
    pub fn new(world: World) -> Result<Self, RunError> {
        Self::started(setup::assemble(world, false, Vec::new(), None)?)
    }

    /// The same for any world, to which the controller `driver` is added. Until that acts, the run is the world's own.
    pub fn driven_by(
        driver: ProgramTable,
        world: World,
        observers: Vec<Box<dyn Observer>>,
    ) -> Result<Self, RunError> {
        Self::started(setup::assemble(
            world,
            true,
            observers.into_iter().map(Watcher::Owned).collect(),
            Some(driver),
        )?)
    }

    fn started(dispatcher: Dispatcher<'static, false>) -> Result<Self, RunError> {
        dispatcher.check_programs()?;
        Ok(Self(Box::new(dispatcher)))
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.0.now()
    }

    /// Whether nothing more will happen.
    pub fn is_over(&self) -> bool {
        self.0.is_over
    }

    /// The names of its nodes and contents.
    pub fn directory(&self) -> Directory<'_> {
        self.0.network.meter.directory()
    }

    /// Handles all that happens within `time` from now, its last instant included. The clock stops early if the run is over.
    pub fn run_for(&mut self, time: Duration, pulse: Pulse<'_>) -> Result<(), RunError> {
        let until = self.now() + time;
        loop {
            for _ in 0..EVENTS_PER_BEAT {
                let calendar = &mut self.0.network.wiring.calendar;
                if !self.0.is_over && calendar.next_time(Time::NEVER).is_some_and(|next| next > until) {
                    calendar.pass(until, 0);
                    return self.0.guard(Dispatcher::tick)?;
                }
                if self.0.advance(1)? {
                    return Ok(());
                }
            }
            self.0.beat(pulse)?;
        }
    }

    /// Has users issue no more requests. Those under way go on.
    pub fn stop_issuing(&mut self) -> Result<(), RunError> {
        self.0.guard(|run| {
            run.stop_issuing();
            run.empty_inbox();
        })
    }

    /// Has the results tell what programs have asked for and sent, as the driver is about to.
    pub fn count_programs(&mut self) {
        self.0.network.meter.count_programs();
    }

    /// Lets `act` do what a controller can.
    pub fn act<T>(&mut self, act: impl FnOnce(&mut Network<'_>) -> T) -> Result<T, RunError> {
        let mut result = None;
        self.0.guard(|run| {
            run.network.with_programs(|stage| {
                let last = stage.roster.instances.len() - 1;
                stage.guard(last, None, |_, context| result = Some(act(&mut Network::new(context))));
            });
            run.empty_inbox();
        })?;
        self.0.check_programs()?;
        result.ok_or_else(|| RunError::Program("the run has no controller to act as".to_owned()))
    }

    /// Hands the node `at` a packet, as if it had come in on `face`. Data and a Nack answer what is pending there, and an
    /// Interest is of a new request with this `lifetime`.
    pub fn inject(
        &mut self,
        (at, face): (NodeId, Face),
        (kind, name): (Kind, Name),
        lifetime: Duration,
        fields: &Fields,
    ) {
        let entry =
            self.0.network.forwarder.pits().get(at, Key::direct(name)).filter(|_| kind != Kind::Interest);
        let pending = entry.and_then(|entry| entry.asked.sent_on(face)).map(|sent| sent.nonce);
        let nonce = pending.unwrap_or_else(|| self.0.consumers.next_request());
        let mut packet = Packet { lifetime, hops: 1, ..Packet::new(kind, name, nonce) };
        self.0.network.with_programs(|stage| stage.context.relabel(&mut packet, fields));
        self.0.network.forward(at, Input::Packet(face, packet));
        self.0.empty_inbox();
    }

    /// Ends the run where it stands, and gives its figures.
    pub fn finish(self) -> Result<Run, RunError> {
        self.0.finish()
    }
}
