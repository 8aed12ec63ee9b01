//! What programs hear and do, in cases worked by hand.

use std::sync::{Arc, Mutex};

use cachewave::observe::Happening;
use cachewave::policy::{Attempt, Choice, Eviction, Insertion, Item, Passing, Slot, Strategy, Surroundings};
use cachewave::program::*;
use cachewave::testing::{Bench, Sent};
use cachewave::units::{Bits, Duration};
use cachewave::{App, NoParams, Point};

use crate::common::*;
use crate::meddler::Empty;

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

fn name(content: u64) -> Name {
    Name::new(0, content, 0)
}

/// A program made of the hooks that a test gives it.
#[derive(Clone, Copy)]
pub struct Script {
    pub start: fn(&mut Node),
    pub timer: fn(&mut Node, u64),
    pub interest: fn(&mut Node, &mut Interest),
    pub miss: fn(&mut Node, &mut Interest),
    pub produced: fn(&mut Node, &mut Data),
    pub data: fn(&mut Node, &mut Data),
    pub nack: fn(&mut Node, &mut Nack),
    pub message: fn(&mut Node, Neighbour),
    pub reply: fn(&mut Node, &Reply),
}

pub const IDLE: Script = Script {
    start: |_| {},
    timer: |_, _| {},
    interest: |_, _| {},
    miss: |_, _| {},
    produced: |_, _| {},
    data: |_, _| {},
    nack: |_, _| {},
    message: |_, _| {},
    reply: |_, _| {},
};

impl Program for Script {
    fn start(&mut self, node: &mut Node) {
        (self.start)(node);
    }
    fn timer(&mut self, node: &mut Node, token: u64) {
        (self.timer)(node, token);
    }
    fn interest(&mut self, node: &mut Node, interest: &mut Interest) {
        (self.interest)(node, interest);
    }
    fn miss(&mut self, node: &mut Node, interest: &mut Interest) {
        (self.miss)(node, interest);
    }
    fn produced(&mut self, node: &mut Node, _: &Interest, data: &mut Data) {
        (self.produced)(node, data);
    }
    fn data(&mut self, node: &mut Node, data: &mut Data) {
        (self.data)(node, data);
    }
    fn nack(&mut self, node: &mut Node, nack: &mut Nack) {
        (self.nack)(node, nack);
    }
    fn message(&mut self, node: &mut Node, from: Neighbour, _: &Message) {
        (self.message)(node, from);
    }
    fn reply(&mut self, node: &mut Node, reply: &Reply) {
        (self.reply)(node, reply);
    }
}

impl Script {
    pub fn app(self) -> App {
        App::new().program("script", move |_: &NoParams| self)
    }

    pub fn run(self, settings: &str) -> Point {
        self.app()
            .run(&scenario(LINE, settings))
            .unwrap_or_else(|error| panic!("{error}"))
            .points
            .swap_remove(0)
    }
}

/// One request from node 2 to the producer, node 0. Data takes 1 ms to send and Interests none, so it takes 6 ms.
pub const LINE: &str = "
    run.requests = 1
    topology = { kind = 'line', nodes = 3 }
    links = { rate = '8 Mbps', delay = '1 ms' }
    packets = { interest_size = '0 B', data_header = '0 B' }
    workload = { consumers = 2, retries = 0, arrivals = { kind = 'constant', rate = '1/s' } }
    programs = ['script']
";

/// Writes down all that it hears, with the time in milliseconds.
struct Diary(Arc<Mutex<Vec<String>>>);

impl Diary {
    fn write(&self, node: &Node, what: String) {
        self.0.lock().unwrap().push(format!("{} {what}", node.now().nanos() / 1_000_000));
    }
}

fn peers(node: &mut Node, faces: &[Option<Face>]) -> Vec<Option<u32>> {
    faces.iter().map(|face| Some(node.face((*face)?)?.neighbour)).collect()
}

impl Program for Diary {
    fn start(&mut self, node: &mut Node) {
        self.write(node, format!("start {}", node.name()));
    }
    fn end(&mut self, node: &mut Node) {
        self.write(node, "end".into());
    }
    fn failed(&mut self, node: &mut Node) {
        self.write(node, "failed".into());
    }
    fn recovered(&mut self, node: &mut Node) {
        self.write(node, "recovered".into());
    }
    fn interest(&mut self, node: &mut Node, interest: &mut Interest) {
        let from = peers(node, &[interest.face()]);
        self.write(
            node,
            format!("interest {} from {from:?} after {}", interest.name().content(), interest.hops()),
        );
    }
    fn hit(&mut self, node: &mut Node, _: &Interest, _: &mut Data) {
        self.write(node, "hit".into());
    }
    fn miss(&mut self, node: &mut Node, _: &mut Interest) {
        self.write(node, "miss".into());
    }
    fn data(&mut self, node: &mut Node, data: &mut Data) {
        let to = peers(node, data.waiting());
        self.write(node, format!("data for {to:?} after {}", data.round_trip().unwrap()));
    }
    fn nack(&mut self, node: &mut Node, nack: &mut Nack) {
        self.write(node, format!("nack {:?} for {}", nack.reason(), nack.waiting().len()));
    }
    fn expired(&mut self, node: &mut Node, expiry: &Expiry) {
        self.write(node, format!("expired {} asked {}", expiry.name.content(), expiry.asked.len()));
    }
    fn stored(&mut self, node: &mut Node, name: Name) {
        self.write(node, format!("stored {}", name.content()));
    }
    fn evicted(&mut self, node: &mut Node, name: Name, why: Removal) {
        self.write(node, format!("evicted {} {why:?}", name.content()));
    }
    fn face_up(&mut self, node: &mut Node, neighbour: Neighbour) {
        self.write(node, format!("up {}", neighbour.node));
    }
    fn face_down(&mut self, node: &mut Node, neighbour: Neighbour) {
        self.write(node, format!("down {}", neighbour.node));
    }
}

/// What node 1 hears.
fn diary(settings: &str) -> Vec<String> {
    let pages = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&pages);
    let app = App::new().program("script", move |_: &NoParams| Diary(Arc::clone(&shared)));
    app.run(&scenario(
        LINE,
        &format!("run={{}}\nworkload.arrivals=null\nprograms=[{{kind='script', nodes=1}}]\n{settings}"),
    ))
    .unwrap();
    pages.lock().unwrap().clone()
}

#[test]
fn a_program_hears_each_event_of_its_node_in_order_on_links_and_radios() {
    let desk = Desk::new();
    let asks = format!(
        "{}cache={{nodes=1, capacity=1}}\ncatalog.freshness=1.5 s\n",
        desk.requests("0,2,a 1,2,a 2,2,a 3,2,b")
    );
    let heard = |[interest, data, round_trip]: [u64; 3]| {
        let asked = |second: u64, content| {
            format!("{} interest {content} from [Some(2)] after 1", 1000 * second + interest)
        };
        let at = |second: u64, after, what: &str| format!("{} {what}", 1000 * second + after);
        let answered = format!("data for [Some(2)] after {round_trip} ms");
        vec![
            "0 start 1".to_owned(),
            asked(0, 0),
            at(0, interest, "miss"),
            at(0, data, &answered),
            at(0, data, "stored 0"),
            asked(1, 0),
            at(1, interest, "hit"),
            asked(2, 0),
            at(2, interest, "evicted 0 Stale"),
            at(2, interest, "miss"),
            at(2, data, &answered),
            at(2, data, "stored 0"),
            asked(3, 1),
            at(3, interest, "miss"),
            at(3, data, &answered),
            at(3, data, "evicted 0 Displaced"),
            at(3, data, "stored 1"),
            at(3, data + 1 + interest, "end"),
        ]
    };
    assert_eq!(diary(&asks), heard([1, 4, 3]));
    let radios = placed([(0, 0), (80, 0), (160, 0)]) + "radio={range='100 m', rate='8 Mbps'}";
    assert_eq!(diary(&(asks + &radios)), heard([0, 1, 1]));
}

#[test]
fn it_hears_of_failures_faces_nacks_and_waits_that_run_out() {
    let desk = Desk::new();
    let asks = desk.requests("0,2,a 1,2,b 7,2,c") + "cache.nodes=1\nforwarding.reroute_delay=1 h\n";
    let failures = "failures=[{link=[0, 1], at='0.5 s', until='2 s'}, {node=1, at='6 s', until='6.5 s'}]";
    let heard = diary(&format!("{asks}{failures}"));
    let expected = [
        "500 down 0",
        "1001 interest 1 from [Some(2)] after 1",
        "1001 miss",
        "2000 up 0",
        "5001 expired 1 asked 1",
        "6000 evicted 0 Failure",
        "6000 failed",
        "6000 down 0",
        "6000 down 2",
        "6500 recovered",
        "6500 up 0",
        "6500 up 2",
    ];
    assert_eq!(heard[5..17], expected);
    let longer = "topology={kind='explicit', links=[[3, 1], [1, 2], [0, 3]], nodes=[0, 1, 2, 3]}\nfailures=[{node=0, at='0 s'}]\nforwarding.reroute_delay=0 s";
    assert_eq!(diary(&(desk.requests("0,2,a") + longer))[3], "3 nack NoRoute for 1");
}

#[test]
fn every_wait_that_runs_out_is_heard_once_and_on_time_whatever_the_lifetimes() {
    struct Watcher(Vec<(Name, Time)>);
    impl Program for Watcher {
        fn miss(&mut self, node: &mut Node, interest: &mut Interest) {
            self.0.push((interest.name(), node.now() + interest.lifetime()));
        }
        fn data(&mut self, _: &mut Node, data: &mut Data) {
            self.0.retain(|wait| wait.0 != data.name());
        }
        fn expired(&mut self, node: &mut Node, expiry: &Expiry) {
            let place = self.0.iter().position(|&wait| wait == (expiry.name, node.now())).unwrap();
            self.0.remove(place);
            node.count("expired", 1.0);
        }
        fn end(&mut self, node: &mut Node) {
            assert!(self.0.iter().all(|wait| wait.1 >= node.now()));
        }
    }
    let users: Vec<String> = [30, 700, 9000]
        .iter()
        .map(|ms| format!("{{consumers=2, lifetime='{ms} ms', retries=0, popularity='uniform'}}"))
        .collect();
    let settings =
        format!("run.requests=3000\nlinks.loss=0.2\ncatalog.contents=1e9\nworkload=[{}]", users.join(", "));
    let point = &App::new()
        .program("script", |_: &NoParams| Watcher(Vec::new()))
        .run(&scenario(LINE, &settings))
        .unwrap()
        .points[0];
    // Those that expire after the last request was issued are not counted.
    assert!((point.get("timed_out") - 20.0..=point.get("timed_out")).contains(&point.of_nodes("expired")[2]));
    assert!(point.get("timed_out") > 1500.0);
}

#[test]
fn delays_add_to_the_latency_and_fields_cost_time_on_every_hop_that_they_cross() {
    assert_eq!(IDLE.run("").get("latency_s"), 0.006);
    // The three nodes each hold the Interest, and the producer and two more each hold the Data.
    assert_eq!(
        Script { interest: |_, interest| interest.delay(ms(10)), ..IDLE }.run("").get("latency_s"),
        0.036
    );
    assert_eq!(Script { miss: |_, interest| interest.delay(ms(10)), ..IDLE }.run("").get("latency_s"), 0.026);
    let slow_data =
        Script { produced: |_, data| data.delay(ms(100)), data: |_, data| data.delay(ms(10)), ..IDLE };
    assert_eq!(slow_data.run("").get("latency_s"), 0.126);
    let labelled = Script {
        interest: |node, interest| match node.number() {
            2 => interest.set_field(7u8, Bits::from_bytes(1000)),
            _ => assert_eq!(interest.field(), Some(&7u8)),
        },
        produced: |_, data| data.set_field("own", Bits::from_bytes(3000)),
        data: |node, data| {
            assert_eq!((data.field::<&str>().is_some(), data.field::<u8>()), (node.number() == 1, None));
            data.remove_field::<&str>();
        },
        ..IDLE
    };
    let point = labelled.run("");
    assert_eq!(point.all(["latency_s", "producer_bytes"]), [0.011, 1000.0]);
    assert_eq!(point.of_link("0", "1", "bytes"), 4000.0);
}

#[test]
fn fields_outlive_the_tidying_of_their_table_on_every_medium() {
    let stamping = Script {
        miss: |node, interest| {
            node.count("stamps", 1.0);
            assert_eq!(
                interest.field().is_some_and(|stamp: &Name| *stamp == interest.name()),
                interest.face().is_some()
            );
            interest.set_field(interest.name(), Bits(8));
            interest.delay(ms(interest.name().content() % 2));
        },
        produced: |_, data| data.set_field(data.name(), Bits(8)),
        data: |_, data| {
            assert!(data.field().is_none_or(|stamp: &Name| *stamp == data.name()));
            data.set_field(data.name(), Bits(8));
        },
        ..IDLE
    };
    for (_, medium) in MEDIA {
        let settings = format!(
            "{medium}\nrun.requests=5000\nforwarding.strategy=flood\ncache.capacity=0\nworkload.arrivals.total_rate=3/s\nprograms=['script']"
        );
        let point = &stamping.app().run(&scenario(ON_ANY_MEDIUM, &settings)).unwrap().points[0];
        // The table is first tidied at 4,096.
        assert!(point.get("stamps") > 4500.0);
    }
}

#[test]
fn an_interest_can_be_discarded_refused_or_answered_and_later_programs_do_not_hear_it() {
    let at_the_router = "programs=[{kind='script', nodes=1}, {kind='script', nodes=1}]";
    let outcome = |interest: fn(&mut Node, &mut Interest), metric| {
        let script = Script { interest, ..IDLE };
        script.run(&format!("{at_the_router}\nrun={{duration='0.5 s'}}")).all([metric, "heard", "packets"])
    };
    assert_eq!(outcome(|node, _| node.count("heard", 1.0), "served_producer"), [1.0, 2.0, 4.0]);
    assert_eq!(
        outcome(
            |node, interest| {
                node.count("heard", 1.0);
                interest.discard()
            },
            "timed_out"
        ),
        [1.0, 1.0, 1.0]
    );
    assert_eq!(
        outcome(
            |node, interest| {
                node.count("heard", 1.0);
                interest.refuse()
            },
            "blocked_by_program"
        ),
        [1.0, 1.0, 2.0]
    );
    assert_eq!(
        outcome(
            |node, interest| {
                node.count("heard", 1.0);
                interest.answer()
            },
            "hops"
        ),
        [1.0, 1.0, 2.0]
    );
}

#[test]
fn a_redirected_interest_goes_where_it_is_told_and_after_a_nack_where_the_strategy_says() {
    let aside = Script { miss: |node, interest| interest.redirect(node.face_to(4).unwrap()), ..IDLE };
    let mut bench = Bench::program(aside, &[]);
    assert_eq!(bench.interest(3, name(1)), [Sent::Interest(4, name(1))]);
    assert_eq!(bench.nack(4, name(1), Reason::NoRoute), [Sent::Interest(1, name(1))]);
    assert_eq!(bench.data(1, name(1)), [Sent::Data(3, name(1))]);
}

#[test]
fn a_redirect_round_a_ring_is_caught_as_a_loop_even_in_a_run_of_best_routes() {
    // The Interest goes from 2 to 1, aside to 3, and by 3's best route back to 2. The Nacks then undo the detour.
    let ring = "topology={kind='explicit', nodes=[0, 1, 2, 3], links=[[0, 1], [1, 2], [2, 3], {between=[1, 3], cost=5}]}\nprograms=[{kind='script', nodes=1}]";
    let point =
        Script { miss: |node, interest| interest.redirect(node.face_to(3).unwrap()), ..IDLE }.run(ring);
    assert_eq!(point.all(["served_producer", "latency_s"]), [1.0, 0.010]);
}

#[test]
fn a_delayed_packet_can_be_called_off() {
    let mut bench = Bench::program(Script { miss: |_, interest| interest.delay(ms(10)), ..IDLE }, &[]);
    assert_eq!([1, 2].map(|content| bench.interest(3, name(content))), [[], []]);
    assert_eq!(bench.node(|node| node.discard_delayed(name(1))), 1);
    assert_eq!([bench.wait(ms(9)), bench.wait(ms(1))], [vec![], vec![Sent::Interest(1, name(2))]]);
}

#[test]
fn a_node_can_serve_one_of_two_catalogs_after_a_delay_and_its_edits_outlast_rerouting() {
    let two = "catalog=[{prefix='/a'}, {prefix='/b'}]\ncache.capacity=0\nrun.requests=3\ntopology.nodes=4
        failures=[{link=[2, 3], at='0.5 s'}]\nprograms=[{kind='script', nodes=1}]";
    let serving = Script { start: |node| node.serve(node.catalog("a/").unwrap().number, ms(50)), ..IDLE };
    let of = |prefix| serving.run(&format!("{two}\nworkload.prefix={prefix}")).all(["hops", "latency_s"]);
    assert_eq!([of("/a"), of("/b")], [[1.0, 0.053], [2.0, 0.006]]);
    let closed = Script { start: |node| node.stop_serving(0), ..IDLE };
    assert_eq!(closed.run("").get("unreachable"), 1.0);
}

#[test]
fn a_route_that_is_set_is_followed_until_it_is_reset() {
    let mut bench = Bench::program(Empty, &[]);
    bench.node(|node| node.set_route(0, &[node.face_to(4).unwrap()]));
    assert_eq!(bench.interest(3, name(1)), [Sent::Interest(4, name(1))]);
    bench.node(|node| node.reset_route(0));
    assert_eq!(bench.interest(3, name(2)), [Sent::Interest(1, name(2))]);
    assert_eq!(
        bench.node(|node| node.route(0)),
        bench.node(|node| [1, 2].map(|peer| node.face_to(peer).unwrap()))
    );
}

#[test]
fn a_cache_can_be_read_filled_pinned_and_resized() {
    let mut bench = Bench::program(Empty, &[("cache.capacity", "3 kB")]);
    let held = |bench: &mut Bench| {
        bench.node(|node| node.copies().iter().map(|copy| copy.name.content()).collect::<Vec<_>>())
    };
    bench.node(|node| assert!(node.store(name(0)) && node.pin(name(0)) && !node.pin(name(1))));
    bench.wait(ms(5));
    bench.node(|node| (1..5).for_each(|content| assert!(node.store(name(content)))));
    assert_eq!(held(&mut bench), [0, 3, 4]);
    bench.wait(ms(5));
    assert_eq!(bench.interest(3, name(3)), [Sent::Data(3, name(3))]);
    let copy = bench.node(|node| node.copy(name(3))).unwrap();
    assert_eq!(
        (copy.stored_at - Time::ZERO, copy.used_at - Time::ZERO, copy.weight),
        (ms(5), ms(10), 1000.0)
    );
    bench.node(|node| node.resize(2500.0));
    assert_eq!(
        (held(&mut bench), bench.node(|node| (node.capacity(), node.room(), node.counts_bytes()))),
        (vec![0, 3], (2500.0, 500.0, true))
    );
    bench.node(|node| node.unpin(name(0)));
    bench.node(|node| node.resize(1000.0));
    assert_eq!(held(&mut bench), [0]);
}

#[test]
fn storing_answers_those_who_wait_and_unasked_data_is_kept_only_on_request() {
    let mut bench = Bench::program(Script { data: |_, data| data.keep(data.name() == name(3)), ..IDLE }, &[]);
    bench.interest(3, name(1));
    bench.node(|node| node.store(name(1)));
    assert_eq!(bench.wait(Duration::ZERO), [Sent::Data(3, name(1))]);
    assert_eq!([2, 3].map(|content| bench.data(1, name(content))), [[], []]);
    assert_eq!(bench.node(|node| [2, 3].map(|content| node.holds(name(content)))), [false, true]);
}

#[test]
fn a_programs_requests_are_counted_apart_unless_they_are_for_a_user() {
    let asking = Script {
        start: |node| node.ask(Ask::content(name(999)).tag(4)),
        reply: |node, reply| {
            node.sample("waited_s", reply.latency.secs());
            if reply.tag == 4 {
                assert_eq!(
                    (reply.outcome, reply.size, reply.hops),
                    (Outcome::ServedProducer, Bits::from_bytes(2000), 1.0)
                );
                node.ask(Ask::packet(Name::new(0, 998, 1)).for_user());
            }
        },
        ..IDLE
    };
    let point = asking.run("programs=[{kind='script', nodes=1}]\nworkload.consumers=none\nrun={duration='1 s'}\ncatalog={size='2 kB', chunk='1 kB'}");
    assert_eq!(
        point.all(["program_requests", "program_latency_s", "program_fetched_bytes"]),
        [1.0, 0.006, 2000.0]
    );
    assert_eq!(
        point.all(["requests", "latency_s", "producer_bytes", "byte_hit_ratio", "waited_s"]),
        [1.0, 0.003, 1000.0, 0.0, 0.0045000000000000005]
    );
    assert_eq!((point.of_nodes("lookups")[1], point.of_nodes("produced")[0]), (1.0, 3.0));
}

#[test]
fn a_request_has_its_own_lifetime_retries_and_patience() {
    let replying =
        |start| Script { start, reply: |node, reply| node.sample("waited_s", reply.latency.secs()), ..IDLE };
    let alone = "programs=[{kind='script', nodes=2}]\nworkload.consumers=none\nrun={duration='20 s'}\ncellular.rate=1 Mbps\n";
    let impatient = replying(|node| node.ask(Ask::content(name(0)).lifetime(ms(300)).retries(2)));
    assert_eq!(
        impatient.run(&format!("{alone}links.loss=1")).all(["waited_s", "program_satisfaction"]),
        [0.9, 0.0]
    );
    let desk = Desk::new();
    let meeting = format!(
        "{alone}topology={{kind='isolated', nodes=3}}\nradio.rate=8 Mbps\n{}",
        desk.contacts(&["0 1 0 20", "0 2 7 8"])
    );
    assert_eq!(
        replying(|node| node.ask(Ask::content(name(0)).patience(ms(9000)))).run(&meeting).get("waited_s"),
        7.001
    );
}

#[test]
fn a_node_knows_its_faces_its_place_and_its_speed() {
    let wired = Script {
        start: |node| {
            let face = node.face_to(1).unwrap();
            (0..3).for_each(|_| node.send(face, Message::new((), Bits(8000))));
            let info = node.face(face).unwrap();
            assert_eq!(
                (info.neighbour, info.kind, info.rate.unwrap().0, info.delay, info.queue),
                (1, FaceKind::Link, 8e6, ms(1), 2)
            );
            assert_eq!((node.position(), node.face_to(2), node.face_to(99)), (None, None, None));
        },
        ..IDLE
    };
    assert_eq!(wired.run("programs=[{kind='script', nodes=0}]").of_link("0", "1", "packets"), 4.0);
    let desk = Desk::new();
    let path =
        desk.write("moves.csv", "time,node,x,y\n0,0,0,0\n10,0,0,0\n0,1,0,0\n10,1,30,40\n0,2,5,5\n10,2,5,5\n");
    let moving = Script {
        start: |node| node.set_timer_in(0, ms(2000)),
        timer: |node, _| {
            let (place, speed) = (node.position().unwrap(), node.velocity().unwrap());
            node.sample("moved", place.distance(Vector::default()));
            node.sample("speed", speed.distance(Vector::default()));
            assert!(
                node.neighbours()
                    .iter()
                    .all(|neighbour| node.face(neighbour.face).unwrap().kind == FaceKind::Radio)
            );
        },
        ..IDLE
    };
    let point = moving.run(&format!("programs=[{{kind='script', nodes=1}}]\nrun={{duration='5 s'}}\ntopology=null\nmobility={{kind='trace', path={path}}}"));
    assert_eq!(point.all(["moved", "speed"]), [10.0, 5.0]);
}

#[test]
fn a_timer_can_be_moved_and_cancelled_and_messages_reach_the_bench() {
    let chatty = Script {
        start: |node| {
            [(1, 5), (2, 6), (1, 7), (3, 8)]
                .into_iter()
                .for_each(|(token, due)| node.set_timer_in(token, ms(due)));
            node.cancel_timer(2);
        },
        timer: |node, token| node.send(node.face_to(token as u32).unwrap(), Message::new(token, Bits(8))),
        message: |node, from| node.push(from.face, name(5)),
        ..IDLE
    };
    let mut bench = Bench::program(chatty, &[]);
    assert_eq!(
        [6, 1, 1].map(|time| bench.wait(ms(time))),
        [vec![], vec![Sent::Message(1)], vec![Sent::Message(3)]]
    );
    assert_eq!(bench.last_message().unwrap().body(), Some(&3u64));
    assert_eq!(bench.message(4, Message::new((), Bits(8))), [Sent::Data(4, name(5))]);
    assert_eq!(bench.with_field('x').interest(3, name(1)), [Sent::Interest(1, name(1))]);
    assert_eq!((bench.last_field(), bench.finish()["program_messages"]), (Some('x'), 4.0));
}

#[test]
fn notes_and_delays_are_steps_of_their_request() {
    let noting = Script {
        miss: |node, interest| {
            node.note(format_args!("at {}", node.number()));
            interest.delay(ms(1));
        },
        ..IDLE
    };
    let steps = watch_with(noting.app(), LINE, "").1;
    let notes = steps.iter().filter_map(|step| match step.event {
        Happening::Noted { note, .. } => Some((step.request(), note.as_str().to_owned())),
        _ => None,
    });
    assert_eq!(notes.collect::<Vec<_>>(), [(Some(0), "at 2".to_owned()), (Some(0), "at 1".to_owned())]);
    assert_eq!(
        cachewave_flows::breakdown(&steps, true).map(|nanos| nanos / 1_000_000),
        [0, 2, 4, 2, 0, 0, 0]
    );
}

#[test]
fn a_strategy_hears_how_its_interests_fare() {
    /// Prefers the next hop that has done best so far.
    struct Learner(Arc<Mutex<Vec<(&'static str, Duration)>>>, Option<Face>);
    impl Strategy for Learner {
        fn forward(&mut self, interest: &mut Choice<'_>) {
            assert_eq!(interest.incoming().and_then(|face| interest.neighbour(face)), Some(3));
            self.0.lock().unwrap().push(("asked", interest.now() - Time::ZERO));
            let good = interest.next_hops.iter().copied().find(|&face| Some(face) != self.1);
            interest.send(good.unwrap());
        }
        fn answered(&mut self, attempt: &Attempt) {
            self.0.lock().unwrap().push(("answered", attempt.elapsed));
        }
        fn refused(&mut self, attempt: &Attempt, _: Reason) {
            self.0.lock().unwrap().push(("refused", attempt.elapsed));
            self.1 = Some(attempt.face);
        }
        fn timed_out(&mut self, attempt: &Attempt) {
            self.0.lock().unwrap().push(("timed out", attempt.elapsed));
            self.1 = Some(attempt.face);
        }
    }
    let heard = Arc::new(Mutex::new(Vec::new()));
    let mut bench = Bench::strategy(Learner(Arc::clone(&heard), None), &[]);
    assert_eq!(bench.interest(3, name(1)), [Sent::Interest(1, name(1))]);
    bench.wait(ms(5000));
    assert_eq!(bench.interest(3, name(2)), [Sent::Interest(2, name(2))]);
    bench.wait(ms(7));
    assert_eq!(bench.nack(2, name(2), Reason::Congestion), [Sent::Interest(1, name(2))]);
    bench.wait(ms(20));
    assert_eq!(bench.data(1, name(2)), [Sent::Data(3, name(2))]);
    let expected = [
        ("asked", 0),
        ("timed out", 4000),
        ("asked", 5000),
        ("refused", 7),
        ("asked", 5007),
        ("answered", 20),
    ];
    assert_eq!(*heard.lock().unwrap(), expected.map(|(what, time)| (what, ms(time))));
}

#[test]
fn the_small_policies_know_the_time_and_their_node_and_eviction_hears_misses() {
    /// Takes nothing at node 1, and nothing before its second miss.
    struct Picky(u32, Vec<Time>);
    impl Eviction for Picky {
        fn inserted(&mut self, _: Slot, _: &Item, _: &mut dyn Surroundings) {}
        fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}
        fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
            unreachable!()
        }
        fn removed(&mut self, _: Slot) {}
        fn missed(&mut self, _: Name, around: &mut dyn Surroundings) {
            self.1.push(around.now());
        }
        fn admits(&mut self, _: &Item, _: bool, _: &mut dyn Surroundings) -> bool {
            self.0 == 2 && self.1 == [Time::ZERO, Time::from_secs(1.0)]
        }
    }
    struct Late;
    impl Insertion for Late {
        fn admit(&mut self, data: &Passing) -> bool {
            data.now > Time::from_secs(3.0)
        }
    }
    let app = App::new()
        .eviction("picky", |_: &NoParams, cache| Picky(cache.node, Vec::new()))
        .insertion("late", |_: &NoParams| Late);
    let local_hits = |policy: &str| {
        let settings = format!("programs=[]\ncatalog.contents=1\nrun.requests=10\n{policy}");
        app.run(&scenario(LINE, &settings)).unwrap().points[0].all(["served_local", "served_cache"])
    };
    assert_eq!(
        [local_hits("cache.eviction=picky"), local_hits("cache.insertion=late")],
        [[8.0, 0.0], [6.0, 0.0]]
    );
}

#[test]
fn a_program_that_passes_some_calls_on_to_an_idle_one_still_hears_the_rest() {
    struct Wrapper(Empty, u32);
    impl Program for Wrapper {
        fn data(&mut self, node: &mut Node, data: &mut Data) {
            self.1 += 1;
            if self.1 == 1 { self.0.data(node, data) } else { node.count("heard", 1.0) }
        }
    }
    let mut bench = Bench::program(Wrapper(Empty, 0), &[]);
    (0..3).for_each(|content| drop(bench.data(1, name(content))));
    assert_eq!(bench.finish()["heard"], 2.0);
}

#[test]
fn a_push_that_overtakes_the_reply_is_no_local_hit() {
    let pushing = Script {
        start: |node| {
            if node.number() == 1 && node.capacity() > 0.0 {
                node.store(name(0));
            }
        },
        interest: |node, interest| {
            if node.number() == 1 {
                node.push(interest.face().unwrap(), interest.name());
                interest.delay(ms(50));
            }
        },
        ..IDLE
    };
    for (caches, outcome) in [("[1, 2]", "served_cache"), ("1", "served_cache"), ("2", "served_producer")] {
        let point = pushing.run(&format!("catalog.contents=1\ncache={{nodes={caches}, capacity=1}}"));
        assert_eq!(point.all([outcome, "hops", "latency_s"]), [1.0, 1.0, 0.003], "{caches}");
    }
}

#[test]
fn a_trace_counts_a_programs_delay_as_waiting_and_the_rest_as_it_was() {
    let at_the_user =
        Script { data: |node, data| data.delay(ms(if node.number() == 2 { 100 } else { 0 })), ..IDLE };
    let of_a_nack = Script {
        interest: |node, interest| {
            if node.number() == 0 {
                interest.refuse();
            }
        },
        nack: |node, nack| nack.delay(ms(if node.number() == 1 { 100 } else { 0 })),
        ..IDLE
    };
    for (script, is_served, expected_ms) in
        [(at_the_user, true, vec![2, 4, 100]), (of_a_nack, false, vec![4, 100])]
    {
        let mut steps = watch_with(script.app(), LINE, "").1;
        steps.retain(|step| step.request() == Some(0));
        let parts = cachewave_flows::breakdown(&steps, is_served).map(|nanos| nanos / 1_000_000);
        assert_eq!(parts.into_iter().filter(|&part| part > 0).collect::<Vec<_>>(), expected_ms);
    }
}
