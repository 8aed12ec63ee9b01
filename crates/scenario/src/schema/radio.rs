//! `[radio]`, `[spectrum]` and `[cellular]`.

use cachewave_channel::Shannon;
use cachewave_params::{
    BitRate, Bits, Count, Distance, Distribution, Duration, Frequency, Leaf, Power, Rate, from_value, leaf,
    part,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::OrUnlimited;
use crate::NodeSet;

/// Every node's radio.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Radio {
    /// How far it reaches.
    pub range: OrUnlimited<Distance>,
    /// The rate of a transfer: a bit rate, or a table with `kind = "shannon"`.
    pub rate: RadioRate,
}

impl Default for Radio {
    fn default() -> Self {
        Self {
            range: OrUnlimited(Some(Distance(100.0))),
            rate: RadioRate(RateModel::Fixed { rate: BitRate(6e6) }),
        }
    }
}

part! {
    /// The rate of a transfer.
    pub enum RateModel {
        /// The same at any distance in range.
        Fixed {
            /// The rate.
            rate: BitRate,
        },
        /// The Shannon capacity at the distance where a transfer starts.
        Shannon(Shannon),
    }
}

/// A bit rate, or a model of one.
#[derive(Clone, Debug)]
pub struct RadioRate(pub RateModel);

impl Serialize for RadioRate {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if let RateModel::Fixed { rate } = self.0 { rate.serialize(output) } else { self.0.serialize(output) }
    }
}

impl<'de> Deserialize<'de> for RadioRate {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(input)?;
        let model = if value.is_object() {
            from_value(&value).map_err(|problem| problem.to_string())
        } else {
            BitRate::read(&value).map(|rate| RateModel::Fixed { rate })
        };
        model.map(Self).map_err(serde::de::Error::custom)
    }
}

impl JsonSchema for RadioRate {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "RadioRate".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({ "anyOf": [BitRate::schema(), generator.subschema_for::<RateModel>()] })
    }
}

/// Licensed channels that radio transfers borrow. Channel i, from 0, is at first_frequency + i × bandwidth.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Spectrum {
    /// How many channels there are.
    pub channels: Count<1, 1_000_000>,
    /// The frequency of channel 0.
    #[serde(default = "megahertz::<700>")]
    pub first_frequency: Frequency,
    /// The width of each channel.
    #[serde(default = "megahertz::<2>")]
    pub bandwidth: Frequency,
    /// What becomes of a transfer when a primary user takes its channel.
    #[serde(default)]
    pub on_preemption: OnPreemption,
    /// The licensed users; by default there are none.
    #[serde(default)]
    pub primary: Option<Primary>,
}

fn megahertz<const VALUE: u32>() -> Frequency {
    Frequency(f64::from(VALUE) * 1e6)
}

/// What becomes of a preempted transfer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum OnPreemption {
    /// It is lost, with the bits that it had moved.
    #[default]
    Drop,
    /// It goes on in an idle channel, and is lost only if there is none.
    Handoff,
}

/// The licensed users. Each picks a channel at random, and leaves if another of them has it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Primary {
    /// Poisson arrivals, over all channels.
    pub rate: Rate,
    /// How long each holds its channel: a duration, a distribution, or the Shannon time of
    /// `{ kind = "transfer", size, distance, power }`.
    pub holding: Holding,
}

/// How long a primary user holds its channel.
#[derive(Clone, Debug)]
pub enum Holding {
    /// A drawn time.
    Time(Distribution<Duration>),
    /// The Shannon time of a transfer.
    Transfer(PrimaryTransfer),
}

/// A primary user's transfer.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PrimaryTransfer {
    kind: String,
    /// Its size.
    pub size: Distribution<Bits>,
    /// The distance it crosses.
    pub distance: Distance,
    /// Its transmit power.
    pub power: Power,
}

impl Leaf for Holding {
    fn read(value: &Value) -> Result<Self, String> {
        if value["kind"] == "transfer" {
            return from_value(value).map(Self::Transfer).map_err(|problem| problem.to_string());
        }
        Distribution::read(value).map(Self::Time)
    }

    fn write(&self) -> Value {
        match self {
            Self::Time(time) => time.write(),
            Self::Transfer(transfer) => json!(transfer),
        }
    }

    fn schema() -> Value {
        json!({ "title": "duration, distribution or transfer", "type": ["string", "object"] })
    }
}

leaf!(Holding);

/// The cellular network, which reaches every content.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cellular {
    /// The rate of each download.
    pub rate: BitRate,
    /// Who has it; by default, everyone.
    #[serde(default)]
    pub nodes: Option<NodeSet>,
}
