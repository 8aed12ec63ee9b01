//! The metrics and time series of programs.

use cachewave_node::NodeId;
use cachewave_program::host::Measure;
use cachewave_results::own_metrics::is_released_anywhere;
use cachewave_results::{Binned, ProgramMetric};
use cachewave_scheduler::{Duration, Time};

/// The most names of metrics, and of series. More are surely made from a node's or a content's number.
const MOST_NAMES: usize = 1000;

#[derive(Clone, Copy, Default)]
struct Total {
    sum: f64,
    count: u64,
}

struct Figure {
    name: String,
    measure: Measure,
    overall: Total,
    /// As far as the last node that has mentioned it.
    nodes: Vec<Total>,
}

/// All that programs have measured. An error follows the program's name in a sentence.
pub struct OwnFigures {
    figures: Vec<Figure>,
    series: Vec<Binned>,
    first_width: Duration,
}

impl Total {
    #[inline]
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn value(self, measure: Measure, seconds: f64) -> Option<f64> {
        match measure {
            Measure::Sum => Some(self.sum),
            Measure::PerSecond => (seconds > 0.0).then(|| self.sum / seconds),
            Measure::Mean => (self.count > 0).then(|| self.sum / self.count as f64),
        }
    }
}

#[inline(always)]
fn check_value(name: &str, value: f64) -> Result<(), String> {
    if value.is_finite() { Ok(()) } else { Err(not_finite(name, value)) }
}

#[cold]
#[inline(never)]
fn not_finite(name: &str, value: f64) -> String {
    format!("gave `{name}` the value {value}")
}

#[cold]
#[inline(never)]
fn two_ways(name: &str) -> String {
    format!("measured `{name}` in two ways; keep to one of count, count_per_second and sample")
}

fn check_new_name(name: &str, known: usize) -> Result<(), String> {
    match name {
        _ if name.trim().is_empty() => Err("gave a metric or a series no name".to_owned()),
        _ if known == MOST_NAMES => {
            Err(format!("added `{name}`, which is over the limit of {MOST_NAMES} names"))
        }
        _ => Ok(()),
    }
}

impl OwnFigures {
    /// Time series begin with intervals of `first_width`.
    pub fn new(first_width: Duration) -> Self {
        Self { figures: Vec::new(), series: Vec::new(), first_width }
    }

    /// Mentions a metric, and adds `value` if it `is_measured`.
    #[inline(always)]
    pub fn add(
        &mut self,
        at: Option<NodeId>,
        (name, measure): (&str, Measure),
        value: f64,
        is_measured: bool,
    ) -> Result<(), String> {
        check_value(name, value)?;
        let figure = match self.figures.iter().position(|figure| figure.name == name) {
            Some(place) => &mut self.figures[place],
            None => self.introduce(name, measure)?,
        };
        if figure.measure != measure {
            return Err(two_ways(name));
        }
        if let Some(node) = at.filter(|node| node.index() >= figure.nodes.len()) {
            figure.nodes.resize(node.index() + 1, Total::default());
        }
        if is_measured {
            figure.overall.add(value);
            if let Some(node) = at {
                figure.nodes[node.index()].add(value);
            }
            check_value(name, figure.overall.sum)?;
        }
        Ok(())
    }

    /// How `name` is added up: per second if it has been so far, and otherwise as a sum.
    pub fn way_of_counting(&self, name: &str) -> Measure {
        let is_rate =
            self.figures.iter().any(|figure| figure.name == name && figure.measure == Measure::PerSecond);
        if is_rate { Measure::PerSecond } else { Measure::Sum }
    }

    #[cold]
    #[inline(never)]
    fn introduce(&mut self, name: &str, measure: Measure) -> Result<&mut Figure, String> {
        check_new_name(name, self.figures.len())?;
        if is_released_anywhere(name) {
            return Err(format!("gave a metric the name `{name}`, which a built-in one has"));
        }
        Ok(self.figures.push_mut(Figure {
            name: name.to_owned(),
            measure,
            overall: Total::default(),
            nodes: Vec::new(),
        }))
    }

    pub fn record(&mut self, name: &str, now: Time, value: f64) -> Result<(), String> {
        check_value(name, value)?;
        let series = match self.series.iter().position(|series| series.name == name) {
            Some(place) => &mut self.series[place],
            None => {
                check_new_name(name, self.series.len())?;
                self.series.push_mut(Binned {
                    name: name.to_owned(),
                    width_ns: self.first_width.nanos(),
                    bins: Vec::new(),
                })
            }
        };
        series.add(now.nanos(), value);
        Ok(())
    }

    /// The overall values that are defined, after so many `seconds` of measuring.
    pub fn overall(&self, seconds: f64) -> impl Iterator<Item = (String, f64)> {
        self.figures.iter().filter_map(move |figure| {
            Some((figure.name.clone(), figure.overall.value(figure.measure, seconds)?))
        })
    }

    /// The values at the `listed` nodes, and the series.
    pub fn finish(self, listed: &[(NodeId, f64)], seconds: f64) -> (Vec<ProgramMetric>, Vec<Binned>) {
        let by_node = |Figure { name, measure, nodes, .. }: Figure| {
            let value = |(node, _): &(NodeId, f64)| {
                nodes.get(node.index()).copied().unwrap_or_default().value(measure, seconds)
            };
            let nodes = if nodes.is_empty() { Vec::new() } else { listed.iter().map(value).collect() };
            ProgramMetric { name, is_count: measure != Measure::Mean, nodes }
        };
        (self.figures.into_iter().map(by_node).collect(), self.series)
    }
}
