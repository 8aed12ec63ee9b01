//! Changes to a study's setting: other readings of the paper, and suspects for a difference.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Lack;
use super::plan::Experiment;

/// One thing done differently. Each experiment that it names runs again, as `EXPERIMENT+CHANGE`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub name: String,
    /// What is different, as a clause that can follow "if".
    pub what: String,
    /// Settings, as for `--set`.
    #[serde(default)]
    pub set: Vec<String>,
    /// The experiments that they apply to, which may be those of an earlier change.
    #[serde(default)]
    pub experiments: Vec<String>,
    /// Metrics to read in place of others.
    #[serde(default)]
    pub metrics: BTreeMap<String, String>,
    /// Makes it a second reading of the paper, under which the figures are drawn and judged
    /// again. It is added to their titles.
    pub reading: Option<String>,
}

impl Change {
    /// Adds its experiments to `all`, or gives the name of one that is not there.
    pub fn add_experiments(&self, all: &mut BTreeMap<String, Experiment>) -> Result<(), &str> {
        for name in &self.experiments {
            let mut changed = all.get(name).ok_or(name.as_str())?.clone();
            changed.set.extend(self.set.iter().cloned());
            changed.is_trial |= self.reading.is_none();
            all.insert(format!("{name}+{}", self.name), changed);
        }
        Ok(())
    }
}

/// The changes under which series are made, in the order of the study's file.
#[derive(Clone, Default)]
pub struct View<'a>(pub Vec<&'a Change>);

impl<'a> View<'a> {
    /// The same with one more change.
    pub fn with(&self, change: &'a Change) -> Self {
        Self(self.0.iter().copied().chain([change]).collect())
    }

    /// The experiment that takes the place of `plain`.
    pub fn experiment(&self, plain: &str) -> Result<String, Lack> {
        let mut name = plain.to_owned();
        for change in &self.0 {
            if change.experiments.contains(&name) {
                name = format!("{name}+{}", change.name);
            } else if change.experiments.iter().any(|other| other == plain) {
                return Err(Lack::Unavailable("These two changes are not run together.".to_owned()));
            }
        }
        Ok(name)
    }

    /// The metric that takes the place of `plain`.
    pub fn metric<'m>(&self, plain: &'m str) -> &'m str
    where
        'a: 'm,
    {
        self.0.iter().fold(plain, |metric, change| change.metrics.get(metric).map_or(metric, String::as_str))
    }
}
