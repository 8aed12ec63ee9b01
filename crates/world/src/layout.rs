//! The nodes, links and places that `[topology]` describes.

use std::collections::BTreeMap;

use cachewave_formats::topology;
use cachewave_mobility::Point;
use cachewave_node::QueueLimit;
use cachewave_node::queue::{CodelParams, Discipline, RedParams};
use cachewave_params::{BitRate, Bits, Distance, Duration, NonNegative, Probability, Problem};
use cachewave_scenario::{CountOr, ExplicitLink, Links, NodeName, OrUnlimited, Position, Queue, Topology};
use cachewave_scheduler::Streams;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::error::{Built, refuse};
use crate::generators::{self, Pairs};
use crate::{Inputs, Names, Plan};

/// A link with every value settled.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Its ends.
    pub ends: [u32; 2],
    /// Bits a second, each way; perhaps infinite.
    pub rate: f64,
    /// The propagation delay.
    pub delay: Duration,
    /// The queue's limit.
    pub queue: QueueLimit,
    /// Which of the layout's `disciplines` the queue has.
    pub discipline: u32,
    /// Whether the queue marks packets.
    pub marking: bool,
    /// The chance that a packet is lost.
    pub loss: f64,
    /// The routing cost.
    pub cost: f64,
}

/// Nodes and links.
#[derive(Clone, Default)]
pub struct Layout {
    /// The nodes.
    pub names: Names,
    /// The links.
    pub links: Vec<Link>,
    /// That of `[links]`, and then those that links have of their own.
    pub disciplines: Vec<Discipline>,
    /// Every node's place in metres, or nothing.
    pub points: Vec<Point>,
    /// Where a file would have each node drawn, or nothing.
    pub drawing: Vec<Option<(f64, f64)>>,
    /// Whether a file calls each node a switch, or nothing.
    pub switches: Vec<bool>,
    /// What was merged or left out.
    pub notes: Vec<String>,
}

pub fn point([x, y]: &Position) -> Point {
    Point { x: x.0, y: y.0 }
}

fn queue_limit(queue: Queue) -> QueueLimit {
    match queue.0 {
        Some(CountOr::Count(packets)) => QueueLimit::Packets(packets),
        Some(CountOr::Amount(bits)) => QueueLimit::Bits(bits.0),
        None => QueueLimit::Packets(u64::MAX),
    }
}

fn plain_link((a, b): (u32, u32), defaults: &Links) -> Link {
    let Links { rate, delay, queue, marking, loss, .. } = *defaults;
    let (rate, queue) = (bits_per_second(rate), queue_limit(queue));
    Link { ends: [a, b], rate, delay, queue, discipline: 0, marking, loss: loss.0, cost: 1.0 }
}

fn bits_per_second(rate: OrUnlimited<BitRate>) -> f64 {
    rate.0.map_or(f64::INFINITY, |rate| rate.0)
}

fn discipline_of_file(given: topology::Discipline) -> Discipline {
    match given {
        topology::Discipline::Red { min_threshold, max_threshold, max_probability, weight, mean_bytes } => {
            let usual = RedParams::default();
            Discipline::Red(RedParams {
                min_threshold: min_threshold.map_or(usual.min_threshold, NonNegative),
                max_threshold: max_threshold.map_or(usual.max_threshold, NonNegative),
                max_probability: max_probability.map_or(usual.max_probability, Probability),
                weight: weight.map_or(usual.weight, Probability),
                mean_size: mean_bytes.map_or(usual.mean_size, |bytes| Bits((8.0 * bytes) as u64)),
            })
        }
        topology::Discipline::Codel { target_s, interval_s } => {
            let usual = CodelParams::default();
            Discipline::Codel(CodelParams {
                target: target_s.map_or(usual.target, Duration::from_secs),
                interval: interval_s.map_or(usual.interval, Duration::from_secs),
            })
        }
    }
}

impl Layout {
    pub(crate) fn build(plan: &Plan, topology: &Topology, inputs: &Inputs, streams: &Streams) -> Built<Self> {
        let defaults = &plan.scenario.links;
        defaults.discipline.check().or_else(|cause| refuse("links.discipline", cause))?;
        let rng = &mut streams.stream("topology");
        let at_fault = |cause: String| Problem::new("topology", cause);
        let numbered = |(nodes, pairs): (u32, Pairs)| Self {
            names: Names::numbered(nodes),
            links: pairs.into_iter().map(|pair| plain_link(pair, defaults)).collect(),
            ..Self::default()
        };
        let placed = |points: Vec<Point>, range: &Option<Distance>| {
            if range.is_none()
                && plan.scenario.radio.is_none()
                && plan.scenario.mobility.is_none()
                && plan.scenario.spectrum.is_none()
            {
                return refuse(
                    "topology",
                    "these nodes need a `range` within which they get links, or a [radio]",
                );
            }
            let pairs = range.map_or(Ok(Pairs::new()), |range| generators::in_range(&points, range.0));
            let layout = numbered((points.len() as u32, pairs.map_err(at_fault)?));
            Ok(Self { points, ..layout })
        };
        let regular = |nodes: u64, pairs: fn(u32) -> Pairs| numbered((nodes as u32, pairs(nodes as u32)));
        let mut layout = match topology {
            Topology::Line { nodes } => regular(nodes.0, generators::line),
            Topology::Ring { nodes } => regular(nodes.0, generators::ring),
            Topology::Star { nodes } => regular(nodes.0, generators::star),
            Topology::Tree { branching, depth } => {
                numbered(generators::tree(branching.0, depth.0).map_err(at_fault)?)
            }
            Topology::Grid { rows, columns } => {
                numbered(generators::grid(rows.0, columns.0).map_err(at_fault)?)
            }
            Topology::BarabasiAlbert { nodes, m } => {
                let pairs = generators::barabasi_albert(nodes.0 as u32, m.0 as u32, rng).map_err(at_fault)?;
                numbered((nodes.0 as u32, pairs))
            }
            Topology::RandomGeometric { nodes, area: [width, height], range, .. } => {
                let (low, high) = (Point { x: 0.0, y: 0.0 }, Point { x: width.0, y: height.0 });
                placed((0..nodes.0).map(|_| generators::point_in_rectangle(low, high, rng)).collect(), range)?
            }
            Topology::PoissonDisc { radius, density, range, .. } => {
                placed(generators::poisson_disc(radius.0, density.0, rng).map_err(at_fault)?, range)?
            }
            Topology::Isolated { nodes, positions } => {
                let count = nodes.map_or(positions.len(), |nodes| nodes.0 as usize);
                if count == 0 || !positions.is_empty() && positions.len() != count {
                    return refuse("topology", "give `nodes`, or `positions` with one place for each node");
                }
                Self {
                    points: positions.iter().map(point).collect(),
                    ..numbered((count as u32, Pairs::new()))
                }
            }
            Topology::Explicit { links, nodes, positions, .. } => {
                Self::explicit(links, nodes, positions, defaults)?
            }
            Topology::File { path, format, disciplines, .. } => {
                let path = plan.file("topology.path", path)?;
                let file = inputs
                    .read(&path, format!("{path:?} {format:?}"), || Ok(topology::read(&path, *format)?))?;
                inputs.record(&path, &file.notes);
                Self::of_file(&file, defaults, *disciplines)?
            }
        };
        layout.disciplines.insert(0, defaults.discipline.clone());
        match topology {
            Topology::RandomGeometric { largest_component: true, range: None, .. }
            | Topology::PoissonDisc { largest_component: true, range: None, .. } => refuse(
                "topology.largest_component",
                "components are made of links, and with no `range` there are none",
            ),
            Topology::RandomGeometric { largest_component: true, .. }
            | Topology::PoissonDisc { largest_component: true, .. }
            | Topology::Explicit { largest_component: true, .. }
            | Topology::File { largest_component: true, .. } => Ok(layout.largest_component()),
            _ => Ok(layout),
        }
    }

    /// Whether `node` is a switch, which neither asks nor caches unless the scenario names it.
    pub fn is_switch(&self, node: u32) -> bool {
        self.switches.get(node as usize) == Some(&true)
    }

    /// Adds the discipline of one link, and gives its number once that of `[links]` has been put first.
    fn add_discipline(&mut self, discipline: Discipline) -> Result<u32, &'static str> {
        discipline.check()?;
        self.disciplines.push(discipline);
        Ok(self.disciplines.len() as u32)
    }

    fn explicit(
        links: &[ExplicitLink],
        nodes: &[NodeName],
        positions: &BTreeMap<String, Position>,
        defaults: &Links,
    ) -> Built<Self> {
        let mut layout = Self::default();
        nodes.iter().for_each(|name| _ = layout.names.add(&name.0));
        let mut places: FxHashMap<(u32, u32), usize> = FxHashMap::default();
        for (index, ExplicitLink(given)) in links.iter().enumerate() {
            let [a, b] = given.between.each_ref().map(|name| layout.names.add(&name.0));
            let plain = plain_link((a, b), defaults);
            let discipline = given.discipline.clone().map(|own| layout.add_discipline(own)).transpose();
            let discipline =
                discipline.or_else(|cause| refuse(format!("topology.links.{index}.discipline"), cause))?;
            let link = Link {
                discipline: discipline.unwrap_or(plain.discipline),
                marking: given.marking.unwrap_or(plain.marking),
                rate: given.rate.map_or(plain.rate, bits_per_second),
                delay: given.delay.unwrap_or(plain.delay),
                queue: given.queue.map_or(plain.queue, queue_limit),
                loss: given.loss.map_or(plain.loss, |loss| loss.0),
                cost: given.cost.map_or(plain.cost, |cost| cost.0),
                ..plain
            };
            if a != b {
                let place = *places.entry((a.min(b), a.max(b))).or_insert(layout.links.len());
                match layout.links.get_mut(place) {
                    Some(first) => {
                        (first.rate, first.delay) = (first.rate + link.rate, first.delay.min(link.delay));
                        first.cost = first.cost.min(link.cost);
                    }
                    None => layout.links.push(link),
                }
            }
        }
        if let spare @ 1.. = links.len() - layout.links.len() {
            layout
                .notes
                .push(format!("{spare} links are self-loops, which are ignored, or parallel, which add up"));
        }
        positions.keys().for_each(|name| _ = layout.names.add(name));
        if layout.names.count() == 0 {
            return refuse("topology", "there are no nodes; give `links`, `nodes` or `positions`");
        }
        for name in
            (0..layout.names.count()).filter(|_| !positions.is_empty()).map(|node| layout.names.get(node))
        {
            let Some(position) = positions.get(name.as_ref()) else {
                return refuse("topology.positions", format!("node `{name}` has no place"));
            };
            layout.points.push(point(position));
        }
        Ok(layout)
    }

    fn of_file(file: &topology::Topology, defaults: &Links, has_disciplines: bool) -> Built<Self> {
        let mut layout = Self {
            names: Names::of_file(&file.nodes),
            drawing: file.nodes.iter().map(|node| node.position).collect(),
            switches: file.nodes.iter().map(|node| node.is_switch).collect(),
            ..Self::default()
        };
        for given in &file.links {
            let plain = plain_link((given.a, given.b), defaults);
            let bytes = given.queue_bytes.map(|bytes| QueueLimit::Bits(bytes.saturating_mul(8)));
            let unrated = if given.unrated == 0 { 0.0 } else { f64::from(given.unrated) * plain.rate };
            let own = given.discipline.filter(|_| has_disciplines).map(discipline_of_file);
            let discipline = own.map(|own| layout.add_discipline(own)).transpose().or_else(|cause| {
                let [a, b] = plain.ends.map(|node| layout.names.get(node));
                refuse("topology.path", format!("the queue between `{a}` and `{b}` cannot work: {cause}"))
            })?;
            layout.links.push(Link {
                rate: given.rate_bps.map_or(unrated.max(plain.rate), |rate| rate + unrated),
                delay: given.delay_s.map_or(plain.delay, Duration::from_secs),
                queue: given.queue_packets.map(QueueLimit::Packets).or(bytes).unwrap_or(plain.queue),
                discipline: discipline.unwrap_or(plain.discipline),
                loss: given.loss.unwrap_or(plain.loss),
                cost: given.cost.unwrap_or(plain.cost),
                ..plain
            });
        }
        if let unheeded @ 1.. =
            file.links.iter().filter(|link| link.discipline.is_some() && !has_disciplines).count()
        {
            layout.notes.push(format!(
                "the file's RED and CoDel queues, which have links.discipline unless topology.disciplines = true: {unheeded}"
            ));
        }
        Ok(layout)
    }

    fn largest_component(self) -> Self {
        let count = self.names.count();
        let mut parts = UnionFind::<u32>::new(count as usize);
        self.links.iter().for_each(|link| _ = parts.union(link.ends[0], link.ends[1]));
        let parts = parts.into_labeling();
        let mut sizes = vec![0u32; count as usize];
        parts.iter().for_each(|&part| sizes[part as usize] += 1);
        let largest = parts.iter().rev().max_by_key(|&&part| sizes[part as usize]);
        let mut kept = 0..;
        let numbers: Vec<Option<u32>> =
            parts.iter().map(|part| (Some(part) == largest).then(|| kept.next()).flatten()).collect();
        fn keep<T>(items: Vec<T>, numbers: &[Option<u32>]) -> Vec<T> {
            items
                .into_iter()
                .zip(numbers)
                .filter(|(_, number)| number.is_some())
                .map(|(item, _)| item)
                .collect()
        }
        let renumber = |link: &Link| {
            Some(Link { ends: [numbers[link.ends[0] as usize]?, numbers[link.ends[1] as usize]?], ..*link })
        };
        let mut notes = self.notes;
        if let gone @ 1.. = count - kept.start {
            notes
                .push(format!("{gone} of {count} nodes are outside the largest component and were left out"));
        }
        Self {
            names: self.names.keep(&numbers),
            links: self.links.iter().filter_map(renumber).collect(),
            disciplines: self.disciplines,
            points: keep(self.points, &numbers),
            drawing: keep(self.drawing, &numbers),
            switches: keep(self.switches, &numbers),
            notes,
        }
    }
}
