//! Turning a node set into nodes.

use cachewave_node::{Graph, NodeId};
use cachewave_scenario::NodeSet;
use cachewave_scheduler::{Stream, Streams};

use crate::Names;
use crate::error::{Built, refuse};

/// Looks up node sets in one world.
pub struct Selector<'a> {
    pub names: &'a Names,
    pub graph: Option<&'a Graph>,
    /// The nodes that "all" means: access points come after them.
    pub ordinary: u32,
    /// Whether the number of nodes is itself random, so that a named one may happen not to exist.
    pub lenient: bool,
    pub streams: &'a Streams,
}

/// The nodes that a set is of, unless it names others. Those that are `taken` are not drawn.
struct Pool<'a> {
    nodes: &'a [u32],
    taken: &'a [bool],
}

impl Selector<'_> {
    /// The nodes of `set`, given at `key`, in order and each once.
    pub fn select(&self, key: &str, set: &NodeSet) -> Built<Vec<u32>> {
        self.select_avoiding(key, set, &[])
    }

    /// The same, but random draws leave out the nodes that are `taken`.
    pub fn select_avoiding(&self, key: &str, set: &NodeSet, taken: &[bool]) -> Built<Vec<u32>> {
        self.select_from(key, set, &Pool { nodes: &(0..self.ordinary).collect::<Vec<_>>(), taken })
    }

    /// The same, but words such as "all", shares and draws are of the nodes `among`.
    pub fn select_among(&self, key: &str, set: &NodeSet, among: &[u32]) -> Built<Vec<u32>> {
        self.select_from(key, set, &Pool { nodes: among, taken: &[] })
    }

    /// The nodes of each of a section's tables. One that names none gets the users that no other names.
    pub fn divide<'a>(
        &self,
        (section, field): (&str, &str),
        sets: impl Iterator<Item = Option<&'a NodeSet>>,
        is_user: impl Fn(u32) -> bool,
        exclusive: bool,
    ) -> Built<Vec<Vec<u32>>> {
        let mut named = vec![false; self.names.count() as usize];
        let mut tables = Vec::new();
        for (index, set) in sets.enumerate() {
            let key = format!("{section}.{index}.{field}");
            let nodes = set.map(|set| self.select_avoiding(&key, set, &named)).transpose()?;
            if exclusive && nodes.is_none() && tables.contains(&None) {
                return refuse(key, format!("only one [{section}] table can leave `{field}` out"));
            }
            for &node in nodes.iter().flatten() {
                if std::mem::replace(&mut named[node as usize], true) && exclusive {
                    return refuse(
                        key,
                        format!("node `{}` is in an earlier [{section}] table too", self.names.get(node)),
                    );
                }
            }
            tables.push(nodes);
        }
        let rest = || (0..self.ordinary).filter(|&node| is_user(node) && !named[node as usize]).collect();
        Ok(tables.into_iter().map(|nodes| nodes.unwrap_or_else(rest)).collect())
    }

    /// The `nodes` that `set` has selected, in the order in which it names them.
    pub fn as_written(&self, key: &str, set: Option<&NodeSet>, mut nodes: Vec<u32>) -> Vec<u32> {
        let (mut named, mut places) = (Vec::new(), vec![usize::MAX; self.names.count() as usize]);
        let pool = Pool { nodes: &nodes, taken: &[] };
        // It has been found to be sound already.
        _ = set.map(|set| self.gather(set, &pool, &mut self.streams.stream(key), &mut named));
        named.iter().enumerate().rev().for_each(|(place, &node)| places[node as usize] = place);
        nodes.sort_by_key(|&node| places[node as usize]);
        nodes
    }

    fn select_from(&self, key: &str, set: &NodeSet, pool: &Pool<'_>) -> Built<Vec<u32>> {
        let mut nodes = Vec::new();
        self.gather(set, pool, &mut self.streams.stream(key), &mut nodes)
            .or_else(|cause| refuse(key, cause))?;
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    fn degree(&self, node: u32) -> usize {
        self.graph.map_or(0, |graph| graph.edges(NodeId(node)).len())
    }

    fn gather(
        &self,
        set: &NodeSet,
        pool: &Pool<'_>,
        rng: &mut Stream,
        nodes: &mut Vec<u32>,
    ) -> Result<(), String> {
        let all = pool.nodes.iter().copied();
        let at_most = |count: u64| match usize::try_from(count) {
            Ok(count) if count <= all.len() => Ok(count),
            _ if self.lenient => Ok(all.len()),
            _ => Err(format!("{count} nodes are asked for, but there are only {}", all.len())),
        };
        let mut draw = |count: usize| {
            let free: Vec<u32> =
                all.clone().filter(|&node| pool.taken.get(node as usize) != Some(&true)).collect();
            // Shares that add up to 100% may round to one node too many.
            let places = rand::seq::index::sample(rng, free.len(), count.min(free.len()));
            places.into_iter().map(move |place| free[place])
        };
        match set {
            NodeSet::Word(word) if word == "all" => nodes.extend(all),
            NodeSet::Word(word) if word == "none" => {}
            NodeSet::Word(word) if word == "leaves" => {
                nodes.extend(all.filter(|&node| self.degree(node) == 1))
            }
            NodeSet::Word(word) => self.gather_named(word, nodes)?,
            NodeSet::List(sets) => sets.iter().try_for_each(|set| self.gather(set, pool, rng, nodes))?,
            NodeSet::Random(count) => nodes.extend(draw(at_most(*count)?)),
            NodeSet::RandomShare(share) => nodes.extend(draw((share * all.len() as f64).round() as usize)),
            NodeSet::HighestDegree(count) => {
                let mut ranked: Vec<u32> = all.clone().collect();
                ranked.sort_by_key(|&node| std::cmp::Reverse(self.degree(node)));
                nodes.extend(&ranked[..at_most(*count)?]);
            }
        }
        Ok(())
    }

    fn gather_named(&self, word: &str, nodes: &mut Vec<u32>) -> Result<(), String> {
        let number = |text: &str| text.trim().parse::<u64>().ok();
        let range =
            word.split_once(['-', '–']).and_then(|(first, last)| Some((number(first)?, number(last)?)));
        let mut add = |name: &str| match self.names.require(name) {
            Err(_) if self.lenient && number(name).is_some() => Ok(false),
            found => found.map(|node| nodes.push(node)).map(|()| true),
        };
        match range.filter(|_| self.names.find(word).is_none()) {
            Some((first, last)) if first > last => return Err(format!("the range `{word}` runs backwards")),
            Some((first, last)) => {
                for number in first..=last {
                    if !add(&number.to_string())? {
                        break;
                    }
                }
            }
            None => drop(add(word)?),
        }
        Ok(())
    }
}
