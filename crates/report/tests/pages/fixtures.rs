//! Made-up results, and their reports.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use cachewave_results::{Details, Estimate, Journey, JourneyStep, Point, Results};
use serde_json::{Value, json};

/// A report's files.
#[derive(PartialEq)]
pub struct Report {
    pub page: String,
    pub figures: BTreeMap<String, String>,
}

impl Report {
    /// Reads what `write` wrote, and insists that it is small and that every figure is sound XML.
    pub fn of(write: impl FnOnce(&Path) -> std::io::Result<()>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path()).unwrap();
        let page = fs::read_to_string(folder.path().join("report.html")).unwrap();
        assert!(page.len() < 5_000_000, "{} bytes", page.len());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        let mut figures = BTreeMap::new();
        for entry in fs::read_dir(folder.path().join("figures")).unwrap().map(Result::unwrap) {
            let (name, svg) =
                (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap());
            let document = roxmltree::Document::parse(&svg).unwrap_or_else(|error| panic!("{name}: {error}"));
            for attribute in document.descendants().flat_map(|node| node.attributes()) {
                assert!(!attribute.value().contains("NaN") && !attribute.value().contains("inf"), "{name}");
            }
            figures.insert(name, svg);
        }
        Self { page, figures }
    }

    pub fn svg(&self, name: &str) -> roxmltree::Document<'_> {
        let svg =
            self.figures.get(name).unwrap_or_else(|| panic!("no {name} among {:?}", self.figures.keys()));
        roxmltree::Document::parse(svg).unwrap()
    }

    /// The lines of text in a figure.
    pub fn labels(&self, name: &str) -> Vec<String> {
        self.svg(name)
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| Some(node.text()?.to_owned()))
            .collect()
    }

    /// The values of a figure's circles, as a reader would take them from the labels of its y axis.
    pub fn circles(&self, name: &str) -> Vec<f64> {
        let svg = self.svg(name);
        let number =
            |node: roxmltree::Node<'_, '_>, key: &str| node.attribute(key).unwrap().parse::<f64>().unwrap();
        let labels = svg.descendants().filter(|node| node.attribute("text-anchor") == Some("end"));
        // A label's baseline is 4.2 pixels under its tick.
        let ticks: Vec<(f64, f64)> =
            labels.map(|node| (number(node, "y") - 4.2, node.text().unwrap().parse().unwrap())).collect();
        let (low, high) = (ticks[0], ticks[ticks.len() - 1]);
        let heights =
            svg.descendants().filter(|node| node.has_tag_name("circle")).map(|node| number(node, "cy"));
        heights
            .filter(|y| *y <= low.0 + 0.1)
            .map(|y| (low.1 + (y - low.0) / (high.0 - low.0) * (high.1 - low.1)).round())
            .collect()
    }
}

/// The arguments of `write`.
pub struct Input {
    pub points: Vec<Point>,
    pub details: Details,
    pub scenario: Value,
}

impl Input {
    /// Every combination of `sweep`. The mean latency of point k is k + 1 milliseconds.
    pub fn sweep(sweep: Value) -> Self {
        let keys = sweep.as_object().unwrap();
        let mut points =
            vec![Point::default(); keys.values().map(|values| values.as_array().unwrap().len()).product()];
        let all = points.len();
        for (number, point) in points.iter_mut().enumerate() {
            let mut stride = all;
            for (key, values) in keys {
                let values = values.as_array().unwrap();
                stride /= values.len();
                point.params.insert(key.clone(), values[number / stride % values.len()].clone());
            }
            point.metrics.insert("latency_s".into(), about((number + 1) as f64 / 1000.0));
        }
        Self { points, details: Details::default(), scenario: json!({ "sweep": sweep }) }
    }

    pub fn report(&self) -> Report {
        Report::of(|folder| {
            cachewave_report::write(folder, &Results::new(self.points.clone()), &self.details, &self.scenario)
        })
    }
}

/// An estimate of `mean` with a narrow interval.
pub fn about(mean: f64) -> Estimate {
    Estimate::of(&[0.99 * mean, mean, 1.01 * mean]).unwrap()
}

/// A request of these steps, a millisecond apart: each a node, an event, and a packet with its peer or "".
pub fn journey(steps: &[(&str, &str, &str, &str)]) -> Journey {
    let some = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let step = |(place, &(node, event, packet, peer)): (usize, &(&str, &str, &str, &str))| JourneyStep {
        time_ns: 1_000_000 * place as u64,
        node: node.into(),
        event: event.into(),
        packet: some(packet),
        peer: some(peer),
        detail: format!("{event} {peer}"),
        ..JourneyStep::default()
    };
    Journey {
        request: 7,
        node: steps[0].0.into(),
        outcome: "served_cache".into(),
        latency_s: 0.004,
        steps: steps.iter().enumerate().map(step).collect(),
        breakdown: [("queueing_s".into(), 0.003), ("propagation_s".into(), 0.001)].into(),
        ..Journey::default()
    }
}

/// Fills every point, and the showcase, with nodes of these names on a line and `uses` of channels.
pub fn populate(input: &mut Input, names: &[String], points: usize, uses: usize) {
    use cachewave_results::{
        ChannelUse, LinkFigures, MapNode, NodeFigures, PointDetails, RunDetails, Sample,
    };
    let mut run =
        RunDetails { warmup_end_s: Some(2.0), issuing_end_s: 9.0, channels: 4, ..RunDetails::default() };
    run.map.nodes = names.iter().map(|name| MapNode { name: name.clone(), ..MapNode::default() }).collect();
    run.map.links = (1..names.len() as u32).map(|node| (node - 1, node)).collect();
    run.series = (1..10)
        .map(|k| Sample { time_s: k as f64, requests: k % 4, hits: k % 2, ..Sample::default() })
        .collect();
    let held = |k: usize| ChannelUse {
        channel: k as u32 % 4,
        start_s: k as f64,
        end_s: k as f64 + 2.0,
        nodes: Some((names[k % names.len()].clone(), names[0].clone())),
        request: Some(k as u64),
        ending: "dropped".into(),
    };
    run.channel_history = (0..uses).map(held).collect();
    for point in input.points.iter_mut().take(points) {
        point.nodes = names
            .iter()
            .map(|name| NodeFigures::new(name.clone(), [("hits".into(), about(3.0))].into()))
            .collect();
        let link = |ends: &[String]| {
            LinkFigures::new((ends[1].clone(), ends[0].clone()), [("utilisation".into(), about(0.5))].into())
        };
        point.links = names.windows(2).map(link).collect();
        input
            .details
            .points
            .push(PointDetails { latencies: vec![(0, 1), (1000, 5)], first_run: Some(run.clone()) });
    }
    let steps: Vec<_> =
        names.windows(2).map(|ends| (ends[0].as_str(), "sent", "interest", ends[1].as_str())).collect();
    let showcase = &mut input.details.showcase;
    showcase.slowest = Some(journey(&steps));
    (showcase.typical, showcase.failed) = (showcase.slowest.clone(), showcase.slowest.clone());
}
