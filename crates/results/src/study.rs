//! study.json: a paper's figures beside ours.

use serde::{Deserialize, Serialize};

use crate::ChannelUse;

/// What study.json holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Study {
    /// The version of the results format.
    pub version: u64,
    /// The study's name on the command line.
    pub name: String,
    /// What it is about.
    pub title: String,
    /// The paper that it reruns.
    pub paper: String,
    /// Whether its runs were shortened.
    pub quick: bool,
    /// What to know before reading it, such as data that was missing.
    pub notes: Vec<String>,
    /// The paper's figures and tables.
    pub figures: Vec<Figure>,
}

/// One figure or table of a paper, rerun.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Figure {
    /// A name fit for a file: `fig-5`.
    pub id: String,
    /// Its number in the paper and what it shows.
    pub title: String,
    /// The result folders that it was made from, relative to the study's.
    pub folders: Vec<String>,
    /// Our curves, and the paper's values where it prints any.
    pub plot: Option<Plot>,
    /// The paper's values and claims, each with ours.
    pub comparisons: Vec<Comparison>,
}

/// Something to draw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Plot {
    /// Values against a number or against categories.
    Chart(Chart),
    /// Who held which channel when.
    Channels {
        /// How many channels there are.
        channels: u32,
        /// The end of the time shown.
        until_s: f64,
        /// Their uses.
        history: Vec<ChannelUse>,
    },
}

/// Series on one pair of axes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Chart {
    /// The title of the x axis, with its unit.
    pub x_label: String,
    /// The title of the y axis, with its unit.
    pub y_label: String,
    /// Whether the x axis is logarithmic.
    pub x_log: bool,
    /// Whether the y axis is logarithmic.
    pub y_log: bool,
    /// If there are any, each x is a position in this list.
    pub categories: Vec<String>,
    /// The series.
    pub series: Vec<Series>,
}

/// One curve, or one set of values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Series {
    /// Its name. Series of one name and different origins are drawn in one colour.
    pub name: String,
    /// Where its values come from.
    pub origin: Origin,
    /// Each x, y, and the half-width of y's 95% interval.
    pub points: Vec<(f64, f64, Option<f64>)>,
}

/// Where values come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    /// Our runs.
    #[default]
    Simulated,
    /// A closed form.
    Formula,
    /// The paper.
    Published,
}

/// A value or a claim of the paper, beside ours.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Comparison {
    /// What is compared.
    pub what: String,
    /// What the paper says.
    pub paper: String,
    /// What we find.
    pub ours: String,
    /// Whether they agree.
    pub verdict: Verdict,
    /// The known reason, where they differ or cannot be compared.
    pub reason: String,
}

/// Whether we agree with the paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// We find the same.
    #[serde(rename = "agrees")]
    Agrees,
    /// We do not.
    #[serde(rename = "differs")]
    Differs,
    /// The paper's value, parameters or data are not to be had.
    #[default]
    #[serde(rename = "cannot be compared")]
    CannotBeCompared,
}
