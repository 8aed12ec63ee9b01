//! What a study.toml holds.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::change::Change;
use super::check::Check;
use super::formula::Formula;
use super::rides::City;
use super::statistics::Statistic;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub title: String,
    pub paper: String,
    #[serde(default)]
    pub notes: Vec<String>,
    /// Settings, as for `--set`, that shorten every experiment.
    #[serde(default)]
    pub quick: Vec<String>,
    pub data: Option<DataSet>,
    pub experiments: BTreeMap<String, Experiment>,
    #[serde(default)]
    pub changes: Vec<Change>,
    pub figures: Vec<Figure>,
}

/// A public data set.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DataSet {
    pub name: String,
    /// Where to get it.
    pub source: String,
    /// Its format, as `inspect` names it.
    pub format: String,
    /// The scenario key that takes its path.
    pub key: String,
    /// The caveat, if it is not the data that the paper used.
    pub stand_in: Option<String>,
    /// How many taxis a full run needs.
    #[serde(default)]
    pub fewest_cabs: usize,
    /// What runs in its place when it is not given, with the `quick` settings.
    pub generated: Option<City>,
}

/// A scenario and the changes to it, which give one result folder.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    pub scenario: String,
    #[serde(default)]
    pub set: Vec<String>,
    /// Settings that shorten it, applied after the study's.
    #[serde(default)]
    pub quick: Vec<String>,
    /// Whether shortening changes the system itself, so that its levels are not the paper's.
    #[serde(default)]
    pub quick_departs: bool,
    #[serde(default)]
    pub needs_data: bool,
    /// What every verdict that rests on it must say.
    pub caveat: Option<String>,
    /// Whether it only serves to find the cause of a difference, so that shortened runs leave it out.
    #[serde(skip)]
    pub is_trial: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Figure {
    pub id: String,
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub x_log: bool,
    pub y_log: bool,
    /// Names for the values of x, in the order of the sweep.
    pub categories: Vec<String>,
    /// Whether every reading of the paper gives the same, so that it stands once.
    pub once: bool,
    /// Draws a channel history in place of the series.
    pub channels: Option<Selection>,
    pub series: Vec<Series>,
    pub claims: Vec<Claim>,
}

#[derive(Deserialize)]
pub struct Series {
    /// One name, or with `by` one for each of that key's values.
    pub names: Vec<String>,
    /// Whether it is only for claims, and not drawn.
    #[serde(default)]
    pub hidden: bool,
    #[serde(flatten)]
    pub source: Source,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    /// An overall metric against a swept key.
    Sweep(Selection),
    /// A node metric against the node's place in the list of nodes.
    Nodes(Selection),
    /// The same with the value of each single run, for which the runs are made again.
    NodeDraws(Selection),
    /// The share of nodes that hold each content at the end, against its rank.
    Holdings(Selection),
    /// A statistic of the trace that an experiment read.
    Trace { experiment: String, statistic: Statistic },
    /// A closed form, which claims call `formula NAME`.
    Formula(Formula),
    /// The paper's value for each category, which claims call `published NAME`.
    Published(Vec<f64>),
    /// An expression of earlier series.
    Derived(String),
    /// The mean over the points of an expression.
    Mean(String),
    /// What a series would be in a run in which the expression `anchor` has this `value`.
    Given { series: String, anchor: String, value: f64 },
}

/// Some points of an experiment's sweep.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selection {
    pub experiment: String,
    pub metric: String,
    /// The values that swept keys must have.
    #[serde(rename = "where")]
    pub fixed: Map<String, Value>,
    /// The swept key that has a series for each of its values.
    pub by: Option<String>,
    /// The swept key whose values, less their units, are x. Those that are not numbers are left out.
    pub x: Option<String>,
    /// Values of x to use in their place, in the order of the sweep.
    pub x_as: Vec<f64>,
}

/// A value or a claim of the paper.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub what: String,
    /// What the paper says. Checks that give a row for each point fill it in.
    #[serde(default)]
    pub paper: String,
    pub check: Check,
    /// The least and the greatest x that it is about.
    pub from: Option<f64>,
    pub to: Option<f64>,
    /// What to try if it differs.
    #[serde(default)]
    pub tries: Vec<Try>,
    /// A fact to add if it differs or is only shown. It is no cause, and never changes a verdict.
    pub remark: Option<String>,
    /// The same for single rows, by the row's label.
    #[serde(default)]
    pub remarks: BTreeMap<String, String>,
}

/// A suspect for a difference.
#[derive(Deserialize)]
#[serde(untagged)]
pub enum Try {
    /// The same claim, under the change of this name.
    Change(String),
    /// Another way to take the claim, whose `what` is a clause that can follow "if".
    Claim(Box<Claim>),
}
