//! Hierarchical prefixes. They are matched once, before the run; packets carry a catalog's number.

use std::fmt;

use cachewave_params::{Leaf, describe, leaf, macro_support::serde_json};

/// A name prefix such as `/video/hd`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prefix(Vec<String>);

impl Prefix {
    /// The prefix written as `text`. Empty components are left out.
    pub fn parse(text: &str) -> Self {
        Self(text.split('/').filter(|component| !component.is_empty()).map(str::to_owned).collect())
    }

    /// Its components.
    pub fn components(&self) -> &[String] {
        &self.0
    }

    /// Whether `name` starts with it, component by component.
    pub fn encloses(&self, name: &Self) -> bool {
        name.0.starts_with(&self.0)
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}", self.0.join("/"))
    }
}

impl Leaf for Prefix {
    fn read(value: &serde_json::Value) -> Result<Self, String> {
        value
            .as_str()
            .map(Self::parse)
            .ok_or_else(|| format!("found {}; expected a prefix such as \"/video\"", describe(value)))
    }

    fn write(&self) -> serde_json::Value {
        self.to_string().into()
    }

    fn schema() -> serde_json::Value {
        serde_json::json!({ "title": "prefix", "type": "string" })
    }
}

leaf!(Prefix);

/// The entry whose prefix is the longest that `name` starts with, component by component.
pub fn longest_match<'a, T>(name: &Prefix, entries: impl IntoIterator<Item = (&'a Prefix, T)>) -> Option<T> {
    let matching = entries.into_iter().filter(|(prefix, _)| prefix.encloses(name));
    matching.max_by_key(|(prefix, _)| prefix.0.len()).map(|(_, entry)| entry)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_prefix_wins_and_components_match_whole() {
        let prefixes = ["/video/hd", "/", "/video"].map(Prefix::parse);
        let find = |name| longest_match(&Prefix::parse(name), prefixes.iter().zip(0..));
        assert_eq!(["/video/hd/1", "/video/hdr", "/videos"].map(find), [Some(0), Some(2), Some(1)]);
    }
}
