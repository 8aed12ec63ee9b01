//! Nodes and links, coloured by a figure.

use cachewave_results::{Map, MapNode, amount};

use super::canvas::{Anchor, Canvas, INK, LARGE, SMALL, Spot};
use super::scale::Axis;
use super::{layout, style};
use crate::text;

const WIDTH: f64 = 540.0;
const MARGIN: f64 = 30.0;
const MOST_NODES: usize = 4000;
const MOST_LINKS: usize = 4000;
/// Larger maps name only their producers.
const MOST_LABELS: usize = 120;
/// Larger maps have no tips, which would treble their size.
const MOST_TIPS: usize = 1200;

/// What is coloured: a value for each node of the map, or for each of its links.
pub enum Paint {
    Nodes(Vec<Option<f64>>),
    Links(Vec<Option<f64>>),
}

/// A map whose nodes have their places on the canvas.
pub struct Plan<'a> {
    map: &'a Map,
    spots: Vec<Spot>,
    /// The nodes that are drawn.
    view: Vec<usize>,
    /// Each link's position in the map, and its ends.
    links: Vec<(usize, usize, usize)>,
    height: f64,
    radius: f64,
    pixels_per_metre: Option<f64>,
    /// How to read the places, and what was left out.
    pub remarks: String,
}

/// A place for each node, in any unit and with y downward.
pub struct Places {
    pub places: Vec<Spot>,
    /// Whether they are the nodes' own, but for so many that are `missing`.
    pub is_placed: bool,
    missing: usize,
}

impl Places {
    /// Each of the `links` has its number and its two ends.
    pub fn of(nodes: &[MapNode], links: &[(usize, usize, usize)]) -> Self {
        let given: Vec<_> = nodes
            .iter()
            .map(|node| node.place.filter(|(x, y)| (x + y).is_finite()).map(|(x, y)| (x, -y)))
            .collect();
        let missing = given.iter().filter(|place| place.is_none()).count();
        let is_placed = 2 * missing < nodes.len();
        let places = if is_placed {
            complete(given, links)
        } else {
            let ends: Vec<_> = links.iter().map(|&(_, a, b)| (a, b)).collect();
            layout::arrange(nodes.len(), &ends, nodes.iter().position(|node| node.produces).unwrap_or(0))
        };
        Self { places, is_placed, missing }
    }
}

impl<'a> Plan<'a> {
    /// Places the nodes of `map`, which has at least one.
    pub fn new(map: &'a Map) -> Self {
        let nodes = &map.nodes[..map.nodes.len().min(MOST_NODES)];
        let numbered = map.links.iter().enumerate().map(|(place, &(a, b))| (place, a as usize, b as usize));
        let links: Vec<_> = numbered.filter(|&(_, a, b)| a.max(b) < nodes.len()).collect();
        let Places { places, is_placed, missing } = Places::of(nodes, &links);
        let mut remarks = match (is_placed, links.is_empty(), map.moving) {
            (false, true, _) => "Nodes are set in rows, in their order; their places mean nothing.",
            (false, false, _) => "Places are chosen for legibility and mean nothing.",
            (true, _, true) => "Nodes move; each is drawn where it first was.",
            (true, _, false) => "Nodes are drawn at their places.",
        }
        .to_owned();
        if is_placed && missing > 0 {
            remarks += &format!(" Those that have no place ({missing}) are put near their neighbours.");
        }
        if map.all_nodes > nodes.len() as u64 {
            remarks += &format!(
                " Only {} of {} nodes are drawn.",
                text::count(nodes.len()),
                text::count(map.all_nodes)
            );
        }
        if links.len() > MOST_LINKS {
            remarks += &format!(
                " Only {} of {} links are drawn, the busiest where load is shown.",
                text::count(MOST_LINKS),
                text::count(links.len())
            );
        }
        let view =
            if is_placed && links.is_empty() { without_strays(&places) } else { (0..places.len()).collect() };
        if view.len() < places.len() {
            remarks +=
                &format!(" The {} that lie far from the rest are not drawn.", places.len() - view.len());
        }
        let (low, span) = bounds(&view.iter().map(|&node| places[node]).collect::<Vec<_>>());
        let zoom = (WIDTH - 2.0 * MARGIN) / span.0.max(span.1).max(1e-12);
        let left = (WIDTH - zoom * span.0) / 2.0;
        Self {
            map,
            spots: places
                .iter()
                .map(|(x, y)| (left + zoom * (x - low.0), MARGIN + zoom * (y - low.1)))
                .collect(),
            view,
            links,
            height: 2.0 * MARGIN + zoom * span.1,
            radius: (if is_placed { 60.0 } else { 110.0 } / (nodes.len() as f64).sqrt())
                .clamp(2.4, if nodes.len() > 16 { 6.5 } else { 10.0 }),
            pixels_per_metre: (is_placed && map.in_metres && span.0.max(span.1) > 0.0).then_some(zoom),
            remarks,
        }
    }

    /// Draws the map, with a colour bar called `title`.
    pub fn draw(&self, title: &str, paint: &Paint) -> Canvas {
        let (Paint::Nodes(values) | Paint::Links(values)) = paint;
        let scale = Axis { from_zero: true, ..Axis::new(title, "") }.scale(values.iter().flatten().copied());
        // Where a few values dwarf the rest, a linear scale would leave the rest in one colour.
        let is_skewed =
            4 * values.iter().flatten().filter(|value| scale.share(**value) > 0.1).count() < values.len();
        let level = |value: f64| if is_skewed { scale.share(value).sqrt() } else { scale.share(value) };
        let value_of = |place: usize| values.get(place).copied().flatten();
        let mut canvas = Canvas::new(WIDTH, self.height);

        let (mut links, on_links) = (self.links.clone(), matches!(paint, Paint::Links(_)));
        if on_links {
            links.sort_by(|a, b| value_of(a.0).unwrap_or(0.0).total_cmp(&value_of(b.0).unwrap_or(0.0)));
        }
        // In a dense graph the idle links are hairlines, so that the busy ones show.
        let (idle, plain) = if links.len() > 700 { (0.1, 0.3) } else { (1.7, 1.2) };
        for &(place, a, b) in &links[links.len().saturating_sub(MOST_LINKS)..] {
            let (colour, width) = match value_of(place).filter(|_| on_links).map(level) {
                Some(level) => (style::heat(level), idle + 3.0 * level),
                None => ("#bbb".to_owned(), plain),
            };
            canvas.line(self.spots[a], self.spots[b], &colour, width);
        }

        let node_value = |node: usize| value_of(node).filter(|_| !on_links);
        let mut order = self.view.clone();
        // A few producers are drawn on top; many would hide the caches.
        let producers = if self.has_few_producers() { f64::MAX } else { -1.0 };
        let rank = |node: usize| {
            if self.map.nodes[node].produces { producers } else { node_value(node).unwrap_or(0.0) }
        };
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let radius = if on_links { 0.7 * self.radius } else { self.radius };
        canvas.raw(format_args!(
            r#"<g stroke="{INK}" stroke-width="{}">"#,
            if radius < 4.0 { 0.3 } else { 0.8 }
        ));
        for &node in &order {
            let fill = node_value(node).map_or("#fff".to_owned(), |value| style::heat(level(value)));
            let own = &self.map.nodes[node];
            let shape = |canvas: &mut Canvas| shape(canvas, self.spots[node], radius, own.produces, &fill);
            if order.len() <= MOST_TIPS {
                let value =
                    node_value(node).map(|value| format!(": {}", amount(value, ""))).unwrap_or_default();
                canvas.tipped(&(text::tidy(&own.name, 40) + &value), shape);
            } else {
                shape(&mut canvas);
            }
        }
        canvas.raw(format_args!("</g>"));
        self.label(&mut canvas, &order, radius);
        self.ruler(&mut canvas);

        let (left, length, top) = (70.0, WIDTH - 140.0, canvas.height + 4.0);
        for step in 0..50 {
            let along = f64::from(step) / 50.0;
            canvas.rect(
                (left + length * along, top),
                (length / 50.0 + 0.4, 10.0),
                &style::heat(along + 0.01),
            );
        }
        let mut free = 0.0;
        for (value, label) in &scale.ticks {
            let (x, half) = (left + length * level(*value), text::width(label, SMALL) / 2.0);
            if x - half >= free {
                canvas.line((x, top + 10.0), (x, top + 14.0), INK, 1.0);
                canvas.text((x, top + 23.0), Anchor::Middle, SMALL, label);
                free = x + half + 4.0;
            }
        }
        let title = format!("{title}{}", if is_skewed { " (square-root scale)" } else { "" });
        canvas.text((WIDTH / 2.0, top + 43.0), Anchor::Middle, LARGE, &title);
        canvas.height = top + 56.0;
        if self.map.nodes.iter().any(|node| node.produces) {
            canvas.legend(&["Producer or access point"], |canvas, _, (x, y)| {
                shape(canvas, (x + 10.0, y), 4.0, true, "#fff")
            });
        }
        canvas
    }

    fn has_few_producers(&self) -> bool {
        self.map.nodes.iter().filter(|node| node.produces).count() <= 12
    }

    /// Names the nodes, the last of `order` first, wherever a name covers no node and no other name.
    fn label(&self, canvas: &mut Canvas, order: &[usize], radius: f64) {
        const SIZE: f64 = 10.0;
        // Each taken box, as its middle and its half-sizes.
        let mut taken: Vec<_> = self.spots.iter().map(|&spot| (spot, (radius, radius))).collect();
        let names_producers = self.has_few_producers();
        let is_named = |node: &&usize| {
            order.len() <= MOST_LABELS || (names_producers && self.map.nodes[**node].produces)
        };
        for &node in order.iter().rev().filter(is_named).take(MOST_LABELS) {
            let name = text::fit(&self.map.nodes[node].name, SIZE, 90.0);
            let ((x, y), half) = (self.spots[node], (text::width(&name, SIZE) / 2.0 + 1.0, 6.5));
            let (dx, dy) = (radius + half.0 + 2.0, radius + half.1 + 2.0);
            let is_free = |&(x, y): &Spot| {
                (half.0..WIDTH - half.0).contains(&x)
                    && taken.iter().all(|(at, size)| {
                        (at.0 - x).abs() >= size.0 + half.0 || (at.1 - y).abs() >= size.1 + half.1
                    })
            };
            let sides = [(x, y + dy), (x, y - dy), (x + dx, y), (x - dx, y)];
            if let Some(at) = sides.into_iter().find(is_free) {
                canvas.rect((at.0 - half.0, at.1 - 5.0), (2.0 * half.0, 10.0), "#fff");
                canvas.text(at, Anchor::Middle, SIZE, &name);
                taken.push((at, half));
            }
        }
    }

    fn ruler(&self, canvas: &mut Canvas) {
        let Some(zoom) = self.pixels_per_metre else { return };
        let power = 10f64.powi((160.0 / zoom).log10().floor() as i32);
        let metres = power * [5.0, 2.0].into_iter().find(|k| k * power * zoom <= 160.0).unwrap_or(1.0);
        let words =
            if metres >= 1000.0 { format!("{} km", metres / 1000.0) } else { format!("{} m", metres as f32) };
        let (y, right) = (canvas.height + 6.0, 70.0 + metres * zoom);
        canvas.polyline(&[(70.0, y - 4.0), (70.0, y), (right, y), (right, y - 4.0)], INK, 1.2, "none");
        canvas.text((right + 6.0, y - 1.0), Anchor::Start, SMALL, &words);
        canvas.height += 18.0;
    }
}

fn shape(canvas: &mut Canvas, (x, y): Spot, radius: f64, produces: bool, fill: &str) {
    if produces {
        let half = radius.max(4.0);
        let (x, y, side) = (x - half, y - half, 2.0 * half);
        canvas.raw(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{side:.1}" height="{side:.1}" fill="{fill}" stroke="{INK}" stroke-width="1.1"/>"#
        ));
    } else {
        canvas.raw(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}"/>"#));
    }
}

/// The lowest corner of the box around `places`, and its size.
fn bounds(places: &[Spot]) -> (Spot, Spot) {
    let corner = |pick: fn(f64, f64) -> f64| {
        places.iter().copied().reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))).unwrap_or_default()
    };
    let (low, high) = (corner(f64::min), corner(f64::max));
    (low, (high.0 - low.0, high.1 - low.1))
}

/// The nodes worth drawing: all, unless the farthest tenth would squeeze the others into a speck.
fn without_strays(places: &[Spot]) -> Vec<usize> {
    let quantile = |mut values: Vec<f64>, tenths: usize| {
        *values.select_nth_unstable_by(places.len() * tenths / 10, f64::total_cmp).1
    };
    let middle = (
        quantile(places.iter().map(|at| at.0).collect(), 5),
        quantile(places.iter().map(|at| at.1).collect(), 5),
    );
    let distances: Vec<_> =
        places.iter().map(|at| (at.0 - middle.0).abs().max((at.1 - middle.1).abs())).collect();
    let reach = 1.2 * quantile(distances.clone(), 9);
    let has_strays =
        reach > 0.0 && places.len() > MOST_LABELS && distances.iter().any(|far| *far > 2.0 * reach);
    (0..places.len()).filter(|&node| !has_strays || distances[node] <= reach).collect()
}

/// Puts each node that has no place a little off the middle of its placed neighbours.
fn complete(given: Vec<Option<Spot>>, links: &[(usize, usize, usize)]) -> Vec<Spot> {
    let (low, span) = bounds(&given.iter().flatten().copied().collect::<Vec<_>>());
    let mut sums = vec![(0.0, 0.0, 0.0); given.len()];
    for (node, other) in links.iter().flat_map(|&(_, a, b)| [(a, b), (b, a)]) {
        if let Some((x, y)) = given[other] {
            sums[node] = (sums[node].0 + x, sums[node].1 + y, sums[node].2 + 1.0);
        }
    }
    let step = 0.05 * span.0.max(span.1);
    let guess = |node: usize| {
        let (x, y, count) = sums[node];
        let (x, y) = if count > 0.0 { (x / count, y / count) } else { (low.0 - step, low.1 - step) };
        // Turning by the golden angle keeps nodes with the same neighbours apart.
        let (sin, cos) = (2.4 * node as f64).sin_cos();
        (x + step * cos, y + step * sin)
    };
    given.iter().enumerate().map(|(node, place)| place.unwrap_or_else(|| guess(node))).collect()
}
