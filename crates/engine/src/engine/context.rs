//! What a hook can do. Nothing here calls a program or a consumer: what would is posted to the inbox.

use std::any::TypeId;
use std::borrow::Cow;
use std::fmt::Display;

use cachewave_cache::{ContentStore, Name};
use cachewave_mobility::Point;
use cachewave_node::{Behind, Face, FirstStep, NodeId, Packet, Source};
use cachewave_program::host::{Hook, Host, Measure, Scale, fail};
use cachewave_program::{Ask, FaceInfo, FaceKind, Fields, Neighbour, Random, Site, Vector};
use cachewave_scheduler::{Duration, Time};

use super::events::{Event, Message, ProgramEvent, Timer};
use super::wiring::Wiring;
use crate::apps::consumer::Order;
use crate::forwarder::{Controls, Faces, Following, Forwarder, Input, Vicinity};
use crate::measure::Meter;
use crate::media::parcel::{Parcel, Progress};
use crate::media::radio::Radio;
use crate::probe::Probe;
use crate::programs::{Contents, Paused, State};
use crate::{Cause, Happening, Note};

/// The run without its programs and its consumers.
pub struct Context<'n, 'a, const PLAIN: bool> {
    pub forwarder: &'n mut Forwarder,
    pub wiring: &'n mut Wiring<PLAIN>,
    pub meter: &'n mut Meter<'a, PLAIN>,
    pub state: &'n mut State,
}

impl<'a, const PLAIN: bool> Context<'_, 'a, PLAIN> {
    #[inline(always)]
    pub fn controls(&mut self, at: NodeId) -> Controls<'_, Wiring<PLAIN>, Meter<'a, PLAIN>> {
        self.forwarder.controls(self.wiring.calendar.now(), at, self.wiring, self.meter)
    }

    /// Hands the forwarder an input that no program hears first.
    #[inline(never)]
    pub fn forward(&mut self, at: NodeId, input: Input) {
        self.forwarder.handle(self.wiring.calendar.now(), at, input, self.wiring, self.meter);
    }

    /// Gives `packet` the fields that the programs have left on it.
    #[inline(always)]
    pub fn relabel(&mut self, packet: &mut Packet, fields: &Fields) {
        packet.label = self.state.labels.label(packet.label, fields);
        if !fields.is_empty() && self.state.labels.wants_tidying() {
            self.wiring.calendar.schedule(self.now(), Event::Program(ProgramEvent::Tidy));
        }
    }

    pub fn note_lost(&mut self, paused: &Paused, cause: Cause) {
        let packet = paused.packet.kind.into();
        self.meter.step(paused.at, paused.packet.name, paused.nonce(), || Happening::Lost { packet, cause });
    }

    /// The faces of `at`, each with its neighbour, whether or not anything has failed. Links come first.
    pub fn faces(&self, at: NodeId) -> Vec<(NodeId, Face)> {
        let mut faces: Vec<_> =
            self.forwarder.routing().graph().edges(at).iter().map(|edge| (edge.peer, edge.face)).collect();
        if let Some(radio) = self.wiring.radio() {
            radio.reach().visit_unrouted(at, |peer, face| faces.push((peer, face)));
        }
        faces
    }

    #[inline(always)]
    pub fn try_measure(
        &mut self,
        at: Option<NodeId>,
        metric: &str,
        measure: Measure,
        value: f64,
    ) -> Result<(), String> {
        let is_measured = self.is_measuring() || self.state.is_ending;
        self.meter.own_figures().add(at, (metric, measure), value, is_measured)
    }

    /// The hook is about to do what can lead to another hook at this instant.
    fn act(&mut self) {
        self.state.watchdog.act(self.now(), self.state.seats.len()).unwrap_or_else(|cause| fail(cause));
    }

    fn send_parcels(&mut self, at: NodeId, faces: &[Face], contents: Contents) {
        if self.state.is_ending {
            return;
        }
        self.act();
        let (bits, data) = match &contents {
            Contents::Message(message) => (message.size().0, None),
            Contents::Data(name, _) => (self.wiring.links.sizes().of_data(*name), Some(*name)),
        };
        let id = self.state.parcels.open((self.state.current, at), contents, faces.len().max(1));
        if faces.is_empty() {
            self.wiring.inbox.push(Message::Parcel(id, Progress::Dropped));
        }
        for face in faces {
            let (wiring, parcel) = (&mut *self.wiring, Parcel { id, bits, data });
            if let Behind::Link(port) = face.behind() {
                wiring.links.send_parcel(port, parcel, &mut wiring.calendar, self.meter);
            } else if let Some((radio, mut air)) = wiring.on_air(self.meter) {
                let peer = if let Behind::Radio(peer) = face.behind() { Some(peer) } else { None };
                radio.send_parcel(at, peer, parcel, &mut air);
            }
        }
    }

    /// The place of a node that has no path of its own.
    fn fixed_place(&self, at: NodeId) -> Option<Point> {
        self.forwarder.stores().knowledge().points.get(at.index()).copied()
    }
}

fn vector(Point { x, y }: Point) -> Vector {
    Vector { x, y }
}

impl<const PLAIN: bool> Host for Context<'_, '_, PLAIN> {
    #[inline(always)]
    fn now(&self) -> Time {
        self.wiring.calendar.now()
    }

    fn left_as_it_is(&mut self, implementor: TypeId, hook: Hook) {
        let State { hearing, seats, current, .. } = &mut *self.state;
        if hearing.rule_out(seats[*current].table, implementor, hook)
            && !hearing.wants(Hook::Stored)
            && !hearing.wants(Hook::Evicted)
        {
            self.forwarder.follow_caches(Following::Times);
        }
    }

    fn site(&self) -> &dyn Site {
        self.meter.site()
    }

    fn random(&mut self) -> &mut Random {
        &mut self.state.randoms[self.state.current]
    }

    fn set_timer(&mut self, token: u64, time: Option<Time>) {
        let timer = Timer::Program { instance: self.state.current as u32, token };
        if time == Some(self.now()) {
            self.act();
        }
        match time {
            Some(time) => self.wiring.calendar.set_timer(time, timer),
            None => self.wiring.calendar.cancel(&timer),
        }
    }

    #[inline]
    fn is_measuring(&self) -> bool {
        self.meter.is_measuring(self.state.in_hand.map(|(_, nonce)| nonce))
    }

    fn measured_time(&self) -> Duration {
        self.meter.measured_time(self.now())
    }

    fn measure(&mut self, at: Option<NodeId>, metric: &str, measure: Measure, value: f64) {
        self.try_measure(at, metric, measure, value).unwrap_or_else(|cause| fail(cause));
    }

    fn record(&mut self, series: &str, value: f64) {
        if !self.meter.has_stopped() {
            let now = self.now();
            self.meter.own_figures().record(series, now, value).unwrap_or_else(|cause| fail(cause));
        }
    }

    fn note(&mut self, at: NodeId, text: &dyn Display) {
        let (name, nonce) = self.state.in_hand.unzip();
        if self.meter.is_watched() {
            for note in Note::lines(&text.to_string()) {
                self.meter.record(Some(at), name.unwrap_or_default(), nonce, Happening::Noted { note });
            }
        }
    }

    fn warn(&mut self, warning: &str) {
        self.meter.warn(warning);
    }

    fn is_up(&self, at: NodeId) -> bool {
        self.forwarder.is_up(at)
    }

    fn position(&mut self, at: NodeId) -> Option<Vector> {
        let now = self.now();
        match self.wiring.vicinity().filter(|reach| reach.has_places()) {
            Some(reach) => reach.position(at, now).map(vector),
            None => self.fixed_place(at).map(vector),
        }
    }

    fn velocity(&mut self, at: NodeId) -> Option<Vector> {
        let now = self.now();
        match self.wiring.vicinity().filter(|reach| reach.has_places()) {
            Some(reach) => reach.velocity(at, now).map(vector),
            None => self.fixed_place(at).map(|_| Vector::default()),
        }
    }

    fn neighbours(&self, at: NodeId) -> Vec<Neighbour> {
        let working = self.faces(at).into_iter().filter(|&(_, face)| self.wiring.works(at, face));
        working.map(|(peer, face)| Neighbour::new(peer, face)).collect()
    }

    fn face_to(&self, at: NodeId, neighbour: NodeId) -> Option<Face> {
        let graph = self.forwarder.routing().graph();
        let lasting = graph.edges(at).iter().filter(|edge| edge.peer == neighbour).map(|edge| edge.face);
        let by_radio = (neighbour.index() < graph.nodes()).then(|| Face::radio(neighbour));
        lasting.chain(by_radio).find(|&face| self.wiring.works(at, face))
    }

    fn face(&self, at: NodeId, face: Face) -> Option<FaceInfo> {
        if !self.wiring.works(at, face) {
            return None;
        }
        let (now, peer) = (self.now(), self.wiring.peer(face));
        if let Behind::Link(id) = face.behind() {
            let queue = self.wiring.links.queue_length(id, now);
            let port = &self.wiring.links.ports()[id.index()];
            return Some(FaceInfo::new(peer, FaceKind::Link, Some(port.rate()), port.delay(), queue));
        }
        let radio = self.wiring.radio()?;
        Some(FaceInfo::new(
            peer,
            FaceKind::Radio,
            radio.fixed_rate(at),
            Duration::ZERO,
            radio.queued_between(at, peer),
        ))
    }

    fn may_use(&self, at: NodeId, face: Face) -> bool {
        // A radio that contends may hear one that is no neighbour, by luck or from a longer range, and may try to answer.
        let may_try = matches!(face.behind(), Behind::Radio(peer) if peer != at)
            && self.wiring.radio().is_some_and(|radio| radio.contends() && radio.reach().has_radio(at));
        may_try
            || self.wiring.works(at, face)
            || self.state.sightings.is_believed_in(self.now(), (at, face), self.wiring.is_lasting(at, face))
    }

    fn send(&mut self, at: NodeId, faces: &[Face], message: cachewave_program::Message) {
        // So that a wrong metric is blamed on the sender.
        for &(metric, amount) in &message.counts {
            let measure = self.meter.own_figures().way_of_counting(metric);
            self.meter
                .own_figures()
                .add(None, (metric, measure), amount, false)
                .unwrap_or_else(|cause| fail(cause));
        }
        let mut faces = Cow::Borrowed(faces);
        // Copies take idle channels in turn, which must not favour one neighbour.
        if self.wiring.radio().is_some_and(Radio::has_spectrum) {
            for last in (1..faces.len()).rev() {
                faces.to_mut().swap(last, self.random().below(last as u64 + 1) as usize);
            }
        }
        self.send_parcels(at, &faces, Contents::Message(message));
    }

    fn broadcast(&mut self, at: NodeId, message: cachewave_program::Message) {
        let mut faces: Vec<Face> = self.neighbours(at).iter().map(|neighbour| neighbour.face).collect();
        if self.wiring.radio().is_some_and(|radio| radio.contends() && radio.reach().has_radio(at)) {
            faces.retain(|face| matches!(face.behind(), Behind::Link(_)));
            faces.push(Face::BROADCAST);
        }
        self.send(at, &faces, message);
    }

    fn push(&mut self, at: NodeId, face: Face, name: Name) {
        let is_cached = self.forwarder.stores().holds(at, name, self.now());
        let source = if is_cached { Source::Cache } else { Source::Producer };
        self.send_parcels(at, &[face], Contents::Data(name, source));
    }

    fn ask(&mut self, at: NodeId, ask: Ask) {
        self.act();
        let (owner, table) = (self.state.current, self.state.seats[self.state.current].table);
        let number = self.state.orders.insert(Order { owner, table, node: at, ask });
        self.wiring.inbox.push(Message::Order(number));
    }

    fn discard_delayed(&mut self, at: NodeId, name: Name) -> usize {
        let discarded = self.wiring.held.take_all(|paused| paused.at == at && paused.packet.name == name);
        discarded.iter().for_each(|paused| self.note_lost(paused, Cause::Program));
        discarded.len()
    }

    fn waiting(&self, at: NodeId, name: Name) -> Vec<Option<Face>> {
        let entries =
            self.forwarder.routing().keys(name).filter_map(|key| self.forwarder.pits().get(at, key));
        entries
            .flat_map(|entry| entry.waits(self.now()))
            .map(|wait| Some(wait.face).filter(|face| !face.is_app()))
            .collect()
    }

    fn route(&self, at: NodeId, catalog: u8) -> Vec<Face> {
        let next_hops = self.forwarder.routing().next_hops(at, catalog).iter().copied();
        next_hops.filter(|&face| self.wiring.works(at, face)).collect()
    }

    fn set_route(&mut self, at: NodeId, catalog: u8, faces: Option<&[Face]>) {
        self.act();
        self.controls(at).set_next_hops(catalog, faces);
        self.wiring.inbox.push(Message::RoutesChanged(at));
    }

    fn produces(&self, at: NodeId, catalog: u8) -> bool {
        self.forwarder.routing().first_step(at, Name::new(catalog, 0, 0)) == FirstStep::Produce
    }

    fn set_serving(&mut self, at: NodeId, catalog: u8, delay: Option<Duration>) {
        self.controls(at).set_serving(catalog, delay);
    }

    fn cache(&self, at: NodeId) -> Option<(&ContentStore, Scale)> {
        let stores = self.forwarder.stores();
        Some((stores.get(at)?, stores.scale(at)))
    }

    fn weight(&self, at: NodeId, name: Name) -> u64 {
        self.forwarder.stores().item(at, name).weight
    }

    fn store(&mut self, at: NodeId, name: Name) {
        self.act();
        if self.forwarder.stores().get(at).is_some() && self.controls(at).store(name) {
            self.wiring.inbox.push(Message::Stored(at, name));
        }
    }

    fn evict(&mut self, at: NodeId, name: Name) -> bool {
        self.controls(at).evict(name)
    }

    fn set_pinned(&mut self, at: NodeId, name: Name, is_pinned: bool) -> bool {
        self.controls(at).set_pinned(name, is_pinned)
    }

    fn resize(&mut self, at: NodeId, weight: u64) -> bool {
        self.controls(at).resize(weight)
    }
}
