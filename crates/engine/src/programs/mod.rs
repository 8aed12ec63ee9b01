//! Users' programs, and what they have under way. `engine::stage` decides when they are called.

mod expiries;
mod hearing;
mod held;
mod labels;
mod parcels;
mod roster;
mod sightings;
mod watchdog;

use cachewave_cache::Name;
use cachewave_node::Nonce;
use cachewave_program::Random;
use cachewave_scheduler::Streams;
use cachewave_world::ProgramTable;
use slab::Slab;

use crate::RunError;
use crate::apps::consumer::Order;
pub use expiries::{Expiries, Watched};
use hearing::Hearing;
pub use held::{Held, HeldKey, Next, Paused};
use labels::Labels;
use parcels::Parcels;
pub use parcels::{Contents, Outcome as ParcelOutcome};
pub use roster::{Roster, Seat};
use sightings::Sightings;
use watchdog::Watchdog;

/// Whoever hears a run's events: its programs, or a strategy that wants to know how its Interests fare.
pub struct Programs {
    pub roster: Roster,
    pub state: State,
}

/// All but the programs themselves, so that a hook can be handed it.
#[derive(Default)]
pub struct State {
    /// For each instance.
    pub seats: Vec<Seat>,
    pub randoms: Vec<Random>,
    pub hearing: Hearing,
    pub strategy_listens: bool,
    /// The instance whose hook is being called, and the packet that it hears.
    pub current: usize,
    pub in_hand: Option<(Name, Nonce)>,
    /// Requests that have yet to be issued.
    pub orders: Slab<Order>,
    pub labels: Labels,
    pub parcels: Parcels,
    pub sightings: Sightings,
    pub expiries: Expiries,
    pub watchdog: Watchdog,
    /// Whether the run is over, and only the `end` hooks remain.
    pub is_ending: bool,
    /// Why the run must end. No hook is called once there is one.
    pub fault: Option<String>,
}

impl Programs {
    pub fn new(
        tables: Vec<ProgramTable>,
        nodes: usize,
        strategy_listens: bool,
        streams: &Streams,
    ) -> Result<Self, RunError> {
        let (roster, seats) = Roster::new(tables, nodes).map_err(RunError::Program)?;
        let randoms = roster.streams(&seats, streams).map(Random::new).collect();
        let hearing = Hearing::new(&roster, &seats);
        Ok(Self { roster, state: State { seats, randoms, hearing, strategy_listens, ..State::default() } })
    }
}
