//! results.json.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The figures of a scenario: what results.json holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of the results format.
    pub version: u64,
    /// One for each combination of swept values, the last key varying fastest.
    pub points: Vec<Point>,
}

impl Results {
    #[doc(hidden)]
    pub fn new(points: Vec<Point>) -> Self {
        Self { version: crate::FORMAT_VERSION, points }
    }
}

/// Estimates by the metric's name. A metric that no run defines is left out.
#[doc(hidden)]
pub type Estimates = IndexMap<String, Estimate>;

/// The figures of one point of a sweep.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The swept keys and their values here.
    pub params: Map<String, Value>,
    /// The overall metrics, by name. One that no run defines is left out.
    pub metrics: Estimates,
    /// The number of the point that this one is compared with, unless that is itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<usize>,
    /// This point's metrics less the baseline's, paired by replication.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub differences: Estimates,
    /// The figures of each listed node.
    pub nodes: Vec<NodeFigures>,
    /// The figures of each direction of the links between those nodes.
    #[serde(default)]
    pub links: Vec<LinkFigures>,
    /// Reasons to doubt these figures.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The time series that programs have recorded, by name.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub series: IndexMap<String, Vec<Interval>>,
}

/// One stretch of a time series. Those in which no run recorded anything are left out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// When it begins, in seconds since the run began.
    pub start_s: f64,
    /// When the next begins.
    pub end_s: f64,
    /// The mean of the values recorded in it, over the replications that recorded any.
    pub value: Estimate,
}

impl Interval {
    #[doc(hidden)]
    pub fn new(start_s: f64, end_s: f64, value: Estimate) -> Self {
        Self { start_s, end_s, value }
    }
}

impl Point {
    /// The mean of an overall metric, if any run defines it.
    pub fn mean(&self, metric: &str) -> Option<f64> {
        self.metrics.get(metric).map(|estimate| estimate.mean)
    }
}

/// A mean over replications.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The half-width of its 95% Student-t confidence interval; `None` for one replication.
    pub ci95: Option<f64>,
    /// The replications in which the metric was defined.
    pub n: u64,
}

impl Estimate {
    /// The estimate from these values, if there are any.
    pub fn of(values: &[f64]) -> Option<Self> {
        cachewave_analysis::interval::estimate(values).map(|found| Self {
            mean: found.mean,
            ci95: found.ci95,
            n: found.n,
        })
    }

    /// Whether its values differed by more than rounding.
    #[doc(hidden)]
    pub fn has_spread(&self) -> bool {
        self.ci95.is_some_and(|half_width| half_width > 1e-9 * self.mean.abs())
    }
}

/// The figures of one node.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeFigures {
    /// Its name.
    pub name: String,
    /// Its metrics, by name.
    pub metrics: Estimates,
}

/// The figures of one direction of a link.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkFigures {
    /// The sending node.
    pub from: String,
    /// The receiving node.
    pub to: String,
    /// Its metrics, by name.
    pub metrics: Estimates,
}

impl NodeFigures {
    #[doc(hidden)]
    pub fn new(name: String, metrics: Estimates) -> Self {
        Self { name, metrics }
    }
}

impl LinkFigures {
    #[doc(hidden)]
    pub fn new((from, to): (String, String), metrics: Estimates) -> Self {
        Self { from, to, metrics }
    }
}

/// A swept value as tables and plots show it: `lru`, `0.5`, `probability(p=0.5)`.
pub fn label(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => format!("[{}]", items.iter().map(label).collect::<Vec<_>>().join(", ")),
        Value::Object(table) => {
            let kind = table.get("kind").map(label).unwrap_or_default();
            let rest = table
                .iter()
                .filter(|(key, _)| *key != "kind")
                .map(|(key, value)| format!("{key}={}", label(value)));
            let rest = rest.collect::<Vec<_>>().join(", ");
            if rest.is_empty() { kind } else { format!("{kind}({rest})") }
        }
        other => other.to_string(),
    }
}
