//! Everything that can be on the calendar, or in the inbox for the present instant.

use cachewave_cache::Name;
use cachewave_node::NodeId;
use cachewave_scheduler::Time;

use super::failures::FailureEvent;
use crate::apps::arrivals::Asker;
use crate::apps::consumer::{Answer, ConsumerEvent, RequestKey};
use crate::media::links::{Arrival, Crossing, PortIsFree};
use crate::media::parcel::{ParcelId, Progress};
use crate::media::radio::{Notice, RadioEvent, TransferKey};
use crate::programs::HeldKey;

pub type Calendar = cachewave_scheduler::Calendar<Event, Timer>;

/// What is scheduled for good, by the part that it is for.
#[derive(Clone, Copy, Default)]
#[repr(u8)]
pub enum Event {
    Link(Arrival),
    Port(PortIsFree),
    Radio(RadioEvent),
    Ask(Asker),
    Consumer(ConsumerEvent),
    Failure(FailureEvent),
    Program(ProgramEvent),
    BeginMeasuring,
    #[default]
    StopIssuing,
}

/// What only runs with programs schedule.
#[derive(Clone, Copy)]
pub enum ProgramEvent {
    Crossing(Crossing),
    /// A packet's delay is over.
    Release(HeldKey),
    /// The fields that no packet has any more are forgotten.
    Tidy,
}

impl From<Crossing> for Event {
    fn from(crossing: Crossing) -> Self {
        Self::Program(ProgramEvent::Crossing(crossing))
    }
}

/// What can be moved or cancelled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Timer {
    Patience(RequestKey),
    Transfer(TransferKey),
    /// The forwarder's next review.
    Review,
    /// A copy that was on its way to a cache is given up.
    Copy,
    /// A wait in a PIT may have run out.
    Expiry,
    Program {
        instance: u32,
        token: u64,
    },
}

/// What one part has to tell another that it cannot call, since that may be its caller. With a whole word for its
/// tag, it is copied in fewer steps.
#[derive(Clone, Copy)]
#[repr(u64)]
pub enum Message {
    /// From the forwarder, for a consumer.
    Answer(Answer),
    /// From the forwarder, for the access points.
    Produced(NodeId, Name),
    /// From a consumer or a program, for the forwarder.
    Stored(NodeId, Name),
    /// From a consumer: a request that was `issued_at` is over.
    Ended {
        node: NodeId,
        asker: Asker,
        issued_at: Time,
    },
    Radio(Notice),
    /// From a program, for the consumers: its order of this number.
    Order(usize),
    /// From a program, for the forwarder.
    RoutesChanged(NodeId),
    /// For a program, about a parcel that has nowhere to go.
    Parcel(ParcelId, Progress),
    /// A program has ended the run.
    Fault,
}

macro_rules! wrap {
    ($($inner:ty => $outer:ident::$variant:ident,)*) => {$(
        impl From<$inner> for $outer {
            #[inline(always)]
            fn from(inner: $inner) -> Self {
                Self::$variant(inner)
            }
        }
    )*};
}

wrap! {
    Arrival => Event::Link,
    PortIsFree => Event::Port,
    RadioEvent => Event::Radio,
    Asker => Event::Ask,
    FailureEvent => Event::Failure,
    TransferKey => Timer::Transfer,
    Notice => Message::Radio,
}
