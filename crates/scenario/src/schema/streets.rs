//! Maps, and places on them.

use std::borrow::Cow;
use std::path::PathBuf;

use cachewave_params::{Count, Distance, Leaf, describe, from_value, leaf, part};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Position;

/// How a trip on streets is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum StreetRoute {
    /// The shortest way to a vertex that is drawn evenly.
    #[default]
    Shortest,
    /// From 10 to 99 edges with random turns, and never straight back unless at a dead end.
    Wander,
}

part! {
    /// A map that is generated.
    pub enum GeneratedMap {
        /// The streets around square blocks, with the lower left corner at the origin.
        Grid {
            /// How many blocks across, and how many up.
            blocks: [Count<1, 2000>; 2],
            /// The side of each.
            #[serde(default = "hundred_metres")]
            block: Distance,
        },
    }
}

fn hundred_metres() -> Distance {
    Distance(100.0)
}

/// Where a map comes from.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum MapSource {
    /// A file.
    File(PathBuf),
    /// A generator.
    Generated(GeneratedMap),
}

impl<'de> Deserialize<'de> for MapSource {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let source = match Value::deserialize(input)? {
            Value::String(path) => Ok(Self::File(path.into())),
            table @ Value::Object(_) => {
                from_value(&table).map(Self::Generated).map_err(|problem| problem.to_string())
            }
            other => Err(format!("found {}; expected a path, or a table with `kind`", describe(&other))),
        };
        source.map_err(serde::de::Error::custom)
    }
}

impl JsonSchema for MapSource {
    fn schema_name() -> Cow<'static, str> {
        "MapSource".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let path = json!({ "title": "path", "type": "string" });
        schemars::json_schema!({ "anyOf": [path, generator.subschema_for::<GeneratedMap>()] })
    }
}

/// A place in metres, or on the globe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// East and north of the origin.
    Metres(Position),
    /// Longitude and latitude.
    Degrees([f64; 2]),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Degrees {
    #[serde(alias = "latitude")]
    lat: f64,
    #[serde(alias = "longitude")]
    lon: f64,
}

impl Leaf for Place {
    fn read(value: &Value) -> Result<Self, String> {
        if !value.is_object() {
            return from_value(value).map(Self::Metres).map_err(|problem| problem.to_string());
        }
        let Degrees { lat, lon } = from_value(value).map_err(|problem| problem.to_string())?;
        if lat.abs() > 90.0 || lon.abs() > 180.0 {
            return Err(format!("found lat = {lat} and lon = {lon}; expected at most 90 and 180 degrees"));
        }
        Ok(Self::Degrees([lon, lat]))
    }

    fn write(&self) -> Value {
        match self {
            Self::Metres(position) => json!(position),
            Self::Degrees([lon, lat]) => json!({ "lat": lat, "lon": lon }),
        }
    }

    fn schema() -> Value {
        json!({ "title": "[x, y] or { lat, lon }", "type": ["array", "object"] })
    }
}

leaf!(Place);
