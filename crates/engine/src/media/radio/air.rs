//! All that the radios are handed: a clock for their own events, an inbox and a probe.

use cachewave_cache::Name;
use cachewave_node::{EntryId, Key, NodeId};
use cachewave_scheduler::Time;

use super::TransferKey;
use super::csma::CsmaEvent;
use crate::clock::{Clock, Timers};
use crate::forwarder::Input;
use crate::media::parcel::{ParcelId, Progress};
use crate::probe::Probe;

/// What the radios schedule.
#[derive(Clone, Copy, Debug)]
pub enum RadioEvent {
    /// The oldest Interest or Nack on the control channel arrives.
    Signal,
    /// Contacts begin or end.
    Contacts,
    /// Every signal of this instant has arrived, so receivers can choose among their offers.
    Choose,
    PrimaryArrives,
    PrimaryLeaves {
        channel: u32,
        site: u32,
    },
    /// A node has waited long enough to broadcast an Interest.
    Relay(NodeId, Key),
    Csma(CsmaEvent),
}

/// What the radios tell the nodes. Each is dealt with in full before the next.
#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub enum Notice {
    /// For the forwarder.
    Input(NodeId, Input),
    /// `node` has a new neighbour.
    Met { node: NodeId, peer: NodeId },
    /// It has lost one.
    Parted { node: NodeId, peer: NodeId },
    /// The first bit of some Data has reached a node.
    Arriving(NodeId, Key),
    /// A push has reached its node.
    Pushed { from: NodeId, to: NodeId, name: Name },
    /// A program's parcel has come so far.
    Parcel(ParcelId, Progress),
    /// A node has taken up all the offers that it can.
    Idle(NodeId),
    /// A channel is idle again, after a push found none.
    Room,
}

/// What a radio may ask its node before it takes Data.
pub trait Wishes {
    /// Whether `node` still waits for `key`. Bits that came for another wait are no use to this one.
    fn awaited(&self, node: NodeId, key: Key, now: Time) -> Option<EntryId>;

    /// What its applications may wait under for `name`.
    fn keys_of_user(&self, _node: NodeId, name: Name) -> [Key; 2] {
        Key::direct(name).on_both_legs()
    }

    /// Whether it has a use for the Data of `key` that goes to another node.
    fn overhears(&self, _node: NodeId, _key: Key) -> bool {
        false
    }
}

/// The radios' whole world.
pub trait Air {
    fn now(&self) -> Time;
    fn schedule(&mut self, time: Time, event: RadioEvent);
    /// Sets when a transfer completes, or with `None` that it will not.
    fn set_due(&mut self, transfer: TransferKey, due: Option<Time>);
    fn post(&mut self, notice: Notice);
    fn probe(&mut self) -> &mut impl Probe;
}

/// An [`Air`] made of its three parts.
pub struct Handed<'a, C, M, P> {
    pub clock: &'a mut C,
    pub inbox: &'a mut Vec<M>,
    pub probe: &'a mut P,
}

impl<C: Clock<RadioEvent> + Timers<TransferKey>, M: From<Notice>, P: Probe> Air for Handed<'_, C, M, P> {
    fn now(&self) -> Time {
        self.clock.now()
    }

    #[inline(always)]
    fn schedule(&mut self, time: Time, event: RadioEvent) {
        self.clock.schedule(time, event);
    }

    fn set_due(&mut self, transfer: TransferKey, due: Option<Time>) {
        match due {
            Some(time) => self.clock.set_timer(time, transfer),
            None => self.clock.cancel_timer(transfer),
        }
    }

    fn post(&mut self, notice: Notice) {
        self.inbox.push(notice.into());
    }

    fn probe(&mut self) -> &mut impl Probe {
        self.probe
    }
}
