//! Users' text stays text.

use cachewave_results::study::{Chart, Comparison, Figure, Plot, Series, Study};
use serde_json::json;

use crate::fixtures::{Input, Report, populate};

fn awkward() -> Vec<String> {
    let short = [
        "<script>alert(1)</script>",
        "=1+1",
        "</script>",
        "]]>",
        "a\0\u{1b}\u{ffff}b",
        "\"'&",
        "../../up",
        "",
    ];
    short.into_iter().map(str::to_owned).chain(["W".repeat(100_000)]).collect()
}

fn assert_inert(report: &Report) {
    assert_eq!((report.page.matches("<script").count(), report.page.matches("</script").count()), (1, 1));
    assert!(report.page.contains("&lt;script&gt;alert(1)&lt;/script&gt;"));
    assert!(!report.page.contains(['\0', '\u{1b}']));
    for (name, svg) in &report.figures {
        assert!(!svg.contains("<script"), "{name}");
        assert!(
            name.len() < 120 && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)),
            "{name}"
        );
    }
}

#[test]
fn in_a_sweep() {
    let names = awkward();
    let mut input = Input::sweep(json!({ "../<script>": names, "]]>": ["=1+1", "</script>"] }));
    populate(&mut input, &names, 2, 20);
    (input.details.title, input.details.notes) = (names[0].clone(), names.clone());
    input.points[1].warnings = names;
    let report = input.report();
    assert_inert(&report);
    assert!(report.labels("point-0-map-hits.svg").contains(&"=1+1".to_owned()));
    assert!(report.labels("point-0-request-slowest.svg").contains(&"]]>".to_owned()));
}

#[test]
fn in_a_study() {
    let figure = |name: String| Figure {
        id: name.clone(),
        title: name.clone(),
        folders: vec!["javascript:alert(1)".into(), "//host/a b".into()],
        plot: Some(Plot::Chart(Chart {
            x_label: name.clone(),
            y_label: name.clone(),
            categories: awkward(),
            series: vec![Series { name: name.clone(), points: vec![(1.0, 2.0, None)], ..Series::default() }],
            ..Chart::default()
        })),
        comparisons: vec![Comparison { reason: name, ..Comparison::default() }],
    };
    let study = Study { figures: awkward().into_iter().map(figure).collect(), ..Study::default() };
    let report = Report::of(|folder| cachewave_report::write_study(folder, &study));
    assert_inert(&report);
    assert_eq!(report.figures.len(), awkward().len());
    assert!(report.page.contains(r#"href="javascript%3Aalert%281%29/report.html""#));
    assert!(report.page.contains(r#"href="host/a%20b/report.html""#));
}
