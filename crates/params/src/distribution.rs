//! Sizes and durations that are drawn at random.

use rand::{Rng, RngExt};
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{Bits, Duration, Leaf, NonNegative, PartDeserializer, Positive, from_value, leaf};

/// A quantity that can be drawn from a distribution.
pub trait Scalar: Leaf + Copy + Serialize + DeserializeOwned {
    /// The amount in the base unit.
    fn amount(self) -> f64;
    /// The quantity nearest to `amount` that the simulator can hold.
    fn nearest(amount: f64) -> Self;
}

impl Scalar for Bits {
    fn amount(self) -> f64 {
        self.0 as f64
    }

    fn nearest(amount: f64) -> Self {
        Self(amount.round() as u64).min(Self::MAX)
    }
}

impl Scalar for Duration {
    fn amount(self) -> f64 {
        self.nanos() as f64
    }

    fn nearest(amount: f64) -> Self {
        Self::from_nanos(amount.round() as u64)
    }
}

/// The shape of a [`Distribution`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
pub enum Law<Q> {
    /// Always `value`.
    Constant { value: Q },
    /// Exponential with the given `mean`.
    Exponential { mean: Q },
    /// Uniform from `min` to `max`.
    Uniform { min: Q, max: Q },
    /// P(X > x) = (`scale` / x)^`shape`, from `scale` up.
    Pareto { shape: Positive, scale: Q },
    /// P(X > x) = (1 + x / `scale`)^-`shape`, from 0 up.
    ShiftedPareto { shape: Positive, scale: Q },
    /// The logarithm is normal about that of `median`, with deviation `sigma`.
    LogNormal { median: Q, sigma: NonNegative },
    /// One of `values`, evenly or in proportion to `weights`.
    Choice { values: Vec<Q>, weights: Option<Vec<NonNegative>> },
}

/// A quantity, or a table that says how to draw it.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution<Q>(pub Law<Q>);

impl<Q: Scalar> Distribution<Q> {
    /// Always `value`.
    pub fn constant(value: Q) -> Self {
        Self(Law::Constant { value })
    }

    /// The value, if there is only one.
    pub fn as_constant(&self) -> Option<Q> {
        if let Law::Constant { value } = self.0 { Some(value) } else { None }
    }

    /// Draws a value.
    pub fn sample(&self, rng: &mut impl Rng) -> Q {
        let mut exponential = || rng.sample::<f64, _>(Exp1);
        Q::nearest(match &self.0 {
            Law::Constant { value } => return *value,
            Law::Exponential { mean } => mean.amount() * exponential(),
            Law::Pareto { shape, scale } => scale.amount() * (exponential() / shape.0).exp(),
            Law::ShiftedPareto { shape, scale } => scale.amount() * (exponential() / shape.0).exp_m1(),
            Law::Uniform { min, max } => min.amount() + (max.amount() - min.amount()) * rng.random::<f64>(),
            Law::LogNormal { median, sigma } => {
                median.amount() * (sigma.0 * rng.sample::<f64, _>(StandardNormal)).exp()
            }
            Law::Choice { values, weights } => {
                let mut left = rng.random::<f64>();
                let chosen = shares(values.len(), weights).position(|share| {
                    left -= share;
                    left < 0.0
                });
                return values[chosen.unwrap_or(values.len() - 1)];
            }
        })
    }

    /// The mean in the base unit. It is infinite for a Pareto shape of 1 or less.
    pub fn mean(&self) -> f64 {
        let tail = |shape: &Positive| if shape.0 > 1.0 { 1.0 / (shape.0 - 1.0) } else { f64::INFINITY };
        match &self.0 {
            Law::Constant { value: mean } | Law::Exponential { mean } => mean.amount(),
            Law::Uniform { min, max } => (min.amount() + max.amount()) / 2.0,
            Law::Pareto { shape, scale } => scale.amount() * shape.0 * tail(shape),
            Law::ShiftedPareto { shape, scale } => scale.amount() * tail(shape),
            Law::LogNormal { median, sigma } => median.amount() * (sigma.0 * sigma.0 / 2.0).exp(),
            Law::Choice { values, weights } => values
                .iter()
                .zip(shares(values.len(), weights))
                .map(|(value, share)| value.amount() * share)
                .sum(),
        }
    }
}

fn shares(count: usize, weights: &Option<Vec<NonNegative>>) -> impl Iterator<Item = f64> {
    let weight = move |i: usize| weights.as_ref().map_or(1.0, |weights| weights[i].0);
    let total: f64 = (0..count).map(weight).sum();
    (0..count).map(move |i| weight(i) / total)
}

struct Table<Q>(Law<Q>);

impl<'de, Q: Scalar> Deserialize<'de> for Table<Q> {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Law::deserialize(PartDeserializer(input)).map(Self)
    }
}

impl<Q: Scalar> Leaf for Distribution<Q> {
    fn read(value: &Value) -> Result<Self, String> {
        if !value.is_object() {
            return Q::read(value).map(Self::constant);
        }
        let Table::<Q>(law) = from_value(value).map_err(|problem| problem.to_string())?;
        match &law {
            Law::Uniform { min, max } if min.amount() > max.amount() => {
                Err("`min` is above `max`".to_owned())
            }
            Law::Choice { values, .. } if values.is_empty() => Err("`values` is empty".to_owned()),
            Law::Choice { values, weights: Some(weights) } if values.len() != weights.len() => {
                Err(format!("there are {} values but {} weights", values.len(), weights.len()))
            }
            Law::Choice { weights: Some(weights), .. } if weights.iter().all(|weight| weight.0 == 0.0) => {
                Err("every weight is 0".to_owned())
            }
            _ => Ok(Self(law)),
        }
    }

    fn write(&self) -> Value {
        if let Some(value) = self.as_constant() {
            return value.write();
        }
        let mut table = serde_json::Map::new();
        for (kind, fields) in json!(self.0).as_object().into_iter().flatten() {
            table.insert("kind".to_owned(), kind.as_str().into());
            table.extend(fields.as_object().cloned().unwrap_or_default());
        }
        table.into()
    }

    fn schema() -> Value {
        let quantity = Q::schema();
        let kinds =
            ["constant", "exponential", "uniform", "pareto", "shifted-pareto", "log-normal", "choice"];
        json!({
            "title": format!("{} or distribution", quantity["title"].as_str().unwrap_or_default()),
            "anyOf": [quantity, { "type": "object", "properties": { "kind": { "enum": kinds } }, "required": ["kind"] }],
        })
    }
}

leaf!([Q: Scalar] Distribution<Q>);

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

    #[test]
    fn samples_average_to_the_hand_worked_mean() {
        for (table, mean) in [
            (json!("800 b"), 800.0),
            (json!({ "kind": "exponential", "mean": "1 kb" }), 1000.0),
            (json!({ "kind": "uniform", "min": "1 kb", "max": "3 kb" }), 2000.0),
            (json!({ "kind": "pareto", "shape": 3, "scale": "1 kb" }), 1500.0),
            (json!({ "kind": "shifted-pareto", "shape": 3, "scale": "1 kb" }), 500.0),
            (json!({ "kind": "log-normal", "median": "1 kb", "sigma": 1 }), 1648.72),
            (json!({ "kind": "choice", "values": ["1 kb", "5 kb"], "weights": [30, 10] }), 2000.0),
        ] {
            let sizes = Distribution::<Bits>::read(&table).unwrap();
            let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
            let sampled = (0..200_000).map(|_| sizes.sample(&mut rng).amount()).sum::<f64>() / 200_000.0;
            assert!((sizes.mean() - mean).abs() < 0.01, "{table}");
            assert!((sampled / mean - 1.0).abs() < 0.02, "{table}: {sampled}");
            assert_eq!(Distribution::read(&sizes.write()), Ok(sizes));
        }
    }
}
