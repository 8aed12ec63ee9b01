//! Sweeps: every combination of some keys' values.

use cachewave_params::{Problem, describe};
use serde_json::{Map, Value};

use crate::keys::{self, is_within, join};

/// The swept keys and their values. The last key varies fastest.
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    axes: Vec<(String, Vec<Value>)>,
}

/// These shape the sweep as a whole, so they cannot differ between its points.
const FIXED_KEYS: [&str; 5] = ["version", "sweep", "results", "run.replications", "run.precision"];

impl Sweep {
    /// The most points in a sweep.
    pub const MAX_POINTS: usize = 100_000;

    /// Adds the axes in `value`. An unquoted dotted key arrives as nested tables, and means the same.
    pub(crate) fn add(&mut self, key: &str, value: &Value) -> Result<(), Problem> {
        let refuse = |message: String| Err(Problem::new(join("sweep", key), message));
        match value {
            Value::Object(table) => {
                table.iter().try_for_each(|(part, value)| self.add(&join(key, part), value))
            }
            _ if key.is_empty() => {
                refuse(format!("found {}; expected a table of keys and lists", describe(value)))
            }
            _ if FIXED_KEYS.iter().any(|fixed| is_within(key, fixed) || is_within(fixed, key)) => {
                refuse("this key holds for the whole sweep and cannot be swept".to_owned())
            }
            Value::Array(values) if values.is_empty() => refuse("the list of values is empty".to_owned()),
            Value::Array(values) => {
                match self.axes.iter_mut().find(|(swept, _)| swept == key) {
                    Some(axis) => axis.1.clone_from(values),
                    None => self.axes.push((key.to_owned(), values.clone())),
                }
                Ok(())
            }
            other => refuse(format!("found {}; expected a list of values", describe(other))),
        }
    }

    /// Removes the axes at or under `key`.
    pub(crate) fn remove(&mut self, key: &str) {
        self.axes.retain(|(swept, _)| !key.is_empty() && !is_within(swept, key));
    }

    /// Sets `key` in each value of the axis that it lies inside, so that a point's label is what runs.
    /// False if there is no such axis.
    pub(crate) fn set_inside(&mut self, key: &str, value: &Value) -> Result<bool, String> {
        let Some((swept, values)) = self.axes.iter_mut().find(|(swept, _)| is_within(key, swept)) else {
            return Ok(false);
        };
        values.iter_mut().try_for_each(|table| keys::set(table, &key[swept.len() + 1..], value))?;
        values.iter_mut().for_each(keys::tidy);
        values.dedup();
        Ok(true)
    }

    pub(crate) fn check_size(&self) -> Result<(), Problem> {
        let points: f64 = self.axes.iter().map(|(_, values)| values.len() as f64).product();
        if points > Self::MAX_POINTS as f64 {
            return Err(Problem::new(
                "sweep",
                format!("{points} points are over the limit of {}", Self::MAX_POINTS),
            ));
        }
        Ok(())
    }

    /// The swept keys with their values.
    pub fn axes(&self) -> &[(String, Vec<Value>)] {
        &self.axes
    }

    /// How many points there are.
    pub fn points(&self) -> usize {
        self.axes.iter().map(|(_, values)| values.len()).product()
    }

    /// Which value each axis has at `point`.
    pub fn positions(&self, mut point: usize) -> Vec<usize> {
        let mut positions = vec![0; self.axes.len()];
        for (position, (_, values)) in positions.iter_mut().zip(&self.axes).rev() {
            *position = point % values.len();
            point /= values.len();
        }
        positions
    }

    /// The swept keys and their values at `point`.
    pub fn params(&self, point: usize) -> Map<String, Value> {
        self.axes
            .iter()
            .zip(self.positions(point))
            .map(|((key, values), i)| (key.clone(), values[i].clone()))
            .collect()
    }

    /// The point at which the axes have these `positions`.
    pub(crate) fn point_at(&self, positions: impl IntoIterator<Item = usize>) -> usize {
        let axes = self.axes.iter().zip(positions);
        axes.fold(0, |point, ((_, values), position)| point * values.len() + position)
    }
}
