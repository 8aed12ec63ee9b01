//! The example programs, each on its own scenario and against a value from outside the engine.

use cachewave::{App, Point};

use crate::common::*;

#[allow(dead_code, reason = "each example has a `main`")]
#[path = "../../examples"]
mod examples {
    pub mod epidemic;
    pub mod greedy_placement;
    pub mod interest_flooding;
    pub mod leave_copy_down;
    pub mod moving_producer;
    pub mod starter;
    pub mod timed_cache;
}

use examples::*;

fn path(example: &str) -> String {
    format!("{}/examples/{example}.toml", env!("CARGO_MANIFEST_DIR"))
}

fn points(app: App, example: &str, settings: &str) -> Vec<Point> {
    app.run(&scenario(&path(example), settings)).unwrap_or_else(|error| panic!("{error}")).points
}

#[test]
fn leave_copy_down_by_a_field_has_the_same_hits_as_the_built_in_policy() {
    // Requests overlap and join, and on the second network some nodes have no cache.
    for network in [
        "",
        "cache.nodes=[2, 5, 7, 8, 13]",
        "topology={kind='random-geometric', nodes=16, area=['200 m', '200 m']}\nradio={range='90 m', rate='1 Mbps'}",
    ] {
        let settings = format!(
            "sweep={{}}\nrun={{requests=5000}}\nworkload.arrivals={{kind='poisson', rate='5/s'}}\n{network}"
        );
        let outcomes = |app, more: &str| {
            let (point, steps) = watch_with(app, &path("leave_copy_down"), &format!("{settings}\n{more}"));
            let hits = steps.iter().filter(|step| step.event == cachewave::observe::Happening::Hit);
            (hits.map(|step| (step.request(), step.node)).collect::<Vec<_>>(), point.get("latency_s"))
        };
        let ours = outcomes(leave_copy_down::app(), "programs=['copy-down']");
        assert_eq!(ours, outcomes(App::new(), "cache.insertion=leave-copy-down"));
        assert!(ours.0.len() > 500 && ours != outcomes(App::new(), ""));
    }
}

#[test]
fn a_timed_cache_has_the_hit_ratio_of_the_closed_form() {
    let weights: Vec<f64> = (1..=200).map(|rank| f64::from(rank).powf(-0.8)).collect();
    let shares = weights.iter().map(|weight| weight / weights.iter().sum::<f64>());
    for (point, keep_s) in points(timed_cache::app(), "timed_cache", "").iter().zip([1.0, 5.0, 25.0]) {
        let expected: f64 = shares.clone().map(|p| p * (1.0 - (-10.0 * p * keep_s).exp())).sum();
        let found = point.metrics["hit_ratio"];
        // Two half-widths are four and a half standard errors.
        assert!(found.ci95.unwrap() < 0.005);
        assert_near(found.mean, expected, 2.0 * found.ci95.unwrap());
    }
}

#[test]
fn an_epidemic_has_the_mean_delay_of_the_closed_form() {
    let point = &points(epidemic::app(), "epidemic", "")[0];
    let (harmonic, pair_rate) = ((1..20).map(|k| 1.0 / f64::from(k)).sum::<f64>(), 0.01 / 19.0);
    let found = point.metrics["delay_s"];
    assert!(point.warnings.is_empty(), "nobody makes requests: {:?}", point.warnings);
    assert!(point.get("reached") == 19.0 && found.ci95.unwrap() < 15.0);
    assert_near(found.mean, harmonic / (pair_rate * 19.0), 2.0 * found.ci95.unwrap());
}

#[test]
fn honest_users_recover_from_interest_flooding_with_the_defence_on() {
    let [open, defended] = &points(interest_flooding::app(), "interest_flooding", "")[..] else { panic!() };
    // The attack offers the PIT 400 × 4 = 1,600 erlangs, of which its 100 places carry a sixteenth.
    assert!(open.get("satisfaction") < 0.1 && open.get("blocked_pit_full") > 0.9 * open.get("requests"));
    assert_eq!(defended.get("satisfaction"), 1.0);
    assert_eq!(open.get("requests"), defended.get("requests"));
    assert_near(defended.get("program_requests"), 12_000.0, 4.0 * (12_000.0f64 / 3.0).sqrt());
}

#[test]
fn a_moving_producer_is_reached_after_each_move() {
    let [lost, repaired] = &points(moving_producer::app(), "moving_producer", "")[..] else { panic!() };
    assert_eq!((lost.get("satisfaction"), repaired.get("satisfaction")), (0.0, 1.0));
    // From a to b, three routers turn. From b to d and from d to a, five do.
    assert_eq!(repaired.all(["repairs", "hops"]), [13.0, 4.0]);
}

#[test]
fn greedy_placement_comes_within_a_hundredth_of_the_best_cache() {
    let learnt = points(greedy_placement::app(), "greedy_placement", "")[0].get("hit_ratio");
    let best = run(&path("greedy_placement"), "programs=[]\ncache.prefill=most-popular").get("hit_ratio");
    assert!(best > 0.35);
    assert_near(learnt, best, 0.01);
}

#[test]
fn every_example_is_short_and_repeatable() {
    let all = [
        ("epidemic", epidemic::app()),
        ("greedy_placement", greedy_placement::app()),
        ("interest_flooding", interest_flooding::app()),
        ("leave_copy_down", leave_copy_down::app()),
        ("moving_producer", moving_producer::app()),
        ("timed_cache", timed_cache::app()),
    ];
    for (example, app) in all {
        assert!(
            std::fs::read_to_string(path(example).replace(".toml", ".rs")).unwrap().lines().count() < 120
        );
        assert_eq!(app.check_repeatable(&scenario(&path(example), "run={duration='30 s'}")), Ok(()));
    }
}
