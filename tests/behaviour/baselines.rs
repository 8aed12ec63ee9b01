//! `results.baseline`, as settings change the sweep under it.

use crate::common::*;

const SWEEP: &str = "
    run.requests = 20
    topology = { kind = 'line', nodes = 3 }
    [sweep]
    'cache.eviction' = ['lru', 'fifo']
    'cache.insertion' = ['all', 'none']
";

fn desk(baseline: &str) -> Desk {
    let desk = Desk::new();
    desk.write("s.toml", format!("results.baseline = {baseline}\n{SWEEP}"));
    desk
}

/// The baseline of each point, or its own number if it has none.
fn baselines(desk: &Desk, flags: &str) -> Vec<u64> {
    let points = desk.json(&format!("run s.toml --json {flags}"))["points"].take();
    (0..)
        .zip(points.as_array().unwrap())
        .map(|(own, point)| point["baseline"].as_u64().unwrap_or(own))
        .collect()
}

#[test]
fn a_misspelt_key_is_refused_however_far_it_is_from_a_swept_one() {
    for key in ["cache.evicton", "eviction", "policy", "cache.eviction_policy_name"] {
        let desk = desk(&format!("{{ '{key}' = 'fifo' }}"));
        desk.refused("check s.toml", &["s.toml:1:", &format!("`{key}` is not swept"), "cache.eviction"]);
        desk.refused("check s.toml --set sweep=null", &[&format!("`{key}` is not swept")]);
    }
}

#[test]
fn a_real_key_that_is_not_swept_is_a_warning() {
    let done = desk("{ 'links.loss' = 0.1 }").cachewave("check s.toml");
    assert!(done.status == 0 && done.err.contains("`links.loss` is not swept"), "{}", done.err);
}

#[test]
fn an_axis_that_a_setting_removes_leaves_the_rest_of_the_baseline() {
    let desk = desk("{ 'cache.eviction' = 'fifo', 'cache.insertion' = 'none' }");
    for removal in ["cache.eviction=sieve", "sweep.cache.eviction=null", "cache.0.eviction=lru"] {
        assert_eq!(baselines(&desk, &format!("--set {removal}")), [1, 1]);
        assert_eq!(desk.cachewave(&format!("check s.toml --set {removal}")).err, "");
    }
    assert_eq!(baselines(&desk, "--set sweep=null"), [0]);
    desk.refused(
        "check s.toml --set 'sweep.cache.eviction=[\"lru\"]'",
        &["\"fifo\" is not among the values"],
    );
}

#[test]
fn a_points_number_past_what_is_left_follows_its_values() {
    let desk = desk("3");
    assert_eq!(baselines(&desk, "--set cache.eviction=lru"), [1, 1]);
    desk.refused("check s.toml --set cache.eviction=lru --set results.baseline=2", &["there is no point 2"]);
}

#[test]
fn a_key_may_lie_inside_a_swept_table_or_name_its_only_table_by_number() {
    let links = "--set 'sweep={links=[{loss=0.1}, {loss=0.2}]}' --set cache=null";
    assert_eq!(baselines(&desk("{ links = { loss = 0.2 } }"), links), [1, 1]);
    assert_eq!(baselines(&desk("{ 'cache.0.eviction' = 'fifo' }"), ""), [2, 3, 2, 3]);
}

#[test]
fn results_that_were_stored_with_a_misspelt_key_can_still_be_traced() {
    let desk = desk("{ 'cache.eviction' = 'fifo' }");
    desk.ok("run s.toml -o out");
    desk.write(
        "out/manifest.json",
        desk.read("out/manifest.json").replace("{ 'cache.eviction' =", "{ 'policy' ="),
    );
    assert!(desk.read("out/manifest.json").contains("'policy'"));
    assert_eq!(desk.json("trace out --request 0 --json")["request"], 0);
}
