//! A program's view.

use std::fmt::Display;

use cachewave_cache::Name;
use cachewave_node::{Face, NodeId};
use cachewave_params::Bits;
use cachewave_scheduler::{Duration, Time};

use crate::catalog::catalog_of;
use crate::common::common_methods;
use crate::host::{Host, Measure, fail};
use crate::{Ask, Catalog, FaceInfo, Message, Neighbour, Random, Vector};

/// One node, as its [`Program`](crate::Program) reads and changes it.
///
/// Using a face that is gone, or a name that no catalog has, ends the run with an error. A face that went at this very
/// instant may still be used, and what is sent on it is lost.
pub struct Node<'a> {
    pub(crate) host: &'a mut dyn Host,
    pub(crate) at: NodeId,
}

impl<'a> Node<'a> {
    #[doc(hidden)]
    pub fn host(&mut self) -> &mut dyn Host {
        self.host
    }

    #[inline(always)]
    pub(crate) fn new(host: &'a mut dyn Host, at: NodeId) -> Self {
        Self { host, at }
    }
}

/// The node itself, its clock and its figures.
impl Node<'_> {
    /// Its position in the topology, from 0.
    pub fn number(&self) -> u32 {
        self.at.0
    }

    /// Its name in the scenario.
    pub fn name(&self) -> String {
        self.host.site().node_name(self.at.0)
    }

    /// Whether it works. While it is down it has no faces, stores nothing, and its requests fail.
    pub fn is_up(&self) -> bool {
        self.host.is_up(self.at)
    }

    /// Where it is, in metres. `None` if nodes have no places, or while a trace has it absent.
    pub fn position(&mut self) -> Option<Vector> {
        self.host.position(self.at)
    }

    /// How it moves, in metres a second, if it has a position.
    pub fn velocity(&mut self) -> Option<Vector> {
        self.host.velocity(self.at)
    }

    /// Adds a step to the trace of the request whose packet is being heard, or else to the exports alone. The text is
    /// worked out only when somebody watches, so pass `format_args!`. A long text takes several steps.
    pub fn note(&mut self, text: impl Display) {
        self.host.note(self.at, &text);
    }

    common_methods!();

    fn place(&self) -> Option<NodeId> {
        Some(self.at)
    }
}

/// Its neighbours.
impl Node<'_> {
    /// Those at the end of a working link, and those in range of its radio. One may be there by both.
    pub fn neighbours(&self) -> Vec<Neighbour> {
        self.host.neighbours(self.at)
    }

    /// A working face to the node with this number, a link before the radio.
    pub fn face_to(&self, neighbour: u32) -> Option<Face> {
        self.host.face_to(self.at, NodeId(neighbour))
    }

    /// What is behind `face`; `None` if it is gone.
    pub fn face(&self, face: Face) -> Option<FaceInfo> {
        self.host.face(self.at, face)
    }

    /// Sends `message` to one neighbour. It queues and takes time as Data does, and may be lost.
    pub fn send(&mut self, face: Face, message: Message) {
        self.require(face);
        self.host.send(self.at, &[face], message);
    }

    /// Sends a copy of `message` on each face. [`sent`](crate::Program::sent) is heard once, when the last has left. A radio
    /// that contends for the air sends one copy for all in reach, with no ACK.
    pub fn broadcast(&mut self, message: Message) {
        self.host.broadcast(self.at, message);
    }

    /// Sends one Data packet unasked, whether or not this node holds it. The neighbour stores it whatever its
    /// insertion policy, unless one of its programs [says otherwise](crate::Data::keep). Kept or not, it answers
    /// whoever waits for it there.
    pub fn push(&mut self, face: Face, name: Name) {
        self.require(face);
        catalog_of(self.host.site(), name);
        self.host.push(self.at, face, name);
    }

    fn require(&self, face: Face) {
        if !self.host.may_use(self.at, face) {
            fail(format!("used a face that is gone, or that node `{}` never had", self.name()));
        }
    }
}

/// Its requests, its PIT and its FIB.
impl Node<'_> {
    /// Asks for something, as soon as this hook is over. The node's programs hear its Interests like any other.
    pub fn ask(&mut self, ask: Ask) {
        catalog_of(self.host.site(), ask.name);
        self.host.ask(self.at, ask);
    }

    /// The faces that wait in the PIT for `name`. `None` is the node's own user or program.
    pub fn waiting(&self, name: Name) -> Vec<Option<Face>> {
        self.host.waiting(self.at, name)
    }

    /// Discards the packets for `name` that are being delayed at this node, and counts them.
    pub fn discard_delayed(&mut self, name: Name) -> usize {
        self.host.discard_delayed(self.at, name)
    }

    /// The FIB's next hops for the catalog with this number that work, best first. Moving nodes have none unless they are set.
    pub fn route(&self, catalog: u8) -> Vec<Face> {
        self.host.route(self.at, self.known(catalog))
    }

    /// Replaces those next hops. They stay whatever routing finds after a failure; one that goes down is passed over
    /// until it is back.
    pub fn set_route(&mut self, catalog: u8, faces: &[Face]) {
        faces.iter().for_each(|&face| self.require(face));
        self.host.set_route(self.at, self.known(catalog), Some(faces));
    }

    /// Goes back to the next hops that routing gives.
    pub fn reset_route(&mut self, catalog: u8) {
        self.host.set_route(self.at, self.known(catalog), None);
    }

    /// Whether the node answers for that catalog as a producer.
    pub fn produces(&self, catalog: u8) -> bool {
        self.host.produces(self.at, self.known(catalog))
    }

    /// From now on it does, each time after `delay`. No route changes, so only Interests that pass the node, or that
    /// find it in reach of their radio, are answered.
    pub fn serve(&mut self, catalog: u8, delay: Duration) {
        self.host.set_serving(self.at, self.known(catalog), Some(delay));
    }

    /// From now on it does not, even if the scenario names it as a producer. No route changes.
    pub fn stop_serving(&mut self, catalog: u8) {
        self.host.set_serving(self.at, self.known(catalog), None);
    }

    fn known(&self, catalog: u8) -> u8 {
        catalog_of(self.host.site(), Name::new(catalog, 0, 0));
        catalog
    }
}
