//! A program that does what it must not ends its run, and the error says who, where and when.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};

use cachewave::program::*;
use cachewave::units::{Bits, Duration};
use cachewave::{App, Error, NoParams};

use crate::common::*;
use crate::meddler::Empty;
use crate::script::{IDLE, LINE, Script};

/// The error of a run in which node 1 calls `timer` at 2 s.
fn error_of(script: Script, settings: &str) -> String {
    let script = Script { start: |node| node.set_timer(0, Time::from_secs(2.0)), ..script };
    let settings = format!("programs=[{{kind='script', nodes=1}}]\nrun.requests=5\n{settings}");
    match script.app().run(&scenario(LINE, &settings)) {
        Err(Error::Failed(text)) => text,
        other => panic!("{:?}", other.map(|_| "it ran")),
    }
}

#[test]
fn each_misstep_is_named_with_the_program_the_node_and_the_time() {
    type Misstep = fn(&mut Node, u64);
    let missteps: [(Misstep, &str); 11] = [
        (|_, token| panic!("token {token}"), "panicked: token 0"),
        (|node, _| node.set_timer(1, Time::from_secs(1.0)), "set a timer for 1 s, which is in the past"),
        (|node, token| node.set_timer_in(token, Duration::ZERO), "loops at one instant"),
        (|node, _| _ = node.store(Name::new(3, 0, 0)), "named catalog number 3"),
        (
            |node, _| node.ask(Ask::packet(Name::new(0, 0, 1))),
            "named packet number 1 of a content that has only 1",
        ),
        (|node, _| node.count("hit_ratio", 1.0), "gave a metric the name `hit_ratio`"),
        (|node, _| node.sample("mine", f64::NAN), "gave `mine` the value NaN"),
        (
            |node, _| {
                node.count("mine", 1.0);
                node.sample("mine", 1.0)
            },
            "measured `mine` in two ways",
        ),
        (
            |node, _| (0..2000).for_each(|number| node.count(&format!("m{number}"), 1.0)),
            "added `m1000`, which is over the limit",
        ),
        (
            |node, _| {
                node.store(Name::default());
                node.pin(Name::default());
                node.resize(0.0)
            },
            "gave its cache a capacity of 0, which is less than it has pinned",
        ),
        (|node, _| node.fail("no reason"), "gave up: no reason"),
    ];
    for (timer, words) in missteps {
        let error = error_of(Script { timer, ..IDLE }, "");
        let expected = format!(
            "replication 0 of point 0: at 2 s, the program `script` (programs.0) at node `1` {words}"
        );
        assert!(error.contains(&expected), "{error}");
    }
}

#[test]
fn a_face_that_is_gone_ends_the_run_unless_it_went_at_that_instant() {
    struct Stubborn(Duration, Option<Face>);
    impl Program for Stubborn {
        fn face_down(&mut self, node: &mut Node, neighbour: Neighbour) {
            self.1 = Some(neighbour.face);
            node.set_timer_in(0, self.0);
        }
        fn timer(&mut self, node: &mut Node, _: u64) {
            node.send(self.1.unwrap(), Message::new((), Bits(8)));
        }
    }
    let desk = Desk::new();
    for parting in ["failures=[{link=[0, 1], at='2 s'}]".to_owned(), desk.contacts(&["0 1 0 2", "0 2 0 9"])] {
        let settings = format!("programs=[{{kind='script', nodes=1}}]\nrun.requests=5\n{parting}");
        let after = |wait| {
            App::new()
                .program("script", move |_: &NoParams| Stubborn(wait, None))
                .run(&scenario(LINE, &settings))
        };
        assert!(after(Duration::ZERO).is_ok());
        let error = after(Duration::from_millis(500)).unwrap_err().to_string();
        assert!(
            error
                .contains("at 2.5 s, the program `script` (programs.0) at node `1` used a face that is gone"),
            "{error}"
        );
    }
}

#[test]
fn loops_through_replies_and_through_messages_are_caught_and_many_instant_requests_are_not() {
    let own_cache = Script {
        timer: |node, _| {
            node.store(Name::default());
            node.ask(Ask::content(Name::default()))
        },
        reply: |node, _| node.ask(Ask::content(Name::default())),
        ..IDLE
    };
    assert!(error_of(own_cache, "").contains("loops at one instant"));
    let echo = Script {
        timer: |node, _| node.broadcast(Message::new((), Bits(0))),
        message: |node, from| node.send(from.face, Message::new((), Bits(0))),
        ..IDLE
    };
    assert!(error_of(echo, "programs.nodes=all\nlinks.delay=0 s").contains("loops at one instant"));
    let busy = Script { interest: |node, interest| _ = node.store(interest.name()), ..IDLE };
    assert_eq!(
        busy.run("workload.arrivals=sequential\nworkload.popularity=uniform\nrun.requests=1100000")
            .get("measured_s"),
        0.0
    );
}

#[test]
fn a_program_that_cannot_be_made_is_refused_before_any_run() {
    let app = App::new().program("script", |_: &NoParams| -> Empty { panic!("no way") });
    let error = app.run(&scenario(LINE, "")).unwrap_err();
    assert!(
        matches!(&error, Error::BadInput(text) if text.contains("programs.0: `script` panicked: no way")),
        "{error}"
    );
    assert!(
        refusal(LINE, "programs=['traffic']\ncache.eviction=belady").contains("programs may add requests")
    );
}

#[test]
fn a_users_program_takes_the_place_of_a_built_in_one() {
    let own = Script { start: |node| node.count("mine", 1.0), ..IDLE };
    let point = &App::new()
        .program("traffic", move |_: &NoParams| own)
        .run(&scenario(LINE, "programs=['traffic']"))
        .unwrap()
        .points[0];
    assert_eq!((point.mean("mine"), point.mean("traffic_sent")), (Some(3.0), None));
}

#[test]
fn the_check_catches_the_order_of_a_hash_set_and_state_that_outlives_a_run() {
    let unordered = Script {
        start: |node| {
            (0..50)
                .collect::<HashSet<u64>>()
                .into_iter()
                .for_each(|content| _ = node.store(Name::new(0, content, 0)))
        },
        ..IDLE
    };
    let error = unordered.app().check_repeatable(&scenario(LINE, "")).unwrap_err().to_string();
    assert!(error.contains("point 0 is not repeatable: its steps differed from about 0 s on"), "{error}");
    static CALLS: AtomicU64 = AtomicU64::new(0);
    let leaky =
        Script { start: |node| node.count("calls", CALLS.fetch_add(1, Ordering::Relaxed) as f64), ..IDLE };
    assert!(
        leaky
            .app()
            .check_repeatable(&scenario(LINE, ""))
            .unwrap_err()
            .to_string()
            .contains("`calls` was 12 and then 21")
    );
    let seeded = Script {
        start: |node| {
            let content = node.random().below(99);
            node.store(Name::new(0, content, 0));
        },
        ..IDLE
    };
    assert_eq!(seeded.app().check_repeatable(&scenario(LINE, "")), Ok(()));
}
