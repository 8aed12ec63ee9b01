//! The forwarder: the pipelines that every packet goes through, whatever medium it came by.

mod caching;
mod data;
mod interest;
mod nack;
mod oracle;
mod surroundings;

use cachewave_cache::Name;
use cachewave_node::{Behind, Face, Kind, NodeBits, Nonce, Outages, Packet, Replicas, Search};
use cachewave_scenario::Signalling;
use cachewave_scheduler::{Duration, Stream};
use cachewave_world::{Reach, World};
use rustc_hash::FxHashMap;

use crate::engine::Engine;
pub use interest::Novelty;

/// What the pipelines share across nodes.
pub struct Forwarder {
    /// Whether the run has only in-band links that never lose or fail, best routes with no limit on
    /// hops or PIT entries, and no policy that needs to know where copies are.
    pub is_plain: bool,
    /// Whether Interests need a closer look on arrival: they may loop, detour or meet a failed node.
    screens: bool,
    /// Whether a new PIT entry can go straight to the first next hop, without asking the strategy.
    takes_first_hop: bool,
    relays: bool,
    has_waypoints: bool,
    hop_limit: u32,
    pit_size: Option<usize>,
    hold_off: Duration,
    /// How long each catalog's copies stay fresh.
    freshness: [Duration; Name::MAX_CATALOGS],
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
        let is_direct = strategy.is_best_route() && world.medium.is_none() && world.outages.is_empty();
        let needs_replicas = strategy.needs_replicas() || groups.iter().any(|group| group.radius.is_some());
        let screens = !is_direct || settings.pit_size.is_some();
        Self {
            is_plain: !screens
                && !needs_replicas
                && settings.hop_limit.is_none()
                && world.scenario.links.signalling == Signalling::InBand
                && world.layout.links.iter().all(|link| link.loss == 0.0),
            screens,
            takes_first_hop: strategy.is_best_route() && is_routed,
            relays: strategy.relays(),
            has_waypoints: strategy.waypoint(Name::default()).is_some(),
            hop_limit: settings.hop_limit.map_or(u32::MAX, |limit| limit.0 as u32),
            pit_size: settings.pit_size.map(|limit| limit.0 as usize),
            hold_off: settings.hold_off,
            freshness: std::array::from_fn(|index| {
                world.catalogs.get(index).map_or(Duration::ZERO, |catalog| catalog.freshness)
            }),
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
    #[inline(always)]
    fn send<const PLAIN: bool>(&mut self, node: u32, face: Face, packet: Packet, arrived_on: Option<Face>) {
        match (face.behind(), packet.kind) {
            (Behind::Link(port), _) => self.send_on_link::<PLAIN>(node, port, packet),
            (Behind::Radio(neighbour), _) => self.send_by_radio(node, neighbour, packet),
            (Behind::User(want), Kind::Data(source)) => self.data_for_user(want, packet, source, arrived_on),
            (Behind::User(want), Kind::Nack(reason)) => self.nack_for_user(want, packet.nonce, reason),
            (Behind::User(_), Kind::Interest) => unreachable!("strategies are not given the user's faces"),
        }
    }
}
