//! A run that is looked into between its events.

use std::cell::RefCell;
use std::rc::Rc;

use cachewave_cache::{ContentStore, Name};
use cachewave_node::{Behind, Face, FirstStep, NodeId};
use cachewave_scheduler::Time;
use cachewave_world::World;

use super::dispatch::Dispatcher;
use super::{RunError, setup};
use crate::forwarder::Faces;
use crate::observer::Watcher;
use crate::{Directory, EVERYONE, Observer, Step};

/// A run that goes one event at a time, and whose tables can be read. Nothing here can change it.
pub struct Viewer {
    run: Box<Dispatcher<'static, false>>,
    steps: Collector,
}

#[derive(Clone, Default)]
struct Collector(Rc<RefCell<Vec<Step>>>);

impl Observer for Collector {
    fn step(&mut self, step: &Step, _: &Directory<'_>) {
        self.0.borrow_mut().push(*step);
    }
}

/// One face's wait in a PIT.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wait {
    /// For what.
    pub name: Name,
    /// The neighbour that asked, or `None` for the node's own user.
    pub peer: Option<u32>,
    /// The request that its latest Interest belongs to.
    pub request: u64,
    /// When it ends at the latest.
    pub expires: Time,
}

impl Viewer {
    /// Sets up the run, and starts its programs.
    pub fn new(world: World) -> Result<Self, RunError> {
        let steps = Collector::default();
        let run = setup::assemble(world, false, vec![Watcher::Owned(Box::new(steps.clone()))], None)?;
        run.check_programs()?;
        Ok(Self { run: Box::new(run), steps })
    }

    /// The time of the latest event.
    pub fn now(&self) -> Time {
        self.run.now()
    }

    /// That of the next, unless the run is over.
    pub fn next_time(&mut self) -> Option<Time> {
        if self.run.is_over { None } else { self.run.network.wiring.calendar.next_time(Time::NEVER) }
    }

    /// Handles the next event. It says whether that may have changed the tables of nodes that have no step to show for it.
    pub fn advance(&mut self) -> Result<bool, RunError> {
        let before = self.run.failures.events_handled;
        self.run.advance(1)?;
        Ok(self.run.network.programs.is_some() || self.run.failures.events_handled != before)
    }

    /// Replaces `steps` with those since the last call.
    pub fn take_steps(&mut self, steps: &mut Vec<Step>) {
        steps.clear();
        std::mem::swap(steps, &mut self.steps.0.borrow_mut());
    }

    /// The names of its nodes and contents.
    pub fn directory(&self) -> Directory<'_> {
        self.run.network.meter.directory()
    }

    /// The cache of `node`, if it has one.
    pub fn cache(&self, node: u32) -> Option<&ContentStore> {
        self.run.network.forwarder.stores().get(NodeId(node))
    }

    /// Its PIT at `time`, which lies between the latest event and the next.
    pub fn waits(&self, node: u32, time: Time) -> impl Iterator<Item = Wait> {
        self.run.network.forwarder.pits().entries_of(NodeId(node)).flat_map(move |(key, entry)| {
            entry.waits(time).map(move |waiting| Wait {
                name: key.name,
                peer: self.behind(waiting.face),
                request: waiting.nonce.request().0,
                expires: waiting.expires,
            })
        })
    }

    /// Its next hops for `catalog`, whether or not they work; or `None` if it answers for that itself.
    pub fn next_hops(&self, node: u32, catalog: u8) -> Option<impl Iterator<Item = u32> + Clone> {
        let (routing, node) = (self.run.network.forwarder.routing(), NodeId(node));
        (routing.first_step(node, Name::new(catalog, 0, 0)) != FirstStep::Produce)
            .then(|| routing.next_hops(node, catalog).iter().filter_map(|&face| self.behind(face)))
    }

    fn behind(&self, face: Face) -> Option<u32> {
        match face.behind() {
            Behind::App(_) => None,
            Behind::Broadcast => Some(EVERYONE),
            Behind::Link(_) | Behind::Radio(_) => Some(self.run.network.wiring.peer(face).0),
        }
    }
}
