//! Sequence diagrams.

use cachewave_results::{Journey, PointDetails, RunDetails};
use serde_json::json;

use crate::fixtures::{Input, journey};

fn with_slowest(journey: Journey) -> Input {
    let mut input = Input::sweep(json!({}));
    input.details.showcase.slowest = Some(journey);
    input
}

#[test]
fn a_partial_replay_gives_the_true_slowest() {
    let mut input = with_slowest(journey(&[("a", "requested", "", "")]));
    let run = RunDetails { slowest: Some((912, 2.5)), ..RunDetails::default() };
    input.details.points.push(PointDetails { first_run: Some(run), ..PointDetails::default() });
    input.details.showcase.among_first = Some(500);
    let report = input.report();
    for words in [
        "first 500 requests",
        "slowest of the replayed",
        "2.500 s",
        "--request 912",
        "--request 7",
        "report DIR --replay",
    ] {
        assert!(report.page.contains(words), "{words}");
    }
    assert!(report.labels("request-slowest-breakdown.svg").contains(&"3.000 ms (75.0%)".to_owned()));
}

#[test]
fn neighbours_that_only_miss_share_a_lane() {
    let names: Vec<_> = (0..40).map(|number| format!("n{number}")).collect();
    let mut steps: Vec<_> = names.iter().map(|name| ("me", "sent", "interest", name.as_str())).collect();
    steps.extend(names[1..].iter().map(|name| (name.as_str(), "cache_miss", "", "")));
    steps.extend([("n0", "cache_hit", "", ""), ("n0", "sent", "data", "me")]);
    let labels = with_slowest(journey(&steps)).report().labels("request-slowest.svg").join(" ");
    assert!(
        labels.contains("me n0 39 others") && labels.contains("39 × Interest sent, 39 × cache miss"),
        "{labels}"
    );
}

#[test]
fn a_long_path_is_folded_around_the_node_that_answered() {
    let names: Vec<_> = (0..300).map(|number| format!("n{number}")).collect();
    let mut steps: Vec<_> =
        names.windows(2).map(|ends| (ends[0].as_str(), "forwarded", "interest", ends[1].as_str())).collect();
    steps.push(("n299", "produced", "", ""));
    let labels = with_slowest(journey(&steps)).report().labels("request-slowest.svg");
    assert!(labels.len() < 25 && labels.join(" ").contains("n0 n1 297 nodes n299"), "{labels:?}");
}

#[test]
fn omitted_steps_are_marked_where_they_were() {
    let steps = ["requested", "queued", "expressed", "cache_miss", "ended"].map(|event| ("a", event, "", ""));
    let labels =
        with_slowest(Journey { steps_omitted: 90, ..journey(&steps) }).report().labels("request-slowest.svg");
    let place = |words: &str| labels.iter().position(|label| label.contains(words)).unwrap();
    assert!(place("cache_miss") < place("90 steps") && place("90 steps") < place("ended"));
}
