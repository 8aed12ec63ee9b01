//! What programs hear, in cases worked by hand.

use std::sync::{Arc, Mutex};

use cachewave::program::*;
use cachewave::{App, NoParams};

use crate::common::*;
use crate::script::*;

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
