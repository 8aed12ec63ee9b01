//! Which nodes have which cache, and how large.

use cachewave_cache::{CacheInfo, ContentStore, Eviction, Insertion, Radius};
use cachewave_node::{Graph, NodeBits, NodeId};
use cachewave_params::Factory;
use cachewave_scenario::{Cache, Capacity, Serves, Share};
use cachewave_scheduler::{Streams, mix};
use cachewave_workload::Catalog;

use crate::error::{Built, refuse};
use crate::selection::Selector;
use crate::{Means, Plan, Unit};

/// The caches of one `[cache]` table.
pub struct CacheGroup {
    /// The table.
    pub given: Cache,
    /// What their capacity counts.
    pub unit: Unit,
    /// The insertion policy.
    pub insertion: Box<dyn Insertion>,
    /// How far the eviction policy counts copies, if it does.
    pub radius: Option<Radius>,
    /// Whether the eviction policy needs the future.
    pub needs_future: bool,
    /// Whether it needs to know how far away the closest provider is.
    pub needs_provider: bool,
    /// Whether in the smallest of these caches it refuses a packet of the mean size that would fit.
    pub refuses_usual_items: bool,
    eviction: Factory<CacheInfo, Box<dyn Eviction>>,
}

/// Every cache in a world.
pub struct Caches {
    /// The tables.
    pub groups: Vec<CacheGroup>,
    /// Each node's table, and the most that it holds in that table's unit: 0 if it has no cache.
    pub of_node: Vec<(u8, u64)>,
    /// Each node's betweenness, or nothing if nobody needs it.
    pub betweenness: Vec<f64>,
    /// How many sources that was estimated from, if it is not exact.
    pub betweenness_sources: Option<usize>,
    /// The nodes whose caches answer only their own users.
    pub private: NodeBits,
    /// How many nodes have no cache because their high watermark rounds down to nothing.
    pub lost_to_watermarks: usize,
    /// Each node's low watermark, in its table's unit; nothing if no table has one.
    low_watermarks: Vec<u64>,
    /// The means of the catalogs.
    pub means: Means,
    streams: Streams,
}

impl Caches {
    /// `members` lists the nodes of each table.
    pub(crate) fn build(
        plan: &Plan,
        members: &[Vec<u32>],
        catalogs: &[Catalog],
        graph: &Graph,
        selector: &Selector<'_>,
    ) -> Built<Self> {
        let mut caches = Self {
            groups: Vec::new(),
            of_node: vec![(0, 0); graph.nodes()],
            betweenness: Vec::new(),
            betweenness_sources: None,
            private: NodeBits::default(),
            lost_to_watermarks: 0,
            low_watermarks: Vec::new(),
            means: Means::of(catalogs),
            streams: *selector.streams,
        };
        for (index, (given, nodes)) in plan.scenario.cache.0.iter().zip(members).enumerate() {
            let key = |part: &str| format!("cache.{index}.{part}");
            let insertion = plan.insertions[index](&()).or_else(|cause| refuse(key("insertion"), cause))?;
            if (insertion.needs_betweenness() || given.share == Share::Betweenness)
                && caches.betweenness.is_empty()
            {
                (caches.betweenness, caches.betweenness_sources) = cachewave_node::betweenness(graph);
            }
            // Budgets are shared out in whole contents, packets or bytes.
            let (unit, amount) = match (given.capacity, given.budget) {
                (Some(_), Some(_)) => return refuse(key("budget"), "give either `capacity` or `budget`"),
                (_, None) if given.share != Share::Even => {
                    return refuse(key("share"), "there is no `budget` to share");
                }
                (capacity, budget) => {
                    Unit::of(capacity.or(budget).unwrap_or(Capacity::Contents(100)), caches.means)
                }
            };
            let weight = |&node: &u32| match given.share {
                Share::Even => 1.0,
                Share::Degree => graph.edges(NodeId(node)).len() as f64,
                Share::Betweenness => caches.betweenness[node as usize],
            };
            let (step, scale) = match unit {
                Unit::Contents(weight) => (1, weight),
                Unit::Packets => (1, 1),
                Unit::Bits => (8, 1),
            };
            let amounts = match given.budget {
                Some(_) if amount < u64::MAX => apportion(amount / step, nodes.iter().map(weight).collect())
                    .into_iter()
                    .map(|share| share * step)
                    .collect(),
                _ => vec![amount; nodes.len()],
            };
            let marks = given.watermarks;
            for (&node, amount) in nodes.iter().zip(&amounts) {
                let capacity = amount.saturating_mul(scale);
                caches.of_node[node as usize] = (index as u8, part_of(capacity, marks.high));
                caches.lost_to_watermarks += usize::from(capacity > 0 && part_of(capacity, marks.high) == 0);
                if marks.low < marks.high {
                    caches.low_watermarks.resize(graph.nodes(), u64::MAX);
                    caches.low_watermarks[node as usize] = part_of(capacity, marks.low);
                }
            }
            let serving = match &given.serves {
                Serves::All(true) => nodes.clone(),
                Serves::All(false) => Vec::new(),
                Serves::Only(set) => selector.select_among(&key("serves"), set, nodes)?,
            };
            for &node in nodes.iter().filter(|node| serving.binary_search(node).is_err()) {
                caches.private.insert(NodeId(node));
            }
            let eviction = plan.evictions[index].clone();
            let largest = amounts.iter().max().map_or(1, |amount| amount.saturating_mul(scale).max(1));
            let probe_of = |capacity: u64| {
                eviction(&unit.cache_info(capacity, 0, caches.means))
                    .or_else(|cause| refuse(key("eviction"), cause))
            };
            let probe = probe_of(largest)?;
            let usual = unit.usual_weight(caches.means);
            let capacities = nodes.iter().map(|&node| caches.of_node[node as usize].1);
            let smallest =
                capacities.filter(|&capacity| capacity >= usual && probe.entrance().is_some()).min();
            let entrance = smallest.map(probe_of).transpose()?.and_then(|policy| policy.entrance());

            caches.groups.push(CacheGroup {
                given: given.clone(),
                unit,
                insertion,
                radius: probe.radius(),
                needs_future: probe.needs_future(),
                needs_provider: probe.needs_provider(),
                refuses_usual_items: entrance.is_some_and(|entrance| entrance < usual),
                eviction,
            });
        }
        Ok(caches)
    }

    /// The table of `node`, if it has a cache.
    pub fn group(&self, node: u32) -> Option<&CacheGroup> {
        let (group, capacity) = self.of_node[node as usize];
        (capacity > 0).then(|| &self.groups[usize::from(group)])
    }

    /// The nodes that have a cache.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.of_node).filter(|(_, (_, capacity))| *capacity > 0).map(|(node, _)| node)
    }

    /// Whether `node` has a cache that answers other nodes.
    pub fn serves(&self, node: u32) -> bool {
        self.group(node).is_some() && !self.private.contains(NodeId(node))
    }

    /// Whether some cache answers only its own user.
    pub fn has_private(&self) -> bool {
        self.nodes().any(|node| !self.serves(node))
    }

    /// The capacity of `node` in contents of the mean size.
    pub fn capacity_in_contents(&self, node: u32) -> f64 {
        self.group(node)
            .map_or(0.0, |group| group.unit.in_contents(self.of_node[node as usize].1, self.means))
    }

    /// An empty Content Store for `node`, if it has a cache.
    pub fn store(&self, node: u32) -> Result<Option<ContentStore>, String> {
        let Some(group) = self.group(node) else { return Ok(None) };
        let capacity = self.of_node[node as usize].1;
        let mut info = group.unit.cache_info(capacity, eviction_seed(&self.streams, node), self.means);
        info.node = node;
        let low = self.low_watermarks.get(node as usize).copied().unwrap_or(u64::MAX);
        Ok(Some(ContentStore::new(capacity, (group.eviction)(&info)?).with_low_watermark(low)))
    }
}

/// The seed of the eviction policy of `node`.
pub fn eviction_seed(streams: &Streams, node: u32) -> u64 {
    mix(streams.key("eviction"), node.into())
}

/// That `share` of a capacity, rounded down. An unlimited one stays so.
fn part_of(capacity: u64, share: f64) -> u64 {
    if capacity == u64::MAX || share == 1.0 {
        return capacity;
    }
    // 29% of 100 is 28.999… in floating point.
    (capacity as f64 * share * (1.0 + 1e-12)) as u64
}

/// Splits `total` in proportion to `weights`, or evenly if all are 0, by largest remainders.
fn apportion(total: u64, mut weights: Vec<f64>) -> Vec<u64> {
    if weights.iter().all(|&weight| weight == 0.0) {
        weights.fill(1.0);
    }
    let sum: f64 = weights.iter().sum();
    // In whole numbers, so that the shares add up whatever the rounding.
    let weights: Vec<u128> = weights.iter().map(|weight| (weight / sum * 2f64.powi(62)) as u128).collect();
    let (total, sum) = (u128::from(total), weights.iter().sum::<u128>());
    let mut shares: Vec<u64> = weights.iter().map(|weight| (total * weight / sum) as u64).collect();
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by_key(|&place| std::cmp::Reverse(total * weights[place] % sum));
    let left = total as u64 - shares.iter().sum::<u64>();
    order.into_iter().take(left as usize).for_each(|place| shares[place] += 1);
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_add_up_to_the_budget() {
        assert_eq!(apportion(100, vec![1.0; 3]), [34, 33, 33]);
        assert_eq!(apportion(10, vec![4.0, 2.0, 1.0, 0.0]), [6, 3, 1, 0]);
        assert_eq!(apportion(12, vec![1.0, 2.0, 3.0]), [2, 4, 6]);
        assert_eq!(apportion(3, vec![0.0; 2]), [2, 1]);
        assert!(apportion(3, vec![]).is_empty());
    }
}
