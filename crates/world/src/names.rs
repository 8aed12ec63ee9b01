//! The names of nodes.

use std::borrow::Cow;

use cachewave_formats::topology::Node;
use cachewave_params::suggestion;
use rustc_hash::FxHashMap;

/// Every node's name. Generated nodes are named by their number and take no memory.
#[derive(Clone, Debug, Default)]
pub struct Names {
    numbered: u32,
    /// The names of the nodes after the numbered ones.
    listed: Vec<String>,
    /// Names and other ids. `None` marks a label that several nodes share.
    index: FxHashMap<String, Option<u32>>,
}

impl Names {
    /// `count` nodes named from 0.
    pub fn numbered(count: u32) -> Self {
        Self { numbered: count, ..Self::default() }
    }

    /// A file's nodes: named by their label where it is unique, and answering to their id too.
    pub fn of_file(nodes: &[Node]) -> Self {
        let mut index: FxHashMap<String, Option<u32>> = FxHashMap::default();
        for (number, label) in
            (0..).zip(nodes).filter_map(|(number, node)| Some((number, node.label.clone()?)))
        {
            index.entry(label).and_modify(|shared| *shared = None).or_insert(Some(number));
        }
        let mut name = |(number, node): (u32, &Node)| {
            let label = node.label.as_ref().filter(|label| index[*label] == Some(number));
            let mut id = node.id.clone();
            // Another node's label may have taken this id.
            while label.is_none() && index.get(&id).is_some_and(Option::is_some) {
                id.insert(0, '#');
            }
            index.entry(id.clone()).or_default().get_or_insert(number);
            label.cloned().unwrap_or(id)
        };
        let listed = (0..).zip(nodes).map(&mut name).collect();
        Self { numbered: 0, listed, index }
    }

    /// The node called `name`, which is added if it is new.
    pub fn add(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            self.index.insert(name.to_owned(), Some(self.count()));
            self.listed.push(name.to_owned());
            self.count() - 1
        })
    }

    /// How many nodes there are.
    pub fn count(&self) -> u32 {
        self.numbered + self.listed.len() as u32
    }

    /// The name of `node`.
    pub fn get(&self, node: u32) -> Cow<'_, str> {
        match node.checked_sub(self.numbered) {
            Some(place) => self.listed[place as usize].as_str().into(),
            None => node.to_string().into(),
        }
    }

    /// The node that answers to `name`.
    pub fn find(&self, name: &str) -> Option<u32> {
        let number =
            name.parse::<u32>().ok().filter(|&number| number < self.numbered && number.to_string() == name);
        number.or_else(|| *self.index.get(name)?)
    }

    /// The same, or why there is none.
    pub fn require(&self, name: &str) -> Result<u32, String> {
        self.find(name).ok_or_else(|| match (self.index.contains_key(name), self.numbered) {
            (true, _) => format!("several nodes have the label `{name}`; name one by its id"),
            (false, 0) => {
                let some = self.listed.iter().take(6).map(String::as_str).collect::<Vec<_>>().join(", ");
                let more = if self.listed.len() > 6 { ", …" } else { "" };
                let near = suggestion(name, self.listed.iter().map(String::as_str));
                format!("unknown node `{name}`; the nodes are {some}{more}{near}")
            }
            (false, count) => format!("unknown node `{name}`; the nodes are named 0 to {}", count - 1),
        })
    }

    /// Only the nodes that have a new number. Generated nodes are named afresh.
    pub(crate) fn keep(&self, new_numbers: &[Option<u32>]) -> Self {
        let (numbered, listed) = new_numbers.split_at(self.numbered as usize);
        let renumber = |(name, node): (&String, &Option<u32>)| match node {
            Some(node) => Some((name.clone(), Some(new_numbers[*node as usize]?))),
            None => Some((name.clone(), None)),
        };
        Self {
            numbered: numbered.iter().flatten().count() as u32,
            listed: self
                .listed
                .iter()
                .zip(listed)
                .filter(|(_, new)| new.is_some())
                .map(|(name, _)| name.clone())
                .collect(),
            index: self.index.iter().filter_map(renumber).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn file_nodes_get_distinct_names_whatever_their_labels() {
        let nodes =
            [("0", Some("2")), ("1", Some("hub")), ("2", None), ("3", Some("hub")), ("4", Some("DE"))].map(
                |(id, label)| Node {
                    id: id.into(),
                    label: label.map(Into::into),
                    position: None,
                    is_switch: false,
                },
            );
        let names = Names::of_file(&nodes);
        assert_eq!((0..5).map(|node| names.get(node)).collect::<Vec<_>>(), ["2", "1", "#2", "3", "DE"]);
        assert_eq!(
            ["DE", "4", "2", "#2", "hub"].map(|name| names.find(name)),
            [Some(4), Some(4), Some(0), Some(2), None]
        );
        assert!(names.require("hub").unwrap_err().contains("several"));
    }
}
