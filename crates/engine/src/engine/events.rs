//! Everything that can be on the calendar, or in the inbox for the present instant.

use cachewave_cache::Name;
use cachewave_node::NodeId;
use cachewave_scheduler::Time;

use super::failures::FailureEvent;
use crate::apps::arrivals::Asker;
use crate::apps::consumer::{Answer, ConsumerEvent, RequestKey};
use crate::media::links::Arrival;
use crate::media::radio::{Notice, RadioEvent, TransferKey};

pub type Calendar = cachewave_scheduler::Calendar<Event, Timer>;

/// What is scheduled for good, by the part that it is for.
#[derive(Clone, Copy, Default)]
#[repr(u8)]
pub enum Event {
    Link(Arrival),
    Radio(RadioEvent),
    Ask(Asker),
    Consumer(ConsumerEvent),
    Failure(FailureEvent),
    BeginMeasuring,
    #[default]
    StopIssuing,
}

/// What can be moved or cancelled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Timer {
    Patience(RequestKey),
    Transfer(TransferKey),
    /// The forwarder's next review.
    Review,
}

/// What one part has to tell another that it cannot call, since that may be its caller.
#[derive(Clone, Copy)]
pub enum Message {
    /// From the forwarder, for a consumer.
    Answer(Answer),
    /// From the forwarder, for the access points.
    Produced(NodeId, Name),
    /// From a consumer, for the forwarder.
    Stored(NodeId, Name),
    /// From a consumer: a request that was `issued_at` is over.
    Ended {
        node: NodeId,
        asker: Asker,
        issued_at: Time,
    },
    Radio(Notice),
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
    RadioEvent => Event::Radio,
    Asker => Event::Ask,
    FailureEvent => Event::Failure,
    TransferKey => Timer::Transfer,
    Notice => Message::Radio,
}
