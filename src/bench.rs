//! One real node between neighbours that a test plays.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use cachewave_engine::Stepper;
use cachewave_node::{Kind, NodeId};
use cachewave_program::{Fields, Instance};
use cachewave_runner::{Job, Parts};
use cachewave_world::{ProgramTable, World};

use crate::Scenario;
use crate::policy::Strategy;
use crate::program::{
    Controller, Data, Face, Interest, Message, Nack, Name, Neighbour, Network, Node, Program, Reason, Source,
    Time,
};
use crate::units::{Bits, Duration};

const SCENARIO: &str = "
    run.duration = '10 y'
    topology = { kind = 'explicit', nodes = [0, 1, 2, 3, 4], links = [[0, 1], [0, 2], [0, 3], [0, 4]] }
    links = { rate = '1000000 Tbps', delay = '0 s', queue = 'unlimited' }
    catalog.producers = [1, 2]
    cache = { nodes = 0, capacity = 10 }
    workload.consumers = 'none'
";

/// What the node has sent, and to which neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sent {
    /// An Interest.
    Interest(u32, Name),
    /// Data, as an answer or pushed.
    Data(u32, Name),
    /// A Nack.
    Nack(u32, Name, Reason),
    /// A message. [`Bench::last_message`] has its body.
    Message(u32),
}

/// Node 0, with the real forwarder and an LRU cache of ten contents, between four neighbours that only do as they are told.
///
/// Its routes lead to neighbours 1 and 2, in that order, so requests usually come from 3 and 4. Links take no time, and
/// Interests live for 4 s. Each method that hands the node something, or lets time pass, gives all that the node has sent
/// since the last did.
///
/// Every method panics if the program does, or if it does what would end a run.
///
/// ```
/// use cachewave::program::{Interest, Name, Node, Program, Reason};
/// use cachewave::testing::{Bench, Sent};
///
/// struct OnlyEven;
///
/// impl Program for OnlyEven {
///     fn miss(&mut self, _: &mut Node, interest: &mut Interest) {
///         if interest.name().content() % 2 == 1 {
///             interest.refuse();
///         }
///     }
/// }
///
/// let (mut bench, even, odd) = (Bench::program(OnlyEven, &[]), Name::new(0, 0, 0), Name::new(0, 1, 0));
/// assert_eq!(bench.interest(3, odd), [Sent::Nack(3, odd, Reason::Declined)]);
/// assert_eq!(bench.interest(3, even), [Sent::Interest(1, even)]);
/// assert_eq!(bench.data(1, even), [Sent::Data(3, even)]);
/// ```
pub struct Bench {
    run: Stepper,
    log: Rc<RefCell<Log>>,
    lifetime: Duration,
    /// For the next packet.
    fields: Fields,
}

#[derive(Default)]
struct Log {
    sent: Vec<Sent>,
    last_fields: Fields,
    last_message: Option<Message>,
}

/// Stands in for the neighbours: it notes what reaches them, and discards it.
struct Neighbours(Rc<RefCell<Log>>);

impl Neighbours {
    fn note(&self, sent: Sent, fields: &Fields) {
        let mut log = self.0.borrow_mut();
        log.sent.push(sent);
        log.last_fields = fields.clone();
    }
}

impl Controller for Neighbours {
    fn interest(&mut self, _: &mut Network<'_>, at: u32, interest: &mut Interest) {
        self.note(Sent::Interest(at, interest.name()), &interest.fields);
        interest.discard();
    }

    fn data(&mut self, _: &mut Network<'_>, at: u32, data: &mut Data) {
        self.note(Sent::Data(at, data.name()), &data.fields);
        data.discard();
    }

    fn nack(&mut self, _: &mut Network<'_>, at: u32, nack: &mut Nack) {
        self.note(Sent::Nack(at, nack.name(), nack.reason()), &Fields::default());
        nack.discard();
    }

    fn message(&mut self, _: &mut Network<'_>, at: u32, _: Neighbour, message: &Message) {
        let mut log = self.0.borrow_mut();
        log.sent.push(Sent::Message(at));
        log.last_message = Some(message.clone());
    }
}

fn table(kind: &str, nodes: Vec<u32>, instance: Instance) -> ProgramTable {
    let mut only = Some(instance);
    ProgramTable { kind: kind.to_owned(), nodes, make: Box::new(move || only.take().ok_or_else(String::new)) }
}

#[track_caller]
fn or_panic<T>(result: Result<T, impl std::fmt::Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

impl Bench {
    /// Starts `program` on the node. `settings` change the bench as `--set` changes a scenario, for example
    /// `[("cache.insertion", "none")]`.
    #[track_caller]
    pub fn program<P: Program>(program: P, settings: &[(&str, &str)]) -> Self {
        let kind = std::any::type_name::<P>().rsplit("::").next().unwrap_or_default();
        Self::new(settings, |world| {
            world.programs.push(table(kind, vec![0], Instance::Program(Box::new(program))))
        })
    }

    /// The same for a forwarding strategy.
    #[track_caller]
    pub fn strategy(strategy: impl Strategy + 'static, settings: &[(&str, &str)]) -> Self {
        Self::new(settings, |world| world.strategy = Box::new(strategy))
    }

    #[track_caller]
    fn new(settings: &[(&str, &str)], fit: impl FnOnce(&mut World)) -> Self {
        let mut scenario = or_panic(Scenario::parse(SCENARIO));
        for (key, value) in settings {
            or_panic(scenario.set(key, value));
        }
        let parts = Parts::default();
        let mut world = or_panic(Job::check(scenario.document, &parts).and_then(|job| job.first_world(0)));
        fit(&mut world);
        let (log, lifetime) = (Rc::default(), world.scenario.workload.0[0].lifetime);
        let neighbours = Instance::Controller(Box::new(Neighbours(Rc::clone(&log))));
        world.programs.push(table("bench", (1..world.layout.names.count()).collect(), neighbours));
        Self { run: or_panic(Stepper::new(world)), log, lifetime, fields: Fields::default() }
    }

    /// Puts a field on the next Interest or Data that the node is handed.
    pub fn with_field<T: Any>(&mut self, value: T) -> &mut Self {
        self.fields.set(value, Bits(0));
        self
    }

    /// Neighbour `from` sends an Interest, of a new request.
    #[track_caller]
    pub fn interest(&mut self, from: u32, name: Name) -> Vec<Sent> {
        self.packet(from, Kind::Interest, name)
    }

    /// It sends Data, as a producer.
    #[track_caller]
    pub fn data(&mut self, from: u32, name: Name) -> Vec<Sent> {
        self.packet(from, Kind::Data(Source::Producer), name)
    }

    /// It sends a Nack for the Interest that the node has sent it.
    #[track_caller]
    pub fn nack(&mut self, from: u32, name: Name, reason: Reason) -> Vec<Sent> {
        self.packet(from, Kind::Nack(reason), name)
    }

    /// It sends a message.
    #[track_caller]
    pub fn message(&mut self, from: u32, message: Message) -> Vec<Sent> {
        let face = self.face_to(from).reverse(NodeId(0));
        or_panic(self.run.act(|network| network.node(from).send(face, message)));
        self.wait(Duration::ZERO)
    }

    /// Lets `time` pass.
    #[track_caller]
    pub fn wait(&mut self, time: Duration) -> Vec<Sent> {
        or_panic(self.run.run_for(time, &mut |_| true));
        std::mem::take(&mut self.log.borrow_mut().sent)
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.run.now()
    }

    /// Reads or changes the node as a second program on it would: `bench.node(|node| node.holds(name))`.
    #[track_caller]
    pub fn node<T>(&mut self, act: impl FnOnce(&mut Node<'_>) -> T) -> T {
        or_panic(self.run.act(|network| act(&mut network.node(0))))
    }

    /// The field of type `T` on the last packet that the node has sent.
    pub fn last_field<T: Any + Clone>(&self) -> Option<T> {
        self.log.borrow().last_fields.get().cloned()
    }

    /// The last message that the node has sent.
    pub fn last_message(&self) -> Option<Message> {
        self.log.borrow().last_message.clone()
    }

    /// Ends the run, and gives its overall metrics by name, the program's own among them.
    #[track_caller]
    pub fn finish(self) -> BTreeMap<String, f64> {
        or_panic(self.run.finish()).metrics.into_iter().collect()
    }

    #[track_caller]
    fn face_to(&mut self, neighbour: u32) -> Face {
        let face = self.node(|node| node.face_to(neighbour));
        or_panic(face.ok_or_else(|| format!("the node has no working face to neighbour {neighbour}")))
    }

    #[track_caller]
    fn packet(&mut self, from: u32, kind: Kind, name: Name) -> Vec<Sent> {
        let (face, fields) = (self.face_to(from), std::mem::take(&mut self.fields));
        // This refuses a name that no catalog has.
        self.node(|node| node.size(name));
        self.run.inject((NodeId(0), face), (kind, name), self.lifetime, &fields);
        self.wait(Duration::ZERO)
    }
}
