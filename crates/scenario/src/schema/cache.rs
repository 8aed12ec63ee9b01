//! `[cache]`.

use cachewave_params::{Bits, Count, Leaf, NamedPart, NonNegative, Probability, leaf, part};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{CountOr, OrUnlimited};
use crate::NodeSet;

/// One kind of cache.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Cache {
    /// Who has one. By default, every node that is no producer and is in no other `[cache]` table.
    pub nodes: Option<NodeSet>,
    /// False leaves the consumers out of that default.
    pub at_consumers: bool,
    /// The capacity of each: contents, packets ("100 packets"), a size, or a share of the catalog. 0 is no cache; the default is 100.
    pub capacity: Option<Capacity>,
    /// A total capacity to share out, in place of `capacity`.
    pub budget: Option<Capacity>,
    /// How the budget is shared.
    pub share: Share,
    /// Whether passing Data is kept.
    pub insertion: NamedPart,
    /// Whether the insertion policy is also offered the Data that a radio overhears. It needs `radio.access = "csma"`.
    pub overheard: bool,
    /// What makes room.
    pub eviction: NamedPart,
    /// Shares of the capacity, low and high. A newcomer that would fill the cache beyond the high one makes it
    /// evict down to the low one, the newcomer included.
    pub watermarks: Watermarks,
    /// Which of these caches answer other nodes: true, false or a set of nodes. The rest answer only their own user.
    pub serves: Serves,
    /// Whose requests count as a use of a copy.
    pub refresh: Refresh,
    /// What the caches hold at the start.
    pub prefill: Prefill,
}

impl Default for Cache {
    fn default() -> Self {
        Self {
            nodes: None,
            at_consumers: true,
            capacity: None,
            budget: None,
            share: Share::Even,
            insertion: NamedPart::named("all"),
            overheard: false,
            eviction: NamedPart::named("lru"),
            watermarks: Watermarks { low: 1.0, high: 1.0 },
            serves: Serves::All(true),
            refresh: Refresh::All,
            prefill: Prefill::None {},
        }
    }
}

/// How much a cache holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Capacity {
    /// So many contents, whatever their size.
    Contents(u64),
    /// So many Data packets, whatever their size.
    Packets(u64),
    /// So many bits.
    Size(Bits),
    /// Such a percentage of all catalogs together.
    Percent(f64),
    /// Everything.
    Unlimited,
}

impl Leaf for Capacity {
    fn read(value: &Value) -> Result<Self, String> {
        if let Some(number) = value.as_str().and_then(|text| text.trim().strip_suffix('%')) {
            let number = number.trim().parse::<f64>().map_or(value.clone(), Value::from);
            return NonNegative::read(&number).map(|percent| Self::Percent(percent.0));
        }
        if let Some(number) =
            value.as_str().and_then(|text| text.trim().trim_end_matches('s').strip_suffix("packet"))
        {
            let number = number.trim().parse::<f64>().map_or(value.clone(), Value::from);
            return Count::<0, 1_000_000_000_000>::read(&number).map(|packets| Self::Packets(packets.0));
        }
        Ok(match OrUnlimited::<CountOr<Bits>>::read(value)?.0 {
            Some(CountOr::Count(contents)) => Self::Contents(contents),
            Some(CountOr::Amount(bits)) => Self::Size(bits),
            None => Self::Unlimited,
        })
    }

    fn write(&self) -> Value {
        match self {
            Self::Contents(contents) => (*contents).into(),
            Self::Packets(packets) => format!("{packets} packets").into(),
            Self::Size(bits) => bits.write(),
            Self::Percent(percent) => format!("{percent}%").into(),
            Self::Unlimited => "unlimited".into(),
        }
    }

    fn schema() -> Value {
        json!({ "title": "count, size, share or \"unlimited\"", "type": ["integer", "string"] })
    }
}

leaf!(Capacity);

/// How full a cache may get, and how far it then empties, as shares of its capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Watermarks {
    /// Where eviction stops.
    pub low: f64,
    /// Where it begins.
    pub high: f64,
}

impl Leaf for Watermarks {
    fn read(value: &Value) -> Result<Self, String> {
        let Some([low, high]) = value.as_array().map(Vec::as_slice) else {
            return Err(format!(
                "found {value}; expected a low and a high share, such as [\"80%\", \"100%\"]"
            ));
        };
        let (low, high) = (Probability::read(low)?.0, Probability::read(high)?.0);
        if low > high {
            return Err("the low watermark comes first, and cannot be above the high one".to_owned());
        }
        if high == 0.0 {
            return Err("the high watermark must be above zero; `capacity = 0` is no cache".to_owned());
        }
        Ok(Self { low, high })
    }

    fn write(&self) -> Value {
        json!([self.low, self.high])
    }

    fn schema() -> Value {
        json!({ "title": "[low, high]", "type": "array", "items": Probability::schema(), "minItems": 2, "maxItems": 2 })
    }
}

leaf!(Watermarks);

/// Which caches answer other nodes.
#[derive(Clone, Debug, PartialEq)]
pub enum Serves {
    /// All of them, or none.
    All(bool),
    /// Those at these nodes.
    Only(NodeSet),
}

impl Leaf for Serves {
    fn read(value: &Value) -> Result<Self, String> {
        value.as_bool().map_or_else(|| NodeSet::read(value).map(Self::Only), |all| Ok(Self::All(all)))
    }

    fn write(&self) -> Value {
        match self {
            Self::All(all) => (*all).into(),
            Self::Only(set) => set.write(),
        }
    }

    fn schema() -> Value {
        json!({ "title": "true, false or nodes", "type": ["boolean", "string", "integer", "array", "object"] })
    }
}

leaf!(Serves);

/// How a budget is shared among the caching nodes. The shares add up to it exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Share {
    /// The same for each.
    #[default]
    Even,
    /// In proportion to the number of neighbours.
    Degree,
    /// In proportion to betweenness.
    Betweenness,
}

/// Whose requests count as a use of a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Refresh {
    /// Everyone's.
    #[default]
    All,
    /// Only those of the node's own user.
    Own,
}

part! {
    /// What a cache holds at the start.
    pub enum Prefill {
        /// Nothing.
        None {},
        /// Contents drawn evenly, until it is full.
        Random {},
        /// Contents drawn by popularity, a layer at a time, until six do not fit with none stored between them.
        Popularity {},
        /// The most popular contents.
        MostPopular {},
        /// The shares that minimise misses under Poisson encounters, met exactly by systematic sampling.
        Optimal {
            /// The mean encounters within a request's patience; by default, worked out from the scenario.
            #[serde(default)]
            encounters: Option<NonNegative>,
        },
        /// Contents drawn in proportion to the optimal shares, skipping those held, until it is full.
        SelectivePush {
            /// The mean encounters within a request's patience; by default, worked out from the scenario.
            #[serde(default)]
            encounters: Option<NonNegative>,
        },
    }
}
