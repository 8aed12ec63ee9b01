//! What programs do, in cases worked by hand.

use cachewave::observe::Happening;
use cachewave::program::*;
use cachewave::testing::{Bench, Sent};
use cachewave::units::{Bits, Duration};

use crate::common::*;
use crate::meddler::Empty;
use crate::script::*;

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

/// The user's own cache holds both chunks, but a program refuses them. The patience runs out over the first, which takes 0.1 s by
/// cellular. The second is asked of the cache once, and takes as long after a pause of 0.2 s.
#[test]
fn a_trace_counts_the_pause_between_a_nack_and_cellular_as_a_retry() {
    let refusing = Script { interest: |_, interest| interest.refuse(), ..IDLE };
    let settings =
        "catalog={contents=1, size='2 kB', chunk='1 kB'}\ncache={capacity=2, prefill='most-popular'}
        workload.window=1\nworkload.patience=0.1 s\nworkload.retry_delay=0.2 s\ncellular.rate=80 kbps";
    let mut steps = watch_with(refusing.app(), LINE, settings).1;
    steps.retain(|step| step.request() == Some(0));
    let parts = cachewave_flows::breakdown(&steps, true).map(|nanos| nanos / 1_000_000);
    assert_eq!(parts, [0, 0, 0, 100, 200, 200, 0]);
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
