//! A run that is driven from outside, a step at a time.

use cachewave_cache::Name;
use cachewave_node::{Face, Key, Kind, NodeId, Packet};
use cachewave_program::{Fields, Network};
use cachewave_results::Run;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use super::dispatch::Dispatcher;
use super::events::Event;
use super::{RunError, setup};
use crate::forwarder::Input;

/// A run of a world whose last `[[programs]]` table is a controller. Whoever drives it acts as that controller.
pub struct Stepper(Box<Dispatcher<'static, false>>);

impl Stepper {
    /// Sets up the run, and starts its programs.
    pub fn new(world: World) -> Result<Self, RunError> {
        let dispatcher = setup::assemble(world, false, Vec::new())?;
        dispatcher.check_programs()?;
        Ok(Self(Box::new(dispatcher)))
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.0.now()
    }

    /// Handles all that happens within `time` from now, its last instant included.
    pub fn run_for(&mut self, time: Duration) -> Result<(), RunError> {
        let until = self.now() + time;
        loop {
            // A pause comes after what is scheduled already, so it is the only event once nothing more is due.
            let calendar = &mut self.0.network.wiring.calendar;
            let before = calendar.fired();
            calendar.schedule(until, Event::Pause);
            self.0.is_paused = false;
            while !self.0.is_paused {
                if self.0.advance(1)? {
                    return Ok(());
                }
            }
            if self.0.network.wiring.calendar.fired() == before + 1 {
                return Ok(());
            }
        }
    }

    /// Lets `act` do what a controller can.
    pub fn act<T>(&mut self, act: impl FnOnce(&mut Network<'_>) -> T) -> Result<T, RunError> {
        let mut result = None;
        self.0.network.with_programs(|stage| {
            let last = stage.roster.instances.len() - 1;
            stage.guard(last, None, |_, context| result = Some(act(&mut Network::new(context))));
        });
        self.0.empty_inbox();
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
