//! Parts: a name (`"lru"`), or a table with `kind` and parameters.

use std::fmt;

use schemars::Schema;
use serde::de::value::{MapAccessDeserializer, MapDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, VariantAccess, Visitor};
use serde_json::{Map, Value, json};

use crate::{Leaf, describe, leaf};

const EXPECTED: &str = "a name, or a table with `kind` and its parameters";

/// Defines an enum that a scenario gives as a part. Its variants have named fields or one struct.
///
/// Unlike serde's own tagged enums, it reports the key of a wrong parameter.
#[macro_export]
macro_rules! part {
    ($(#[$meta:meta])* pub enum $name:ident { $($body:tt)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, schemars::JsonSchema)]
        #[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
        #[schemars(transform = cachewave_params::allow_bare_names)]
        pub enum $name { $($body)* }

        const _: () = {
            type Target = $name;

            #[derive(serde::Deserialize)]
            #[serde(remote = "Target", rename_all = "kebab-case", deny_unknown_fields)]
            enum Wire { $($body)* }

            impl<'de> serde::Deserialize<'de> for $name {
                fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                    Wire::deserialize($crate::PartDeserializer(input))
                }
            }
        };
    };
}

/// Adds the bare names to the schema of a part's tables.
pub fn allow_bare_names(schema: &mut Schema) {
    let Some(Value::Array(tables)) = schema.get_mut("oneOf") else { return };
    let names: Vec<Value> =
        tables.iter().filter_map(|table| table.pointer("/properties/kind/const")).cloned().collect();
    tables.push(json!({ "type": "string", "enum": names }));
}

/// Presents a part to serde as an enum. In a table, `kind` must come first; the loader sees to it.
pub struct PartDeserializer<D>(pub D);

impl<'de, D: Deserializer<'de>> Deserializer<'de> for PartDeserializer<D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_any(PartVisitor(visitor))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

struct PartVisitor<V>(V);

impl<'de, V: Visitor<'de>> Visitor<'de> for PartVisitor<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<V::Value, E> {
        let parameters = MapDeserializer::new(std::iter::empty::<((), ())>());
        self.0.visit_enum(Variant { name: Some(name), parameters })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<V::Value, A::Error> {
        match table.next_key::<String>()?.as_deref() {
            Some("kind") => self.0.visit_enum(Variant { name: None, parameters: table }),
            _ => Err(de::Error::missing_field("kind")),
        }
    }
}

struct Variant<'a, A> {
    /// `None` if the name is the next value in `parameters`.
    name: Option<&'a str>,
    parameters: A,
}

impl<'de, A: MapAccess<'de>> EnumAccess<'de> for Variant<'_, A> {
    type Error = A::Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self), A::Error> {
        let variant = match self.name {
            Some(name) => seed.deserialize(StrDeserializer::new(name))?,
            None => self.parameters.next_value_seed(seed)?,
        };
        Ok((variant, self))
    }
}

impl<'de, A: MapAccess<'de>> VariantAccess<'de> for Variant<'_, A> {
    type Error = A::Error;

    fn unit_variant(mut self) -> Result<(), A::Error> {
        self.parameters.next_key::<String>()?.map_or(Ok(()), |key| Err(de::Error::unknown_field(&key, &[])))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        seed.deserialize(MapAccessDeserializer::new(self.parameters))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, A::Error> {
        visitor.visit_map(self.parameters)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, A::Error> {
        visitor.visit_map(self.parameters)
    }
}

/// A part whose name is looked up later, in a [`Registry`](crate::Registry) that users can add to.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedPart {
    /// The part's name.
    pub kind: String,
    /// Its parameters, not yet checked.
    pub parameters: Map<String, Value>,
}

impl NamedPart {
    /// The part `kind` with no parameters.
    pub fn named(kind: &str) -> Self {
        Self { kind: kind.to_owned(), parameters: Map::new() }
    }
}

impl Leaf for NamedPart {
    fn read(value: &Value) -> Result<Self, String> {
        match (value, value.get("kind")) {
            (Value::String(kind), _) => Ok(Self::named(kind)),
            (Value::Object(table), Some(Value::String(kind))) => {
                let mut parameters = table.clone();
                parameters.shift_remove("kind");
                Ok(Self { kind: kind.clone(), parameters })
            }
            (Value::Object(_), None) => Err("missing key `kind`".to_owned()),
            (other, _) => Err(format!("found {}; expected {EXPECTED}", describe(other))),
        }
    }

    fn write(&self) -> Value {
        if self.parameters.is_empty() {
            return self.kind.as_str().into();
        }
        let kind = ("kind".to_owned(), self.kind.as_str().into());
        Value::Object(std::iter::once(kind).chain(self.parameters.clone()).collect())
    }

    fn schema() -> Value {
        json!({ "type": ["string", "object"] })
    }
}

leaf!(NamedPart);
