//! The network, coloured by hits and by load.

use std::collections::HashMap;

use cachewave_results::{Map, MapNode, Point};
use maud::{Markup, html};
use serde_json::Value;

use super::point::Subject;
use crate::draw::map::{Paint, Plan};
use crate::gallery::Gallery;

/// Whether places or links differ from one replication to the next.
fn is_drawn_anew(point: &Point, map: &Map, scenario: &Value) -> bool {
    let swept = point.params.get("topology.kind").or_else(|| point.params.get("topology"));
    let topology = swept.unwrap_or(&scenario["topology"]);
    let kind = topology.as_str().or(topology["kind"].as_str());
    matches!(kind, Some("barabasi-albert" | "random-geometric" | "poisson-disc"))
        || (map.moving && map.in_metres)
}

/// The maps of one point.
pub fn figures(
    point: &Point,
    map: &Map,
    scenario: &Value,
    subject: &Subject,
    gallery: &mut Gallery,
) -> Markup {
    if map.nodes.is_empty() {
        return html! {};
    }
    let nodes: HashMap<_, _> = point.nodes.iter().map(|node| (node.name.as_str(), &node.metrics)).collect();
    let by_node = |metrics: &[&str]| {
        let sum = |node: &MapNode| {
            let own = nodes.get(node.name.as_str())?;
            metrics.iter().filter_map(|name| Some(own.get(*name)?.mean)).reduce(|a, b| a + b)
        };
        Paint::Nodes(map.nodes.iter().map(sum).collect())
    };
    let mut busiest = HashMap::<_, f64>::new();
    for link in &point.links {
        if let Some(found) = link.metrics.get("utilisation") {
            let (from, to) = (link.from.as_str(), link.to.as_str());
            let most = busiest.entry((from.min(to), from.max(to))).or_default();
            *most = most.max(found.mean);
        }
    }
    let utilisation = |&(a, b): &(u32, u32)| {
        let (a, b) = (map.nodes.get(a as usize)?.name.as_str(), map.nodes.get(b as usize)?.name.as_str());
        busiest.get(&(a.min(b), a.max(b))).copied()
    };
    let load = if busiest.values().any(|share| *share > 0.0) {
        ("Utilisation of the busier direction", Paint::Links(map.links.iter().map(utilisation).collect()))
    } else {
        ("Look-ups plus Interests produced", by_node(&["lookups", "produced"]))
    };
    let (plan, runs) = (Plan::new(map), super::replications(point));
    let is_mixed = runs > 1 && is_drawn_anew(point, map, scenario);
    let mut figures = Vec::new();
    for (file, title, (legend, paint)) in [
        ("map-hits", "Hits", ("Cache hits in a replication", by_node(&["hits"]))),
        ("map-load", "Load", load),
        (
            "map-air",
            "Busy air",
            ("Share of the time spent sending or sensing frames", by_node(&["busy_air"])),
        ),
        ("map-energy", "Energy", ("Joules in a replication", by_node(&["energy_j"]))),
    ] {
        let (Paint::Nodes(values) | Paint::Links(values)) = &paint;
        if values.iter().flatten().all(|value| *value == 0.0) {
            continue;
        }
        let mut canvas = plan.draw(legend, &paint);
        subject.sign(&mut canvas);
        let mut caption = plan.remarks.clone();
        if is_mixed {
            canvas.footnote("The layout is the first replication's; colours are means by name over replications whose layouts may differ.");
            caption += " To see how place affects the figures, run one replication.";
        } else if runs > 1 {
            caption += " Colours are means over the replications.";
        }
        figures.push(gallery.add(&subject.file(file), title, &caption, canvas));
    }
    html! { @if !figures.is_empty() { div.figures { @for figure in figures { (figure) } } } }
}
