//! The forwarder: the pipelines that every packet goes through, whatever medium it came by.

mod caching;
mod data;
mod interest;
mod nack;
mod oracle;
mod surroundings;

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, Kind, NodeBits, Nonce, Outages, Packet, Replicas, Search};
use cachewave_scheduler::{Duration, Stream};
use cachewave_world::{Reach, World};
use rustc_hash::FxHashMap;

use crate::engine::Engine;
pub use interest::Novelty;

/// What the pipelines share across nodes.
pub struct Forwarder {
    /// Whether Interests need a closer look on arrival: they may loop, detour or meet a failed node.
    screens: bool,
    /// Whether a new PIT entry can go straight to the first next hop, without asking the strategy.
    takes_first_hop: bool,
    relays: bool,
    has_waypoints: bool,
    hop_limit: u32,
    pit_size: Option<usize>,
    hold_off: Duration,
    /// Each `[cache]` table's answer to all passing Data, if it has but one.
    constant_insertion: Vec<Option<bool>>,
    /// The holders of every name, if a policy needs to know them.
    replicas: Option<Replicas>,
    /// The failures that routing knows of.
    pub outages: Outages,
    search: Search,
    /// For an Interest on a searched path: the node it reaches next, and the faces left, last first.
    pub paths: FxHashMap<Nonce, (u32, Vec<Face>)>,
    coins: Stream,
    chosen: Vec<Face>,
    next_hops: Vec<Face>,
    evicted: Vec<Name>,
    nearby: NodeBits,
}

impl Forwarder {
    pub fn new(world: &World) -> Self {
        let (settings, strategy, groups) =
            (&world.scenario.forwarding, &world.strategy, &world.caches.groups);
        let is_routed = world.medium.as_ref().is_none_or(|medium| matches!(medium.reach, Reach::Graph));
        // Best routes on a fixed graph cannot loop, and only a Nack makes them visit a node twice.
        let is_plain = strategy.is_best_route() && world.medium.is_none() && world.outages.is_empty();
        let needs_replicas = strategy.needs_replicas() || groups.iter().any(|group| group.radius.is_some());
        Self {
            screens: !is_plain || settings.pit_size.is_some(),
            takes_first_hop: strategy.is_best_route() && is_routed,
            relays: strategy.relays(),
            has_waypoints: strategy.waypoint(Name::default()).is_some(),
            hop_limit: settings.hop_limit.map_or(u32::MAX, |limit| limit.0 as u32),
            pit_size: settings.pit_size.map(|limit| limit.0 as usize),
            hold_off: settings.hold_off,
            constant_insertion: groups.iter().map(|group| group.insertion.constant()).collect(),
            replicas: needs_replicas.then(Replicas::default),
            outages: Outages::default(),
            search: Search::default(),
            paths: FxHashMap::default(),
            coins: world.streams.stream("insertion"),
            chosen: Vec::new(),
            next_hops: Vec::new(),
            evicted: Vec::new(),
            nearby: NodeBits::default(),
        }
    }
}

impl Engine<'_> {
    /// Hands `packet` to whatever is behind `face`. Data for the user came in on `arrived_on`.
    #[inline]
    fn send(&mut self, node: u32, face: Face, packet: Packet, arrived_on: Option<Face>) {
        match (face.behind(), packet.kind) {
            (Behind::Link(port), _) => self.send_on_link(node, port, packet),
            (Behind::Radio(neighbour), _) => self.send_by_radio(node, neighbour, packet),
            (Behind::User(want), Kind::Data(source)) => self.data_for_user(want, &packet, source, arrived_on),
            (Behind::User(want), Kind::Nack(reason)) => self.nack_for_user(want, packet.nonce, reason),
            (Behind::User(_), Kind::Interest) => unreachable!("strategies are not given the user's faces"),
        }
    }
}
