//! The example parts, through the public interface.

use cachewave::App;
use cachewave::policy::check_eviction;

use crate::common::*;

#[allow(dead_code, reason = "each example has a `main`")]
#[path = "../../examples"]
mod examples {
    pub mod eviction;
    pub mod insertion;
    pub mod observer;
    pub mod strategy;
}

const SHORT: &str = "run={warmup=5000, requests=5000}\nsweep={}\n";

fn means(app: App, settings: &str, metric: &str) -> Vec<f64> {
    app.run(&scenario("tree", &format!("{SHORT}{settings}")))
        .unwrap()
        .points
        .iter()
        .map(|point| point.get(metric))
        .collect()
}

#[test]
fn an_eviction_policy_passes_the_checks_and_is_swept_against_lru() {
    use examples::eviction::{Params, SampledLru, app};
    assert_eq!(check_eviction(|cache| Box::new(SampledLru::new(&Params { samples: 3 }, cache))), Ok(()));
    let policies =
        "sweep.cache.eviction=['lru', {kind='sampled-lru', samples=2000}, {kind='sampled-lru', samples=1}]";
    let [lru, all_sampled, one_sampled] = means(app(), policies, "hit_ratio")[..] else { panic!() };
    assert!(all_sampled == lru && one_sampled != lru);
    let typo = app().run(&scenario("tree", "cache.eviction={kind='sampled-lru', sample=2}")).unwrap_err();
    assert!(typo.to_string().contains("did you mean `samples`?"));
}

#[test]
fn an_insertion_policy_sees_the_path() {
    let policies =
        "sweep.cache.insertion=['all', {kind='far-enough', hops=1}, 'edge', {kind='far-enough', hops=3}]";
    let hops = means(examples::insertion::app(), policies, "hops");
    assert!(hops[0] == hops[1] && hops[2] == hops[3] && hops[0] != hops[2]);
}

#[test]
fn a_strategy_spreads_the_load() {
    let diamond = "topology={kind='grid', rows=2, columns=2}\nworkload.consumers=3\ncache.capacity=0\nforwarding.strategy=spread";
    let point =
        &examples::strategy::app().run(&scenario("tree", &format!("{SHORT}{diamond}"))).unwrap().points[0];
    assert_near(point.of_link("3", "1", "packets") / point.of_link("3", "2", "packets"), 1.0, 0.3);
}

#[test]
fn an_observer_adds_a_metric() {
    let shares = means(
        examples::observer::app(),
        "cache.capacity=0\nobservers=['in-time']\nsweep.observers.deadline=['1 ms', '1 s']",
        "in_time",
    );
    assert_eq!(shares, [0.0, 1.0]);
}

#[test]
fn only_an_observers_metric_is_stored_as_the_programs_own() {
    let settings = format!("{SHORT}observers=[{{kind='in-time', deadline='1 s'}}]");
    let point = &examples::observer::app().run(&scenario("tree", &settings)).unwrap().points[0];
    assert_eq!(cachewave_results::own_metrics::among(point.metrics.keys()).collect::<Vec<_>>(), ["in_time"]);
}
