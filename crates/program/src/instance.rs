//! Handing news to a program or a controller alike.

use std::any::{Any, TypeId};

use cachewave_cache::Name;
use cachewave_node::NodeId;

use crate::host::Host;
use crate::{
    Controller, Data, Departure, Expiry, Interest, Message, Nack, Neighbour, Network, Node, Program, Removal,
    Reply, Setting,
};

/// One call of a hook.
#[allow(missing_docs, reason = "each is the hook of the same name")]
pub enum News<'a> {
    Start,
    End,
    Timer(u64),
    Failed,
    Recovered,
    Interest(&'a mut Interest),
    Hit(&'a Interest, &'a mut Data),
    Produced(&'a Interest, &'a mut Data),
    Miss(&'a mut Interest),
    Data(&'a mut Data),
    Nack(&'a mut Nack),
    Expired(&'a Expiry),
    Stored(Name),
    Evicted(Name, Removal),
    FaceUp(Neighbour),
    FaceDown(Neighbour),
    Message(Neighbour, &'a Message),
    Sent(&'a Message, Departure),
    Reply(&'a Reply),
}

impl News<'_> {
    /// Whether it is about a packet whose fate a program has decided, so that later programs do not hear it.
    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        match self {
            Self::Interest(interest) | Self::Miss(interest) => interest.handling.is_settled(),
            Self::Hit(_, data) | Self::Produced(_, data) | Self::Data(data) => data.handling.is_settled(),
            Self::Nack(nack) => nack.handling.is_settled(),
            _ => false,
        }
    }
}

/// Something that a `[[programs]]` table runs.
pub enum Instance {
    /// One of many, on one node.
    Program(Box<dyn Program>),
    /// The only one.
    Controller(Box<dyn Controller>),
}

/// Calls the hook for some news. `whole` are the first arguments of the hooks of the whole run, and `local` those of the rest.
macro_rules! call {
    ($hearer:expr, $news:expr, whole: ($($whole:expr),*), local: ($($local:expr),*)) => {
        match $news {
            News::Start => $hearer.start($($whole),*),
            News::End => $hearer.end($($whole),*),
            News::Timer(token) => $hearer.timer($($whole),*, *token),
            News::Failed => $hearer.failed($($local),*),
            News::Recovered => $hearer.recovered($($local),*),
            News::Interest(interest) => $hearer.interest($($local),*, interest),
            News::Hit(interest, data) => $hearer.hit($($local),*, interest, data),
            News::Produced(interest, data) => $hearer.produced($($local),*, interest, data),
            News::Miss(interest) => $hearer.miss($($local),*, interest),
            News::Data(data) => $hearer.data($($local),*, data),
            News::Nack(nack) => $hearer.nack($($local),*, nack),
            News::Expired(expiry) => $hearer.expired($($local),*, expiry),
            News::Stored(name) => $hearer.stored($($local),*, *name),
            News::Evicted(name, why) => $hearer.evicted($($local),*, *name, *why),
            News::FaceUp(neighbour) => $hearer.face_up($($local),*, *neighbour),
            News::FaceDown(neighbour) => $hearer.face_down($($local),*, *neighbour),
            News::Message(from, message) => $hearer.message($($local),*, *from, message),
            News::Sent(message, departure) => $hearer.sent($($local),*, message, *departure),
            News::Reply(reply) => $hearer.reply($($local),*, reply),
        }
    };
}

impl Instance {
    /// Whether it can work in `setting`, or else why not.
    pub fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
        match self {
            Self::Program(program) => program.check(setting),
            Self::Controller(controller) => controller.check(setting),
        }
    }

    /// The type that implements its hooks.
    pub fn implementor(&self) -> TypeId {
        match self {
            Self::Program(program) => (&**program as &dyn Any).type_id(),
            Self::Controller(controller) => (&**controller as &dyn Any).type_id(),
        }
    }

    /// Calls the hook for `news` from the node `at`.
    #[inline(always)]
    pub fn hear(&mut self, host: &mut dyn Host, at: NodeId, news: &mut News<'_>) {
        match self {
            Self::Program(program) => {
                let node = &mut Node::new(host, at);
                call!(program, news, whole: (node), local: (node));
            }
            Self::Controller(controller) => {
                let network = &mut Network::new(host);
                call!(controller, news, whole: (network), local: (network, at.0));
            }
        }
    }
}
