//! The forwarder: the pipelines that every packet goes through, whatever medium it came by.
//!
//! [`Forwarder::handle`] is the way in. `interest` and `data` are the two pipelines, and `pending`
//! holds the one rule for when a waiting Interest is sent or refused.

mod accounts;
mod broadcasts;
mod controls;
mod data;
mod deliveries;
mod echoes;
mod faces;
mod interest;
mod knots;
mod oracle;
mod paths;
mod pending;
mod prefill;
mod providers;
mod repeats;
mod reviews;
mod routing;
mod social_radii;
mod stores;
mod surroundings;
mod takeover;
mod tastes;
#[cfg(test)]
mod tests;
mod walks;

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_node::{
    EntryId, Face, Key, Kind, NodeBits, NodeId, Nonce, Packet, PerNode, Pits, Source, Strategy, Waiting,
    WantId,
};
use cachewave_program::Removal;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::{Change, Target};

use crate::Closing;
use crate::probe::Probe;
use accounts::Accounts;
pub use controls::Controls;
use deliveries::Deliveries;
use echoes::Echo;
use faces::Turn;
pub use faces::{FaceKind, Faces, Vicinity};
pub use interest::{Found, Onward};
use pending::Which;
pub use prefill::Prefilling;
pub use providers::Providers;
use repeats::Repeats;
use reviews::Reviews;
pub use routing::Routing;
pub use stores::{Admission, CacheChange, CachePolicy, Following, NodeCache, Stores};
pub use surroundings::Knowledge;
use surroundings::within_hops;
pub use tastes::{Appetite, Tastes};
pub use walks::{Shortcuts, Walked};

/// What can happen to a node.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    /// A packet has come in on a face.
    Packet(Face, Packet),
    /// There is a new neighbour.
    FaceUp(Face),
    /// A neighbour is gone.
    FaceDown(Face),
    /// An application no longer waits for a name.
    Withdrawn(Face, Name),
    /// A whole content has come unasked, from a node that has heard so many `requests` for it.
    Pushed { name: Name, requests: u32 },
    /// An access point takes a name out of the cache, to make room for what it pushes.
    Displaced { victim: Name, by: Name },
    /// An application has put a name into the cache, with [`Forwarder::offer`] or [`Controls::store`].
    Stored(Name),
    /// A program has changed the node's next hops.
    RoutesChanged,
    /// The node fails, and loses its cache and its PIT.
    Failed,
    /// One of its failures is over.
    Recovered,
}

impl Input {
    /// The same, put together field by field.
    #[inline(always)]
    pub fn rebuilt(self) -> Self {
        match self {
            Self::Packet(face, packet) => Self::Packet(face, Packet { name: packet.name, ..packet }),
            other => other,
        }
    }
}

/// The limits of `[forwarding]`.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub hop_limit: Option<u32>,
    pub pit_size: Option<usize>,
    pub hold_off: Duration,
}

/// The forwarding state of every node.
pub struct Forwarder {
    pits: Pits,
    stores: Stores,
    routing: Routing,
    /// `None` where no Interest can come to a node twice.
    repeats: Option<Repeats>,
    /// `None` where all Data goes back the way that its Interest came.
    deliveries: Option<Box<Deliveries>>,
    limits: Limits,
    /// How many failures hold each node down.
    outages: PerNode<u16>,
    reviews: Reviews,
    echoes: VecDeque<Echo>,
    /// Whether any Interest so far may be carried.
    has_carried: bool,
    /// Whether the strategy may have taken any over, and how many probes it has sent.
    has_takeovers: bool,
    probes: u32,
    accounts: Accounts,
    /// Kept for its memory.
    keys: Vec<(Nonce, Key)>,
    /// What would wait in the PITs, for an Interest that [walks](Self::walk).
    walked: Vec<Waiting>,
}

/// What a run needs of the forwarder, each at some cost for every Interest.
#[derive(Clone, Copy)]
pub struct Demands {
    /// Whether an Interest can come to a node twice, or a node can fail.
    pub has_repeats: bool,
    /// Whether anything goes through the entries of one node's PIT, or counts them.
    pub lists_entries: bool,
}

impl Forwarder {
    pub fn new(mut routing: Routing, stores: Stores, limits: Limits, demands: Demands) -> Self {
        let nodes = routing.graph().nodes();
        Self {
            pits: Pits::new(if demands.lists_entries { nodes } else { 0 }),
            has_takeovers: routing.takes_over(),
            deliveries: Deliveries::of(&mut routing).map(Box::new),
            stores,
            routing,
            repeats: demands.has_repeats.then(Repeats::default),
            limits,
            outages: PerNode::new(nodes, |_| 0),
            reviews: Reviews::default(),
            echoes: VecDeque::new(),
            has_carried: false,
            probes: 0,
            accounts: Accounts::default(),
            keys: Vec::new(),
            walked: Vec::new(),
        }
    }

    /// Handles one input at node `at`, and all that follows from it there and then.
    #[inline(always)]
    pub fn handle<F: Faces>(
        &mut self,
        now: Time,
        at: NodeId,
        input: Input,
        faces: &mut F,
        probe: &mut impl Probe,
    ) {
        let turn = &mut Turn { now, at, faces, probe };
        match input {
            Input::Packet(face, packet) => self.incoming(turn, face, &packet),
            Input::FaceUp(face) => self.face_up(turn, face),
            Input::FaceDown(face) => self.face_down(turn, face),
            Input::Withdrawn(face, name) => self.withdraw(turn, face, name, Closing::Unsatisfied),
            Input::Pushed { name, requests } => self.incoming_push(turn, name, requests),
            Input::Displaced { victim, by } => _ = self.stores.displace(turn, victim, by, Removal::Displaced),
            Input::Stored(name) => self.answer_from_store(turn, name),
            Input::RoutesChanged => self.routes_changed(turn),
            Input::Failed => {
                self.outages[at] += 1;
                self.pits.clear(at);
                self.stores.empty(at);
            }
            Input::Recovered => self.outages[at] -= 1,
        }
        self.hear_any_echoes(now, faces, probe);
    }

    /// The same for a packet that has come in on `face`. This way it is not copied.
    #[inline(always)]
    pub fn receive(
        &mut self,
        now: Time,
        (at, face): (NodeId, Face),
        packet: &Packet,
        faces: &mut impl Faces,
        probe: &mut impl Probe,
    ) {
        self.incoming(&mut Turn { now, at, faces, probe }, face, packet);
        self.hear_any_echoes(now, faces, probe);
    }

    #[inline(always)]
    fn incoming<F: Faces>(&mut self, turn: &mut Turn<'_, F, impl Probe>, face: Face, packet: &Packet) {
        match packet.kind {
            Kind::Interest if F::PLAIN => self.incoming_interest(turn, face, &F::tidy(*packet)),
            Kind::Interest => self.incoming_interest(turn, face, packet),
            Kind::Data(_) => self.incoming_data(turn, face, *packet, Admission::ByPolicy),
            Kind::Nack(reason) => self.incoming_nack(turn, face, F::tidy(*packet), reason),
        }
    }

    #[inline(always)]
    fn hear_any_echoes<F: Faces>(&mut self, now: Time, faces: &mut F, probe: &mut impl Probe) {
        if !F::PLAIN && !self.echoes.is_empty() {
            self.hear_echoes(now, faces, probe);
        }
    }

    /// The time that it [asked for](Faces::wake_at) has come: sends the Interests that have outlived
    /// those they joined.
    pub fn review(&mut self, now: Time, faces: &mut impl Faces, probe: &mut impl Probe) {
        while let Some((at, key)) = self.reviews.take_due(now, &mut self.pits, faces) {
            self.reconsider(&mut Turn { now, at, faces, probe }, key, Which::Stranded);
        }
        self.hear_echoes(now, faces, probe);
    }

    /// Offers the cache a packet that an application has fetched by other means, and says whether it
    /// was stored. If so, [`Input::Stored`] must follow.
    pub fn offer(
        &mut self,
        now: Time,
        at: NodeId,
        (name, nonce): (Name, Nonce),
        faces: &mut impl Faces,
        probe: &mut impl Probe,
    ) -> bool {
        let data = Packet { hops: 1, ..Packet::new(Kind::Data(Source::Cellular), name, nonce) };
        self.is_up(at)
            && self.stores.get(at).is_some()
            && self.routing.may_cache(at, self.routing.key_at_cache(at, name))
            && self.stores.offer(&mut Turn { now, at, faces, probe }, &data, None)
    }

    /// Fills the caches before the run.
    pub fn prefill(&mut self, prefilling: &Prefilling, faces: &mut impl Faces) {
        prefilling.fill(&mut self.stores, &self.routing, faces);
    }

    /// Routing learns that something has failed or recovered. What was said about a carried Interest may
    /// no longer hold at the nodes that are connected to it, so relays send it again. Those nodes
    /// are returned, for their users to do the same.
    pub fn reroute(
        &mut self,
        now: Time,
        (target, change): (Target, Change),
        ends: &[NodeId],
        faces: &mut impl Faces,
        probe: &mut impl Probe,
    ) -> NodeBits {
        let mut concerned = NodeBits::default();
        within_hops(self.routing.graph(), faces.vicinity().as_deref(), ends, u32::MAX, &mut concerned);
        self.routing.learn(target, change, &concerned);
        let mut carried = Vec::new();
        for (node, key, entry) in self.pits.all().filter(|(node, ..)| concerned.contains(*node)) {
            entry.asked.faces_have_changed();
            if entry.waits(now).any(|waiting| waiting.may_be_carried) {
                entry.asked.forget_all();
                if !entry.waits(now).any(|waiting| waiting.face.is_app() && waiting.may_be_carried) {
                    carried.push((entry.id, node, key));
                }
            }
        }
        carried.sort_unstable();
        for (_, at, key) in carried {
            self.reconsider(&mut Turn { now, at, faces, probe }, key, Which::Stranded);
        }
        self.hear_echoes(now, faces, probe);
        concerned
    }

    pub fn stores(&self) -> &Stores {
        &self.stores
    }

    pub fn routing(&self) -> &Routing {
        &self.routing
    }

    pub fn pits(&self) -> &Pits {
        &self.pits
    }

    pub fn follow_caches(&mut self, following: Following) {
        self.stores.follow(following);
    }

    #[inline(always)]
    pub fn next_cache_change(&mut self) -> Option<CacheChange> {
        self.stores.next_change()
    }

    pub fn strategy(&mut self) -> &mut dyn Strategy {
        self.routing.strategy()
    }

    /// For a run with programs, which act between the stages of a pipeline.
    #[inline(always)]
    pub fn controls<'a, F, P>(
        &'a mut self,
        now: Time,
        at: NodeId,
        faces: &'a mut F,
        probe: &'a mut P,
    ) -> Controls<'a, F, P> {
        Controls { forwarder: self, turn: Turn { now, at, faces, probe } }
    }

    pub fn is_up(&self, node: NodeId) -> bool {
        self.outages[node] == 0
    }

    /// The entry of `node` for `key`, if anyone waits on it or did until this instant.
    pub fn awaited(&self, node: NodeId, key: Key, now: Time) -> Option<EntryId> {
        self.pits.get(node, key).filter(|entry| entry.has_lasted_until(now)).map(|entry| entry.id)
    }

    /// What the applications of `node` may wait under for `name`.
    pub fn keys_of_user(&self, node: NodeId, name: Name) -> [Key; 2] {
        Key { name, leg: self.routing.leg_of_user(node) }.on_both_legs()
    }

    /// Whether the strategy lets the cache of `node` answer that node's own user.
    pub fn user_looks_in_own_cache(&self, node: NodeId, name: Name) -> bool {
        self.routing.may_cache(node, Key { name, leg: self.routing.leg_of_user(node) })
    }

    /// What the applications of `node` wait for under `key`.
    pub fn wants(&self, node: NodeId, key: Key, now: Time) -> impl Iterator<Item = (WantId, Nonce)> {
        let waits = self.pits.get(node, key).into_iter().flat_map(move |entry| entry.waits(now));
        waits.filter_map(|waiting| Some((waiting.face.want()?, waiting.nonce)))
    }

    /// Whether `node` has a face on which an Interest can be lost without notice.
    pub fn may_lose(&self, node: NodeId, faces: &impl Faces) -> bool {
        self.routing.graph().edges(node).iter().any(|edge| faces.kind(edge.face) == FaceKind::Lossy)
    }

    /// Whether an application of `node` waits for anything.
    pub fn has_app_waiting(&self, node: NodeId, now: Time) -> bool {
        self.pits.has_app_waiting(node, now)
    }

    /// Forgets what has expired, and counts the PIT entries that are left.
    pub fn sweep(&mut self, now: Time) -> usize {
        self.pits.sweep(now)
    }
}
