//! Which point each point of a sweep is compared with.

use cachewave_params::suggestion;
use serde_json::{Map, Value};

use crate::keys::{as_written, is_within};
use crate::{Baseline, Sweep};

/// What `results.baseline` comes to in one sweep.
pub struct Baselines {
    /// The point that each is compared with.
    pub points: Vec<usize>,
    /// What of the key had to be left out or adapted to get there.
    pub misfits: Vec<Misfit>,
}

/// A way in which `results.baseline` does not fit its sweep.
pub enum Misfit {
    /// It asks for a point that does not exist.
    Missing(String),
    /// It gives a value for a key that was never swept, and which may be no key at all.
    Unswept {
        /// The key.
        key: String,
        /// Its value.
        value: Value,
        /// What to say about it.
        message: String,
    },
    /// It gives a point's number, which settings have changed.
    Renumbered(String),
}

/// A sweep, and what it was made from.
pub(crate) struct Axes<'a> {
    pub sweep: &'a Sweep,
    /// The sweep before any setting, unless a setting gave the baseline too.
    pub written: Option<&'a Sweep>,
    /// Every key that has been swept, whether or not a setting has removed its axis since.
    pub ever_swept: &'a [String],
    /// The scenario without its sweep.
    pub base: &'a Value,
}

impl Axes<'_> {
    pub fn baselines(&self, baseline: &Baseline) -> Baselines {
        let mut misfits = Vec::new();
        let fixed = match baseline {
            Baseline::Point(number) => self.of_number(*number, &mut misfits).into_iter().map(Some).collect(),
            Baseline::Values(wanted) => self.of_values(wanted, &mut misfits),
        };
        let baseline_of = |point| {
            let positions = self.sweep.positions(point).into_iter().zip(&fixed);
            self.sweep.point_at(positions.map(|(own, fixed)| fixed.unwrap_or(own)))
        };
        Baselines { points: (0..self.sweep.points()).map(baseline_of).collect(), misfits }
    }

    /// The position on each axis of the point `number`.
    fn of_number(&self, number: usize, misfits: &mut Vec<Misfit>) -> Vec<usize> {
        let points = self.sweep.points();
        if number < points {
            return self.sweep.positions(number);
        }
        let had_it = |written: &&Sweep| written.check_size().is_ok() && number < written.points();
        let remaining = self.written.filter(had_it).and_then(|written| {
            let values = written.params(number);
            let position = |(key, swept): &(String, Vec<Value>)| match values.get(key) {
                Some(value) => swept.iter().position(|swept| is_same(swept, value)),
                None => Some(0),
            };
            self.sweep.axes().iter().map(position).collect::<Option<Vec<_>>>()
        });
        misfits.push(match &remaining {
            Some(positions) => Misfit::Renumbered(format!(
                "point {number} of the sweep as written is point {} of what --set has left of it",
                self.sweep.point_at(positions.iter().copied())
            )),
            None => Misfit::Missing(format!("there is no point {number}; they run from 0 to {}", points - 1)),
        });
        remaining.unwrap_or_else(|| self.sweep.positions(0))
    }

    /// The position on each axis that `wanted` holds fixed.
    fn of_values(&self, wanted: &Map<String, Value>, misfits: &mut Vec<Misfit>) -> Vec<Option<usize>> {
        let axes = self.sweep.axes();
        let mut fitting: Vec<Option<Vec<usize>>> = vec![None; axes.len()];
        for (key, value) in wanted {
            // Of a swept table and a swept key inside it, the key is meant.
            let holders =
                (0..).zip(axes).filter_map(|(axis, (swept, _))| Some((axis, self.inside(key, swept)?)));
            let Some((axis, inner)) = holders.min_by_key(|(_, inner)| inner.len()) else {
                if self.ever_swept.iter().all(|swept| self.inside(key, swept).is_none()) {
                    misfits.push(self.unswept(key, value));
                }
                continue;
            };
            let (values, fitting) = (&axes[axis].1, &mut fitting[axis]);
            let fits = |&position: &usize| {
                let swept = &values[position];
                let is_bare_name = inner == "/kind" && swept == value;
                is_bare_name || swept.pointer(&inner).is_some_and(|swept| is_same(swept, value))
            };
            let so_far = fitting.take().unwrap_or_else(|| (0..values.len()).collect());
            if fitting.insert(so_far.into_iter().filter(fits).collect()).is_empty() {
                misfits.push(Misfit::Missing(format!("{value} is not among the values of `{key}`")));
            }
        }
        fitting.into_iter().map(|positions| positions?.first().copied()).collect()
    }

    /// Where `key` lies within the `swept` key, as a JSON pointer, if it does.
    fn inside(&self, key: &str, swept: &str) -> Option<String> {
        let (key, swept) = (as_written(self.base, key), as_written(self.base, swept));
        is_within(&key, &swept).then(|| key[swept.len()..].replace('.', "/"))
    }

    fn unswept(&self, key: &str, value: &Value) -> Misfit {
        let swept: Vec<&str> = self.sweep.axes().iter().map(|(swept, _)| swept.as_str()).collect();
        let hint = match suggestion(key, self.ever_swept.iter().map(String::as_str)) {
            near if near.is_empty() && !swept.is_empty() => format!("; the sweep has {}", swept.join(", ")),
            near => near,
        };
        Misfit::Unswept {
            key: key.to_owned(),
            value: value.clone(),
            message: format!("`{key}` is not swept{hint}"),
        }
    }
}

fn is_same(swept: &Value, wanted: &Value) -> bool {
    swept == wanted
        || swept.get("kind") == Some(wanted)
        || swept.is_number() && swept.as_f64() == wanted.as_f64()
}
