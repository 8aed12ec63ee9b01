//! What strategies and cache policies hear and know.

use std::sync::{Arc, Mutex};

use cachewave::policy::{Attempt, Choice, Eviction, Insertion, Item, Passing, Slot, Strategy, Surroundings};
use cachewave::program::*;
use cachewave::testing::{Bench, Sent};
use cachewave::units::Duration;
use cachewave::{App, NoParams};

use crate::common::*;
use crate::script::*;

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
