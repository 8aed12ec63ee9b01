//! Programs for the random mixes: one that does nothing, and one that does a little of everything.

use std::collections::BTreeSet;

use cachewave::program::*;
use cachewave::units::{Bits, Duration};

pub struct Empty;

impl Program for Empty {}

#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Params {
    /// Its delays and timers are multiples of this.
    tick: Duration,
    /// Whether it also turns packets away or aside, so that requests may fail.
    harms: bool,
    /// Whether stale copies may answer.
    #[serde(default)]
    stale: bool,
}

/// It also checks what it hears against what it reads, and panics where they disagree. It leaves its node's number out
/// of its draws, and acts only when a request has come by, so that the relations can hold for it.
pub struct Meddler {
    params: Params,
    turns: u64,
    held: BTreeSet<Name>,
    faces: BTreeSet<Face>,
    open: BTreeSet<u64>,
    sending: u64,
}

/// A field that says what packet it was put on.
struct Stamp(Name);

impl Meddler {
    pub fn new(params: &Params) -> Self {
        let (held, faces, open) = Default::default();
        Self { params: params.clone(), turns: 0, held, faces, open, sending: 0 }
    }

    /// A number below 32 that looks random.
    fn turn(&mut self) -> u64 {
        self.turns += 1;
        cachewave_scheduler::mix(7, self.turns) % 32
    }

    fn ticks(&self, count: u64) -> Duration {
        Duration::from_nanos(self.params.tick.nanos() * count)
    }

    fn on_interest(&mut self, node: &mut Node, interest: &mut Interest) {
        let name = interest.name();
        assert!(interest.field::<Stamp>().is_none_or(|stamp| stamp.0 == name));
        let is_from_user = interest.face().is_none() && !interest.is_from_program();
        match self.turn() {
            0..4 => interest.set_field(Stamp(name), Bits(80)),
            4 => interest.remove_field::<Stamp>(),
            5 | 6 => interest.delay(self.ticks(3)),
            7 => node.note("passing by"),
            8 | 9 if is_from_user => {
                let other = Name::new(name.catalog(), (name.content() + 1) % 2, 0);
                let ask = if self.turns.is_multiple_of(2) { Ask::content(other) } else { Ask::packet(other) };
                node.ask(ask.tag(self.turns).lifetime(self.ticks(100)).retries(0));
                self.open.insert(self.turns);
            }
            10 if is_from_user => node.set_timer_in(name.id(), self.ticks(2)),
            _ if !self.params.harms => {}
            11 => interest.discard(),
            12 => interest.refuse(),
            13 => interest.answer(),
            14 | 15 => node.neighbours().iter().for_each(|neighbour| interest.redirect(neighbour.face)),
            16 => node.set_route(
                name.catalog(),
                &Vec::from_iter(interest.face().filter(|face| self.faces.contains(face))),
            ),
            17..20 => node.reset_route(name.catalog()),
            20 => _ = node.discard_delayed(name),
            21 if !node.produces(name.catalog()) => node.serve(name.catalog(), self.ticks(1)),
            22 => node.stop_serving(name.catalog()),
            _ => {}
        }
    }

    fn on_data(&mut self, node: &mut Node, data: &mut Data) {
        let name = data.name();
        assert!(data.field::<Stamp>().is_none_or(|stamp| stamp.0 == name));
        match self.turn() {
            0..4 => data.set_field(Stamp(name), Bits(800 * (self.turns % 3))),
            4 | 5 => data.delay(self.ticks(5)),
            6 => data.keep(true),
            7 => data.keep(false),
            8 => _ = node.evict(name),
            9 => _ = node.pin(name),
            10..14 => node.copies().iter().for_each(|copy| node.unpin(copy.name)),
            14 if node.capacity() > 0.0 && node.copies().iter().all(|copy| !copy.is_pinned) => {
                node.resize(1.0 + (self.turns % 2) as f64)
            }
            15 if self.params.harms => data.discard(),
            _ => {}
        }
    }
}

impl Program for Meddler {
    fn start(&mut self, node: &mut Node) {
        self.held = node.copies().iter().map(|copy| copy.name).collect();
        self.faces = node.neighbours().iter().map(|neighbour| neighbour.face).collect();
    }

    fn end(&mut self, node: &mut Node) {
        assert!(node.copies().iter().map(|copy| copy.name).eq(self.held.iter().copied()));
        assert_eq!(self.faces, node.neighbours().iter().map(|neighbour| neighbour.face).collect());
    }

    fn timer(&mut self, node: &mut Node, token: u64) {
        node.broadcast(Message::new((), Bits(4000)));
        self.sending += 1;
        if self.turn() < 8 {
            node.neighbours().iter().for_each(|neighbour| node.push(neighbour.face, Name::from_id(token)));
        }
    }

    fn interest(&mut self, node: &mut Node, interest: &mut Interest) {
        assert!(node.is_up());
        self.on_interest(node, interest);
    }

    fn miss(&mut self, node: &mut Node, interest: &mut Interest) {
        self.on_interest(node, interest);
    }

    fn hit(&mut self, node: &mut Node, _: &Interest, data: &mut Data) {
        match node.copy(data.name()) {
            Some(copy) => assert!(copy.used_at <= node.now() && (copy.is_fresh || self.params.stale)),
            None => {
                assert!(!self.held.contains(&data.name()), "a copy left at its hit, and nothing told of it")
            }
        }
        self.on_data(node, data);
    }

    fn produced(&mut self, node: &mut Node, _: &Interest, data: &mut Data) {
        self.on_data(node, data);
    }

    fn data(&mut self, node: &mut Node, data: &mut Data) {
        self.on_data(node, data);
    }

    fn nack(&mut self, _: &mut Node, nack: &mut Nack) {
        match self.turn() {
            0..4 => nack.delay(self.ticks(1)),
            4 if self.params.harms => nack.discard(),
            _ => {}
        }
    }

    fn stored(&mut self, _: &mut Node, name: Name) {
        assert!(self.held.insert(name));
    }

    fn evicted(&mut self, _: &mut Node, name: Name, _: Removal) {
        assert!(self.held.remove(&name));
    }

    fn face_up(&mut self, node: &mut Node, neighbour: Neighbour) {
        assert!(self.faces.insert(neighbour.face));
        assert_eq!(node.face(neighbour.face).map(|info| info.neighbour), Some(neighbour.node));
    }

    fn face_down(&mut self, node: &mut Node, neighbour: Neighbour) {
        assert!(self.faces.remove(&neighbour.face) && node.face(neighbour.face).is_none());
    }

    fn message(&mut self, node: &mut Node, from: Neighbour, message: &Message) {
        // The sender may be gone by now, and an answer must still be allowed.
        if message.body::<()>().is_some() {
            node.send(from.face, Message::new("thanks", Bits(400)));
            self.sending += 1;
        }
    }

    fn sent(&mut self, _: &mut Node, _: &Message, _: Departure) {
        self.sending -= 1;
    }

    fn reply(&mut self, _: &mut Node, reply: &Reply) {
        assert!(self.open.remove(&reply.tag));
    }
}
