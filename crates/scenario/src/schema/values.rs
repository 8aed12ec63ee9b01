//! Notations that several sections share.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use cachewave_params::{Count, Distance, Duration, Leaf, leaf};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

/// The most nodes in a scenario.
pub const MAX_NODES: u64 = cachewave_formats::limits::NODES as u64;
/// The most links in a scenario, and the most pairs of fixed radios in range.
pub const MAX_LINKS: u64 = cachewave_formats::limits::LINKS as u64;
/// The most `[catalog]`, `[cache]` or `[workload]` tables.
pub const MAX_TABLES: usize = cachewave_cache::Name::MAX_CATALOGS;

/// A number of nodes.
pub type NodeCount = Count<1, MAX_NODES>;
/// A place in the plane: `["100 m", "-20 m"]`.
pub type Position = [Coordinate; 2];

pub(crate) fn count<const MIN: u64, const MAX: u64, const VALUE: u64>() -> Count<MIN, MAX> {
    Count(VALUE)
}

pub(crate) fn millis<const VALUE: u64>() -> Duration {
    Duration::from_millis(VALUE)
}

/// One table, or a list of them.
#[derive(Clone, Debug)]
pub struct Many<T>(pub Vec<T>);

impl<T: Default> Default for Many<T> {
    fn default() -> Self {
        Self(vec![T::default()])
    }
}

impl<T: Serialize> Serialize for Many<T> {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if let [only] = &self.0[..] { only.serialize(output) } else { self.0.serialize(output) }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Many<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Tables<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Tables<T> {
            type Value = Vec<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a table or a list of tables")
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Vec<T>, A::Error> {
                T::deserialize(MapAccessDeserializer::new(table)).map(|only| vec![only])
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Vec<T>, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list))
            }
        }

        let tables = input.deserialize_any(Tables(PhantomData))?;
        match tables.len() {
            0 => Err(D::Error::custom("the list is empty")),
            1..=MAX_TABLES => Ok(Self(tables)),
            count => Err(D::Error::custom(format!("{count} tables are over the limit of {MAX_TABLES}"))),
        }
    }
}

impl<T: JsonSchema> JsonSchema for Many<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("Many{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let table = generator.subschema_for::<T>();
        schemars::json_schema!({ "anyOf": [table, { "type": "array", "items": table }] })
    }
}

/// A value, or `"unlimited"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrUnlimited<T>(pub Option<T>);

impl<T: Leaf> Leaf for OrUnlimited<T> {
    fn read(value: &Value) -> Result<Self, String> {
        if value == "unlimited" {
            return Ok(Self(None));
        }
        T::read(value)
            .map(|limit| Self(Some(limit)))
            .map_err(|cause| cause + " (\"unlimited\" is allowed too)")
    }

    fn write(&self) -> Value {
        self.0.as_ref().map_or("unlimited".into(), T::write)
    }

    fn schema() -> Value {
        let title = format!("{} or \"unlimited\"", T::schema()["title"].as_str().unwrap_or_default());
        json!({ "title": title, "anyOf": [T::schema(), { "const": "unlimited" }] })
    }
}

leaf!([T: Leaf] OrUnlimited<T>);

/// A bare number, or a quantity with a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CountOr<Q> {
    /// So many things.
    Count(u64),
    /// So much.
    Amount(Q),
}

type Things = Count<0, 1_000_000_000_000>;

impl<Q: Leaf> Leaf for CountOr<Q> {
    fn read(value: &Value) -> Result<Self, String> {
        if value.is_number() {
            Things::read(value).map(|count| Self::Count(count.0))
        } else {
            Q::read(value).map(Self::Amount)
        }
    }

    fn write(&self) -> Value {
        match self {
            Self::Count(count) => (*count).into(),
            Self::Amount(amount) => amount.write(),
        }
    }

    fn schema() -> Value {
        let title = format!("count or {}", Q::schema()["title"].as_str().unwrap_or_default());
        json!({ "title": title, "type": ["integer", "string"] })
    }
}

leaf!([Q: Leaf] CountOr<Q>);

/// A distance along an axis, in metres, which may be negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coordinate(pub f64);

impl Leaf for Coordinate {
    fn read(value: &Value) -> Result<Self, String> {
        match value.as_str().and_then(|text| text.trim().strip_prefix('-')) {
            Some(magnitude) => Distance::read(&magnitude.into()).map(|distance| Self(-distance.0)),
            None => Distance::read(value).map(|distance| Self(distance.0)),
        }
    }

    fn write(&self) -> Value {
        format!("{} m", self.0).into()
    }

    fn schema() -> Value {
        Distance::schema()
    }
}

leaf!(Coordinate);

/// A range `[least, most]` to draw from evenly, or one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Between<Q>(pub Q, pub Q);

impl<Q: Leaf + Copy + PartialOrd> Leaf for Between<Q> {
    fn read(value: &Value) -> Result<Self, String> {
        let range = match value.as_array().map(Vec::as_slice) {
            Some([least, most]) => Self(Q::read(least)?, Q::read(most)?),
            Some(other) => return Err(format!("found {} values; expected [least, most]", other.len())),
            None => Q::read(value).map(|only| Self(only, only))?,
        };
        if range.0 <= range.1 { Ok(range) } else { Err("the first value is above the second".to_owned()) }
    }

    fn write(&self) -> Value {
        json!([self.0.write(), self.1.write()])
    }

    fn schema() -> Value {
        let title = format!("{} or [least, most]", Q::schema()["title"].as_str().unwrap_or_default());
        json!({ "title": title, "type": ["string", "array"] })
    }
}

leaf!([Q: Leaf + Copy + PartialOrd] Between<Q>);
