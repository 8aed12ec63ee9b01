//! `[cache]`.

use cachewave_params::{Bits, Leaf, NamedPart, NonNegative, leaf, part};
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
    /// The capacity of each: contents, a size, or a share of the catalog. 0 is no cache; the default is 100.
    pub capacity: Option<Capacity>,
    /// A total capacity to share out, in place of `capacity`.
    pub budget: Option<Capacity>,
    /// How the budget is shared.
    pub share: Share,
    /// Whether passing Data is kept.
    pub insertion: NamedPart,
    /// What makes room.
    pub eviction: NamedPart,
    /// Whose requests count as a use of a copy.
    pub refresh: Refresh,
    /// What the caches hold at the start.
    pub prefill: Prefill,
}

impl Default for Cache {
    fn default() -> Self {
        Self {
            nodes: None,
            capacity: None,
            budget: None,
            share: Share::Even,
            insertion: NamedPart::named("all"),
            eviction: NamedPart::named("lru"),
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
        Ok(match OrUnlimited::<CountOr<Bits>>::read(value)?.0 {
            Some(CountOr::Count(contents)) => Self::Contents(contents),
            Some(CountOr::Amount(bits)) => Self::Size(bits),
            None => Self::Unlimited,
        })
    }

    fn write(&self) -> Value {
        match self {
            Self::Contents(contents) => (*contents).into(),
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
