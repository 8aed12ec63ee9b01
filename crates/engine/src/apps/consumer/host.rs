//! All that the consumers are handed.

use cachewave_cache::Name;
use cachewave_node::{AppId, NodeId, Nonce, Packet, WantId};
use cachewave_scheduler::Time;

use super::RequestKey;
use crate::apps::arrivals::Asker;
use crate::probe::{BitsBySource, Probe};

/// One try for a want. Whatever comes for it after the next try has begun is too late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Try {
    pub nonce: Nonce,
    pub want: WantId,
}

/// What the consumers schedule.
#[derive(Clone, Copy, Debug)]
pub enum ConsumerEvent {
    /// The oldest Interest of an application may have outlived its lifetime.
    Lifetimes(AppId),
    /// An Interest of a program has reached the end of its lifetime.
    Lifetime(Try),
    /// A paced user, by its number, looks for Interests that have timed out.
    Check(u32),
    /// An application has come to its `stop`.
    Stop(AppId),
    /// The pause after a Nack is over.
    Retry(Try),
    /// A packet has been read from the own cache.
    ReadLocally(Try),
    /// The rest of a packet has come to a node over cellular.
    Downloaded(NodeId, Try, BitsBySource),
}

/// Data or a Nack for a want.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    pub want: WantId,
    pub packet: Packet,
    /// When its first bit reached the node, at the latest.
    pub first_bit: Time,
}

/// The node that a consumer runs on, and its clock.
pub trait Host {
    /// A promise that no program asks for anything.
    const PLAIN: bool;

    fn now(&self) -> Time;
    fn schedule(&mut self, time: Time, event: ConsumerEvent);
    /// Has the arrivals issue the next request of `asker` now, if it has any left.
    fn call_for_request(&mut self, asker: Asker);
    /// Sets when a request's patience runs out, or with `None` that it will not.
    fn set_deadline(&mut self, request: RequestKey, deadline: Option<Time>);
    fn probe(&mut self) -> &mut impl Probe;

    /// Hands the node an Interest, and gives the answer if it has one at once. A later one comes
    /// through [`Consumers::answer`](super::Consumers::answer).
    fn express(&mut self, node: NodeId, want: WantId, interest: Packet) -> Option<Answer>;

    /// Takes an Interest back, and stops what only it kept going.
    fn withdraw(&mut self, node: NodeId, want: WantId, name: Name);

    /// Offers the node's cache a packet that came over cellular.
    fn offer(&mut self, node: NodeId, name: Name, nonce: Nonce);

    /// A request that was `issued_at` is over.
    fn ended(&mut self, node: NodeId, asker: Asker, issued_at: Time);

    fn is_up(&self, node: NodeId) -> bool;

    /// Whether the node's cache has a copy that is fresh enough for `app`, and its Interest would be looked up there.
    fn holds(&self, app: AppId, node: NodeId, name: Name) -> bool;

    /// The payload of `name` that has reached the node so far, of a packet that is not yet whole.
    fn received(&self, node: NodeId, name: Name) -> BitsBySource;

    /// Whether an Interest of the node can be lost without notice.
    fn may_lose(&self, node: NodeId) -> bool;
}
