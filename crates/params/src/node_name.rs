//! The name of a node.

use std::fmt;

use serde_json::{Value, json};

use crate::{Leaf, describe, leaf};

/// A parameter that names a node, as text or as a bare number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeName(pub String);

impl fmt::Display for NodeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Leaf for NodeName {
    fn read(value: &Value) -> Result<Self, String> {
        match value {
            Value::String(name) => Ok(Self(name.clone())),
            Value::Number(number) if !number.is_f64() => Ok(Self(number.to_string())),
            other => Err(format!("found {}; expected a node's name or number", describe(other))),
        }
    }

    fn write(&self) -> Value {
        self.0.as_str().into()
    }

    fn schema() -> Value {
        json!({ "title": "node", "type": ["string", "integer"] })
    }
}

leaf!(NodeName);
