//! Programs and controllers, which differ only in the first arguments of their hooks.

use std::any::TypeId;

use cachewave::program::{
    Controller, Data, Departure, Expiry, Interest, Message, Nack, Name, Neighbour, Network, Node, Program,
    Removal, Reply, Setting,
};
use cachewave_program::host::{Hook, Host, fail};
use cachewave_program::{Instance, News};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::object::{Method, mistyped, raised};
use super::{Object, Recipe};
use crate::handles::loan::{ANSWERED_INTEREST, Call, DATA, HOST, INTEREST, NACK, SETTING};
use crate::handles::{self, Lender};
use crate::values::{self, bytes, faces, record};

/// The hooks, in the order of [`place`].
const HOOKS: [&str; 19] = [
    "start",
    "end",
    "timer",
    "failed",
    "recovered",
    "interest",
    "hit",
    "produced",
    "miss",
    "data",
    "nack",
    "expired",
    "stored",
    "evicted",
    "face_up",
    "face_down",
    "message",
    "sent",
    "reply",
];

/// Where the hook for `news` is in [`HOOKS`], and its name for the engine if that can spare its calls.
fn place(news: &News<'_>) -> (usize, Option<Hook>) {
    match news {
        News::Start => (0, None),
        News::End => (1, None),
        News::Timer(_) => (2, None),
        News::Failed => (3, None),
        News::Recovered => (4, None),
        News::Interest(_) => (5, Some(Hook::Interest)),
        News::Hit(..) => (6, None),
        News::Produced(..) => (7, None),
        News::Miss(_) => (8, Some(Hook::Miss)),
        News::Data(_) => (9, Some(Hook::Data)),
        News::Nack(_) => (10, None),
        News::Expired(_) => (11, None),
        News::Stored(_) => (12, Some(Hook::Stored)),
        News::Evicted(..) => (13, Some(Hook::Evicted)),
        News::FaceUp(_) => (14, None),
        News::FaceDown(_) => (15, None),
        News::Message(..) => (16, None),
        News::Sent(..) => (17, None),
        News::Reply(_) => (18, None),
    }
}

/// Who hears, and where.
#[derive(Clone, Copy)]
enum Hearer {
    Program(u32),
    /// Some of its hooks happen at no node.
    Controller(Option<u32>),
}

struct Adapter {
    object: Object,
    check: Option<Method>,
    hooks: Vec<Option<Method>>,
    has_seed: bool,
}

fn make(py: Python<'_>, recipe: &Recipe) -> PyResult<Box<Adapter>> {
    let object = Object::new(py, recipe, &[])?;
    let hooks = HOOKS.iter().map(|hook| object.method(py, hook)).collect::<PyResult<_>>()?;
    Ok(Box::new(Adapter { check: object.method(py, "check")?, hooks, has_seed: false, object }))
}

pub fn make_program(py: Python<'_>, recipe: &Recipe, (): &()) -> PyResult<Instance> {
    Ok(Instance::Program(make(py, recipe)?))
}

pub fn make_controller(py: Python<'_>, recipe: &Recipe, (): &()) -> PyResult<Instance> {
    Ok(Instance::Controller(make(py, recipe)?))
}

fn message<'py>(py: Python<'py>, message: &Message) -> PyResult<Bound<'py, PyAny>> {
    record(py, "Message", (message.body::<Py<PyAny>>(), bytes(message.size())))
}

fn removal(why: Removal) -> &'static str {
    match why {
        Removal::Stale => "stale",
        Removal::Failure => "failure",
        Removal::Program => "program",
        _ => "displaced",
    }
}

/// The arguments of a hook.
fn arguments<'py>(
    py: Python<'py>,
    call: Call,
    hearer: Hearer,
    news: &News<'_>,
) -> PyResult<Bound<'py, PyTuple>> {
    let mut all = Vec::with_capacity(4);
    macro_rules! add {
        ($($argument:expr),*) => {{ $(all.push($argument.into_bound_py_any(py)?);)* }};
    }
    match hearer {
        Hearer::Program(at) => add!(handles::Node::make(py, Lender::Hook(call), at)?),
        Hearer::Controller(None) => add!(handles::Network::make(py, Lender::Hook(call))?),
        Hearer::Controller(Some(at)) => add!(handles::Network::make(py, Lender::Hook(call))?, at),
    }
    let interest = |is_answered| handles::Interest { call, is_answered };
    match *news {
        News::Start | News::End | News::Failed | News::Recovered => {}
        News::Timer(token) => add!(token),
        News::Interest(_) | News::Miss(_) => add!(interest(false)),
        News::Hit(..) | News::Produced(..) => add!(interest(true), handles::Data(call)),
        News::Data(_) => add!(handles::Data(call)),
        News::Nack(_) => add!(handles::Nack(call)),
        News::Expired(Expiry { name, face, asked, .. }) => {
            add!(record(
                py,
                "Expiry",
                (values::Name(*name), face.map(values::Face), faces(asked.iter().copied()))
            )?)
        }
        News::Stored(name) => add!(values::Name(name)),
        News::Evicted(name, why) => add!(values::Name(name), removal(why)),
        News::FaceUp(neighbour) | News::FaceDown(neighbour) => add!(handles::neighbour(py, neighbour)?),
        News::Message(from, heard) => add!(handles::neighbour(py, from)?, message(py, heard)?),
        News::Sent(sent, departure) => {
            add!(message(py, sent)?, if departure == Departure::Left { "left" } else { "dropped" })
        }
        News::Reply(&Reply { name, tag, outcome, latency, size, hops, .. }) => {
            let fields = (
                values::Name(name),
                tag,
                outcome.name(),
                outcome.is_served(),
                latency.secs(),
                bytes(size),
                hops,
            );
            add!(record(py, "Reply", fields)?)
        }
    }
    PyTuple::new(py, all)
}

/// Lends the packets of `news` during `call`.
fn lending<T>(news: News<'_>, call: impl FnOnce() -> T) -> T {
    match news {
        News::Interest(interest) | News::Miss(interest) => INTEREST.set(interest, call),
        News::Hit(interest, data) | News::Produced(interest, data) => {
            ANSWERED_INTEREST.set(interest, || DATA.set(data, call))
        }
        News::Data(data) => DATA.set(data, call),
        News::Nack(nack) => NACK.set(nack, call),
        _ => call(),
    }
}

impl Adapter {
    fn hear(&mut self, host: &mut dyn Host, hearer: Hearer, news: News<'_>) {
        let (place, spared) = place(&news);
        let Some(method) = &self.hooks[place] else {
            return spared.into_iter().for_each(|hook| host.left_as_it_is(TypeId::of::<Self>(), hook));
        };
        let (call, seed) =
            (Call::new(), (!std::mem::replace(&mut self.has_seed, true)).then(|| host.random().bits()));
        Python::attach(|py| {
            let answer = arguments(py, call, hearer, &news).and_then(|arguments| {
                if let Some(seed) = seed {
                    self.object.instance.getattr(py, "__dict__")?.bind(py).set_item("_run_seed", seed)?;
                }
                HOST.set(host, || lending(news, || call.during(|| method.call(py, arguments))))
            });
            match answer {
                Ok(answer) if answer.is_none() => {}
                Ok(answer) => fail(mistyped(method, &answer, "None; a hook acts through what it is handed")),
                Err(exception) => fail(raised(method, exception)),
            }
        });
    }

    fn check_setting(&self, setting: &Setting<'_>) -> Result<(), String> {
        let (Some(method), call) = (&self.check, Call::new()) else { return Ok(()) };
        Python::attach(|py| {
            let answer = SETTING.set(setting, || call.during(|| method.call(py, (handles::Setting(call),))));
            let answer = answer.unwrap_or_else(|exception| fail(raised(method, exception)));
            let objection: PyResult<Option<String>> = answer.extract();
            objection
                .unwrap_or_else(|_| fail(mistyped(method, &answer, "None, or the reason why it cannot run")))
                .map_or(Ok(()), Err)
        })
    }
}

/// Implements both traits, given the hooks of the `whole` run and those that are `local` to a node.
macro_rules! hooks {
    (
        whole: $($whole:ident($($token:ident: $token_kind:ty)?) => $whole_news:expr),*;
        local: $($local:ident($($argument:ident: $kind:ty),*) => $news:expr),*
    ) => {
        impl Program for Adapter {
            fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
                self.check_setting(setting)
            }

            $(fn $whole(&mut self, node: &mut Node<'_>, $($token: $token_kind)?) {
                let hearer = Hearer::Program(node.number());
                self.hear(node.host(), hearer, $whole_news);
            })*

            $(fn $local(&mut self, node: &mut Node<'_>, $($argument: $kind),*) {
                let hearer = Hearer::Program(node.number());
                self.hear(node.host(), hearer, $news);
            })*
        }

        impl Controller for Adapter {
            fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
                self.check_setting(setting)
            }

            $(fn $whole(&mut self, network: &mut Network<'_>, $($token: $token_kind)?) {
                self.hear(network.host(), Hearer::Controller(None), $whole_news);
            })*

            $(fn $local(&mut self, network: &mut Network<'_>, at: u32, $($argument: $kind),*) {
                self.hear(network.host(), Hearer::Controller(Some(at)), $news);
            })*
        }
    };
}

hooks! {
    whole:
        start() => News::Start,
        end() => News::End,
        timer(token: u64) => News::Timer(token);
    local:
        failed() => News::Failed,
        recovered() => News::Recovered,
        interest(interest: &mut Interest) => News::Interest(interest),
        hit(interest: &Interest, data: &mut Data) => News::Hit(interest, data),
        produced(interest: &Interest, data: &mut Data) => News::Produced(interest, data),
        miss(interest: &mut Interest) => News::Miss(interest),
        data(data: &mut Data) => News::Data(data),
        nack(nack: &mut Nack) => News::Nack(nack),
        expired(expiry: &Expiry) => News::Expired(expiry),
        stored(name: Name) => News::Stored(name),
        evicted(name: Name, why: Removal) => News::Evicted(name, why),
        face_up(neighbour: Neighbour) => News::FaceUp(neighbour),
        face_down(neighbour: Neighbour) => News::FaceDown(neighbour),
        message(from: Neighbour, message: &Message) => News::Message(from, message),
        sent(message: &Message, departure: Departure) => News::Sent(message, departure),
        reply(reply: &Reply) => News::Reply(reply)
}
