//! What is wrong with a scenario, and at which key.

use std::fmt;

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

/// A fault in a scenario. The loader turns `key` into a file and a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The dotted key at fault, with list positions as numbers: `cache.1.capacity`.
    pub key: String,
    /// What was found and what was expected.
    pub message: String,
}

impl Problem {
    /// A problem at `key`.
    pub fn new(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into() }
    }

    /// The same problem, seen from the table that holds `parent`.
    #[must_use]
    pub fn under(self, parent: &str) -> Self {
        let key = if self.key.is_empty() { parent.to_owned() } else { format!("{parent}.{}", self.key) };
        Self { key, ..self }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.key.is_empty() {
            write!(f, "{}: ", self.key)?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

/// Reads a typed value, and says which key is at fault if it cannot.
pub fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, Problem> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let segments = error.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } => Some(key.clone()),
            Segment::Enum { .. } | Segment::Unknown => None,
        });
        Problem::new(segments.collect::<Vec<_>>().join("."), reword(&error.inner().to_string()))
    })
}

/// Puts serde's messages in the words of a scenario, and adds the nearest name to a misspelling.
fn reword(message: &str) -> String {
    for (serde_words, our_words) in [("unknown field", "unknown key"), ("unknown variant", "unknown name")] {
        if let Some(rest) = message.strip_prefix(serde_words) {
            let mut quoted = rest.split('`').skip(1).step_by(2);
            let found = quoted.next().unwrap_or_default();
            let rest = rest.replace("there are no fields", "this part has no parameters");
            return format!("{our_words}{rest}{}", suggestion(found, quoted));
        }
    }
    message
        .replace("missing field", "missing key")
        .replace("invalid type: map", "found a table")
        .replace("invalid type: sequence", "found a list")
        .replace("invalid type:", "found")
        .replace("expected a sequence", "expected a list")
        .replace("expected struct", "expected a table of")
}

/// `"; did you mean `x`?"` for the name nearest to `found`, or nothing if none is near.
pub fn suggestion<'a>(found: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let found = found.to_lowercase();
    let distance = |name: &str| strsim::damerau_levenshtein(&found, &name.to_lowercase());
    if found.len() > 200 {
        return String::new();
    }
    names
        .into_iter()
        .map(|name| (distance(name), name))
        .filter(|&(distance, name)| distance <= name.len().max(found.len()).div_ceil(3))
        .min_by_key(|&(distance, _)| distance)
        .map_or_else(String::new, |(_, name)| format!("; did you mean `{name}`?"))
}
