//! A study's page.

use cachewave_results::study::{Chart, Comparison, Figure, Origin, Plot, Series, Study, Verdict};

use crate::fixtures::Report;

fn report(y_log: bool) -> Report {
    let series = |origin, points: &[(f64, f64, Option<f64>)]| Series {
        name: "LRU".into(),
        origin,
        points: points.to_vec(),
    };
    let series = vec![
        series(Origin::Simulated, &[(2.0, 30.0, Some(40.0)), (1.0, 0.0, None)]),
        series(Origin::Published, &[(2.0, 35.0, None)]),
    ];
    let figure = Figure {
        id: "fig-5".into(),
        folders: vec!["runs/lru".into()],
        plot: Some(Plot::Chart(Chart { series, y_log, ..Chart::default() })),
        comparisons: vec![Comparison {
            verdict: Verdict::Differs,
            reason: "No seed is given.".into(),
            ..Comparison::default()
        }],
        ..Figure::default()
    };
    let study = Study { quick: true, figures: vec![figure], ..Study::default() };
    Report::of(|folder| cachewave_report::write_study(folder, &study))
}

#[test]
fn our_values_stand_beside_the_papers() {
    let report = report(false);
    for words in [
        "LRU (simulated)",
        "LRU (paper)",
        "differs",
        "No seed is given.",
        "runs/lru/report.html",
        "quick study",
    ] {
        assert!(report.page.contains(words), "{words}");
    }
    assert_eq!(
        report
            .svg("fig-5.svg")
            .descendants()
            .filter(|node| node.has_tag_name("circle") && node.attribute("fill") == Some("none"))
            .count(),
        2
    );
}

#[test]
fn a_zero_on_a_logarithmic_axis_is_not_dropped_in_silence() {
    assert!(report(true).page.contains("not drawn: 1") && !report(false).page.contains("not drawn"));
}
