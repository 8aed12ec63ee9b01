//! `[run]` and `[results]`.

use cachewave_node::Nonce;
use cachewave_params::{Count, Duration, Leaf, Positive, Probability, describe, leaf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::CountOr;
use crate::NodeSet;

/// The most runs in a sweep: points × replications.
pub const MAX_RUNS: u64 = 1_000_000;
/// The most requests in a run.
pub const MAX_REQUESTS: u64 = Nonce::MAX_REQUESTS / 2;

/// How long to run, and how often.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Run {
    /// Every random draw follows from it.
    pub seed: Count<0, { u64::MAX }>,
    /// Independent runs of each point; with `precision`, the fewest.
    pub replications: Count<1, MAX_RUNS>,
    /// Requests, or time, to simulate before measuring. If a timed trace is replayed one request at a time, this time
    /// and `duration` are the trace's.
    pub warmup: CountOr<Duration>,
    /// Stop issuing after this many measured requests. Those under way still finish.
    pub requests: Option<Count<1, MAX_REQUESTS>>,
    /// Stop issuing after this much measured time. Those under way still finish.
    pub duration: Option<Duration>,
    /// Add replications until a metric's confidence interval is narrow enough.
    pub precision: Option<Precision>,
}

impl Default for Run {
    fn default() -> Self {
        let (seed, replications) = (Count(1), Count(1));
        Self {
            seed,
            replications,
            warmup: CountOr::Count(0),
            requests: None,
            duration: None,
            precision: None,
        }
    }
}

/// When a point has had enough replications. Give `ci95`, `relative` or both.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Precision {
    /// The metric to watch.
    pub metric: String,
    /// The widest half-width to accept, in the metric's unit.
    #[serde(default)]
    pub ci95: Option<Positive>,
    /// The widest half-width to accept, as a share of the mean.
    #[serde(default)]
    pub relative: Option<Probability>,
    /// Give up, with a warning, at this many replications.
    #[serde(default = "super::count::<2, MAX_RUNS, 1000>")]
    pub max_replications: Count<2, MAX_RUNS>,
}

/// What the result files hold.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Results {
    /// What points are compared with: a point's number from 0, or a table of swept keys and values. With a
    /// table, each point is compared with the one that has those values and is otherwise the same.
    pub baseline: Baseline,
    /// The nodes that get figures of their own, with the links between them. By default, the first 2,000,
    /// the producers and the access points. The overall metrics always cover every node.
    pub nodes: Option<NodeSet>,
}

/// What the points of a sweep are compared with.
#[derive(Clone, Debug, PartialEq)]
pub enum Baseline {
    /// One point, by number.
    Point(usize),
    /// The point with these values, and the others the same.
    Values(Map<String, Value>),
}

impl Default for Baseline {
    fn default() -> Self {
        Self::Point(0)
    }
}

impl Leaf for Baseline {
    fn read(value: &Value) -> Result<Self, String> {
        match (value.as_u64(), value.as_object()) {
            (Some(point), _) => Ok(Self::Point(point as usize)),
            (_, Some(values)) => Ok(Self::Values(flatten(values))),
            _ => {
                Err(format!("found {}; expected a point's number, or swept keys and values", describe(value)))
            }
        }
    }

    fn write(&self) -> Value {
        match self {
            Self::Point(point) => (*point).into(),
            Self::Values(values) => values.clone().into(),
        }
    }

    fn schema() -> Value {
        json!({ "title": "point or table", "type": ["integer", "object"] })
    }
}

leaf!(Baseline);

/// An unquoted dotted key arrives as nested tables. A table with `kind` is a value.
fn flatten(table: &Map<String, Value>) -> Map<String, Value> {
    let entries = table.iter().flat_map(|(key, value)| match value.as_object() {
        Some(inner) if !inner.contains_key("kind") => {
            flatten(inner).into_iter().map(|(rest, value)| (format!("{key}.{rest}"), value)).collect()
        }
        _ => vec![(key.clone(), value.clone())],
    });
    entries.collect()
}
