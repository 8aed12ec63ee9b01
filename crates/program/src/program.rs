//! What a program hears.

use std::any::{Any, TypeId};

use cachewave_cache::Name;

use crate::host::Hook;
use crate::{Data, Departure, Expiry, Interest, Message, Nack, Neighbour, Node, Removal, Reply, Setting};

/// A scheme that runs on nodes. Each node has an instance of its own.
///
/// Every hook does nothing by default, and takes no simulated time. One hook is over before the next begins: what it
/// sets off, such as a reply or an eviction, is heard afterwards. The programs of a node hear each event in the order in
/// which the scenario lists them, until one discards, refuses or answers the packet.
#[allow(unused_variables, reason = "the names are for the reader")]
pub trait Program: Any {
    /// Whether it can work in this scenario, or else why not. It is asked before any run, on an instance that never runs.
    fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
        Ok(())
    }

    /// The run begins. Caches have been prefilled, and contacts have yet to begin.
    fn start(&mut self, node: &mut Node<'_>) {}

    /// The run is over. What is counted here is always measured, and other actions come to nothing.
    fn end(&mut self, node: &mut Node<'_>) {}

    /// The timer that was set with this `token` is due. Timers go on while the node is down.
    fn timer(&mut self, node: &mut Node<'_>, token: u64) {}

    /// The node has failed, and has lost its cache, its PIT and its delayed packets. The program keeps its own state.
    fn failed(&mut self, node: &mut Node<'_>) {}

    /// The node works again.
    fn recovered(&mut self, node: &mut Node<'_>) {}

    /// An Interest has come from a neighbour or from the node's own user. Nothing has looked at it yet, so it may be
    /// a duplicate. If it is not, one of `hit`, `produced` and `miss` follows.
    fn interest(&mut self, node: &mut Node<'_>, interest: &mut Interest) {
        node.host.left_as_it_is(TypeId::of::<Self>(), Hook::Interest);
    }

    /// The cache has answered `interest` with `data`, which is about to leave. The copy may be gone already, under a policy
    /// that lets it go at a hit, such as `move-copy-down`.
    fn hit(&mut self, node: &mut Node<'_>, interest: &Interest, data: &mut Data) {}

    /// The same, where the node has answered as a producer.
    fn produced(&mut self, node: &mut Node<'_>, interest: &Interest, data: &mut Data) {}

    /// The node cannot answer `interest`, which is about to enter the PIT and go on. Nodes with no cache miss too.
    fn miss(&mut self, node: &mut Node<'_>, interest: &mut Interest) {
        node.host.left_as_it_is(TypeId::of::<Self>(), Hook::Miss);
    }

    /// Data has come from a neighbour. It has not yet been cached or passed on.
    fn data(&mut self, node: &mut Node<'_>, data: &mut Data) {
        node.host.left_as_it_is(TypeId::of::<Self>(), Hook::Data);
    }

    /// A Nack has come from a neighbour.
    fn nack(&mut self, node: &mut Node<'_>, nack: &mut Nack) {}

    /// An Interest has waited in the PIT for its whole lifetime.
    fn expired(&mut self, node: &mut Node<'_>, expiry: &Expiry) {}

    /// `name` has entered the cache, in whichever way.
    fn stored(&mut self, node: &mut Node<'_>, name: Name) {
        node.host.left_as_it_is(TypeId::of::<Self>(), Hook::Stored);
    }

    /// `name` has left the cache.
    fn evicted(&mut self, node: &mut Node<'_>, name: Name, why: Removal) {
        node.host.left_as_it_is(TypeId::of::<Self>(), Hook::Evicted);
    }

    /// A contact has begun, or a link or a neighbour works again. Faces that are there from the start are not announced.
    fn face_up(&mut self, node: &mut Node<'_>, neighbour: Neighbour) {}

    /// A contact has ended, or a link or a node has failed.
    fn face_down(&mut self, node: &mut Node<'_>, neighbour: Neighbour) {}

    /// A message has come. Every program of the node hears every message, so check its [body](Message::body).
    fn message(&mut self, node: &mut Node<'_>, from: Neighbour, message: &Message) {}

    /// A message of this program has left the node, or never will. This says nothing of its arrival.
    fn sent(&mut self, node: &mut Node<'_>, message: &Message, departure: Departure) {}

    /// A request of this program has ended. Each [`Node::ask`] gets one reply, unless the run ends first.
    fn reply(&mut self, node: &mut Node<'_>, reply: &Reply) {}
}
