//! The meaning of node and edge attributes, which all formats with named attributes share.

use std::path::Path;

use super::builder::{Builder, Reverse};
use super::{Link, units};
use crate::error::over_limit;
use crate::names::Names;
use crate::notes::Notes;
use crate::{InputError, limits, number};

/// Light in fibre, in metres per second.
const SIGNAL_SPEED: f64 = 2e8;
/// The Earth's mean radius in metres.
pub(crate) const EARTH_RADIUS_M: f64 = 6_371_000.0;

/// What a node's attributes have said so far.
#[derive(Default, Clone)]
pub(super) struct NodeAttributes {
    label: Option<String>,
    shown: Option<String>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    x: Option<f64>,
    y: Option<f64>,
}

impl NodeAttributes {
    /// Takes the text that a drawing program shows, unless an attribute names the node.
    pub fn show(&mut self, text: &str) {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        self.shown = self.shown.take().or((!text.is_empty()).then_some(text));
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name.to_ascii_lowercase().as_str() {
            _ if value.is_empty() => {}
            "label" => self.label = Some(value.to_owned()),
            "name" if self.label.is_none() => self.label = Some(value.to_owned()),
            "latitude" | "lat" => self.latitude = Some(number::finite(value, "a latitude")?),
            "longitude" | "lon" | "lng" | "long" => {
                self.longitude = Some(number::finite(value, "a longitude")?)
            }
            "x" => self.x = Some(number::finite(value, "an x coordinate")?),
            "y" => self.y = Some(number::finite(value, "a y coordinate")?),
            _ => {}
        }
        Ok(())
    }
}

/// What an edge's attributes have said so far.
#[derive(Default, Clone)]
pub(super) struct EdgeAttributes {
    rate_bps: Option<f64>,
    delay_s: Option<f64>,
    cost: Option<f64>,
    weight: Option<f64>,
    /// Whether it has a `value`, which is a weight in some programs' files and anything in others'.
    has_value: bool,
    unitless: bool,
}

impl EdgeAttributes {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        // igraph's GML has no underscores.
        match name.to_ascii_lowercase().replace('_', "").as_str() {
            _ if value.is_empty() => {}
            "linkspeedraw" | "ratebps" => {
                self.rate_bps = Some(number::non_negative(value, "a rate in bit/s")?)
            }
            "ratembps" | "bandwidthmbps" => {
                self.rate_bps = Some(number::non_negative(value, "a rate in Mbit/s")? * 1e6)
            }
            "delays" if number::value(value).is_some() || name.contains('_') => {
                self.delay_s = Some(units::delay_s(value, "s")?)
            }
            "delayms" | "latencyms" => self.delay_s = Some(units::delay_s(value, "ms")?),
            "rate" | "bandwidth" | "capacity" | "bw" | "delay" | "latency" if !units::has_unit(value) => {
                self.unitless = true
            }
            "rate" | "bandwidth" | "capacity" | "bw" => self.rate_bps = Some(units::rate_bps(value)?),
            "delay" | "latency" => self.delay_s = Some(units::delay_s(value, "s")?),
            "cost" | "metric" => self.cost = Some(number::non_negative(value, "a cost")?),
            "weight" => self.weight = Some(number::non_negative(value, "a weight")?),
            "value" => self.has_value = true,
            _ => {}
        }
        Ok(())
    }

    /// The link between two nodes, with notes of what was left out or guessed.
    pub fn link(self, [a, b]: [u32; 2], notes: &mut Notes) -> Link {
        let Self { rate_bps, delay_s, cost, weight, has_value, unitless } = self;
        notes.count("links whose rate or delay has no unit, and was not used", unitless.into());
        notes.count(
            "links whose `weight` was taken as the routing cost",
            (cost.is_none() && weight.is_some()).into(),
        );
        let cost = cost.or(weight);
        notes.count(
            "links whose `value` was not used; name it `cost` to route by it",
            (has_value && cost.is_none()).into(),
        );
        Link { a, b, rate_bps, delay_s, cost, ..Link::default() }
    }
}

/// An edge as listed. Its ends are numbered by `Graph::ends`, since they may be declared after it.
struct Edge {
    ends: [u32; 2],
    attributes: EdgeAttributes,
    directed: Option<bool>,
    line: Option<u64>,
}

/// An attributed graph being read.
pub(super) struct Graph {
    pub builder: Builder,
    /// Whether edges that do not say otherwise have a direction.
    pub directed: bool,
    /// Each node's longitude and latitude.
    degrees: Vec<Option<(f64, f64)>>,
    ends: Names,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn new() -> Self {
        let ends = Names::new(limits::NODES, "nodes");
        Self { builder: Builder::new(), directed: false, degrees: Vec::new(), ends, edges: Vec::new() }
    }

    pub fn node(&mut self, id: &str, attributes: NodeAttributes) -> Result<(), String> {
        let degrees = attributes.longitude.zip(attributes.latitude);
        if let Some((longitude, latitude)) = degrees {
            number::check_degrees(latitude, longitude)?;
        }
        let node = self.builder.declare(id)?;
        node.label = attributes.label.or(attributes.shown);
        node.position = attributes.x.zip(attributes.y);
        self.degrees.push(degrees);
        Ok(())
    }

    pub fn edge(
        &mut self,
        ends: [&str; 2],
        attributes: EdgeAttributes,
        directed: Option<bool>,
        line: Option<u64>,
    ) -> Result<(), String> {
        if self.edges.len() >= limits::LINKS {
            return Err(over_limit(limits::LINKS, "links"));
        }
        let ends = [self.ends.number(ends[0])?, self.ends.number(ends[1])?];
        self.edges.push(Edge { ends, attributes, directed, line });
        Ok(())
    }

    /// Joins the edges to their nodes.
    pub fn finish(self, path: &Path) -> Result<Builder, InputError> {
        let Self { mut builder, directed, degrees, ends, edges } = self;
        builder.geographic = degrees.iter().any(Option::is_some);
        if builder.geographic {
            builder.nodes().iter_mut().zip(&degrees).for_each(|(node, &degrees)| node.position = degrees);
            let unplaced = degrees.iter().filter(|degrees| degrees.is_none()).count();
            builder
                .notes
                .count("nodes without coordinates, whose links get no delay from distance", unplaced as u64);
        }
        for edge in edges {
            let at_edge = |message| InputError { line: edge.line, ..InputError::new(path, message) };
            let [a, b] = edge.ends.map(|end| builder.declared(ends.name(end)).map_err(at_edge));
            let (a, b) = (a?, b?);
            let mut link = edge.attributes.link([a, b], &mut builder.notes);
            let distance = degrees[a as usize].zip(degrees[b as usize]).map(|(a, b)| great_circle_m(a, b));
            link.delay_s = link.delay_s.or(distance.map(|metres| metres / SIGNAL_SPEED));
            let reverse =
                if edge.directed.unwrap_or(directed) { Reverse::SameLink } else { Reverse::Parallel };
            builder.link(link, reverse).map_err(at_edge)?;
        }
        Ok(builder)
    }
}

/// The haversine distance between two points given as longitude and latitude.
fn great_circle_m(a: (f64, f64), b: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let h = haversine(b.1 - a.1) + a.1.to_radians().cos() * b.1.to_radians().cos() * haversine(b.0 - a.0);
    2.0 * EARTH_RADIUS_M * h.clamp(0.0, 1.0).sqrt().asin()
}
