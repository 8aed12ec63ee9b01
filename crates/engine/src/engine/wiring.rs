//! What is behind the forwarder's faces: each face's medium, or the inbox for an application's.

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, Key, NodeId, Nonce, Packet, PortId, WantId};
use cachewave_scheduler::{Duration, Time};

use super::events::{Calendar, Event, Message, Timer};
use crate::apps::consumer::Answer;
use crate::forwarder::{FaceKind, Faces, Shortcuts};
use crate::media::links::Links;
use crate::media::radio::{Air, Handed, Radio, Reach};
use crate::probe::Probe;
use crate::programs::Held;

pub struct Wiring<const PLAIN: bool> {
    pub calendar: Calendar,
    pub links: Links<PLAIN>,
    pub radio: Option<Box<Radio>>,
    pub inbox: Vec<Message>,
    /// The packets that programs delay, which are under way as much as those on a medium.
    pub held: Held,
    /// Whether an application listens to what producers are asked for.
    pub has_pushers: bool,
    /// Whether any Interest has been broadcast.
    pub has_broadcast: bool,
}

impl<const PLAIN: bool> Wiring<PLAIN> {
    /// The radios, if there are any.
    #[inline(always)]
    pub fn radio(&self) -> Option<&Radio> {
        if PLAIN { None } else { self.radio.as_deref() }
    }

    /// Whether `face` leads from `at` to a neighbour that it can reach at this moment.
    pub fn works(&self, at: NodeId, face: Face) -> bool {
        match face.behind() {
            Behind::Link(port) => self.has_port(at, port) && self.links.ports()[port.index()].outages == 0,
            Behind::Radio(peer) => peer != at && self.radio().is_some_and(|radio| radio.can_talk(at, peer)),
            Behind::Broadcast | Behind::App(_) => false,
        }
    }

    /// Whether `at` has `face` throughout the run, but for failures.
    pub fn is_lasting(&self, at: NodeId, face: Face) -> bool {
        match face.behind() {
            Behind::Link(port) => self.has_port(at, port),
            Behind::Radio(peer) => {
                peer != at
                    && self
                        .radio()
                        .map(Radio::reach)
                        .is_some_and(|reach| !reach.has_contacts() && reach.connects(at, peer))
            }
            Behind::Broadcast | Behind::App(_) => false,
        }
    }

    fn has_port(&self, at: NodeId, port: PortId) -> bool {
        self.links.ports().get(port.opposite().index()).is_some_and(|back| back.to == at)
    }

    /// When the first bit reached `at` of a `packet` that has just come in on a face, or else from the node itself.
    #[inline(always)]
    pub fn first_bit(&self, at: NodeId, packet: &Packet, arrived_on: Option<Face>) -> Time {
        let took = match arrived_on.map(Face::behind) {
            Some(Behind::Link(port)) => self.links.serialisation(port, packet),
            Some(_) => self.radio().map_or(Duration::ZERO, |radio| radio.last_reception(at)),
            None => Duration::ZERO,
        };
        Time::from_nanos(self.calendar.now().nanos().saturating_sub(took.nanos()))
    }

    /// The radios, with what they are handed.
    #[inline(always)]
    pub fn on_air<'a, P: Probe>(
        &'a mut self,
        probe: &'a mut P,
    ) -> Option<(&'a mut Radio, impl Air + use<'a, P, PLAIN>)> {
        let radio = self.radio.as_deref_mut().filter(|_| !PLAIN)?;
        Some((radio, Handed { clock: &mut self.calendar, inbox: &mut self.inbox, probe }))
    }
}

impl<const PLAIN: bool> Faces for Wiring<PLAIN> {
    const PLAIN: bool = PLAIN;

    type Vicinity = Reach;

    fn kind(&self, face: Face) -> FaceKind {
        let is_link = matches!(face.behind(), Behind::Link(_));
        if is_link || self.radio().is_some_and(Radio::contends) { FaceKind::Lossy } else { FaceKind::Instant }
    }

    fn peer(&self, face: Face) -> NodeId {
        match face.behind() {
            Behind::Link(port) => self.links.peer(port),
            Behind::Radio(neighbour) => neighbour,
            Behind::Broadcast | Behind::App(_) => unreachable!("this face leads to no one neighbour"),
        }
    }

    #[inline(always)]
    fn send(&mut self, at: NodeId, face: Face, packet: Packet, probe: &mut impl Probe) {
        match face.behind() {
            Behind::Link(port) => self.links.send(at, port, packet, &mut self.calendar, probe),
            Behind::Radio(neighbour) => {
                let (radio, mut air) = self.on_air(probe).expect("only a run with radios has radio faces");
                radio.send(at, neighbour, packet, &mut air);
            }
            Behind::Broadcast | Behind::App(_) => unreachable!("this face leads to no one neighbour"),
        }
    }

    #[inline(never)]
    fn broadcast(&mut self, at: NodeId, interest: Packet, wait: Duration, probe: &mut impl Probe) {
        self.has_broadcast = true;
        let (radio, mut air) = self.on_air(probe).expect("only a run with radios has a broadcast face");
        radio.broadcast(at, interest, wait, &mut air);
    }

    #[inline(always)]
    fn has_broadcast(&self) -> bool {
        self.has_broadcast
    }

    fn call_off(
        &mut self,
        at: NodeId,
        key: Key,
        nonce: Option<Nonce>,
        probe: &mut impl Probe,
    ) -> Option<Nonce> {
        self.radio.as_mut()?.call_off(at, key, nonce, probe)
    }

    #[inline(always)]
    fn deliver(&mut self, at: NodeId, want: WantId, packet: Packet, arrived_on: Option<Face>) {
        let first_bit = self.first_bit(at, &packet, arrived_on);
        self.inbox.push(Message::Answer(Answer { want, packet, first_bit }));
    }

    fn wake_at(&mut self, time: Time) {
        self.calendar.set_timer(time, Timer::Review);
    }

    fn visit_under_way(&self, mut visit: impl FnMut(&Packet)) -> usize {
        self.held.packets().for_each(&mut visit);
        let on_radios = self.radio().into_iter().flat_map(Radio::signals);
        let mut events = on_radios.chain(self.links.held()).map(&mut visit).count();
        for event in self.calendar.ahead() {
            events += 1;
            if let Event::Link(arrival) = event {
                visit(&arrival.packet);
            }
        }
        events
    }

    fn cancel(&mut self, at: NodeId, key: Key, probe: &mut impl Probe) {
        if let Some((radio, mut air)) = self.on_air(probe) {
            radio.cancel(at, key, &mut air);
        }
    }

    #[inline(always)]
    fn produced(&mut self, at: NodeId, name: Name) {
        if !PLAIN && self.has_pushers {
            self.inbox.push(Message::Produced(at, name));
        }
    }

    #[inline(always)]
    fn vicinity(&mut self) -> Option<&mut Reach> {
        self.radio.as_deref_mut().filter(|_| !PLAIN).map(Radio::reach_mut)
    }
}

impl<const PLAIN: bool> Shortcuts for Wiring<PLAIN> {
    #[inline(always)]
    fn cross(
        &mut self,
        now: Time,
        at: NodeId,
        face: Face,
        packet: &Packet,
        probe: &mut impl Probe,
    ) -> (Time, NodeId, Face) {
        let Behind::Link(port) = face.behind() else { unreachable!("a plain run has only links") };
        (
            self.links.send_alone(now, (at, port), packet, probe),
            self.links.peer(port),
            Face::link(port.opposite()),
        )
    }
}
