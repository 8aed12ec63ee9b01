//! Plots and tables say what the results say.

use cachewave_results::Estimate;
use serde_json::json;

use crate::fixtures::{Input, about, populate};

#[test]
fn each_key_is_plotted_with_the_right_points_in_the_order_of_its_values() {
    let report =
        Input::sweep(json!({ "patience": ["5 h", "30 min", "20 h"], "policy": ["lru", "lfu"] })).report();
    // Circles mark the first series.
    assert_eq!(report.circles("latency_s-by-patience.svg"), [3.0, 1.0, 5.0]);
    assert_eq!(report.circles("latency_s-by-policy.svg"), [1.0, 2.0]);
    let labels = report.labels("latency_s-by-policy.svg");
    assert!(
        ["Mean latency (ms)", "lfu", "patience:", "30 min"]
            .iter()
            .all(|label| labels.contains(&(*label).to_owned())),
        "{labels:?}"
    );
}

#[test]
fn keys_that_do_not_fit_the_legend_become_a_menu() {
    let report = Input::sweep(json!({ "a": [1, 2], "b": [1, 2, 3], "c": [1, 2, 3] })).report();
    assert_eq!(report.circles("latency_s-by-a-2.svg"), [7.0, 16.0]);
    assert!(report.labels("latency_s-by-a-2.svg").contains(&"b = 3".to_owned()));
}

#[test]
fn points_that_do_not_match_the_sweep_are_not_plotted() {
    let mut input = Input::sweep(json!({ "a": [1, 2, 3] }));
    input.scenario = json!({ "sweep": { "a": [1, 2] } });
    let report = input.report();
    assert!(report.figures.is_empty() && report.page.contains("do not match"));
}

#[test]
fn only_what_applies_is_shown() {
    let mut input = Input::sweep(json!({}));
    let bare = input.report();
    input.points[0].metrics.insert("blocked_no_holder".into(), about(4.0));
    input.points[0].warnings.push("still drifting".into());
    populate(&mut input, &["a".into(), "b".into()], 1, 10);
    let full = input.report();
    for words in ["Blocking by cause", "Channel history", "still drifting", "warm-up</text>", "step by step"]
    {
        assert!(full.page.contains(words) && !bare.page.contains(words), "{words}");
    }
    assert!(!full.page.contains("Across the sweep") && !full.figures.contains_key("queues-over-time.svg"));
    assert!(full == input.report());
}

#[test]
fn a_difference_is_bold_only_beyond_chance_and_rounding() {
    let is_bold = |metric: &str, differences: &[f64]| {
        let mut input = Input::sweep(json!({ "a": [1, 2] }));
        input.points[1].baseline = Some(0);
        input.points[1].metrics.insert(metric.into(), about(10.0));
        input.points[1].differences.insert(metric.into(), Estimate::of(differences).unwrap());
        input.report().page.contains("<b>+")
    };
    assert!(is_bold("hops", &[0.005, 0.005]));
    assert!(!is_bold("hops", &[1.0, 3.0]) && !is_bold("hops", &[1.0]));
    assert!(!is_bold("latency_p99_s", &[0.005, 0.005]));
}

#[test]
fn a_map_says_when_its_colours_mix_different_layouts() {
    let mut input = Input::sweep(json!({}));
    populate(&mut input, &["a".into(), "b".into()], 1, 0);
    assert!(!input.report().page.contains("run one replication"));
    input.scenario["topology"] = json!({ "kind": "barabasi-albert" });
    assert!(input.report().page.contains("run one replication"));
}
