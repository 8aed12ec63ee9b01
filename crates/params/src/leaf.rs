//! Scenario values that are read as a whole, with a message of their own when they are wrong.

use serde_json::Value;

/// A value with its own notation. [`leaf!`](crate::leaf) gives it serde's and schemars' traits.
pub trait Leaf: Sized {
    /// Reads the value, or says what was found and what was expected.
    fn read(value: &Value) -> Result<Self, String>;
    /// The value as a scenario would give it.
    fn write(&self) -> Value;
    /// Its JSON Schema. The `title` names the type in the manual.
    fn schema() -> Value;
}

/// A value as an error message shows it.
pub fn describe(value: &Value) -> String {
    match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "a table".to_owned(),
        other => other.to_string(),
    }
}

/// Implements `Serialize`, `Deserialize` and `JsonSchema` for a [`Leaf`].
#[macro_export]
macro_rules! leaf {
    ([$($generics:tt)*] $name:ty) => {
        const _: () = {
            use $crate::macro_support::{schemars, serde, serde_json};

            impl<'de, $($generics)*> serde::Deserialize<'de> for $name {
                fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                    let value = serde_json::Value::deserialize(input)?;
                    $crate::Leaf::read(&value).map_err(serde::de::Error::custom)
                }
            }

            impl<$($generics)*> serde::Serialize for $name {
                fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                    $crate::Leaf::write(self).serialize(output)
                }
            }

            impl<$($generics)*> schemars::JsonSchema for $name {
                fn inline_schema() -> bool {
                    true
                }

                fn schema_name() -> std::borrow::Cow<'static, str> {
                    std::any::type_name::<Self>().into()
                }

                fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                    <Self as $crate::Leaf>::schema().try_into().unwrap_or_default()
                }
            }
        };
    };
    ($name:ty) => {
        $crate::leaf!([] $name);
    };
}
