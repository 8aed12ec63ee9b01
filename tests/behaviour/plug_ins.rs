//! A part that leaves out a flag gets the right answer, or a warning.

use cachewave::policy::{Choice, Eviction, Insertion, Item, Passing, Slot, Strategy, Surroundings};
use cachewave::{App, NoParams, Point};

use crate::common::*;

const GRID: &str = "topology={kind='grid', rows=3, columns=4}\nrun.requests=2000\ncache.capacity=20\nworkload.popularity='social'";

fn run_with(app: App, settings: &str) -> Point {
    app.run(&scenario(GRID, settings)).unwrap().points.swap_remove(0)
}

#[test]
fn a_strategy_finds_copies_without_asking_for_them_beforehand_and_may_ask_for_other_paths_too() {
    struct Nearest;
    impl Strategy for Nearest {
        fn forward(&mut self, interest: &mut Choice<'_>) {
            interest.toward(11);
            if !interest.is_pending && !interest.toward_nearest_copy().is_some_and(|face| interest.send(face))
            {
                interest.send_on_best_route();
            }
        }
    }
    let own = run_with(App::new().strategy("own", |_: &NoParams, _| Nearest), "forwarding.strategy=own");
    assert_eq!(own.metrics, run(GRID, "forwarding.strategy=nearest-replica").metrics);
}

#[test]
fn an_insertion_policy_gets_social_distances_without_asking_for_them() {
    struct Near;
    impl Insertion for Near {
        fn admit(&mut self, data: &Passing) -> bool {
            data.social_distance <= 0.1
        }
    }
    let own = run_with(App::new().insertion("own", |_: &NoParams| Near), "cache.insertion=own");
    assert_eq!(own.metrics, run(GRID, "cache.insertion={kind='social', radius=0.1}").metrics);
}

#[test]
fn an_eviction_policy_that_asks_what_it_has_not_announced_is_told_so() {
    struct Curious(Vec<Slot>);
    impl Eviction for Curious {
        fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings) {
            around.copies_nearby(item.name);
            around.next_use(item.name);
            self.0.push(slot);
        }
        fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}
        fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
            self.0.remove(0)
        }
        fn removed(&mut self, slot: Slot) {
            self.0.retain(|other| *other != slot);
        }
    }
    let point =
        run_with(App::new().eviction("own", |_: &NoParams, _| Curious(Vec::new())), "cache.eviction=own");
    for flag in ["`radius`", "`needs_future`"] {
        assert!(point.warnings.iter().any(|warning| warning.contains(flag)), "{:?}", point.warnings);
    }
}
