//! `[radio]`, `[spectrum]` and `[cellular]`.

use cachewave_channel::{Shannon, Sinr, Standard};
use cachewave_params::{
    BitRate, Bits, Count, Distance, Distribution, Duration, Frequency, Leaf, Power, PowerDraw, Probability,
    Rate, from_value, leaf, part,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{OrUnlimited, Position, count};
use crate::NodeSet;

/// One kind of radio.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Radio {
    /// Who has one. By default, every node that is in no other `[radio]` table, access points included.
    pub nodes: Option<NodeSet>,
    /// How far it reaches. By default 100 m; under reception by SINR it follows from the power.
    pub range: Option<OrUnlimited<Distance>>,
    /// The rate that it sends at: a bit rate, or a table with `kind = "shannon"`.
    pub rate: RadioRate,
    /// How radios share the air.
    pub access: Access,
    /// Under contention, what decides whether a frame arrives.
    pub reception: Reception,
    /// The power that it draws. With this, a run measures energy.
    pub draw: Option<Draw>,
}

impl Radio {
    /// The range of one that is given none.
    pub const USUAL_RANGE: OrUnlimited<Distance> = OrUnlimited(Some(Distance(100.0)));
}

impl Default for Radio {
    fn default() -> Self {
        Self {
            nodes: None,
            range: None,
            rate: RadioRate(RateModel::Fixed { rate: BitRate(6e6) }),
            access: Access::Ideal {},
            reception: Reception::Distance {},
            draw: None,
        }
    }
}

part! {
    /// How radios share the air.
    pub enum Access {
        /// Nobody disturbs anybody, and Interests are free.
        Ideal {},
        /// They contend for it, by the distributed coordination function of 802.11.
        Csma(Csma),
    }
}

/// Contention for the air.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Csma {
    /// Whose times and rates hold.
    pub standard: Standard,
    /// How many packets may wait in a radio, besides the one that it is sending.
    pub queue: Count<1, 1_000_000>,
    /// How the Data for an Interest that was broadcast goes back.
    pub replies: Replies,
}

impl Default for Csma {
    fn default() -> Self {
        Self { standard: Standard::A, queue: count::<1, 1_000_000, 100>(), replies: Replies::Broadcast }
    }
}

/// How the Data for an Interest that was broadcast goes back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Replies {
    /// To all in reach, once, and with no ACK.
    Broadcast,
    /// To each neighbour that has asked, with ACKs and retries.
    Unicast,
}

part! {
    /// What decides whether a frame arrives.
    pub enum Reception {
        /// It arrives within its sender's `range`, unless it overlaps another there.
        Distance {},
        /// It arrives if it stays far enough above the noise and the other frames.
        Sinr(Sinr),
    }
}

/// The power that a device draws in each of its states.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Draw {
    /// While it sends. Over cellular, nothing that is sent takes time.
    pub transmit: PowerDraw,
    /// While it receives. Under contention, that is whenever it hears a frame, for whichever node.
    pub receive: PowerDraw,
    /// At all other times, unless its node has failed.
    pub idle: PowerDraw,
}

impl Default for Draw {
    fn default() -> Self {
        Self { transmit: PowerDraw(0.0), receive: PowerDraw(0.0), idle: PowerDraw(0.0) }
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
    /// A transfer keeps its channel busy only within this distance of its sender or its receiver; by default, everywhere.
    #[serde(default)]
    pub reuse_distance: Option<Distance>,
    /// The errors that a transfer makes when it looks for a channel.
    #[serde(default)]
    pub sensing: Sensing,
}

/// The errors of sensing. Each is drawn for each channel, every time that a transfer looks for one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sensing {
    /// The chance that an idle channel seems busy.
    pub false_alarm: Probability,
    /// The chance that a primary user's channel seems idle. A transfer that takes it is lost.
    pub missed_detection: Probability,
}

impl Default for Sensing {
    fn default() -> Self {
        Self { false_alarm: Probability(0.0), missed_detection: Probability(0.0) }
    }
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
    /// Their places, of which each picks one at random. Without any, each holds its channel everywhere.
    #[serde(default)]
    pub positions: Vec<Position>,
    /// How far from its place each holds its channel; by default, `spectrum.reuse_distance`.
    #[serde(default)]
    pub range: Option<Distance>,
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
    /// The power that a node draws for it. With this, a run measures energy.
    #[serde(default)]
    pub draw: Option<Draw>,
}
