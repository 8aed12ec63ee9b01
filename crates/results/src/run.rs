//! What one run gives, as it is saved until its sweep is whole.

use serde::{Deserialize, Serialize};

use crate::{Binned, ChannelUse, Map, Sample};

/// The figures of one replication of one point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// The overall metrics that are defined.
    pub metrics: Vec<(String, f64)>,
    /// Each listed node's name, and its values of [`metrics::NODE`](crate::metrics::NODE).
    pub nodes: Vec<Row<String>>,
    /// Each link direction's ends, and its values of [`metrics::LINK`](crate::metrics::LINK).
    pub links: Vec<Row<(String, String)>>,
    /// Served requests by latency: a bin's upper edge in nanoseconds, and its count.
    pub latencies: Vec<(u64, u64)>,
    /// Reasons to doubt the figures.
    pub warnings: Vec<String>,
    /// What is kept of the first replication only.
    pub details: Option<RunDetails>,
    /// What programs have measured, beside their overall values in `metrics`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub program_metrics: Vec<ProgramMetric>,
    /// Their time series.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub series: Vec<Binned>,
}

/// One metric of a program's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProgramMetric {
    /// Its name.
    pub name: String,
    /// Whether it is a count, which is 0 in a run that never mentions it.
    pub is_count: bool,
    /// Its value at each of [`Run::nodes`]; nothing if it is only of the whole network.
    pub nodes: Vec<Option<f64>>,
}

/// A key and its values, of which undefined ones are `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row<K>(pub K, pub Vec<Option<f64>>);

impl Run {
    /// The value of an overall metric.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.metrics.iter().find(|(known, _)| known == name).map(|&(_, value)| value)
    }
}

/// A closer look at one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunDetails {
    /// When measuring began, in seconds.
    pub warmup_end_s: Option<f64>,
    /// When issuing stopped.
    pub issuing_end_s: f64,
    /// The run in at most 128 equal intervals.
    pub series: Vec<Sample>,
    /// The number and the latency in seconds of the slowest measured request.
    pub slowest: Option<(u64, f64)>,
    /// The listed nodes, for drawing.
    pub map: Map,
    /// How many channels there are; 0 with no spectrum.
    pub channels: u32,
    /// The uses of the channels, in the order they ended.
    pub channel_history: Vec<ChannelUse>,
    /// Whether that history stops before the run did, for its length.
    pub channel_history_is_cut: bool,
}
