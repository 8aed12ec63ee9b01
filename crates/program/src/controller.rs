//! What a controller hears.

use std::any::{Any, TypeId};

use cachewave_cache::Name;

use crate::host::Hook;
use crate::{Data, Departure, Expiry, Interest, Message, Nack, Neighbour, Network, Removal, Reply, Setting};

/// A scheme with a view of the whole network, which it reads and changes at no cost. A run has one instance.
///
/// It has the hooks of a [`Program`](crate::Program). Those that happen `at` a node are heard for the `nodes` of its
/// table in the scenario, but it can act on any node.
#[allow(unused_variables, reason = "the names are for the reader")]
pub trait Controller: Any {
    /// As [`Program::check`](crate::Program::check).
    fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
        Ok(())
    }

    /// As [`Program::start`](crate::Program::start).
    fn start(&mut self, network: &mut Network<'_>) {}

    /// As [`Program::end`](crate::Program::end).
    fn end(&mut self, network: &mut Network<'_>) {}

    /// The timer with this `token` is due, whether it was set through the network or through one of its nodes.
    fn timer(&mut self, network: &mut Network<'_>, token: u64) {}

    /// As [`Program::failed`](crate::Program::failed).
    fn failed(&mut self, network: &mut Network<'_>, at: u32) {}

    /// As [`Program::recovered`](crate::Program::recovered).
    fn recovered(&mut self, network: &mut Network<'_>, at: u32) {}

    /// As [`Program::interest`](crate::Program::interest).
    fn interest(&mut self, network: &mut Network<'_>, at: u32, interest: &mut Interest) {
        network.host.left_as_it_is(TypeId::of::<Self>(), Hook::Interest);
    }

    /// As [`Program::hit`](crate::Program::hit).
    fn hit(&mut self, network: &mut Network<'_>, at: u32, interest: &Interest, data: &mut Data) {}

    /// As [`Program::produced`](crate::Program::produced).
    fn produced(&mut self, network: &mut Network<'_>, at: u32, interest: &Interest, data: &mut Data) {}

    /// As [`Program::miss`](crate::Program::miss).
    fn miss(&mut self, network: &mut Network<'_>, at: u32, interest: &mut Interest) {
        network.host.left_as_it_is(TypeId::of::<Self>(), Hook::Miss);
    }

    /// As [`Program::data`](crate::Program::data).
    fn data(&mut self, network: &mut Network<'_>, at: u32, data: &mut Data) {
        network.host.left_as_it_is(TypeId::of::<Self>(), Hook::Data);
    }

    /// As [`Program::nack`](crate::Program::nack).
    fn nack(&mut self, network: &mut Network<'_>, at: u32, nack: &mut Nack) {}

    /// As [`Program::expired`](crate::Program::expired).
    fn expired(&mut self, network: &mut Network<'_>, at: u32, expiry: &Expiry) {}

    /// As [`Program::stored`](crate::Program::stored).
    fn stored(&mut self, network: &mut Network<'_>, at: u32, name: Name) {
        network.host.left_as_it_is(TypeId::of::<Self>(), Hook::Stored);
    }

    /// As [`Program::evicted`](crate::Program::evicted).
    fn evicted(&mut self, network: &mut Network<'_>, at: u32, name: Name, why: Removal) {
        network.host.left_as_it_is(TypeId::of::<Self>(), Hook::Evicted);
    }

    /// As [`Program::face_up`](crate::Program::face_up).
    fn face_up(&mut self, network: &mut Network<'_>, at: u32, neighbour: Neighbour) {}

    /// As [`Program::face_down`](crate::Program::face_down).
    fn face_down(&mut self, network: &mut Network<'_>, at: u32, neighbour: Neighbour) {}

    /// As [`Program::message`](crate::Program::message).
    fn message(&mut self, network: &mut Network<'_>, at: u32, from: Neighbour, message: &Message) {}

    /// As [`Program::sent`](crate::Program::sent).
    fn sent(&mut self, network: &mut Network<'_>, at: u32, message: &Message, departure: Departure) {}

    /// As [`Program::reply`](crate::Program::reply).
    fn reply(&mut self, network: &mut Network<'_>, at: u32, reply: &Reply) {}
}
