//! Sets of nodes, as a scenario gives them.

use cachewave_params::{Count, Leaf, Probability, describe, leaf, suggestion};
use serde_json::{Value, json};

/// Some of the nodes. Names are looked up when the topology is known.
#[derive(Clone, Debug, PartialEq)]
pub enum NodeSet {
    /// A node's name or number, or else `all`, `none`, `leaves` or a range such as `1-10`.
    Word(String),
    /// The union of these.
    List(Vec<NodeSet>),
    /// So many, drawn at random.
    Random(u64),
    /// Such a share, drawn at random.
    RandomShare(f64),
    /// So many with the most neighbours, the earlier first among equals.
    HighestDegree(u64),
}

type Size = Count<0, 1_000_000_000>;

const EXPECTED: &str = "expected \"all\", \"none\", \"leaves\", a node, a range such as \"1-10\", a list of these, \
                        { random = 5 }, { random = \"50%\" } or { highest_degree = 3 }";

impl Leaf for NodeSet {
    fn read(value: &Value) -> Result<Self, String> {
        match value {
            Value::String(word) => Ok(Self::Word(word.clone())),
            Value::Number(number) if !number.is_f64() => Ok(Self::Word(number.to_string())),
            Value::Array(items) => items.iter().map(Self::read).collect::<Result<_, _>>().map(Self::List),
            Value::Object(table) if table.len() == 1 => {
                match table.iter().next().map(|(key, n)| (key.as_str(), n)) {
                    Some(("random", share @ Value::String(_))) => {
                        Probability::read(share).map(|p| Self::RandomShare(p.0))
                    }
                    Some(("random", count)) => Size::read(count).map(|count| Self::Random(count.0)),
                    Some(("highest_degree", count)) => {
                        Size::read(count).map(|count| Self::HighestDegree(count.0))
                    }
                    other => {
                        let key = other.map_or("", |(key, _)| key);
                        Err(format!(
                            "unknown key `{key}`; {EXPECTED}{}",
                            suggestion(key, ["random", "highest_degree"])
                        ))
                    }
                }
            }
            other => Err(format!("found {}; {EXPECTED}", describe(other))),
        }
    }

    fn write(&self) -> Value {
        match self {
            Self::Word(word) => word.as_str().into(),
            Self::List(sets) => sets.iter().map(Self::write).collect(),
            Self::Random(count) => json!({ "random": count }),
            Self::RandomShare(share) => json!({ "random": format!("{}%", share * 100.0) }),
            Self::HighestDegree(count) => json!({ "highest_degree": count }),
        }
    }

    fn schema() -> Value {
        json!({ "title": "nodes", "type": ["string", "integer", "array", "object"] })
    }
}

leaf!(NodeSet);
