//! The forwarder alone, handed one input at a time.

use std::rc::Rc;

use cachewave_cache::{CacheInfo, ContentStore, eviction, insertion};
use cachewave_node::Kind::{Data, Interest, Nack};
use cachewave_node::Reason::{Congestion, Duplicate, NoRoute};
use cachewave_node::strategy::{self, StrategyInfo};
use cachewave_node::{Edge, Extra, Graph, Outages, Routes};
use cachewave_params::NamedPart;
use cachewave_scenario::Refresh;
use cachewave_scheduler::Streams;
use cachewave_world::{Future, Means, Producers, Unit};

use super::*;
use crate::media::radio::Reach;
use crate::testing::{catalogs, ms, packet};

/// The node under test has a cache, and these neighbours. `UP` is a producer.
const HUB: NodeId = NodeId(0);
const UP: u32 = 1;
const A: u32 = 2;
const B: u32 = 3;
/// Stands for the hub's own application.
const USER: u32 = 9;

/// To whom, what, and for which request.
type Out = (u32, Kind, u64);

#[derive(Default)]
struct Recorder {
    out: Vec<Out>,
    last_lifetime: Duration,
    wake_at: Option<Time>,
}

impl Faces for Recorder {
    type Vicinity = Reach;

    fn kind(&self, _: Face) -> FaceKind {
        FaceKind::Instant
    }

    fn peer(&self, face: Face) -> NodeId {
        (0..=B).map(NodeId).find(|&node| Face::radio(node) == face).unwrap()
    }

    fn send(&mut self, _: NodeId, face: Face, packet: Packet, _: &mut impl Probe) {
        self.out.push((self.peer(face).0, packet.kind, packet.nonce.request().0));
        self.last_lifetime = packet.lifetime;
    }

    fn broadcast(&mut self, _: NodeId, _: Packet, _: Duration, _: &mut impl Probe) {
        unreachable!("these nodes have no radios");
    }

    fn deliver(&mut self, _: NodeId, _: WantId, packet: Packet, _: Option<Face>) {
        self.out.push((USER, packet.kind, packet.nonce.request().0));
    }

    fn wake_at(&mut self, time: Time) {
        self.wake_at = Some(time);
    }

    fn visit_under_way(&self, _: impl FnMut(&Packet)) -> usize {
        0
    }

    fn vicinity(&mut self) -> Option<&mut Reach> {
        None
    }
}

struct Bench {
    forwarder: Forwarder,
    faces: Recorder,
}

fn face(neighbour: u32) -> Face {
    if neighbour == USER { Face::app(WantId(0)) } else { Face::radio(NodeId(neighbour)) }
}

fn stores(graph: Rc<Graph>) -> Stores {
    let lru =
        eviction::built_in().resolve(&mut NamedPart::named("lru")).unwrap()(&CacheInfo::new(1, 0)).unwrap();
    let insertion = insertion::built_in().resolve(&mut NamedPart::named("all")).unwrap()(&()).unwrap();
    let mut caches = PerNode::new(graph.nodes(), |_| NodeCache::default());
    caches[HUB] = NodeCache::new(ContentStore::new(1, lru), (0, None), 1.0, 0.0);
    let policy = CachePolicy { insertion, unit: Unit::Contents(1), refresh: Refresh::All, overheard: false };
    let knowledge = Knowledge {
        graph,
        points: Vec::new(),
        tastes: Tastes::default(),
        replicas: None,
        providers: None,
        provider_hops: None,
        radii: Vec::new(),
        future: Future::default(),
        nearby: NodeBits::default(),
    };
    Stores::new(
        caches,
        vec![policy],
        (catalogs(), Means::of(catalogs().all())),
        knowledge,
        Streams::new(1, 0).stream("coins"),
    )
}

impl Bench {
    fn new(strategy: &str, limits: Limits) -> Self {
        let edges = [UP, A, B].map(|peer| (HUB, Edge { peer: NodeId(peer), face: face(peer), cost: 1 }));
        let graph = Rc::new(Graph::new(4, edges.into_iter()));
        let producers = Producers {
            routes: Routes::toward(&graph, &[NodeId(UP)], &Outages::default()),
            nodes: vec![NodeId(UP)],
            is_member: vec![false, true, false, false],
            any_named: true,
            plan: cachewave_node::RoutePlan::default(),
        };
        let strategy = strategy::built_in().resolve(&mut NamedPart::named(strategy)).unwrap();
        let strategy = strategy(&StrategyInfo::default()).unwrap();
        let routing = Routing::new(Rc::clone(&graph), (vec![producers], &[0]), strategy, None::<&Reach>);
        Self {
            forwarder: Forwarder::new(
                routing,
                stores(graph),
                limits,
                Demands { has_repeats: true, lists_entries: true },
            ),
            faces: Recorder::default(),
        }
    }

    fn input(&mut self, time_ms: u64, input: Input) -> Vec<Out> {
        self.forwarder.handle(ms(time_ms), HUB, input, &mut self.faces, &mut ());
        std::mem::take(&mut self.faces.out)
    }

    fn gets(&mut self, time_ms: u64, (from, kind, request): Out) -> Vec<Out> {
        self.input(time_ms, Input::Packet(face(from), packet(kind, request)))
    }
}

fn bench(strategy: &str) -> Bench {
    Bench::new(strategy, Limits::default())
}

const PRODUCED: Kind = Data(Source::Producer);

#[test]
fn interests_join_and_one_data_answers_them_all_and_then_the_cache_does() {
    let mut hub = bench("best-route");
    assert_eq!(hub.gets(0, (A, Interest, 1)), [(UP, Interest, 1)]);
    assert_eq!(hub.gets(1, (USER, Interest, 2)), []);
    assert_eq!(hub.gets(2, (UP, PRODUCED, 1)), [(A, PRODUCED, 1), (USER, PRODUCED, 2)]);
    assert_eq!(hub.gets(3, (B, Interest, 3)), [(B, Data(Source::Cache), 3)]);
}

#[test]
fn data_that_nobody_waits_for_is_neither_sent_nor_kept() {
    let mut hub = bench("best-route");
    hub.gets(0, (A, Interest, 1));
    assert_eq!(hub.gets(1000, (UP, PRODUCED, 1)), []);
    assert_eq!(hub.gets(1001, (B, Interest, 2)), [(UP, Interest, 2)]);
}

#[test]
fn a_nonce_that_comes_again_by_another_way_is_refused_as_a_duplicate() {
    let mut hub = bench("multicast");
    hub.gets(0, (A, Interest, 1));
    assert_eq!(hub.gets(0, (B, Interest, 1)), [(B, Nack(Duplicate), 1)]);
}

#[test]
fn a_duplicate_refuses_only_its_own_nonce_and_the_one_that_joined_is_sent() {
    let mut hub = bench("multicast");
    hub.gets(0, (A, Interest, 1));
    hub.gets(1, (B, Interest, 2));
    assert_eq!(hub.gets(2, (UP, Nack(Duplicate), 1)), [(A, Nack(Duplicate), 1), (UP, Interest, 2)]);
}

#[test]
fn the_lack_of_a_route_refuses_everyone_who_waits() {
    let mut hub = bench("best-route");
    hub.gets(0, (A, Interest, 1));
    hub.gets(1, (B, Interest, 2));
    assert_eq!(hub.gets(2, (UP, Nack(NoRoute), 1)), [(A, Nack(NoRoute), 1), (B, Nack(NoRoute), 2)]);
    assert_eq!(hub.gets(3, (A, Interest, 3)), [(UP, Interest, 3)]);
}

#[test]
fn a_flood_is_refused_only_when_its_last_face_has_refused() {
    let mut hub = bench("flood");
    assert_eq!(hub.gets(0, (A, Interest, 1)), [(UP, Interest, 1), (B, Interest, 1)]);
    assert_eq!(hub.gets(1, (B, Nack(NoRoute), 1)), []);
    assert_eq!(hub.gets(2, (UP, Nack(Congestion), 1)), [(A, Nack(Congestion), 1)]);
}

#[test]
fn a_request_that_outlives_the_one_it_joined_is_sent_with_the_lifetime_it_has_left() {
    let mut hub = bench("best-route");
    hub.gets(0, (A, Interest, 1));
    hub.gets(300, (B, Interest, 2));
    assert_eq!(hub.faces.wake_at, Some(ms(1000)));
    hub.forwarder.review(ms(1000), &mut hub.faces, &mut ());
    assert_eq!(hub.faces.out, [(UP, Interest, 2)]);
    assert_eq!(hub.faces.last_lifetime, Duration::from_millis(300));
}

#[test]
fn a_full_pit_refuses_a_new_name_until_an_entry_expires() {
    let mut hub = Bench::new("best-route", Limits { pit_size: Some(1), ..Limits::default() });
    let other =
        |request| Input::Packet(face(B), Packet { name: Name::new(0, 1, 0), ..packet(Interest, request) });
    hub.gets(0, (A, Interest, 1));
    assert_eq!(hub.input(999, other(2)), [(B, Nack(Congestion), 2)]);
    assert_eq!(hub.input(1000, other(3)), [(UP, Interest, 3)]);
}

#[test]
fn an_interest_is_refused_when_its_only_face_goes_down_unless_it_may_be_carried() {
    let mut hub = bench("best-route");
    hub.gets(0, (A, Interest, 1));
    hub.forwarder.reroute(ms(1), (Target::Node(NodeId(UP)), Change::Fails), &[], &mut hub.faces, &mut ());
    assert_eq!(hub.input(1, Input::FaceDown(face(UP))), [(A, Nack(NoRoute), 1)]);

    let carried = Packet { may_be_carried: true, extra: Extra::deadline(ms(9000)), ..packet(Interest, 2) };
    assert_eq!(hub.input(2, Input::Packet(face(USER), carried)), []);
    hub.forwarder.reroute(
        ms(5000),
        (Target::Node(NodeId(UP)), Change::Recovers),
        &[],
        &mut hub.faces,
        &mut (),
    );
    assert_eq!(hub.input(5000, Input::FaceUp(face(UP))), [(UP, Interest, 2)]);
}

#[test]
fn a_withdrawn_interest_gets_no_data() {
    let mut hub = bench("best-route");
    hub.gets(0, (USER, Interest, 1));
    hub.gets(1, (A, Interest, 2));
    hub.input(2, Input::Withdrawn(face(USER), Name::default()));
    assert_eq!(hub.gets(3, (UP, PRODUCED, 1)), [(A, PRODUCED, 2)]);
}

#[test]
fn a_pushed_content_answers_those_who_wait() {
    let mut hub = bench("best-route");
    hub.gets(0, (A, Interest, 1));
    assert_eq!(
        hub.input(1, Input::Pushed { name: Name::default(), requests: 1 }),
        [(A, Data(Source::Cache), 1)]
    );
}
